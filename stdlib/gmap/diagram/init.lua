-- Map:svg draws the dart diagram of a map, Map:dot its graph, and Map:write saves either, or the map's polygons.
local _ENV = require "brin.core.globals"
local arguments = require "brin.native.core"
local expect = require "brin.core.expect"
local native_io = require "brin.native.io"
local paths = require "brin.io.paths"

local diagram = {}

local MOST_DARTS = 2000

---A map in plain tables. Darts are numbered from 1 in their order.
---@class brin.Sketch
---@field map brin.Map
---@field darts brin.Dart[]
---@field alpha integer[][] by involution and dart; up to alpha 2 at least, free above the dimension

---@param map brin.Map
---@param limit any
---@return brin.Sketch
local function sketch_of(map, limit)
  limit = arguments.integer(limit or MOST_DARTS, "limit", 0)
  if #map > limit then
    arguments.fail(("a drawing of %d darts is too large to read: the option limit is %d"):format(#map, limit))
  end
  local darts, numbers, alpha = map:darts():list(), {}, {}
  for k, dart in ipairs(darts) do numbers[dart] = k end
  for i = 0, math.max(map.dimension, 2) do
    alpha[i] = {}
    for k, dart in ipairs(darts) do alpha[i][k] = i <= map.dimension and numbers[dart:alpha(i)] or k end
  end
  return { map = map, darts = darts, alpha = alpha }
end

---@param sketch brin.Sketch
---@param name string?
---@return brin.DiagramLayout
local function lay_out(sketch, name)
  local embedded, unfolded = require "brin.gmap.diagram.embedded", require "brin.gmap.diagram.unfolded"
  if name == nil then return embedded.positions(sketch) or embedded.pixels(sketch) or unfolded(sketch) end
  local known = { positions = embedded.positions, pixels = embedded.pixels, unfolded = unfolded }
  local layout, why = arguments.choice(name, "layout", known)(sketch, true)
  return layout or arguments.fail(("cannot draw by %s: %s"):format(name, why))
end

---@param map brin.Map
---@param options brin.SvgOptions?
---@return string
function diagram.svg(map, options)
  expect.self(map, "Map")
  options = arguments.options(options, { ids = true, legend = true, layout = true, limit = true })
  if map.dimension > 2 then
    arguments.fail(("a dart diagram shows at most 2 dimensions: draw this %d-G-map with :dot()"):format(map.dimension))
  end
  local ids, legend = expect.flag(options, "ids", false), expect.flag(options, "legend", true)
  local sketch = sketch_of(map, options.limit)
  return require "brin.gmap.diagram.svg"(sketch, lay_out(sketch, options.layout), ids, legend)
end

---@param map brin.Map
---@param options brin.DotOptions?
---@return string
function diagram.dot(map, options)
  expect.self(map, "Map")
  options = arguments.options(options, { legend = true, limit = true })
  return require "brin.gmap.diagram.dot"(sketch_of(map, options.limit), expect.flag(options, "legend", true))
end

---@param map brin.Map
---@param path string
---@param options table? of the drawing
function diagram.write(map, path, options)
  expect.self(map, "Map")
  local format = paths.output_format(path, { "svg", "dot", "gv", "off", "obj" })
  local text, why
  if format == "svg" then
    text = diagram.svg(map, options)
  elseif format == "dot" or format == "gv" then
    text = diagram.dot(map, options)
  else
    if options ~= nil then arguments.fail "a mesh is written without options" end
    text, why = require("brin.gmap.polygons").text(map, format)
  end
  if not text then arguments.fail(("cannot write '%s': %s"):format(path, why)) end
  local file <close> = native_io.open_output(path)
  file:write(text)
  file:publish()
end

return diagram
