---@meta

---A generalized map of dimension n: darts, and the involutions α0 to αn. It comes from `brin.gmap`,
---from an encoder or from a pyramid. Maps of images cannot be edited, but their copies can: on such a
---map, a `can_` test tells whether the edit would succeed on its copy.
---```lua
---m = brin.gmap(2)
---m:add_tetrahedron()
---print(m) --> 2-G-map: 24 darts, 4 vertices, 6 edges, 4 faces
---```
---@class brin.Map
---@field dimension integer the n of an n-G-map
---@field editable boolean whether it can be edited
---@operator len: integer # the number of darts
local Map = {}

---Counts the cells of a dimension.
---```lua
---m = brin.gmap(2)
---d = m:add_hexahedron()
---print(m:count(0), m:count(1), m:count(2)) --> 8  12  6
---```
---@param i integer
---@return integer
function Map:count(i) end

---Finds all darts, by rising id.
---```lua
---m = brin.gmap(2)
---d = m:add_polygon(4)
---print(#m:darts():where(function(e) return e:free(2) end)) --> 8
---```
---@return brin.Query darts
function Map:darts() end

---Gives a dart by its id.
---```lua
---m = brin.gmap(2)
---d = m:add_polygon(4)
---print(m:dart(d.id) == d) --> true
---```
---@param id integer
---@return brin.Dart
function Map:dart(id) end

---Finds the cells of a dimension. To edit them in a loop, go over the query's `:list()`.
---```lua
---m = brin.gmap(2)
---d = m:add_hexahedron()
---print(m:cells(0):sum(function(vertex) return vertex:degree() end)) --> 24
---```
---@param i integer
---@return brin.Query cells
function Map:cells(i) end

---Finds the connected components.
---```lua
---m = brin.gmap(2)
---d = m:add_polygon(4)
---m:add_polygon(3)
---print(#m:components()) --> 2
---```
---@return brin.Query components each a Cell
function Map:components() end

---Gives α0 to αn as values that can be called and multiplied.
---```lua
---m = brin.gmap(2)
---d = m:add_polygon(4)
---a0, a1, a2 = m:involutions()
---print(a1(d) == d:alpha(1)) --> true
---```
---@return brin.Involution ...
function Map:involutions() end

---Checks the definition of a G-map. Each αi must be an involution, and so must αi αj where
---i + 2 ≤ j.
---```lua
---m = brin.gmap(2)
---d = m:add_hexahedron()
---print(m:validate()) --> true
---```
---@return boolean valid
---@return string|nil why if it is not
function Map:validate() end

---Tells whether every component can be oriented.
---```lua
---m = brin.gmap(2)
---d = m:add_hexahedron()
---print(m:orientable()) --> true
---```
---@return boolean
function Map:orientable() end

---Gathers cells that are to be removed together: `m:kernel(i, cells)` for i-cells, or
---`m:kernel(cells)` for cells of any dimensions, no two of which may share a dart.
---```lua
---m = brin.encoder "grid" (brin.image { shape = { 2, 2 } })
---inner = m:kernel(1, function(edge)
---  return edge:dart():region() == edge:dart():alpha(2):region()
---end)
---print(#inner) --> 4
---```
---@param i integer|brin.Cell|brin.Cell[]|brin.Query the dimension, or the cells themselves
---@param cells? brin.Cell|brin.Cell[]|brin.Query|function|"all" the cells, a test of each i-cell, or
---  all that may go
---@return brin.Kernel
function Map:kernel(i, cells) end

---@class brin.CopyOptions
---@field labels? boolean gives the copy of an image's map the attributes `label`, on its highest cells, and
---  `position`, on its vertices, in world coordinates

---Makes an explicit copy that can be edited.
---```lua
---m = brin.encoder "grid" (brin.image { shape = { 2, 2 } })
---print(m.editable, m:copy().editable) --> false  true
---print(#m:copy { labels = true }:attribute(2, "label")) --> 4
---```
---@param options? brin.CopyOptions
---@return brin.Map
function Map:copy(options) end

---Makes the dual, in which αi and α(n − i) change places, and so do the i-cells and (n − i)-cells.
---```lua
---m = brin.gmap(2)
---d = m:add_hexahedron()
---print(m:dual()) --> 2-G-map: 48 darts, 6 vertices, 12 edges, 8 faces
---```
---@return brin.Map
function Map:dual() end

---Lists the involutions, as `brin.gmap` takes them. The darts are numbered from 1 without gaps.
---```lua
---m = brin.gmap(1)
---m:add_edge()
---print(table.unpack(m:tables()[1])) --> 2  1
---```
---@return integer[][] tables α0 first, each with the image of every dart
function Map:tables() end

---Tells whether no dart is free.
---```lua
---m = brin.gmap(2)
---d = m:add_polygon(4)
---print(m:closed(1), m:closed()) --> true  false
---```
---@param i? integer|brin.Involution looks at this involution alone
---@return boolean
function Map:closed(i) end

---Makes the boundary, as a map of one dimension less.
---```lua
---m = brin.gmap(2)
---d = m:add_polygon(4)
---print(m:boundary()) --> 1-G-map: 8 darts, 4 vertices, 4 edges
---```
---@return brin.Map
function Map:boundary() end

---Finds a dart of each connected part of the boundary.
---```lua
---m = brin.gmap(2)
---d = m:add_polygon(4)
---m:add_polygon(3)
---print(#m:boundaries()) --> 2
---```
---@param i? integer|brin.Involution for the boundary of i-free darts; the map's dimension by default
---@return brin.Query darts
function Map:boundaries(i) end

---Gathers cells that are to be contracted together. The arguments are those of `Map:kernel`.
---```lua
---m = brin.gmap(2)
---d = m:add_hexahedron()
---print(m:contraction(1, d:cell(1)):apply():count(0)) --> 7
---```
---@param i integer|brin.Cell|brin.Cell[]|brin.Query the dimension, or the cells themselves
---@param cells? brin.Cell|brin.Cell[]|brin.Query|function|"all" the cells, a test of each i-cell, or
---  all that may go
---@return brin.Kernel
function Map:contraction(i, cells) end

---Views an orientable map as a combinatorial map.
---```lua
---m = brin.gmap(2)
---d = m:add_hexahedron()
---print(#m:combinatorial()) --> 24
---```
---@return brin.CombinatorialMap
function Map:combinatorial() end

---@class brin.AttributeHooks
---@field merge? fun(a: any, b: any): any gives the value of two cells that merge; by default the first
---@field split? fun(value: any): (any, any) gives the values of two parts; by default both keep it

---Gives the attribute of a name on the cells of a dimension, and makes it if it is new.
---```lua
---m = brin.gmap(2)
---d = m:add_polygon(4)
---area = m:attribute(2, "area", { split = function(whole) return whole / 2, whole / 2 end })
---area[d] = 6
---m:insert_edge(d, d:alpha(0, 1, 0, 1))
---print(area[d]) --> 3.0
---```
---@param i integer
---@param name string
---@param hooks? brin.AttributeHooks replace those that it has
---@return brin.Attribute
function Map:attribute(i, name, hooks) end

---Finds its attributes, by dimension and then by name.
---```lua
---m = brin.gmap(2)
---d = m:add_polygon(4)
---d:cell(0):set("colour", "red")
---print(m:attributes():first().name) --> colour
---```
---@param i? integer only those on the i-cells
---@return brin.Query attributes
function Map:attributes(i) end
