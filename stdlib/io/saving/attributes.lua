-- The attributes of a map in a file: the records of maps/places.lua, checked on the way out and on the way in.
local _ENV = require "brin.core.globals"
local places = require "brin.maps.places"
local values = require "brin.io.saving.values"

local attributes = {}
local field = values.field

---@param map brin.Map
---@return brin.AttributeRecord[]
function attributes.describe(map)
  for attribute in map:attributes() do
    local owner = ("the attribute '%s' of %d-cells"):format(attribute.name, attribute.dimension)
    for dart, value in pairs(attribute.values) do values.check(value, owner, "cell", dart) end
  end
  return places.describe(map)
end

---@param map brin.Map
---@param records table[]
---@return brin.Map
function attributes.restore(map, records)
  local checked = {}
  for k, record in ipairs(records) do
    checked[k] = { name = field(record, "name", "string"), dimension = field(record, "dimension", "integer"),
      cells = values.cells(record), values = field(record, "values", "table") }
    if places.count(map, record.cells) ~= #record.values then
      error("an attribute must have one value for each cell", 0)
    end
  end
  if places.restore(map, checked) > 0 then error("an attribute names a cell that the map lacks, or one twice", 0) end
  return map
end

return attributes
