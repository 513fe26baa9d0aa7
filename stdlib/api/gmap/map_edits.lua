---@meta

---Edits
---@class (partial) brin.Map
local Map = {}

---Glues two i-cells along an (i − 1)-cell. αi will take one dart to the other, and their neighbours
---alike, so that the map stays valid.
---```lua
---m = brin.gmap(2)
---d, e = m:add_polygon(4), m:add_polygon(4)
---m:sew(2, d, e)
---print(m) --> 2-G-map: 16 darts, 6 vertices, 7 edges, 2 faces
---```
---@param i integer|brin.Involution
---@param d brin.Dart
---@param e brin.Dart
function Map:sew(i, d, e) end

---Undoes a sewing, which makes a dart and its neighbours i-free.
---```lua
---m = brin.gmap(2)
---d = m:add_hexahedron()
---m:unsew(2, d)
---print(d:free(2), m:count(1)) --> true  13
---```
---@param i integer|brin.Involution
---@param d brin.Dart
function Map:unsew(i, d) end

---Removes an i-cell, which merges the (i + 1)-cells on its sides. α(i + 1) and α(i + 2) must commute
---on its darts: locally, it has at most two such sides.
---```lua
---m = brin.gmap(2)
---d = m:add_hexahedron()
---m:remove(d:cell(1))
---print(m:count(1), m:count(2)) --> 11  5
---```
---@param cell brin.Cell|brin.Kernel or a removal kernel, for all its cells
function Map:remove(cell) end

---Contracts an i-cell, which merges the (i − 1)-cells at its ends. This is removal in the dual.
---```lua
---m = brin.gmap(2)
---d = m:add_hexahedron()
---m:contract(d:cell(1))
---print(m:count(0), m:count(1)) --> 7  11
---```
---@param cell brin.Cell|brin.Kernel or a contraction kernel, for all its cells
function Map:contract(cell) end

---Inserts a vertex in an edge, a face or a higher cell, and joins it to all of that cell's boundary.
---```lua
---m = brin.gmap(2)
---d = m:add_polygon(4)
---vertex = m:insert_vertex(d:cell(2)):cell(0)
---print(vertex:degree(), m:count(2)) --> 4  4
---```
---@param cell brin.Cell
---@return brin.Dart # of the new vertex
function Map:insert_vertex(cell) end

---Inserts an edge between the corners of two darts. Within one loop of a face it splits the face,
---and between two loops it joins them.
---```lua
---m = brin.gmap(2)
---d = m:add_polygon(4)
---m:insert_edge(d, d:alpha(0, 1, 0, 1))
---print(m:count(1), m:count(2)) --> 5  2
---```
---@param from brin.Dart
---@param to? brin.Dart without it, the edge dangles
---@return brin.Dart # of the new edge
function Map:insert_edge(from, to) end

---Inserts a face in a volume, along a closed path of its edges.
---```lua
---m = brin.gmap(3)
---d = m:add_hexahedron()
---a0, a1 = m:involutions()
---m:insert_face(d:orbit(a0 * a1))
---print(m:count(2), m:count(3)) --> 7  2
---```
---@param path brin.Dart[]|brin.Query|brin.Orbit a dart of the volume for each edge, in order
---@return brin.Dart # of the new face
function Map:insert_face(path) end

---Fills boundaries with new i-cells, so that their darts are no longer i-free.
---```lua
---m = brin.gmap(2)
---d = m:add_polygon(4)
---m:close()
---print(m:closed(), m:count(2)) --> true  2
---```
---@param i? integer|brin.Involution the map's dimension by default
---@param dart? brin.Dart fills only the boundary that holds it
---@return brin.Dart|nil # of a new cell, if there is one
function Map:close(i, dart) end
