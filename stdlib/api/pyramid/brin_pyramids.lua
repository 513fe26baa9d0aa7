---@meta

---Segmentation
---@class (partial) brin
brin = {}

---@class brin.PyramidOptions
---@field labels? brin.Image|"pixels" the first segmentation, or each pixel by itself; by default the grey image
---@field background? number|string a label that is no object: it never merges, and its grey values are not read
---@field levels? integer 1 gives each segmentation a single level
---@field values? string|fun(cell: brin.Cell): any for a map: the attribute of its highest cells that holds their grey
---  values, or a function that gives them; each is a number, or a list with a number for each channel

---Starts a pyramid over a 2D or 3D image. It has levels 0 to 2, of the first segmentation. An image of any other
---dimension n has n levels for each segmentation. On a map, level 0 is a copy, whose regions are the highest cells.
---```lua
---head = brin.phantom("head", { size = 32 })
---p = brin.pyramid(head, { labels = head:classify { classes = 3 } })
---print(p.height) --> 2
---triangles = brin.from_polygons { { 1, 2, 3 }, { 1, 3, 4 } }
---print(brin.pyramid(triangles)) --> pyramid: 1 level, 1 segmentation of 2 regions
---```
---@param grey brin.Image|brin.Image[]|brin.Map gives the regions their means and errors; a list has an image for each
---  channel; a map takes the place of the image
---@param options? brin.PyramidOptions
---@return brin.Pyramid
function brin.pyramid(grey, options) end

---@class brin.CriterionOptions
---@field cost? fun(a: brin.MergingRegion, b: brin.MergingRegion, contact: brin.MergingContact): number of a merge
---@field below? number a pair may merge if its cost is below this; by default every pair may
---@field lazy? boolean for a cost that does not compile: costs a large region's pairs again only as they
---  come up. That is far quicker, and exact if no cost ever falls as regions grow, but for the order of ties
---@field predicate? brin.Test in place of a cost
---@field compile? boolean false keeps the function in the interpreter

---Makes a merge criterion from a cost or from a predicate. The cheapest pair merges first.
---```lua
---p = brin.pyramid(brin.image { shape = { 4, 1 }, data = { 10, 12, 50, 53 } })
---function contrast(a, b) return math.abs(a.mean - b.mean) end
---print(#p:merge(brin.criterion { cost = contrast, below = 5 }):regions()) --> 2
---```
---@param options brin.CriterionOptions|brin.Test a cost and its bound, or a predicate
---@return brin.Criterion
function brin.criterion(options) end

---@class brin.CompareOptions
---@field ignore? number|number[] leaves out the voxels where either has such a label. That rewards an `a`
---  that labels little, so against a truth use `unlabelled`
---@field unlabelled? number|number[] leaves out the voxels where b has such a label. In a, it is no object
---@field background? number|number[] labels whose voxels are compared, but which are no objects

---@class brin.Comparison
---@field variation_of_information number in bits: `split` plus `merge`
---@field split number the entropy of a given b, which rises as a cuts the regions of b
---@field merge number the entropy of b given a, which rises as a joins them
---@field adapted_rand_error number one less the harmonic mean of `pair_precision` and `pair_recall`
---@field pair_precision number the share of the pairs of voxels that a puts together that b does too
---@field pair_recall number the share of the pairs that b puts together that a does too
---@field objects integer the labels of a
---@field true_objects integer the labels of b
---@field matches integer the pairs of an object of each that share more than half of their union
---@field object_precision number the share of the objects of a that have a match
---@field object_recall number the share of the objects of b that have one
---@field f1 number the harmonic mean of those two
---@field precision number `object_precision` if there is `unlabelled` or a background, and else `pair_precision`
---@field recall number `object_recall` or `pair_recall`, likewise
---@field voxels integer how many were compared

---Scores a segmentation against another, such as the truth. A map stands for its region ids.
---```lua
---a = brin.image { shape = { 5 }, data = { 1, 1, 2, 2, 3 } }
---truth = brin.image { shape = { 5 }, data = { 7, 7, 7, 7, 0 } }
---print(brin.compare(a, truth, { unlabelled = 0 }).variation_of_information) --> 1.0
---print(brin.compare(truth, truth, { background = 0 }).f1) --> 1.0
---```
---@param a brin.Image|brin.Map
---@param b brin.Image|brin.Map
---@param options? brin.CompareOptions
---@return brin.Comparison
function brin.compare(a, b, options) end
