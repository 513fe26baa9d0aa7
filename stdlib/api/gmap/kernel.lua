---@meta

---Cells that are to be removed or contracted together. It comes from
---`Map:kernel` or `Map:contraction`.
---```lua
---m = brin.gmap(2)
---d = m:add_hexahedron()
---k = m:kernel(1, d:cell(1))
---print(k) --> removal kernel: 1 edge
---print(k:apply():count(2), m:count(2)) --> 5  6
---```
---@class brin.Kernel
---@field kind "removal"|"contraction" what it does to its cells
---@field dimension integer? that of its cells, or nil if they have several
---@field map brin.Map the map that they belong to
---@operator len: integer # the number of cells
local Kernel = {}

---Adds a cell.
---```lua
---m = brin.gmap(2)
---d = m:add_polygon(4)
---print(#m:kernel(0):add(d:cell(0)):add(d:alpha(0):cell(0))) --> 2
---```
---@param cell brin.Cell
---@return brin.Kernel self
function Kernel:add(cell) end

---Finds its cells.
---```lua
---m = brin.gmap(2)
---d = m:add_polygon(4)
---print(m:kernel(0, d:cell(0)):cells():first() == d:cell(0)) --> true
---```
---@return brin.Query cells
function Kernel:cells() end

---Tells whether it can be applied.
---```lua
---m = brin.gmap(2)
---d = m:add_hexahedron()
---print(m:kernel(1, d:cell(1)):validate()) --> true
---print(m:kernel(0, d:cell(0)):validate()) --> false  ...
---```
---@return boolean valid
---@return string|nil why if it is not
function Kernel:validate() end

---Makes a new map without its cells. The old map stays as it is, and is level 0 for `Dart:down`,
---`Cell:merged` and `Cell:generalized` on the new one.
---```lua
---m = brin.gmap(2)
---d = m:add_polygon(4)
---print(m:kernel(0, d:cell(0)):apply():count(1)) --> 3
---```
---@return brin.Map
function Kernel:apply() end
