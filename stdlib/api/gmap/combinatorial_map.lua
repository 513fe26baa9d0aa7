---@meta

---An orientable G-map seen as a combinatorial map: half its darts, and β1 to βn. It comes from
---`Map:combinatorial`, and lasts until the map is edited. βi is "α0, then αi".
---```lua
---m = brin.gmap(2)
---d = m:add_polygon(4)
---c = m:combinatorial()
---print(#c, c:beta(d, 1, 1, 1, 1) == d) --> 4  true
---```
---@class brin.CombinatorialMap
---@field dimension integer that of the map
---@field map brin.Map the G-map that it shows
---@operator len: integer # the number of darts
local CombinatorialMap = {}

---Finds its darts, which all turn the same way.
---```lua
---m = brin.gmap(2)
---d = m:add_hexahedron()
---print(#m:combinatorial():darts()) --> 24
---```
---@return brin.Query darts
function CombinatorialMap:darts() end

---Tells whether a dart of the G-map is one of its darts.
---```lua
---m = brin.gmap(2)
---d = m:add_polygon(4)
---c = m:combinatorial()
---print(c:contains(d), c:contains(d:alpha(0))) --> true  false
---```
---@param dart brin.Dart
---@return boolean
function CombinatorialMap:contains(dart) end

---Applies permutations βi, from left to right. β0 is the inverse of β1.
---```lua
---m = brin.gmap(2)
---d = m:add_polygon(4)
---c = m:combinatorial()
---print(c:beta(d, 1, 0) == d, c:beta(d, 2)) --> true  nil
---```
---@param dart brin.Dart
---@param i integer
---@param ... integer
---@return brin.Dart|nil # nil if a dart on the way is free
function CombinatorialMap:beta(dart, i, ...) end

---Gives β1 to βn as products of involutions, for orbits.
---```lua
---m = brin.gmap(2)
---d = m:add_hexahedron()
---b1, b2 = m:combinatorial():betas()
---print(#d:orbit(b1), #d:orbit(b2)) --> 4  2
---```
---@return brin.Involution ...
function CombinatorialMap:betas() end
