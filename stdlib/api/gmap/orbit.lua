---@meta

---The darts that some permutations reach from one dart. It comes from `Dart:orbit`, and follows the
---edits of its map. Two are equal if they have the same darts, but an orbit never equals a Cell.
---A `for` loop runs over its darts.
---```lua
---m = brin.gmap(2)
---d = m:add_polygon(4)
---print(d:orbit(0, 1)) --> orbit <a0, a1> of dart 1: 8 darts
---print(d:orbit(0) == d:alpha(0):orbit(0)) --> true
---for e in d:orbit(0) do print(e) end
-----> dart 1
-----> dart 2
---```
---@class brin.Orbit
---@field map brin.Map the map that it belongs to
---@operator call: brin.Dart # in a `for` loop, gives each of its darts
---@operator len: integer # the number of darts
local Orbit = {}

---Finds its darts, from the one that it started with.
---```lua
---m = brin.gmap(2)
---d = m:add_polygon(4)
---print(d:orbit(0):darts():list()[2] == d:alpha(0)) --> true
---```
---@return brin.Query darts
function Orbit:darts() end

---Gives the dart that it started with.
---```lua
---m = brin.gmap(2)
---d = m:add_polygon(4)
---print(d:orbit(0, 1):dart() == d) --> true
---```
---@return brin.Dart
function Orbit:dart() end

---Tells whether a dart is in it.
---```lua
---m = brin.gmap(2)
---d = m:add_polygon(4)
---print(d:orbit(0):contains(d:alpha(1))) --> false
---```
---@param dart brin.Dart
---@return boolean
function Orbit:contains(dart) end

---Finds the generalized orbit in a lower level: the orbits that were merged into it, and those that met
---them where they were joined and are gone. For the orbit of a cell, these are the darts of `Cell:generalized`.
---```lua
---p = brin.pyramid(brin.image { shape = { 2, 2 } })
---print(#p.top:darts():first():orbit(0, 1):generalized(0)) --> 16
---```
---@param level? integer 0 by default
---@return brin.Query darts
function Orbit:generalized(level) end
