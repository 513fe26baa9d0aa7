---@meta

---A vertex, an edge, a face, a volume or a higher cell of a map, or a connected component. It comes
---from `Dart:cell` or `Map:cells`. The same cell is the same Lua value, so it works as a table key.
---A `for` loop runs over its darts.
---```lua
---m = brin.gmap(2)
---d = m:add_hexahedron()
---print(d:cell(2)) --> face 1: 8 darts
---print(d:cell(2) == d:alpha(0, 1):cell(2)) --> true
---```
---@class brin.Cell
---@field dimension integer 0 for a vertex, 1 for an edge, and so on; the map's for a component
---@field id integer the least id among its darts
---@field map brin.Map the map that it belongs to
---@field on_boundary boolean whether one of its darts is free for the last involution
---@field fictive boolean whether it has local degree two, and the same higher cell on both sides;
---  never for the two highest dimensions
---@operator call: brin.Dart # in a `for` loop, gives each of its darts
---@operator len: integer # the number of darts
local Cell = {}

---Finds its darts.
---```lua
---m = brin.gmap(2)
---d = m:add_hexahedron()
---print(#d:cell(1):darts()) --> 4
---```
---@return brin.Query darts
function Cell:darts() end

---Gives one of its darts.
---```lua
---m = brin.gmap(2)
---d = m:add_hexahedron()
---face = d:cell(2)
---print(face:dart():cell(2) == face) --> true
---```
---@return brin.Dart
function Cell:dart() end

---Tells whether a dart is in it.
---```lua
---m = brin.gmap(2)
---d = m:add_hexahedron()
---print(d:cell(2):contains(d:alpha(1)), d:cell(2):contains(d:alpha(2))) --> true  false
---```
---@param dart brin.Dart
---@return boolean
function Cell:contains(dart) end

---Finds the cells of a dimension that share a dart with it.
---```lua
---m = brin.gmap(2)
---d = m:add_hexahedron()
---print(#d:cell(2):incident(0), #d:cell(0):incident(2)) --> 4  3
---```
---@param j integer
---@return brin.Query cells
function Cell:incident(j) end

---Finds the other i-cells that share an (i − 1)-cell with it. For a vertex, they share an edge.
---```lua
---m = brin.gmap(2)
---d = m:add_hexahedron()
---print(#d:cell(2):adjacent()) --> 4
---```
---@return brin.Query cells
function Cell:adjacent() end

---Counts the distinct incident cells of the next dimension.
---```lua
---m = brin.gmap(2)
---d = m:add_hexahedron()
---print(d:cell(0):degree(), d:cell(1):degree()) --> 3  2
---```
---@return integer
function Cell:degree() end

---Counts the incident cells of the next dimension, each as often as it comes by.
---```lua
---m = brin.gmap(2)
---d = m:add_polygon(1)
---print(d:cell(0):degree(), d:cell(0):local_degree()) --> 1  2
---```
---@return integer
function Cell:local_degree() end

---Tells whether it can be oriented.
---```lua
---m = brin.gmap(3)
---print(m:add_hexahedron():cell(3):orientable()) --> true
---```
---@return boolean
function Cell:orientable() end

---Tells which surface bounds a volume, or which one a component of a 2-G-map is.
---```lua
---m = brin.gmap(3)
---print(m:add_hexahedron():cell(3):classify()) --> sphere
---```
---@return brin.Surface
function Cell:classify() end

---Reads its value in an attribute.
---```lua
---m = brin.gmap(2)
---d = m:add_polygon(4)
---m:attribute(2, "colour")[d] = "red"
---print(d:cell(2):get "colour") --> red
---```
---@param name string
---@return any
function Cell:get(name) end

---Sets its value in an attribute, and makes that attribute if it is new.
---```lua
---m = brin.gmap(2)
---d = m:add_polygon(4)
---d:cell(0):set("position", { 0, 0 })
---print(#m:attribute(0, "position")) --> 1
---```
---@param name string
---@param value any
function Cell:set(name, value) end

---In the map of an image
---@class (partial) brin.Cell
---@field area number in the map of an image, that of its surfels, in physical units
---@field length number of an edge in the map of a 2D or 3D image: that of a smooth line along its linels, in
---  physical units
---@field surface_area number of a face of an image, or an edge in 2D: the area or length of the smooth surface
---  that its surfels sample
---@field mean_curvature number of such a cell: the mean over that surface. It is 1/r on a ball or disc of radius r
---  that is the region of the lower id, and -1/r if that is the region of the higher id
local Cell = {}

---Finds the regions that it touches.
---```lua
---m = brin.map(brin.image { shape = { 2, 1, 1 }, data = { 1, 2 } })
---print(m:cells(1):first():regions():map "id") --> query of items: 0, 1, 2
---```
---@return brin.Query regions in the order of their ids, the outside too
function Cell:regions() end

---Finds the closed borders of a face of a 3-G-map, leaving out its fictive edges.
---```lua
---m = brin.map(brin.image { shape = { 1, 1, 3 }, data = { 1, 2, 3 } })
---tube = m:region(2):faces(m.outside):first()
---print(#tube:loops()) --> 2
---```
---@return brin.Query loops none for a closed face
function Cell:loops() end

---Finds the surfels of a face, or of the faces of a volume.
---```lua
---p = brin.pyramid(brin.image { shape = { 2, 2, 2 } })
---print(#p.top:cells(2):first():surfels()) --> 24
---```
---@return brin.Query surfels each as its coordinates and then its axis
function Cell:surfels() end

---Finds the linels of an edge, in order, or those of the edges of a higher cell. A fictive edge of
---a minimal map has none.
---```lua
---p = brin.pyramid(brin.image { shape = { 3, 2 } })
---print(#p.top:cells(1):first():linels()) --> 10
---```
---@return brin.Query linels each as its coordinates and then its axis
function Cell:linels() end

---Finds the pointels of its linels, or the one of a vertex. An edge gives them in order, both ends
---included.
---```lua
---p = brin.pyramid(brin.image { shape = { 3, 2 } })
---print(#p.top:cells(1):first():pointels()) --> 11
---```
---@return brin.Query pointels each as its coordinates
function Cell:pointels() end

---Gives the place of a vertex.
---```lua
---p = brin.pyramid(brin.image { shape = { 2, 1 }, data = { 1, 2 } })
---for vertex in p.top:cells(0) do print(vertex:pointel()) end
-----> 1  0
-----> 1  1
---```
---@return integer ... the coordinates of its pointel
function Cell:pointel() end

---Finds the cells of a lower level that were merged into it. For a volume, they are all the
---surfaces of the regions that were merged.
---```lua
---p = brin.pyramid(brin.image { shape = { 2, 2, 2 } })
---print(#p.top:cells(2):first():merged(0)) --> 24
---```
---@param level? integer 0 by default
---@return brin.Query cells
function Cell:merged(level) end

---Finds its generalized cell in a lower level. That is the cells that were joined through removed or
---contracted cells, and the cells that were incident to those and are gone.
---```lua
---p = brin.pyramid(brin.image { shape = { 2, 2, 2 } })
---print(#p.top:cells(2):first():generalized(0):darts()) --> 384
---```
---@param level? integer 0 by default
---@return brin.Query cells
function Cell:generalized(level) end

---Gives the cell of a higher level that it went into, or nil if it was removed.
---```lua
---p = brin.pyramid(brin.image { shape = { 4, 1 }, data = { 10, 12, 50, 53 } })
---between = p.top:region(1):faces(p.top:region(2)):first()
---p:merge { 1, 2 }
---print(between:became(2) == between, between:became()) --> true  nil
---```
---@param level? integer|brin.Map the top by default; or the result of a kernel of the cell's map
---@return brin.Cell?
function Cell:became(level) end

---Finds the voxels that touch it; for a cell of the highest dimension, those of its region.
---```lua
---cube = brin.map(brin.image { shape = { 2, 1, 1 }, data = { 1, 2 } }):region(1)
---print(#cube:faces(cube.map:region(2)):first():voxels()) --> 2
---```
---@return brin.Query voxels each as its coordinates
function Cell:voxels() end
