---@meta

---Distances, pieces and basins
---@class (partial) brin.Image
local Image = {}

---The Euclidean distance from each voxel's centre to the nearest voxel of another value. It is a
---`float32` image in the image's unit, and 0 where the image is 0. The border is no other value, so an
---image that has a single value, other than 0, gives infinity.
---```lua
---row = brin.image { shape = { 5 }, data = { 0, 7, 7, 7, 9 }, spacing = 0.5 }:distance()
---print(row:get(0), row:get(1), row:get(2), row:get(4)) --> 0.0  0.5  1.0  0.5
---```
---@return brin.Image
function Image:distance() end

---@class brin.LabelOptions
---@field connectivity? integer how many neighbours a voxel has: 4 or 8 in 2D, and 6, 18 or 26 in 3D.
---  By default, those across its faces

---Gives each connected piece of equal values a label of its own, and leaves 0 as it is. The labels are
---`uint32`, and count from 1 in the order of the pieces' first voxels.
---```lua
---diagonal = brin.image { shape = { 2, 2 }, data = { 1, 0, 0, 1 } }
---print(diagonal:label():get(1, 1), diagonal:label { connectivity = 8 }:get(1, 1)) --> 2  1
---```
---@param options? brin.LabelOptions
---@return brin.Image
function Image:label(options) end

---Grows the labels into the zeros. Each 0 takes the nearest label, if that is within `distance`.
---```lua
---grown = brin.image { shape = { 5 }, data = { 3, 0, 0, 0, 8 } }:expand(1)
---print(grown:get(1), grown:get(2), grown:get(3)) --> 3  0  8
---```
---@param distance number in the image's unit; `math.huge` leaves no 0
---@return brin.Image
function Image:expand(distance) end

---@class brin.WatershedOptions
---@field seeds? brin.Image|integer[][] where the floods start: an image of labels, with 0 for none, or
---  a list of positions, which get the labels 1, 2 and so on
---@field depth? number without seeds, the floods start from the minima that are at least so deep: every
---  path to a lower voxel climbs that much. 0 by default
---@field join_equal? boolean equally low minima count as one if a climb of less than `depth` joins them
---@field mask? brin.Image only its voxels that are not 0 are flooded

---Floods the image as a relief, and labels each voxel by the flood that reaches it first. Floods cross
---faces, leave no dams, and share a plateau by distance. A voxel that none reaches is 0.
---```lua
---relief = brin.image { shape = { 7 }, data = { 0, 4, 3, 5, 9, 2, 1 } }
---print(relief:watershed():range()) --> 1  3
---print(relief:watershed { depth = 2 }:range()) --> 1  2
---print(relief:watershed { seeds = { { 6 }, { 0 } } }:get(3)) --> 2
---```
---@param options? brin.WatershedOptions
---@return brin.Image labels of the type of the image of seeds, or else `uint32`
function Image:watershed(options) end
