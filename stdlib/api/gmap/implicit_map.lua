---@meta

---A G-map that is defined by seed darts and by functions for the involutions. It comes from
---`brin.implicit`. Its darts are any Lua values, and nothing is computed until it is asked for.
---
---It also has the methods of a Map that change nothing. Those work on the explicit map of all the
---darts that the seeds reach, which is built once. `Map:copy` gives one that can be edited.
---```lua
---function a0(k) return k ~ 1 end
---function a1(k) return (k % 2 == 0 and k - 1 or k + 1) % 12 end
---hexagon = brin.implicit { seeds = { 0 }, involutions = { a0, a1 } }
---print(hexagon:copy()) --> 1-G-map: 12 darts, 6 vertices, 6 edges
---```
---@class brin.ImplicitMap: brin.Map
---@field dimension integer the n of an n-G-map
---@operator len: integer # the number of darts
local ImplicitMap = {}

---Finds the seeds.
---```lua
---function a0(k) return k ~ 1 end
---function a1(k) return (k % 2 == 0 and k - 1 or k + 1) % 12 end
---hexagon = brin.implicit { seeds = { 0 }, involutions = { a0, a1 } }
---print(hexagon:seeds():first()) --> 0
---```
---@return brin.Query values
function ImplicitMap:seeds() end

---Applies involutions to a value, from left to right. This works in an endless map too.
---```lua
---function a0(k) return k ~ 1 end
---function a1(k) return (k % 2 == 0 and k - 1 or k + 1) % 12 end
---hexagon = brin.implicit { seeds = { 0 }, involutions = { a0, a1 } }
---print(hexagon:alpha(0, 0, 1)) --> 2
---```
---@param value any
---@param i integer
---@param ... integer
---@return any
function ImplicitMap:alpha(value, i, ...) end

---Finds the values that some involutions reach from one, as they are asked for.
---```lua
---function a0(k) return k ~ 1 end
---function a1(k) return (k % 2 == 0 and k - 1 or k + 1) % 12 end
---hexagon = brin.implicit { seeds = { 0 }, involutions = { a0, a1 } }
---print(table.unpack(hexagon:orbit(0, 1):list())) --> 0  11
---```
---@param value any
---@param ... integer
---@return brin.Query values
function ImplicitMap:orbit(value, ...) end

---Tells whether the functions define a G-map on the darts that the seeds reach.
---```lua
---function turn(k) return (k + 1) % 3 end
---print(brin.implicit { seeds = { 0 }, involutions = { turn } }:validate()) --> false  ...
---```
---@return boolean valid
---@return string|nil why if they do not
function ImplicitMap:validate() end

---Gives the Dart that stands for a value.
---```lua
---function a0(k) return k ~ 1 end
---function a1(k) return (k % 2 == 0 and k - 1 or k + 1) % 12 end
---hexagon = brin.implicit { seeds = { 0 }, involutions = { a0, a1 } }
---print(#hexagon:dart(5):cell(1)) --> 2
---```
---@param value any
---@return brin.Dart
function ImplicitMap:dart(value) end

---Gives the value that a Dart stands for.
---```lua
---function a0(k) return k ~ 1 end
---function a1(k) return (k % 2 == 0 and k - 1 or k + 1) % 12 end
---hexagon = brin.implicit { seeds = { 0 }, involutions = { a0, a1 } }
---print(hexagon:value(hexagon:dart(5):alpha(0))) --> 4
---```
---@param dart brin.Dart of this map, or of a copy that has not been edited
---@return any
function ImplicitMap:value(dart) end
