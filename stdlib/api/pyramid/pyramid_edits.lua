---@meta

---Correcting a segmentation
---@class (partial) brin.Pyramid
local Pyramid = {}

---@class brin.SplitOptions
---@field seeds? integer[][]|brin.Image a position in the region for each part, or a list of them; or a label image
---@field relief? brin.Image is flooded from the seeds. Without it, the cut follows the region's necks
---@field by? brin.Image in place of seeds: labels, whose face-connected pieces within the region are the parts
---@field through? boolean splits the coarser regions too, which otherwise keep the parts together

---Splits a region of any segmentation, and cuts the finer regions with it. After any edit, take levels
---and regions from the pyramid again: those from before show the old state.
---```lua
---p = brin.pyramid(brin.image { shape = { 6, 1 }, data = { 7, 7, 7, 7, 9, 9 } })
---parts = p:split(p.top:region(1), { seeds = { { 0, 0 }, { 3, 0 } } })
---print(#parts, parts[2].size, #p.top:regions()) --> 2  2  3
---```
---@param region brin.Region
---@param options brin.SplitOptions
---@return brin.Region[] parts in the order of the seeds, or else of their ids
function Pyramid:split(region, options) end

---Joins regions of one segmentation in place. They must touch. Finer regions stay, and coarser ones join too.
---```lua
---p = brin.pyramid(brin.image { shape = { 4, 1 }, data = { 10, 12, 50, 53 } })
---print(p:join { p.top:region(2), p.top:region(3) }.mean, p.height) --> 31.0  2
---```
---@param regions brin.Region[]|integer[]|brin.Query regions, or ids of the top
---@return brin.Region union
function Pyramid:join(regions) end

---Moves voxels to a region, at all levels. They must touch it, directly or through each other, unless
---it is of the background. A region that loses voxels may fall into several, or vanish.
---```lua
---p = brin.pyramid(brin.image { shape = { 4, 1 }, data = { 10, 50, 50, 50 } })
---print(p:assign(p.top:region(1), { { 1, 0 }, { 2, 0 } }).size) --> 3
---```
---@param region brin.Region
---@param voxels integer[][]|brin.Query|brin.Image their positions, or a mask
---@return brin.Region region as it is now
function Pyramid:assign(region, voxels) end

---Takes back the last split, join or assignment. Levels that were added since must be popped first.
---```lua
---p = brin.pyramid(brin.image { shape = { 4, 1 }, data = { 10, 12, 50, 53 } })
---p:join { p.top:region(2), p.top:region(3) }
---print(#p.top:regions(), #p:undo():regions()) --> 3  4
---```
---@return brin.Map top
function Pyramid:undo() end

---Makes again the edit that `undo` last took back.
---```lua
---p = brin.pyramid(brin.image { shape = { 4, 1 }, data = { 10, 12, 50, 53 } })
---p:join { p.top:region(2), p.top:region(3) }
---p:undo()
---print(#p:redo():regions()) --> 3
---```
---@return brin.Map top
function Pyramid:redo() end
