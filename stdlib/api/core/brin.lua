---@meta brin

---Everything that brin adds to Lua. It is a global in the interpreter, and `require "brin"` gives
---it in a stock Lua 5.4.
---```lua
---head = brin.phantom("head", { size = 32 })
---print(head.size) --> 32768
---```
---@class brin
---@field version string such as "0.1.0"
brin = {}

---Explains a value or a topic. Without one, it shows the overview. In the interpreter, it is also
---the global `help`.
---```lua
---help "orbits"
---help "Map:count"
---help(brin.gmap(2))
---```
---@param subject? any a string names a concept, a class, a function, a method, a field or a command
function brin.help(subject) end

---@class brin.ShowOptions
---@field axis? "x"|"y"|"z"|"t"|integer the axis to cut across; z by default
---@field slice? integer the slice along that axis; the middle one by default
---@field at? integer[] a voxel of the slice
---@field span? integer how many voxels to show around that one
---@field style? "grey"|"colors"|"boundaries" how to draw the voxels
---@field labels? brin.Image|brin.Map|brin.Pyramid their boundaries go over an image
---@field range? number[] the values of black and of white
---@field values? boolean false draws a picture even where the numbers would fit
---@field legend? boolean names the labels of the regions whose ids are shown; by default, if the map has a background
---@field width? integer in columns; the terminal's by default
---@field height? integer in rows; the terminal's by default
---@field color? boolean by default only on a terminal

---Draws a slice in the terminal; of a region or a cell, close up. A dart, an orbit, and a map or a cell
---that is not of an image are shown as the table of their involutions. In the interpreter,
---this is also the global `show`.
---```lua
---show(brin.phantom("head", { size = 32 }), { axis = "x" })
---```
---@param subject brin.Image|brin.Map|brin.Pyramid|brin.Region|brin.Cell|brin.Orbit|brin.Dart
---@param options? brin.ShowOptions
function brin.show(subject, options) end

---@class brin.InspectOptions
---@field depth? integer how many levels of tables to open; 4 by default
---@field items? integer how many entries of a table to show; 100 by default
---@field length? integer how many bytes of a string to show; 240 by default
---@field width? integer the columns of a line; 80 by default
---@field seconds? number how long to wait for queries and slow objects; 1 by default
---@field color? boolean adds a terminal's colour codes
---@field levels? boolean names the level of each region, cell or dart of a pyramid, as the prompt does

---Writes any value as text of bounded size, as the prompt does.
---```lua
---print(brin.inspect { 1, 2, name = "a" }) --> { 1, 2, name = "a" }
---```
---@param value any
---@param options? brin.InspectOptions
---@return string
function brin.inspect(value, options) end

---Makes a query of a list, or of the darts of an orbit or a cell. A query stays as it is.
---```lua
---print(brin.query { 3, 1, 2 }:sort():first()) --> 1
---```
---@param items any[]|brin.Query|brin.Orbit|brin.Cell
---@return brin.Query
function brin.query(items) end

---Saves a map, pyramid, complex, strata, image or mesh in a file that `brin.load` opens. Attributes and
---region values must be booleans, numbers, strings or tables of those; hooks are not saved.
---```lua
---m = brin.gmap(2)
---m:add_polygon(5):cell(2):set("name", "pentagon")
---brin.save(m, "pentagon.brin")
---print(brin.load("pentagon.brin"):dart(1):cell(2):get "name") --> pentagon
---```
---@param object brin.Map|brin.Pyramid|brin.Complex|brin.Strata|brin.Image|brin.Mesh
---@param path string
function brin.save(object, path) end

---@class brin.LoadOptions
---@field limit? integer the most bytes to unpack; by default 256 MiB and 1000 times the file's size

---Opens a file from `brin.save`. It runs no code, and checks all that it reads.
---```lua
---brin.save(brin.pyramid(brin.image { shape = { 4, 1 }, data = { 10, 12, 50, 53 } }), "row.brin")
---p = brin.load "row.brin"
---print(#p:merge(brin.criteria.ward(5)):regions()) --> 2
---```
---@param path string
---@param options? brin.LoadOptions
---@return brin.Map|brin.Pyramid|brin.Complex|brin.Strata|brin.Image|brin.Mesh
function brin.load(path, options) end

---Reads or sets the number of threads. No result depends on it.
---```lua
---print(brin.threads(2)) --> 2
---```
---@param count? integer from 1 to 256
---@return integer count as it now stands
function brin.threads(count) end

---@class brin.WarningsOptions
---@field print? boolean whether later warnings go to standard error, as they do at the start

---Takes the warnings that were given since the last call. A warning tells of a result that stands,
---but may not be what was meant. Each is printed once, however often its cause comes again.
---```lua
---brin.warnings { print = false }
---fine, coarse = brin.image { shape = { 9 }, spacing = 0.5 }, brin.image { shape = { 9 }, spacing = 2 }
---brin.compare(fine, coarse)
---print(brin.warnings { print = true }[1]) --> the two images differ in spacing: ...
---```
---@param options? brin.WarningsOptions
---@return string[] sentences the oldest first; at most 64
function brin.warnings(options) end

---Reads the wall clock. Only differences mean anything.
---```lua
---start = brin.clock()
---head = brin.phantom("head", { size = 32 })
---print(brin.clock() - start)
---```
---@return number seconds
function brin.clock() end

---Counts the bytes that the engine holds, for images and maps. Lua's own are not among them.
---```lua
---collectgarbage()
---before = brin.memory()
---image = brin.image { shape = { 1000, 1000 } }
---print(brin.memory() - before > 1e6) --> true
---```
---@return integer bytes
function brin.memory() end

help = brin.help
show = brin.show

return brin
