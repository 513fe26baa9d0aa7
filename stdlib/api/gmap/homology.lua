---@meta

---The homology groups of a map, as a table from 0 to its dimension. It comes from `Map:homology`.
---```lua
---m = brin.gmap(2)
---d = m:add_polygon(2)
---m:sew(2, d, d:alpha(0, 1))
---h = m:homology()
---print(h) --> H0 = Z, H1 = Z/2, H2 = 0
---print(h[0].rank) --> 1
---```
---@class brin.Homology
---@field [integer] brin.HomologyGroup the group of that dimension
local Homology = {}

---One group of a Homology: a sum of copies of Z, and of finite cyclic groups.
---```lua
---m = brin.gmap(2)
---d = m:add_polygon(2)
---m:sew(2, d, d:alpha(0, 1))
---h1 = m:homology()[1]
---print(h1.rank, h1.torsion[1]) --> 0  2
---```
---@class brin.HomologyGroup
---@field rank integer the number of copies of Z
---@field torsion integer[] the orders of the cyclic groups, each dividing the next
local HomologyGroup = {}
