---@meta

---The kind of a connected surface. It comes from `Map:classify` or `Cell:classify`. It also acts as
---a list of itself, so `ipairs(m:classify())` works for any number of components.
---```lua
---m = brin.gmap(2)
---d = m:add_polygon(2)
---m:sew(2, d, d:alpha(0, 1))
---surface = m:classify()
---print(surface.name, surface.orientable, surface.genus) --> projective plane  false  1
---```
---@class brin.Surface
---@field name string such as "sphere", "disc", "torus" or "Klein bottle"
---@field orientable boolean whether it has two sides
---@field genus integer its handles, or its cross-caps if it is not orientable
---@field boundaries integer the number of closed curves that bound it
---@field euler_characteristic integer that of the surface
---@field cell brin.Cell the component or the volume that was classified
---@operator len: integer # always 1
local Surface = {}

---The list that `Map:classify` gives for a map that is empty or has several components.
---```lua
---m = brin.gmap(2)
---d = m:add_hexahedron()
---m:add_polygon(3)
---print(m:classify()) --> 2 surfaces: disc, sphere
---```
---@class brin.Surfaces
---@field [integer] brin.Surface that of each component
local Surfaces = {}
