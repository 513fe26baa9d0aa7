-- What Pyramid:attach adds to the regions of every level: further images, and values that a script's own functions
-- compute and merge.
local _ENV = require "brin.core.globals"
local arguments = require "brin.native.core"
local attributes = require "brin.gmap.attribute"
local expect = require "brin.core.expect"
local fields = require "brin.fields"
local methods = require "brin.methods"
local native = require "brin.native.pyramid"
local native_maps = require "brin.native.maps"
local region_cells = require "brin.pyramid.region_cells"
local yielding = require "brin.yielding"

local attachments = {}

---@class brin.AttachedValue
---@field initial fun(region: brin.Region): any
---@field merge fun(x: any, y: any): any
---@field tables table<lightuserdata, any[]> by regions_key, then by id

---@class brin.PyramidState
---@field images table<string, userdata> the AttachedImage of each name
---@field values table<string, brin.AttachedValue>
---@field tokens table<string, { order: integer }> stands for the call that attached each name, through edits
---@field plans table<brin.Map, userdata|true> by the level that each made; read them with `attachments.plan`
---@field lineage table the same in all the versions that edits make of a pyramid
---@field edits brin.EditHistory?

---@param subject brin.Pyramid|brin.Map
---@return brin.PyramidState
function attachments.state(subject)
  local family = native.family(subject)
  family.state = family.state or { images = {}, values = {}, tokens = {}, lineage = { attached = 0 },
    plans = setmetatable({}, { __mode = "k" }) }
  return family.state
end

---The merges that made a level, if it has other regions than the level below. After an edit, they are found now.
---@param pyramid brin.Pyramid
---@param level integer
---@return userdata?
function attachments.plan(pyramid, level)
  local plans, map = attachments.state(pyramid).plans, pyramid:level(level)
  if plans[map] == true then plans[map] = native.plan_between(pyramid:level(level - 1), map) end
  return plans[map]
end

---@param pyramid brin.Pyramid
---@return string[] names of the attached values, in the order of attaching, since one may read those before it
function attachments.value_names(pyramid)
  local state, names = attachments.state(pyramid), {}
  for name in pairs(state.values) do names[#names + 1] = name end
  table.sort(names, function(a, b) return state.tokens[a].order < state.tokens[b].order end)
  return names
end

---Follows one attached value through a plan that may still grow. Each call of `read` or `finish` first applies
---the value's `merge` function to the merges that the plan has gained since the last call.
---@param value brin.AttachedValue
---@param level brin.Map
---@param plan userdata
---@return fun(id: integer): any read
---@return fun(): any[] finish gives the values by the ids of the next segmentation
local function follow(value, level, plan)
  local count = level:regions():count()
  local current, gone = table.move(value.tables[native.regions_key(level)], 1, count, 1, {}), {}
  local catch_up = region_cells.follower(plan, function(a, b)
    current[a], gone[b] = value.merge(current[a], current[b]), true
  end)
  return function(id)
    catch_up()
    return current[id]
  end, function()
    local compiled = not next(gone) and native.merge_values(plan, current, value.merge)
    if compiled then return compiled end
    catch_up()
    local merged, next_id = {}, 0
    for id = 1, count do
      if not gone[id] then
        next_id = next_id + 1
        merged[next_id] = current[id]
      end
    end
    return merged
  end
end

---The attached values of the top level, as `native.plan_merges` takes them.
---@param pyramid brin.Pyramid
---@return table<string, { merge: function, by_id: any[] }>
function attachments.of_top(pyramid)
  local values = {}
  for name, value in pairs(attachments.state(pyramid).values) do
    values[name] = { merge = value.merge, by_id = value.tables[native.regions_key(pyramid.top)] }
  end
  return values
end

---Follows all the attached values of a pyramid through a plan for its top level.
---@param pyramid brin.Pyramid
---@param plan userdata
---@return table<string, fun(id: integer): any> readers
---@return fun(): fun() finish runs the merge functions, and gives what stores their results once the level is there
function attachments.follow(pyramid, plan)
  local values, readers, finishers = attachments.state(pyramid).values, {}, {}
  for name, value in pairs(values) do readers[name], finishers[name] = follow(value, pyramid.top, plan) end
  return readers, function()
    local merged = {}
    for name, finish in pairs(finishers) do merged[name] = finish() end
    return function()
      for name, by_id in pairs(merged) do values[name].tables[native.regions_key(pyramid.top)] = by_id end
    end
  end
end

---@param pyramid brin.Pyramid
---@param definition brin.RegionValue
---@return brin.AttachedValue
local function new_value(pyramid, definition)
  arguments.options(definition, { initial = true, merge = true })
  for _, name in ipairs { "initial", "merge" } do
    expect.kind(definition[name], "function", "a region value's " .. name)
  end
  local first, by_id = pyramid:segmentation(0), {}
  for region in first:regions() do by_id[region.id] = definition.initial(region) end
  local value = { initial = definition.initial, merge = definition.merge,
    tables = { [native.regions_key(first)] = by_id } }
  for level = first.level + 1, pyramid.height do
    local plan = attachments.plan(pyramid, level)
    if plan then
      local _, finish = follow(value, pyramid:level(level - 1), plan)
      value.tables[native.regions_key(pyramid:level(level))] = finish()
    end
  end
  return value
end

---@param pyramid brin.Pyramid
---@param name string
---@param what brin.Image|brin.RegionValue|nil
---@param token table? that of the call which this one repeats
function attachments.attach(pyramid, name, what, token)
  expect.kind(name, "string", "the name to attach under")
  for _, class in ipairs { "Region", "MergingRegion", "MergingContact" } do
    if (fields[class][name] or methods[class][name]) and not yielding[class][name] then
      arguments.fail(("regions and contacts have '%s' already: choose another name"):format(name))
    end
  end
  if what ~= nil and type(what) ~= "table" and expect.class_of(what) ~= "Image" then
    arguments.fail("attach takes an Image, a table of `initial` and `merge`, or nil, got " .. expect.class_of(what))
  end
  local state = attachments.state(pyramid)
  local value = type(what) == "table" and new_value(pyramid, what) or nil
  state.images[name] = what ~= nil and not value and native.attach_image(pyramid, what) or nil
  state.values[name], state.lineage.attached = value, state.lineage.attached + 1
  state.tokens[name] = what ~= nil and (token or { order = state.lineage.attached }) or nil
end

---@param map brin.Map
---@param name string
---@return boolean attached whether the pyramid of the map has an image or a value of that name
function attachments.has(map, name)
  local state = (native.family(map) or {}).state
  return state ~= nil and (state.images[name] or state.values[name]) ~= nil
end

---In a pyramid on a map, an attribute of the highest cells is a field of the regions, as if it were attached.
---@param map brin.Map
---@param name any
---@return boolean
function attachments.is_attribute(map, name)
  return attributes.of_highest(map)[name] ~= nil and not native_maps.is_image_map(map)
end

---@param region brin.Region
---@param name string
---@return boolean found
---@return any value
function attachments.read(region, name)
  local state = attachments.state(region.map)
  if state.images[name] then return true, (select(4, native.attached_moments(state.images[name], region))) end
  local by_id = state.values[name] and state.values[name].tables[native.regions_key(region.map)]
  if by_id or not attachments.is_attribute(region.map, name) then return by_id ~= nil, by_id and by_id[region.id] end
  return true, region_cells.get(region, name)
end

---Merges an attached value over several regions of one level, in their order.
---@param name string
---@param regions fun(): brin.Region? gives at least one
---@return any
function attachments.combine(name, regions)
  local first = regions()
  local merge, value = attachments.state(first.map).values[name].merge, select(2, attachments.read(first, name))
  for region in regions do value = merge(value, select(2, attachments.read(region, name))) end
  return value
end

---@param region brin.Region
---@param name string
---@return integer count
---@return number sum
---@return number squares
function attachments.moments(region, name)
  local image = arguments.choice(name, "attached image", attachments.state(region.map).images)
  local count, sum, squares = native.attached_moments(image, region)
  return count, sum, squares
end

return attachments
