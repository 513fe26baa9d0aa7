---@meta

---Maps
---@class (partial) brin
brin = {}

---Makes a generalized map that can be edited. It is empty, or has the given involutions.
---```lua
---print(#brin.gmap(3)) --> 0
---print(brin.gmap { { 2, 1 }, { 1, 2 } }) --> 1-G-map: 2 darts, 2 vertices, 1 edge
---```
---@param from integer|integer[][] the dimension, up to 15; or for α0 to αn the images of the darts 1, 2, ...
---@return brin.Map
function brin.gmap(from) end

---Sews polygons into a 2-G-map along their shared edges.
---```lua
---print(brin.from_polygons { { 1, 2, 3 }, { 1, 3, 4 } }:count(1)) --> 5
---```
---@param faces integer[][] the numbers of the vertices of each, from 1
---@param points? number[][] `{ x, y [, z] }` for each vertex; they become the attribute "position"
---@return brin.Map
function brin.from_polygons(faces, points) end

---Reads an OFF or OBJ polygon mesh as a 2-G-map. Its points become the vertex attribute
---`"position"`.
---```lua
---points = { { 0, 0 }, { 1, 0 }, { 0, 1 } }
---brin.from_polygons({ { 1, 2, 3 } }, points):write "triangle.off"
---print(brin.read_polygons "triangle.off") --> 2-G-map: 6 darts, 3 vertices, 3 edges, 1 face
---```
---@param path string
---@return brin.Map
function brin.read_polygons(path) end

---@class brin.ImplicitOptions
---@field seeds any[] darts from which all others are reached
---@field involutions function[] α0 first; each takes a dart and gives a dart, the same one if it is free
---@field key? fun(dart: any): any tells darts apart; by default, lists of equal values are one dart
---@field limit? integer the most darts that it will explore; 2,000,000 by default

---Defines a generalized map by seed darts and by functions. Its darts are any Lua values.
---```lua
---function a0(k) return k ~ 1 end
---function a1(k) return k % 2 == 0 and k - 1 or k + 1 end
---line = brin.implicit { seeds = { 0 }, involutions = { a0, a1 } }
---print(line:alpha(1000, 0, 1)) --> 1002
---```
---@param options brin.ImplicitOptions
---@return brin.ImplicitMap
function brin.implicit(options) end

---Gives the topological map of a 2D or 3D label image, by default the minimal one.
---```lua
---print(brin.map(brin.image { shape = { 2, 1, 1 }, data = { 1, 2 } }))
-----> 3-G-map: 12 darts, 1 vertex, 1 edge, 3 faces, 3 volumes; 2 regions
---```
---@param labels brin.Image
---@param options? brin.EncoderOptions
---@return brin.Map
function brin.map(labels, options) end

---@class brin.EncoderOptions
---@field level? integer for "topological": 0 to 3 in 2D, and 0 to 5 in 3D; the last by default
---@field outside? number|string a label that joins the outside at the border of the image; from 2⁶³ on, its digits
---@field background? number|string a label that is no object: it is left out of regions, neighbours and tables
---@field bounded? boolean drops the darts of the outside, so that the map has a boundary
---@field measure? boolean finds contacts and boxes at once, which spares a lazy image two more readings
---@field label? string|brin.Attribute|function for "implicit" on a map: the attribute that labels its highest cells,
---  `"label"` by default, or a function of such a cell

---@alias brin.EncoderName "border"|"cubical"|"grid"|"implicit"|"topological"|"wellcomposed"|string

---@class brin.EncoderDefinition
---@field name string by which `brin.encoder` knows it from then on
---@field encode fun(image: brin.Image, options: table): any makes the structure
---@field decode fun(encoded: any, options: table): brin.Image gives the image back
---@field options? string[] the names of the options that it takes

---Gives an encoder by its name, or defines a new one.
---```lua
---surfels = brin.encoder("topological", { level = 1 })
---print(surfels(brin.image { shape = { 3, 2 } }):count(1)) --> 10
---brin.encoder { name = "faces", encode = brin.map, decode = function(m) return surfels:decode(m) end }
---print(brin.encoder "faces") --> encoder faces
---```
---@param name brin.EncoderName|brin.EncoderDefinition one of `brin.encoders()`, or a new one
---@param options? brin.EncoderOptions or those of the new one
---@return brin.Encoder
function brin.encoder(name, options) end

---Lists the names of the encoders.
---```lua
---print(table.concat(brin.encoders(), " ")) --> ...grid implicit topological...
---```
---@return brin.Query names in alphabetical order; it is also a list
function brin.encoders() end

---@class brin.Window
---@field labels integer[] of its 4 pixels or 8 voxels, from 1, with x fastest
---@field code integer a bit for each wall between two of them: its place in the engine's table
---@field connected boolean whether the voxels of each label are joined by faces
---@field merges boolean[] by axis, whether the last voxel has the label of the one before it
---@field linels table<string, string> "real", "flat" or "bent", by direction from the centre, such as "+x"
---@field removable boolean whether the vertex at the centre goes, once only real linels are left
---@field straight boolean whether just two linels are not flat, and they are in line

---Finds every way to label the window around a pointel.
---```lua
---print(#brin.windows(3), #brin.windows(3):where "connected") --> 4140  958
---```
---@param dimension integer 2 or 3
---@return brin.Query # of brin.Window
function brin.windows(dimension) end

---@class brin.Precode
---@field level integer the first that needs it
---@field case string what its windows have in common
---@field windows brin.Window[] the connected ones that it covers

---Finds the precodes that a level of the topological map adds to the levels before it.
---```lua
---print(#brin.precodes(3, 1), #brin.precodes(3, 2), #brin.precodes(3, 3)) --> 8  18  27
---print(brin.precodes(2, 1):first().case) --> merges along xy
---```
---@param dimension integer 2 or 3
---@param level integer from 1
---@return brin.Query # of brin.Precode
function brin.precodes(dimension, level) end

---Gives the number of a dart in its voxel. The description names the side of the voxel that the dart
---is on, then the side of that side, and so on: each by an axis, and ↑ or + for the high one, ↓ or -
---for the low one.
---```lua
---print(brin.dart_number "0↑3↓1↑2↑", brin.dart_number "0+3-1+2+") --> 83  83
---```
---@param description string
---@return integer number from 0
function brin.dart_number(description) end

---Describes a dart by its number in its voxel.
---```lua
---print(brin.dart_description(83, 4)) --> 0↑3↓1↑2↑
---```
---@param number integer from 0
---@param dimension integer
---@return string
function brin.dart_description(number, dimension) end
