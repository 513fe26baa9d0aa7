-- Turns the record of a file of version 1 into one of version 2, in place. Cells keep their names, the least darts,
-- which maps/places.lua finds in any map.
local _ENV = require "brin.core.globals"
local values = require "brin.io.saving.values"

local field = values.field

---@param owner table a record with `attributes`, whose `values` are by dart
local function list_values(owner)
  for _, attribute in ipairs(field(owner, "attributes", "table")) do
    local by_dart, cells, list = field(attribute, "values", "table"), {}, {}
    for dart, value in pairs(by_dart) do cells[#cells + 1], list[#list + 1] = dart, value end
    attribute.cells, attribute.values = cells, list
  end
end

---@param record table
local function migrate(record)
  local kind = field(record, "kind", "string")
  if kind == "map" or kind == "encoded" then list_values(record) end
  local pyramid = kind == "level" and field(record, "pyramid", "table") or kind == "pyramid" and record
  for _, level in ipairs(pyramid and field(pyramid, "levels", "table") or {}) do list_values(level) end
end

return migrate
