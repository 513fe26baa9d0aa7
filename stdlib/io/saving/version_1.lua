-- Turns the record of a file of version 1 into one of version 2, in place. Cells keep their names, the least darts,
-- which maps/places.lua finds in any map.
local _ENV = require "brin.core.globals"
local values = require "brin.io.saving.values"

local field = values.field

local VERTICES, EDGES = 1, 2

---@param owner table a record with `attributes`, whose `values` are by dart
local function list_values(owner)
  for _, attribute in ipairs(field(owner, "attributes", "table")) do
    local by_dart, cells, list = field(attribute, "values", "table"), {}, {}
    for dart, value in pairs(by_dart) do cells[#cells + 1], list[#list + 1] = dart, value end
    attribute.cells, attribute.values = cells, list
  end
end

---@param pyramid table
local function migrate_pyramid(pyramid)
  pyramid.one_level = false
  if type(pyramid.moments) ~= "table" then pyramid.moments = { pyramid.moments } end
  for place, level in ipairs(field(pyramid, "levels", "table")) do
    list_values(level)
    -- Level 3k + 1 simplified the edges, and level 3k + 2 the vertices, whatever the levels below were.
    if level.step == "simplify" then level.dimensions = (place - 1) % 3 == 1 and EDGES or VERTICES end
    if level.step == "remove" then level.kernel = { { dimension = level.dimension, cells = level.cells } } end
  end
end

---@param record table
local function migrate(record)
  local kind = field(record, "kind", "string")
  if kind == "map" or kind == "encoded" then list_values(record) end
  if kind == "encoded" and record.encoder == "implicit" then field(record, "options", "table").version_1 = true end
  if kind == "pyramid" then migrate_pyramid(record) end
  if kind == "level" then migrate_pyramid(field(record, "pyramid", "table")) end
end

return migrate
