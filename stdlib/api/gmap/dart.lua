---@meta

---The element of a generalized map: a vertex, seen from an edge, seen from a face, and so on. The
---same dart is always the same Lua value, so it works as a table key.
---```lua
---m = brin.gmap(2)
---d = m:add_polygon(4)
---print(d:alpha(0, 0) == d, d:free(2)) --> true  true
---```
---@class brin.Dart
---@field id integer its number in the map, from 1
---@field map brin.Map the map that it belongs to
---@field voxel integer[] in the map of an image, the voxel that it lies in; the outside's are one
---  step beyond the image
---@field number integer in the map of an image, its number among the darts of that voxel, from 0. A dart
---  of a fictive edge in a minimal map has the place of a dart at the corner that it joins
---@field description string in the map of an image, its place in that voxel, such as "1↑0↑2↓"
local Dart = {}

---Applies involutions or their products, from left to right.
---```lua
---m = brin.gmap(2)
---d = m:add_polygon(3)
---print(d:alpha(0, 1, 0, 1, 0, 1) == d) --> true
---a0, a1 = m:involutions()
---print(d:alpha(a0 * a1) == d:alpha(0, 1)) --> true
---```
---@param i integer|brin.Involution
---@param ... integer|brin.Involution
---@return brin.Dart
function Dart:alpha(i, ...) end

---Tells whether αi, or a product of involutions, leaves it where it is.
---```lua
---m = brin.gmap(2)
---d = m:add_polygon(4)
---print(d:free(1), d:free(2)) --> false  true
---```
---@param i integer|brin.Involution
---@return boolean
function Dart:free(i) end

---Gives the darts that some involutions, or products of them, reach from it.
---```lua
---m = brin.gmap(2)
---d = m:add_polygon(4)
---a0, a1 = m:involutions()
---print(#d:orbit(0, 1), #d:orbit(a0 * a1)) --> 8  4
---```
---@param ... integer|brin.Involution
---@return brin.Orbit
function Dart:orbit(...) end

---Gives its cell of a dimension, which is its orbit under every involution but αi.
---```lua
---m = brin.gmap(2)
---d = m:add_hexahedron()
---print(#d:cell(0), #d:cell(1), #d:cell(2)) --> 6  4  8
---```
---@param i integer
---@return brin.Cell
function Dart:cell(i) end

---Gives its connected component, which is its orbit under every involution.
---```lua
---m = brin.gmap(2)
---d = m:add_polygon(4)
---m:add_polygon(3)
---print(#d:component(), #m) --> 8  14
---```
---@return brin.Cell
function Dart:component() end

---Gives its region, in the map of an image or in a level of any pyramid.
---```lua
---p = brin.pyramid(brin.image { shape = { 4, 1 }, data = { 10, 12, 50, 53 } })
---d = p.top:region(1):dart()
---print(d:region().id) --> 1
---```
---@return brin.Region
function Dart:region() end

---Finds the linels of its edge, in order from its own vertex.
---```lua
---m = brin.map(brin.image { shape = { 2, 1 }, data = { 1, 2 } })
---print(m:dart_at({ 0, 0 }, "1-0+"):linels())
-----> query of linels: (0, 0, 0), (0, 0, 1), (0, 1, 0)
---```
---@return brin.Query linels each as its coordinates and then its axis
function Dart:linels() end

---Finds the pointels along its edge, from its own vertex to the other, both included.
---```lua
---m = brin.map(brin.image { shape = { 2, 1 }, data = { 1, 2 } })
---print(m:dart_at({ 0, 0 }, "0+1+"):pointels()) --> query of pointels: (1, 1), (1, 0)
---```
---@return brin.Query pointels each as its coordinates
function Dart:pointels() end

---Gives the same dart in the next level up of a pyramid.
---```lua
---p = brin.pyramid(brin.image { shape = { 4, 1 }, data = { 10, 12, 50, 53 } })
---print(#p:level(1):darts():map(function(d) return d:up() end) == #p:level(2)) --> true
---```
---@return brin.Dart|nil # nil if it is removed there, or at the top
function Dart:up() end

---Gives the same dart in the next level down of a pyramid, or in the map from which `Kernel:apply` made this one.
---```lua
---p = brin.pyramid(brin.image { shape = { 4, 1 }, data = { 10, 12, 50, 53 } })
---d = p.top:darts():first()
---print(d:down().map.level, d:down():up() == d) --> 1  true
---```
---@return brin.Dart|nil # nil at level 0, and for a dart added to a kernel's result or deleted from its source
function Dart:down() end
