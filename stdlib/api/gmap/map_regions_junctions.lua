---@meta

---Junctions
---@class (partial) brin.Map
local Map = {}

---Lists the lines, or points in 2D, where three or more regions meet. Unlike the edges of the map, they are
---whole: pieces are joined, and those that only the voxels made are left out. The first call measures them all.
---```lua
---m = brin.map(brin.image { shape = { 2, 1, 1 }, data = { 1, 2 }, spacing = { 1, 2, 3 } })
---print(m:junctions():first()) --> closed junction of regions 0, 1, 2: length 10, angles 180, 90, 90
---```
---@return brin.Query junctions
function Map:junctions() end

---Writes a table with a row for each junction: its regions `a` to `d`, their labels and angles, its length and its
---position. The fields of `d` are empty where three regions meet. A failure leaves the old file as it was.
---```lua
---brin.map(brin.image { shape = { 2, 1, 1 }, data = { 7, 9 } }):write_junctions "junctions.csv"
---for line in io.lines "junctions.csv" do print(line) end
-----> a,b,c,d,label_a,label_b,label_c,label_d,length,angle_a,angle_b,angle_c,angle_d,closed,position_x,...
-----> 0,1,2,,,7,9,,4,180,90,90,,1,...
---```
---@param path string ends in `.csv`, with or without `.gz`
function Map:write_junctions(path) end
