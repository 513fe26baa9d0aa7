-- A pyramid as a record: its first segmentation, and the step that made each further level.
local _ENV = require "brin.core.globals"
local attachments = require "brin.pyramid.attachments"
local attributes = require "brin.io.saving.attributes"
local brin = require "brin"
local native = require "brin.native.io"
local native_maps = require "brin.native.maps"
local native_pyramid = require "brin.native.pyramid"
local places = require "brin.maps.places"
local values = require "brin.io.saving.values"

local saved = {}
local field = values.field

---@param pyramid brin.Pyramid
---@param level integer
---@return table
local function describe_step(pyramid, level)
  local state, map = attachments.state(pyramid), pyramid:level(level)
  if state.plans[map] then return { step = "merge", merges = native.pack_plan(state.plans[map]) } end
  local dimension, cells = state.pushed[map], {}
  if not dimension then return { step = "simplify" } end
  local below = pyramid:level(level - 1)
  for cell in below:cells(dimension) do
    if not cell:dart():up() then cells[#cells + 1] = cell.id end
  end
  return { step = "remove", dimension = dimension, cells = places.name(below, dimension, cells) }
end

---@param pyramid brin.Pyramid
---@param level integer
---@return boolean
local function starts_regions(pyramid, level)
  return level == 0 or attachments.state(pyramid).plans[pyramid:level(level)] ~= nil
end

---@param pyramid brin.Pyramid
---@return table
function saved.describe(pyramid)
  local state, first = attachments.state(pyramid), pyramid:level(0)
  local record = { kind = "pyramid", labels = native_maps.decode(first), background = native_maps.background(first),
    moments = native.pack_moments(first), levels = {}, images = {}, values = {} }
  local channels = native_pyramid.channel_count(first)
  if channels > 1 then record.moments = { record.moments } end
  for channel = 2, channels do record.moments[channel] = native_pyramid.pack_channel(first, channel) end
  for name, image in pairs(state.images) do
    record.images[name] = { moments = native.pack_moments(image), contacts = native.pack_contacts(image) }
  end
  for name in pairs(state.values) do record.values[name] = {} end
  for level = 0, pyramid.height do
    local map, entry = pyramid:level(level), level > 2 and describe_step(pyramid, level) or {}
    record.levels[level + 1], entry.attributes = entry, attributes.describe(map)
    for name, value in pairs(starts_regions(pyramid, level) and state.values or {}) do
      local by_id, owner = value.tables[native_pyramid.regions_key(map)], ("the region value '%s'"):format(name)
      for id, item in pairs(by_id) do values.check(item, owner, "region", id) end
      record.values[name][level] = by_id
    end
  end
  return record
end

---@param pyramid brin.Pyramid
---@param level integer
---@param entry table
local function replay(pyramid, level, entry)
  local step, top = field(entry, "step", "string"), pyramid.top
  if step == "simplify" then
    -- One call may add this level and the next.
    if pyramid.height < level then pyramid:simplify() end
  elseif pyramid.height >= level then
    error(("level %d must simplify, as the one below does"):format(level), 0)
  elseif step == "merge" then
    local plan = native.unpack_plan(top, field(entry, "merges", "string"))
    native_pyramid.push_plan(pyramid, plan)
    attachments.state(pyramid).plans[pyramid.top] = plan
  elseif step == "remove" then
    local dimension, cells = field(entry, "dimension", "integer"), {}
    for k, dart in ipairs(places.find(top, dimension, values.cells(entry))) do
      if dart == 0 then error("a kernel names a cell that its level lacks", 0) end
      cells[k] = top:dart(dart):cell(dimension)
    end
    pyramid:push(top:kernel(dimension, cells))
  end
  if pyramid.height < level then error(("the step of level %d makes no level"):format(level), 0) end
end

---Stands in for the functions of a region value, which are not saved.
local function nothing() end

---@param record table
---@return brin.Pyramid
function saved.restore(record)
  local labels, levels = native.unpack_image(field(record, "labels", "string")), field(record, "levels", "table")
  local blocks = type(record.moments) == "table" and record.moments or { field(record, "moments", "string") }
  -- The labels stand in for each channel, until its moments are unpacked.
  local channels = { labels }
  for channel in ipairs(blocks) do channels[channel] = labels end
  local pyramid = brin.pyramid(channels, { labels = labels, background = record.background })
  local state = attachments.state(pyramid)
  native.unpack_moments(pyramid.top, field(blocks, 1, "string"))
  for channel = 2, #channels do
    native_pyramid.unpack_channel(pyramid.top, channel, field(blocks, channel, "string"))
  end
  for level = 3, #levels - 1 do replay(pyramid, level, levels[level + 1]) end
  for level = 0, pyramid.height do
    attributes.restore(pyramid:level(level), field(levels[level + 1], "attributes", "table"))
  end
  for name, image in pairs(field(record, "images", "table")) do
    local moments, contacts = field(image, "moments", "string"), field(image, "contacts", "string")
    pyramid:attach(name, labels)
    native.unpack_moments(state.images[name], moments)
    native.unpack_contacts(state.images[name], contacts)
  end
  for name, by_level in pairs(field(record, "values", "table")) do
    pyramid:attach(name, { initial = nothing, merge = nothing })
    for level = 0, pyramid.height do
      if starts_regions(pyramid, level) then
        state.values[name].tables[native_pyramid.regions_key(pyramid:level(level))] = field(by_level, level, "table")
      end
    end
  end
  return pyramid
end

return saved
