-- The attributes of a map, as a list of records.
local _ENV = require "brin.core.globals"
local values = require "brin.io.saving.values"

local attributes = {}
local field = values.field

---@param map brin.Map
---@return table[]
function attributes.describe(map)
  local records = {}
  for attribute in map:attributes() do
    local owner = ("the attribute '%s' of %d-cells"):format(attribute.name, attribute.dimension)
    for dart, value in pairs(attribute.values) do values.check(value, owner, "cell", dart) end
    records[#records + 1] = { name = attribute.name, dimension = attribute.dimension, values = attribute.values }
  end
  return records
end

---@param map brin.Map
---@param records table[]
---@return brin.Map
function attributes.restore(map, records)
  for _, record in ipairs(records) do
    local attribute = map:attribute(field(record, "dimension", "integer"), field(record, "name", "string"))
    for id, value in pairs(field(record, "values", "table")) do
      local dart = math.type(id) == "integer" and map:dart(id)
      if not dart then error("an attribute names a dart that the map lacks", 0) end
      attribute[dart] = value
    end
  end
  return map
end

return attributes
