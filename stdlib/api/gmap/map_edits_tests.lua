---@meta

---Tests of edits
---@class (partial) brin.Map
local Map = {}

---Tells whether `Map:add_dart` would succeed.
---```lua
---print(brin.gmap(0):can_add_dart()) --> true
---```
---@return boolean possible
---@return string|nil why if it is not
function Map:can_add_dart() end

---Tells whether `Map:add_edge` would succeed.
---```lua
---print(brin.gmap(1):can_add_edge()) --> true
---```
---@return boolean possible
---@return string|nil why if it is not
function Map:can_add_edge() end

---Tells whether `Map:add_polygon` would succeed.
---```lua
---print(brin.gmap(0):can_add_polygon(3)) --> false  ...
---```
---@param sides integer
---@return boolean possible
---@return string|nil why if it is not
function Map:can_add_polygon(sides) end

---Tells whether `Map:add_tetrahedron` would succeed.
---```lua
---print(brin.gmap(1):can_add_tetrahedron()) --> false  ...
---```
---@return boolean possible
---@return string|nil why if it is not
function Map:can_add_tetrahedron() end

---Tells whether `Map:add_hexahedron` would succeed.
---```lua
---print(brin.gmap(1):can_add_hexahedron()) --> false  ...
---```
---@return boolean possible
---@return string|nil why if it is not
function Map:can_add_hexahedron() end

---Tells whether `Map:add_cube` would succeed.
---```lua
---print(brin.gmap(2):can_add_cube(4)) --> false  ...
---```
---@param dimension? integer
---@return boolean possible
---@return string|nil why if it is not
function Map:can_add_cube(dimension) end

---Tells whether `Map:add_simplex` would succeed.
---```lua
---print(brin.gmap(2):can_add_simplex(4)) --> false  ...
---```
---@param dimension? integer
---@return boolean possible
---@return string|nil why if it is not
function Map:can_add_simplex(dimension) end

---Tells whether `Map:sew` would succeed.
---```lua
---m = brin.gmap(3)
---print(m:can_sew(3, m:add_hexahedron(), m:add_tetrahedron())) --> false  ...
---```
---@param i integer|brin.Involution
---@param d brin.Dart
---@param e brin.Dart
---@return boolean possible
---@return string|nil why if it is not
function Map:can_sew(i, d, e) end

---Tells whether `Map:unsew` would succeed.
---```lua
---m = brin.gmap(2)
---d = m:add_polygon(4)
---print(m:can_unsew(2, d)) --> false  ...
---```
---@param i integer|brin.Involution
---@param d brin.Dart
---@return boolean possible
---@return string|nil why if it is not
function Map:can_unsew(i, d) end

---Tells whether `Map:remove` would succeed.
---```lua
---m = brin.gmap(2)
---d = m:add_hexahedron()
---print(m:can_remove(d:cell(0))) --> false  ...
---```
---@param cell brin.Cell|brin.Kernel
---@return boolean possible
---@return string|nil why if it is not
function Map:can_remove(cell) end

---Tells whether `Map:contract` would succeed.
---```lua
---m = brin.gmap(2)
---d = m:add_hexahedron()
---print(m:can_contract(d:cell(2))) --> false  ...
---```
---@param cell brin.Cell|brin.Kernel
---@return boolean possible
---@return string|nil why if it is not
function Map:can_contract(cell) end

---Tells whether `Map:insert_vertex` would succeed.
---```lua
---m = brin.gmap(2)
---d = m:add_polygon(4)
---print(m:can_insert_vertex(d:cell(1))) --> true
---```
---@param cell brin.Cell
---@return boolean possible
---@return string|nil why if it is not
function Map:can_insert_vertex(cell) end

---Tells whether `Map:insert_edge` would succeed.
---```lua
---m = brin.gmap(2)
---d = m:add_polygon(4)
---print(m:can_insert_edge(d)) --> true
---```
---@param from brin.Dart
---@param to? brin.Dart
---@return boolean possible
---@return string|nil why if it is not
function Map:can_insert_edge(from, to) end

---Tells whether `Map:insert_face` would succeed.
---```lua
---m = brin.gmap(3)
---print(m:can_insert_face { m:add_hexahedron() }) --> false  ...
---```
---@param path brin.Dart[]|brin.Query
---@return boolean possible
---@return string|nil why if it is not
function Map:can_insert_face(path) end

---Tells whether `Map:close` would succeed.
---```lua
---m = brin.gmap(2)
---d = m:add_polygon(4)
---print(m:can_close(2, d)) --> true
---```
---@param i? integer|brin.Involution
---@param dart? brin.Dart
---@return boolean possible
---@return string|nil why if it is not
function Map:can_close(i, dart) end
