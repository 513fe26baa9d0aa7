---@meta

---Named values on the cells of one dimension, which follow them through edits and copies. It comes
---from `Map:attribute`. Index it with a cell or with any of its darts, and go over it with `pairs`.
---```lua
---m = brin.gmap(2)
---d = m:add_hexahedron()
---mass = m:attribute(2, "mass", { merge = function(a, b) return a + b end })
---for face in m:cells(2) do mass[face] = 1 end
---m:remove(d:alpha(1):cell(1))
---print(mass[d], #mass) --> 2  5
---```
---@class brin.Attribute
---@field name string as given to `Map:attribute`
---@field dimension integer that of its cells
---@field map brin.Map the map that it belongs to
---@field [brin.Cell|brin.Dart] any the value of a cell, to read or to set
---@operator len: integer # the number of cells that have a value
local Attribute = {}

---Finds the cells that have a value.
---```lua
---m = brin.gmap(2)
---d = m:add_polygon(4)
---colour = m:attribute(0, "colour")
---colour[d] = "red"
---for vertex, value in colour:cells() do print(vertex.id, value) end --> 1  red
---```
---@return brin.Query cells each with its value
function Attribute:cells() end

---Takes it off its map, with all its values.
---```lua
---m = brin.gmap(2)
---m:attribute(0, "colour"):drop()
---print(#m:attributes()) --> 0
---```
function Attribute:drop() end
