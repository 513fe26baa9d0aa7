---@meta

---A line, or a point in 2D, where three or four regions meet. It comes from `Map:junctions` or
---`Region:junctions`. The outside and the regions of the background count as regions here.
---```lua
---m = brin.map(brin.image { shape = { 4, 4 }, data = { 1, 1, 2, 2, 1, 1, 2, 2, 3, 3, 3, 3, 3, 3, 3, 3 } })
---inner = m:junctions():where(function(junction) return not junction.on_border end):first()
---print(inner) --> junction of regions 1, 2, 3: angles 90, 90, 180
---```
---@class brin.Junction
---@field id integer its place in `Map:junctions`, from 1
---@field regions brin.Region[] in rising order of id
---@field angles number[] in degrees, inside each of those regions; they add up to 360. In 3D, means along the line
---@field length number of the smoothed line, in physical units; 0 in 2D
---@field position number[] x, y and z in the world of the point halfway along
---@field closed boolean whether it is a loop without ends
---@field on_border boolean whether the outside is one of its regions
---@field map brin.Map the map that it belongs to
local Junction = {}

---Lists x, y and z in the world of points along the smoothed line, from end to end. A closed line
---repeats its first point, and a junction in 2D has one point.
---```lua
---m = brin.map(brin.image { shape = { 2, 1, 1 }, data = { 1, 2 } })
---print(m:junctions():first():points():count()) --> 5
---```
---@return brin.Query points
function Junction:points() end
