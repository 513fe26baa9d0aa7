-- brin.pyramid(map): a pyramid whose level 0 is a copy of a map, and whose regions are made of the highest cells.
local _ENV = require "brin.core.globals"
local arguments = require "brin.native.core"
local attributes = require "brin.gmap.attribute"
local brin = require "brin"
local expect = require "brin.core.expect"
local implicit = require "brin.gmap.implicit_map"
local native = require "brin.native.pyramid"

local MOST_CHANNELS = 256

---@param map brin.Map
---@param values any the option
---@return fun(cell: brin.Cell): any
local function reader(map, values)
  if type(values) == "function" then return values end
  if type(values) ~= "string" then
    arguments.fail("values must be the name of an attribute or a function of a cell, got " .. expect.class_of(values))
  end
  local named = {}
  for attribute in map:attributes(map.dimension) do named[attribute.name] = attribute end
  local attribute = arguments.choice(values, ("attribute of %d-cells"):format(map.dimension), named)
  return function(cell) return attribute[cell] end
end

---The values of the highest cells, as `native.start_on_map` takes them.
---@param map brin.Map
---@param read fun(cell: brin.Cell): any
---@return brin.Image? nil for a map without darts
local function read_values(map, read)
  local cells, data, channels = map:cells(map.dimension):list(), {}, nil
  for place, cell in ipairs(cells) do
    local value = read(cell)
    local list = type(value) == "table" and value or { value }
    channels = channels or math.max(#list, 1)
    if channels > MOST_CHANNELS then
      arguments.fail(("a pyramid takes at most %d channels, got %d"):format(MOST_CHANNELS, channels))
    end
    if value == nil then arguments.fail(("%d-cell %d has no value"):format(map.dimension, cell.id)) end
    for channel = 1, math.max(channels, #list) do
      local number = list[channel]
      if channel > channels or type(number) ~= "number" or number - number ~= 0 then
        arguments.fail(("the value of %d-cell %d must be %s"):format(map.dimension, cell.id,
          channels == 1 and "one finite number" or ("a list of %d finite numbers"):format(channels)))
      end
      data[(channel - 1) * #cells + place] = number
    end
  end
  return channels and brin.image { shape = { channels * #cells }, type = "float64", data = data }
end

---@param map any
---@param options any
---@return brin.Pyramid? nil unless it is given a map
return function(map, options)
  map = implicit.explicit(map)
  if expect.class_of(map) ~= "Map" then return nil end
  options = arguments.options(options, { values = true, levels = true })
  local values = options.values ~= nil and read_values(map, reader(map, options.values)) or nil
  local pyramid, keys = native.start_on_map(map, options, values), attributes.keys(map)
  attributes.copy(map, pyramid.top, false, keys, keys)
  return pyramid
end
