---@meta

---A region as it stands during a merge. A criterion gets two of them, and their MergingContact. What
---is attached to the pyramid, and its topology, can be asked for only during that call.
---```lua
---p = brin.pyramid(brin.image { shape = { 4, 1 }, data = { 10, 12, 50, 53 } })
---print(#p:merge(function(a, b) return a.size + b.size <= 2 end):regions()) --> 2
---```
---@class brin.MergingRegion
---@field id integer the least id among its parts, in the level that is being merged
---@field label integer the label of that part
---@field size integer the number of voxels
---@field mean number the mean grey value, over all channels
---@field means number[] the mean of each channel
---@field error number the sum of squared differences from the mean, in all channels
---@field volume number the size in physical units
---@field area number the area of its boundary, in physical units
local MergingRegion = {}

---Gives the moments of its grey values.
---```lua
---p = brin.pyramid(brin.image { shape = { 2, 1 }, data = { 10, 12 } })
---p:merge(function(a, b) print(b:moments()) end) --> 1  12  144
---```
---@param name? string|integer of an attached image, in place of the grey one; or which of several channels, from 1
---@return integer count
---@return number sum
---@return number squares the sum of the squares
function MergingRegion:moments(name) end

---Gives its Betti numbers.
---```lua
---ring = brin.image { shape = { 3, 3 }, data = { 1, 1, 1, 1, 9, 1, 1, 1, 1 } }
---brin.pyramid(ring):merge(function(a) print(a:betti()) end) --> 1  1  0
---```
---@return integer components
---@return integer tunnels or holes in 2D
---@return integer cavities
function MergingRegion:betti() end

---Tells whether the other region of the pair lies in one of its cavities.
---```lua
---ring = brin.image { shape = { 3, 3 }, data = { 1, 1, 1, 1, 9, 1, 1, 1, 1 } }
---brin.pyramid(ring):merge(function(a, b) print(a:encloses(b)) end) --> true
---```
---@param other brin.MergingRegion
---@return boolean
function MergingRegion:encloses(other) end

---Lists the highest cells of level 0 that it is made of.
---```lua
---p = brin.pyramid(brin.from_polygons { { 1, 2, 3 }, { 1, 3, 4 }, { 1, 4, 5 } })
---print(#p:merge(function(a, b) return #a:cells() + #b:cells() <= 2 end):regions()) --> 2
---```
---@return brin.Query cells
function MergingRegion:cells() end

---Gives the value of an attribute of the highest cells, merged over its own by the attribute's hook. In a pyramid on
---a map, `a[name]` gives the same.
---```lua
---m = brin.from_polygons { { 1, 2, 3 }, { 1, 3, 4 } }
---for face in m:cells(2) do face:set("colour", "red") end
---print(#brin.pyramid(m):merge(function(a, b) return a:get "colour" == b:get "colour" end):regions()) --> 1
---```
---@param name string
---@return any
function MergingRegion:get(name) end

---What two regions share during a merge. It is the third argument of a criterion.
---```lua
---p = brin.pyramid(brin.image { shape = { 2, 3 }, fill = function(x) return x end })
---p:merge(function(a, b, contact) print(contact.surfels) end) --> 3
---```
---@class brin.MergingContact
---@field surfels integer the number of surfels between the two
---@field area number their area, in physical units
---@field faces integer the number of separate faces that they form
local MergingContact = {}

---Gives the Betti numbers that the union of the two regions would have.
---```lua
---ring = brin.image { shape = { 3, 3 }, data = { 1, 1, 1, 1, 9, 1, 1, 1, 1 } }
---brin.pyramid(ring):merge(function(a, b, contact) print(contact:betti()) end) --> 1  0  0
---```
---@return integer components
---@return integer tunnels or holes in 2D
---@return integer cavities
function MergingContact:betti() end

---Gives a quantile of an attached image along the contact, as `Contact:quantile` does.
---```lua
---p = brin.pyramid(brin.image { shape = { 2, 3 }, data = { 1, 2, 1, 2, 1, 2 } })
---p:attach("wall", brin.image { shape = { 2, 3 }, data = { 9, 9, 8, 6, 0, 0 } })
---p:merge(function(a, b, contact) print(contact:quantile("wall", 0.5)) end) --> 7.0
---```
---@param name string under which the image is attached
---@param q number from 0 to 1
---@return number
function MergingContact:quantile(name, q) end
