---@meta

---Segmentations of one image from fine to coarse, as linked generalized maps. It comes from
---`brin.pyramid`. Segmentation k has three levels: 3k lacks the faces inside its regions, 3k + 1
---also the needless edges, and 3k + 2 also the needless vertices. That is for a 2D or 3D image; a pyramid can
---also start from any other image or from a map, and have one level for each segmentation.
---```lua
---p = brin.pyramid(brin.image { shape = { 4, 1 }, data = { 10, 12, 50, 53 } })
---p:merge(brin.criteria.ward(5))
---print(p) --> pyramid: 6 levels, 2 segmentations from 4 to 2 regions
---```
---@class brin.Pyramid
---@field top brin.Map the highest level
---@field height integer the number of the highest level
local Pyramid = {}

---@class brin.MergeOptions
---@field order? "best"|"simultaneous" the cheapest pair first (the default), or all that pass at once
---@field regions? integer stops when so many are left; for the order "best"
---@field compile? boolean false keeps the criterion's functions in the interpreter

---Merges adjacent regions of the top, and adds the three levels of the new segmentation. In place of
---a criterion it takes a list of regions or ids that are to become one, or a list of such lists.
---```lua
---head = brin.phantom("head", { size = 32 })
---p = brin.pyramid(head, { labels = head:classify { classes = 4 } })
---top = p:merge(brin.criteria.ward(), { regions = 10 })
---print(top.level, #top:regions()) --> 5  10
---```
---@param criterion brin.Criterion|brin.Test|table
---@param options? brin.MergeOptions
---@return brin.Map top
function Pyramid:merge(criterion, options) end

---Lists the merges that `merge` would make, and changes nothing.
---```lua
---p = brin.pyramid(brin.image { shape = { 4, 1 }, data = { 10, 12, 50, 53 } })
---for a, b, cost in p:plan(brin.criteria.ward(5)) do print(a, b, cost) end
-----> 1  2  2.0
-----> 3  4  4.5
---```
---@param criterion brin.Criterion|brin.Test|table
---@param options? brin.MergeOptions
---@return brin.Query merges each as two region ids, the cost, and the growth of the squared error
function Pyramid:plan(criterion, options) end

---Gives a level by its number.
---```lua
---p = brin.pyramid(brin.image { shape = { 2, 2, 2 } })
---print(p:level(0):count(2), p:level(2):count(2)) --> 24  1
---```
---@param level integer from 0 to the height
---@return brin.Map
function Pyramid:level(level) end

---Gives the simplest map of a segmentation, which is level 3k + 2. With other than three levels for each
---segmentation, it is the last of them.
---```lua
---p = brin.pyramid(brin.image { shape = { 4, 1 }, data = { 10, 12, 50, 53 } })
---p:merge(brin.criteria.ward(5))
---print(p:segmentation(1).level) --> 5
---```
---@param k integer from 0
---@return brin.Map
function Pyramid:segmentation(k) end

---@alias brin.NextThreshold fun(k: integer, previous: number?, top: brin.Map): number?

---@alias brin.Schedule "automatic"|"times_level"|"squared"|number[]|brin.NextThreshold

---@class brin.ClimbOptions
---@field first? number the first threshold, for "times_level" and "squared"
---@field steps? integer at most so many segmentations: 4 for "automatic", and 100 for a rule or a function
---@field order? "best"|"simultaneous" as for `merge`

---@class brin.RegionValue
---@field initial fun(region: brin.Region): any the value of a region of the first segmentation
---@field merge fun(x: any, y: any): any that of a union; it must not change x or y

---Adds one segmentation for each threshold of a schedule. `"times_level"` multiplies the threshold by
---the number of the new segmentation, and `"squared"` squares it. These and a function stop at one
---region; a function also by giving nil.
---```lua
---p = brin.pyramid(brin.image { shape = { 4, 1 }, data = { 10, 12, 50, 53 } })
---used = p:climb(brin.criteria.squared_error, "squared", { first = 3 })
---print(#used, used[2], #p.top:regions()) --> 4  9.0  1
---```
---@param criterion fun(threshold: number?): brin.Criterion such as `brin.criteria.ward`
---@param schedule? brin.Schedule "automatic" by default
---@param options? brin.ClimbOptions
---@return number[] thresholds those that it used
function Pyramid:climb(criterion, schedule, options) end

---Removes the top segmentation, or the levels pushed since the last whole one. Maps of the removed
---levels stay usable.
---```lua
---p = brin.pyramid(brin.image { shape = { 4, 1 }, data = { 10, 12, 50, 53 } })
---p:merge { 1, 2 }
---print(#p.top:regions(), #p:pop():regions()) --> 3  4
---```
---@return brin.Map top
function Pyramid:pop() end

---Adds one level: the top without the cells of a removal kernel. Faces merge their regions, and take
---with them any other face that this leaves inside one. Edges must leave every face a disc. A pyramid on a
---map takes any removal or contraction kernel, and drops just its cells.
---```lua
---p = brin.pyramid(brin.image { shape = { 4, 1 }, data = { 10, 12, 50, 53 } })
---p:push(p.top:kernel(1, p.top:region(1):faces(p.top:region(2))))
---print(p.height, #p.top:regions()) --> 3  3
---```
---@param kernel brin.Kernel of the top
---@return brin.Map top
function Pyramid:push(kernel) end

---After `push`, adds the levels that complete the segmentation. `merge` does so by itself. If the
---segmentation is complete and cells can still go, this adds one more of the same regions.
---```lua
---p = brin.pyramid(brin.image { shape = { 4, 1 }, data = { 10, 12, 50, 53 } })
---p:push(p.top:kernel(1, p.top:region(1):faces(p.top:region(2))))
---print(p:simplify().level) --> 5
---```
---@return brin.Map top
function Pyramid:simplify() end

---Lists the merges that made the segmentations, in order. Each side is named by its least id in the
---level below.
---```lua
---p = brin.pyramid(brin.image { shape = { 4, 1 }, data = { 10, 12, 50, 53 } })
---p:merge(brin.criteria.ward(5))
---print(p:history():first()) --> 1  2  2.0  2.0  1
---```
---@param k? integer only those of this segmentation
---@return brin.Query merges each as two ids, the cost, the growth of the squared error, and the segmentation
function Pyramid:history(k) end

---Attaches a further image or a region value of your own, which regions then have as a field of that
---name, in criteria too. For an image it is the mean over the region, and `contact[name]` is the mean
---along a contact. Attaching nil detaches.
---```lua
---p = brin.pyramid(brin.image { shape = { 4, 1 }, data = { 10, 12, 50, 53 } })
---p:attach("peak", { initial = function(r) return r.mean end, merge = math.max })
---p:attach("dye", brin.image { shape = { 4, 1 }, data = { 0, 0, 1, 5 } })
---top = p:merge(function(a, b, contact) return contact.dye < 1 and b.peak < 30 end)
---print(top:region(1).peak, top:region(3).dye) --> 12.0  5.0
---```
---@param name string
---@param what brin.Image|brin.RegionValue|nil
---@return brin.Pyramid self
function Pyramid:attach(name, what) end

---Finds the best partition that can be made of regions of any of the segmentations: that with the least
---squared error plus `lambda` times the area between its regions. Of two that are equal, it takes the coarser.
---```lua
---p = brin.pyramid(brin.image { shape = { 4, 1 }, data = { 10, 11, 50, 60 } })
---p:merge(brin.criteria.ward(100))
---print(select(2, p:cut(5):range())) --> 3
---```
---@param lambda number what a unit of area costs; the larger, the fewer regions
---@return brin.Image labels from 1 in scan order, and 0 for the background
function Pyramid:cut(lambda) end
