-- Map:paint: an image in which each voxel has the value that a script gives to its region.
local _ENV = require "brin.core.globals"
local arguments = require "brin.native.core"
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
  local value_of, data = query.callable(value, "paint"), { 0 }
  for region in map:regions() do
    local painted = value_of(region)
    if type(painted) == "boolean" then painted = painted and 1 or 0 end
    if type(painted) ~= "number" then
      arguments.fail(("the value to paint must be a number, but for region %d it is %s")
        :format(region.id, expect.class_of(painted)))
    end
    data[#data + 1] = painted
  end
  return native.paint(map, brin.image { shape = { #data }, data = data, type = pixel_type })
end
