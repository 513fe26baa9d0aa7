---@meta

---@alias brin.Test fun(a: brin.MergingRegion, b: brin.MergingRegion, contact: brin.MergingContact): boolean

---Decides which adjacent regions may merge. It comes from `brin.criteria` or `brin.criterion`, and
---a plain predicate serves as one too. A combination has the cost of its first term that has one,
---outside any `~`.
---```lua
---p = brin.pyramid(brin.image { shape = { 4, 1 }, data = { 10, 12, 50, 53 } })
---function dark(a, b) return a.mean < 30 and b.mean < 30 end
---print(#p:merge(brin.criteria.ward(100) & dark):regions()) --> 3
---print(brin.criterion(dark).compiled) --> true
---```
---@class brin.Criterion
---@field compiled boolean whether all its Lua functions only compute, and so run without the interpreter
---@field reason string? why they do not, with the file and line
---@operator band(brin.Criterion|brin.Test): brin.Criterion # allows what both allow
---@operator bor(brin.Criterion|brin.Test): brin.Criterion # allows what either allows
---@operator bnot: brin.Criterion # allows what it refuses
local Criterion = {}

---The built-in merge criteria. Where all voxels are whole numbers, they are decided without
---rounding.
---```lua
---print(brin.criteria.ward(100) | brin.criteria.squared_error(500))
-----> criterion (ward(100) | squared_error(500))
---```
---@class brin.criteria
brin.criteria = {}

---Allows a pair if the squared error of its union is below a threshold.
---```lua
---p = brin.pyramid(brin.image { shape = { 4, 1 }, data = { 10, 12, 50, 53 } })
---print(#p:merge(brin.criteria.squared_error(3)):regions()) --> 3
---```
---@param below? number without it, every pair is allowed
---@return brin.Criterion
function brin.criteria.squared_error(below) end

---Allows a pair if merging it adds less than a threshold to the squared error.
---```lua
---p = brin.pyramid(brin.image { shape = { 4, 1 }, data = { 10, 12, 50, 53 } })
---print(#p:merge(brin.criteria.ward(5)):regions()) --> 2
---```
---@param below? number without it, every pair is allowed
---@return brin.Criterion
function brin.criteria.ward(below) end

---Allows a pair if its means differ by less than a threshold.
---```lua
---p = brin.pyramid(brin.image { shape = { 4, 1 }, data = { 10, 12, 50, 53 } })
---print(#p:merge(brin.criteria.mean_difference(3)):regions()) --> 3
---```
---@param below? number without it, every pair is allowed
---@return brin.Criterion
function brin.criteria.mean_difference(below) end

---Allows a pair if merging it lowers the Mumford-Shah energy: the squared error, plus lambda times the
---area of the boundaries. The cost is the growth of the error over the area of the contact.
---```lua
---p = brin.pyramid(brin.image { shape = { 4, 1 }, data = { 10, 12, 50, 53 } })
---print(#p:merge(brin.criteria.mumford_shah(5)):regions()) --> 2
---```
---@param lambda? number without it, every pair is allowed
---@return brin.Criterion
function brin.criteria.mumford_shah(lambda) end

---Allows a pair if the mean of an image along its contact is below a threshold. Each surfel counts
---with the mean of its two voxels.
---```lua
---p = brin.pyramid(brin.image { shape = { 4, 1 }, data = { 10, 12, 50, 53 } })
---edges = brin.image { shape = { 4, 1 }, data = { 1, 0, 0, 1 } }
---print(p:merge(brin.criteria.contact_mean(edges, 0.5)):region(2).size) --> 2
---```
---@param image brin.Image|string or the name of an attached one
---@param below? number without it, every pair is allowed
---@return brin.Criterion
function brin.criteria.contact_mean(image, below) end

---Allows a pair if a quantile of an image along its contact is below a threshold. Unlike the mean, the
---median or a higher quantile is not misled by a gap in a wall.
---```lua
---p = brin.pyramid(brin.image { shape = { 2, 3 }, data = { 1, 2, 1, 2, 1, 2 } })
---wall = brin.image { shape = { 2, 3 }, data = { 9, 9, 9, 9, 0, 0 } }
---print(#p:merge(brin.criteria.contact_quantile(wall, 0.5, 8)):regions()) --> 2
---```
---@param image brin.Image|string or the name of an attached one
---@param q number from 0 to 1
---@param below? number without it, every pair is allowed
---@return brin.Criterion
function brin.criteria.contact_quantile(image, q, below) end

---Allows a pair if either region has fewer voxels than a size. It has no cost: with `& ward()`, each
---small region joins the neighbour that is most like it.
---```lua
---p = brin.pyramid(brin.image { shape = { 4, 1 }, data = { 10, 12, 50, 53 } })
---print(#p:merge(brin.criteria.smallest_size(2) & brin.criteria.ward()):regions()) --> 2
---```
---@param size integer
---@return brin.Criterion
function brin.criteria.smallest_size(size) end

---Allows a pair if one region lies in a cavity of the other.
---```lua
---ring = brin.image { shape = { 3, 3 }, data = { 1, 1, 1, 1, 9, 1, 1, 1, 1 } }
---print(#brin.pyramid(ring):merge(brin.criteria.fill_cavities()):regions()) --> 1
---```
---@return brin.Criterion
function brin.criteria.fill_cavities() end

---Allows a pair if its union has no more tunnels, or in 2D holes, than the two have between them.
---```lua
---horseshoe = brin.image { shape = { 3, 3 }, data = { 1, 2, 1, 1, 99, 1, 1, 1, 1 } }
---print(#brin.pyramid(horseshoe):merge(brin.criteria.ward(5) & brin.criteria.no_tunnel()):regions()) --> 3
---```
---@return brin.Criterion
function brin.criteria.no_tunnel() end
