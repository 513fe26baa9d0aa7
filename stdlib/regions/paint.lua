-- Map:paint: an image in which each voxel has the value that a script gives to its region.
local _ENV = require "brin.core.globals"
local arguments = require "brin.native.core"
local attachments = require "brin.pyramid.attachments"
local brin = require "brin"
local expect = require "brin.core.expect"
local native = require "brin.native.regions"
local query = require "brin.core.query"

---@param map brin.Map
---@param value (fun(region: brin.Region): number|boolean)|string
---@param pixel_type string?
---@return brin.Image
return function(map, value, pixel_type)
  expect.self(map, "Map")
  if value == "main_label" and not attachments.has(map, value) then
    local painted = native.paint_main_labels(map)
    return pixel_type == nil and painted or painted:convert(pixel_type)
  end
  local value_of = query.callable(value, "paint")
  local pieces, in_outside = native.painted_background(map)
  local background = value == "id" and 0 or map.background
  local data = { in_outside and background or 0 }
  for region in map:regions() do
    local painted = value_of(region)
    if type(painted) == "boolean" then painted = painted and 1 or 0 end
    if type(painted) ~= "number" then
      arguments.fail(("the value to paint must be a number, but for region %d it is %s")
        :format(region.id, expect.class_of(painted)))
    end
    data[#data + 1] = painted
  end
  for _ = 1, pieces do data[#data + 1] = background end
  return native.paint(map, brin.image { shape = { #data }, data = data, type = pixel_type })
end
