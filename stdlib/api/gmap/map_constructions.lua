---@meta

---Constructions
---@class (partial) brin.Map
local Map = {}

---Adds a dart that is free for every involution.
---```lua
---m = brin.gmap(2)
---print(m:add_dart():free(0), #m) --> true  1
---```
---@return brin.Dart
function Map:add_dart() end

---Adds an edge, which is two darts sewn by α0.
---```lua
---m = brin.gmap(1)
---m:add_edge()
---print(m) --> 1-G-map: 2 darts, 2 vertices, 1 edge
---```
---@return brin.Dart # one of the new darts
function Map:add_edge() end

---Adds a polygon.
---```lua
---m = brin.gmap(2)
---m:add_polygon(5)
---print(m) --> 2-G-map: 10 darts, 5 vertices, 5 edges, 1 face
---```
---@param sides integer
---@return brin.Dart # one of the new darts
function Map:add_polygon(sides) end

---Adds a tetrahedron. In a 2-G-map, that is its surface.
---```lua
---m = brin.gmap(3)
---m:add_tetrahedron()
---print(#m, m:count(2), m:count(3)) --> 24  4  1
---```
---@return brin.Dart # one of the new darts
function Map:add_tetrahedron() end

---Adds a hexahedron. In a 2-G-map, that is its surface.
---```lua
---m = brin.gmap(3)
---m:add_hexahedron()
---print(#m, m:count(2), m:count(3)) --> 48  6  1
---```
---@return brin.Dart # one of the new darts
function Map:add_hexahedron() end

---Adds a cube of any dimension.
---```lua
---m = brin.gmap(4)
---m:add_cube()
---print(m:count(0), m:count(3)) --> 16  8
---```
---@param dimension? integer the map's by default; one more gives the boundary of such a cube
---@return brin.Dart # one of the new darts
function Map:add_cube(dimension) end

---Adds a simplex of any dimension.
---```lua
---m = brin.gmap(4)
---m:add_simplex()
---print(m:count(0), m:count(1)) --> 5  10
---```
---@param dimension? integer the map's by default; one more gives the boundary of such a simplex
---@return brin.Dart # one of the new darts
function Map:add_simplex(dimension) end
