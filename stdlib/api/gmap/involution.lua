---@meta

---One of a map's involutions αi, or a product of them. It comes from `Map:involutions`. Two are
---equal if they have the same factors, once powers are written out and each αi αi is cancelled. To compare
---what two permutations do in one map, apply them to its darts.
---```lua
---m = brin.gmap(2)
---d = m:add_polygon(4)
---a0, a1 = m:involutions()
---print(a0 * a1) --> permutation a0 * a1
---print((a0 * a1)(d) == a1(a0(d))) --> true
---print((a0 * a1) ^ -2, d:alpha((a0 * a1) ^ 4) == d) --> permutation (a1 * a0)^2  true
---```
---@class brin.Involution
---@field index integer|nil the i of αi; nil for a product
---@field map brin.Map the map that it belongs to
---@operator call(brin.Dart): brin.Dart # applies it to a dart
---@operator mul(brin.Involution): brin.Involution # the permutation "a, then b"
---@operator pow(integer): brin.Involution # applies it so many times, or its inverse for a negative power
local Involution = {}

---Gives the inverse, which has the same factors in reverse.
---```lua
---a0, a1 = brin.gmap(2):involutions()
---print((a0 * a1):inverse() == a1 * a0) --> true
---```
---@return brin.Involution
function Involution:inverse() end
