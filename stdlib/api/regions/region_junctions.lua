---@meta

---Junctions
---@class (partial) brin.Region
local Region = {}

---Lists the junctions of the map that have this region among theirs.
---```lua
---m = brin.map(brin.image { shape = { 3, 1 }, data = { 1, 2, 3 } })
---print(#m:region(1):junctions(), #m:region(2):junctions()) --> 2  4
---```
---@return brin.Query junctions
function Region:junctions() end
