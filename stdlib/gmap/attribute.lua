-- The home of the class Attribute: named values on the cells of a map, which follow the cells through edits and copies.
-- bindings/gmap/attributes.c calls `changes`, `keys` and `copy` for that.
--
-- A map has a table of its attributes, by dimension and then by name. Its field `states` lists their states in that
-- order, and is nil from a change of the attributes until the list is next needed. An attribute keeps each value under
-- the least dart of its cell.
local _ENV = require "brin.core.globals"
local arguments = require "brin.native.core"
local define_class = require "brin.core.class"
local english = require "brin.text.english"
local expect = require "brin.core.expect"
local native = require "brin.native.gmap"
local native_pyramid = require "brin.native.pyramid"
local query = require "brin.core.query"

---@class brin.AttributeState
---@field map brin.Map
---@field dimension integer
---@field name string
---@field values table<integer, any>
---@field hooks brin.AttributeHooks

local class = define_class("Attribute", { "map", "dimension", "name" })
local Attribute, meta = class.methods, class.meta
local attributes = {}

---@type fun(attribute: any): brin.AttributeState
local state_of = class.state

---@param self brin.Attribute
---@return brin.Query of each cell that has a value, and the value
function Attribute:cells()
  local state = state_of(self)
  return query.new("cells", function()
    local keys, position = {}, 0
    for key in pairs(state.values) do keys[#keys + 1] = key end
    table.sort(keys)
    return function()
      repeat position = position + 1 until not keys[position] or state.values[keys[position]] ~= nil
      local key = keys[position]
      if key then return state.map:dart(key):cell(state.dimension), state.values[key] end
    end
  end)
end

---@param self brin.Attribute
function Attribute:drop()
  local state = state_of(self)
  local all = native.attribute_table(state.map)
  local named = all[state.dimension]
  all.states = nil
  if named[state.name] == self then named[state.name] = nil end
  state.values = {}
end

---@param self brin.Attribute
---@param key brin.Cell|brin.Dart|string
---@return any
function class.other_field(self, key)
  local state = state_of(self)
  if key == "values" then return state.values end -- for saving/attributes.lua
  if type(key) == "string" then class.unknown_field(key) end
  return state.values[native.attribute_key(state.map, state.dimension, key)]
end

local refuse_assignment = meta.__newindex

---@param self brin.Attribute
---@param cell brin.Cell|brin.Dart
---@param value any
function meta.__newindex(self, cell, value)
  local state = state_of(self)
  if type(cell) == "string" then refuse_assignment(self, cell) end
  if native.attribute_table(state.map)[state.dimension][state.name] ~= self then
    arguments.fail(("the attribute '%s' was dropped"):format(state.name))
  end
  state.values[native.attribute_key(state.map, state.dimension, cell)] = value
end

---@param self brin.Attribute
---@return integer
function meta.__len(self)
  local count = 0
  for _ in pairs(state_of(self).values) do count = count + 1 end
  return count
end

---@param self brin.Attribute
---@return function
function meta.__pairs(self)
  return self:cells():cursor()
end

---@param self brin.Attribute
---@return string
function meta.__tostring(self)
  return ("attribute '%s' of %d-cells: %s"):format(self.name, self.dimension, english.counted(#self, "value"))
end

---@param map brin.Map
---@param dimension integer
---@param name string
---@param hooks brin.AttributeHooks? replace those that it has
---@return brin.Attribute
function attributes.attribute(map, dimension, name, hooks)
  expect.self(map, "Map")
  dimension = arguments.integer(dimension, "the dimension of a cell", 0, map.dimension)
  expect.kind(name, "string", "the name of an attribute")
  for hook, value in pairs(arguments.options(hooks, { merge = true, split = true })) do
    expect.kind(value, "function", hook)
  end
  local all = native.attribute_table(map, true)
  all[dimension] = all[dimension] or {}
  local attribute = all[dimension][name]
    or class.new { map = map, dimension = dimension, name = name, values = {}, hooks = {} }
  if not all[dimension][name] then all.states = nil end
  all[dimension][name] = attribute
  if hooks then state_of(attribute).hooks = { merge = hooks.merge, split = hooks.split } end
  return attribute
end

---@param map brin.Map
---@param dimension integer? all by default
---@return brin.Attribute[] by dimension, then by name
local function list(map, dimension)
  local all, found = native.attribute_table(map) or {}, {}
  for i = dimension or 0, dimension or map.dimension do
    for _, attribute in pairs(all[i] or {}) do found[#found + 1] = attribute end
  end
  table.sort(found, function(a, b)
    if a.dimension ~= b.dimension then return a.dimension < b.dimension end
    return a.name < b.name
  end)
  return found
end

---@param map brin.Map
---@param dimension integer?
---@return brin.Query
function attributes.query(map, dimension)
  expect.self(map, "Map")
  dimension = dimension and arguments.integer(dimension, "the dimension of a cell", 0, map.dimension)
  return query.listing("attributes", function() return list(map, dimension) end)
end

---@param map brin.Map
---@return brin.AttributeState[]
local function states(map)
  local all = native.attribute_table(map) or {}
  if all.states then return all.states end
  local found = list(map)
  for place, attribute in ipairs(found) do found[place] = state_of(attribute) end
  all.states = found
  return found
end

---@param map brin.Map
---@return table<string, brin.Attribute> attributes those of its highest cells, by name
function attributes.of_highest(map)
  return (native.attribute_table(map) or {})[map.dimension] or {}
end

---@param map brin.Map
---@return brin.AttributeHooks[] hooks of its attributes, in the order of Map:attributes
function attributes.all_hooks(map)
  local hooks = {}
  for k, state in ipairs(states(map)) do hooks[k] = state.hooks end
  return hooks
end

---The value of a union of two cells, either of which may have none. Without a merge hook, the first value stays.
---@param hooks brin.AttributeHooks
---@param x any
---@param y any
---@return any
local function merge_values(hooks, x, y)
  if x == nil then return y end
  if y == nil or not hooks.merge then return x end
  return (hooks.merge(x, y))
end

---@param attribute brin.Attribute
---@param x any
---@param y any
---@return any
function attributes.merge(attribute, x, y)
  return merge_values(state_of(attribute).hooks, x, y)
end

---@param cell brin.Cell
---@param name string
---@return any
function attributes.get(cell, name)
  local named = (native.attribute_table(expect.self(cell, "Cell").map) or {})[cell.dimension] or {}
  return arguments.choice(name, ("attribute of %d-cells"):format(cell.dimension), named)[cell]
end

---@param cell brin.Cell
---@param name string
---@param value any
function attributes.set(cell, name, value)
  expect.self(cell, "Cell").map:attribute(cell.dimension, name)[cell] = value
end

---For each cell that an edit touches, lists the cells that its darts are in afterwards, in the order first met.
---before[k] and after[k] are the cells of one dart, each named by its least dart. No such pair comes twice.
---@param before integer[]
---@param after integer[] 0 for a deleted dart
---@return { cell: integer, [integer]: integer }[]
local function group(before, after)
  local outcomes, by_cell = {}, {}
  for k, cell in ipairs(before) do
    local outcome = by_cell[cell]
    if not outcome then
      outcome = { cell = cell }
      by_cell[cell], outcomes[#outcomes + 1] = outcome, outcome
    end
    if after[k] ~= 0 then outcome[#outcome + 1] = after[k] end
  end
  return outcomes
end

---@param attribute brin.AttributeState
---@param outcomes { cell: integer, [integer]: integer }[]
---@return table<integer, any> values of the cells after the edit
local function redistribute(attribute, outcomes)
  local split, values = attribute.hooks.split, {}
  for _, outcome in ipairs(outcomes) do
    local value, pieces = attribute.values[outcome.cell], {}
    for k = 2, #outcome do
      pieces[k] = value
      if split and value ~= nil then value, pieces[k] = split(value) end
    end
    pieces[1] = value
    for k, cell in ipairs(outcome) do values[cell] = merge_values(attribute.hooks, values[cell], pieces[k]) end
  end
  return values
end

---Runs the hooks for an edit that is planned. Nothing is stored until the edit is made, so a hook
---that fails leaves the map as it was.
---@param map brin.Map
---@param transitions fun(dimension: integer): integer[], integer[]
---@return any[] changes in threes: a table of values, a key, and its new value
function attributes.changes(map, transitions)
  local outcomes, changes = {}, {}
  local affected = states(map)
  for _, attribute in ipairs(affected) do
    local i = attribute.dimension
    if next(attribute.values) then outcomes[i] = outcomes[i] or group(transitions(i)) end
  end
  local count = 0
  ---@type fun(values: table<integer, any>, key: integer, value: any)
  local function change(values, key, value)
    changes[count + 1], changes[count + 2], changes[count + 3], count = values, key, value, count + 3
  end
  for _, attribute in ipairs(affected) do
    local own = outcomes[attribute.dimension] or {}
    for _, outcome in ipairs(own) do change(attribute.values, outcome.cell, nil) end
    for cell, value in pairs(redistribute(attribute, own)) do change(attribute.values, cell, value) end
  end
  return changes
end

---Gives a new level of a pyramid the attributes of the level below. The hooks run as they do for an edit, on the cells
---in the order of their ids.
---@param below brin.Map
---@param level brin.Map
---@param all boolean false takes only the attributes that have a merge hook
function attributes.climb(below, level, all)
  for _, attribute in ipairs(states(below)) do
    if all or attribute.hooks.merge then
      local cells = {}
      for cell in pairs(attribute.values) do cells[#cells + 1] = cell end
      table.sort(cells)
      local outcomes = group(native_pyramid.follow_cells(level, attribute.dimension, cells))
      table.sort(outcomes, function(a, b) return a.cell < b.cell end)
      state_of(level:attribute(attribute.dimension, attribute.name, attribute.hooks)).values =
        redistribute(attribute, outcomes)
    end
  end
end

---@param map brin.Map
---@return integer[] the darts under which values are kept
function attributes.keys(map)
  local keys = {}
  for _, attribute in ipairs(states(map)) do
    for key in pairs(attribute.values) do keys[#keys + 1] = key end
  end
  return keys
end

---@param map brin.Map
---@param copy brin.Map
---@param dual boolean
---@param keys integer[]
---@param copied_keys integer[] the same darts in the copy
function attributes.copy(map, copy, dual, keys, copied_keys)
  local renamed = {}
  for k, key in ipairs(keys) do renamed[key] = copied_keys[k] end
  for _, attribute in ipairs(states(map)) do
    local dimension = dual and map.dimension - attribute.dimension or attribute.dimension
    local values = state_of(copy:attribute(dimension, attribute.name, attribute.hooks)).values
    for key, value in pairs(attribute.values) do values[renamed[key]] = value end
  end
end

return attributes
