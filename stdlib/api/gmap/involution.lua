---@meta

---One of a map's involutions αi, or a product of them. It comes from `Map:involutions`. Two are
---equal if they have the same factors.
---```lua
---m = brin.gmap(2)
---d = m:add_polygon(4)
---a0, a1 = m:involutions()
---print(a0 * a1) --> permutation a0 * a1
---print((a0 * a1)(d) == a1(a0(d))) --> true
---```
---@class brin.Involution
---@field index integer|nil the i of αi; nil for a product
---@field map brin.Map the map that it belongs to
---@operator call(brin.Dart): brin.Dart # applies it to a dart
---@operator mul(brin.Involution): brin.Involution # the permutation "a, then b"
local Involution = {}

---Gives the inverse, which has the same factors in reverse.
---```lua
---a0, a1 = brin.gmap(2):involutions()
---print((a0 * a1):inverse() == a1 * a0) --> true
---```
---@return brin.Involution
function Involution:inverse() end
