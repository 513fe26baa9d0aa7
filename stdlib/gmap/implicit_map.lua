-- The home of the class ImplicitMap: seed darts, and functions for the involutions (Definition 5 of Bogner, Hladuvka
-- and Kropatsch, "Implicit Encoding and Simplification/Reduction of nGmaps"). Darts are any Lua values, and nothing is
-- computed until it is asked for.
local _ENV = require "brin.core.globals"
local arguments = require "brin.native.core"
local brin = require "brin"
local define_class = require "brin.core.class"
local english = require "brin.text.english"
local expect = require "brin.core.expect"
local methods = require "brin.methods"
local query = require "brin.core.query"

local DEFAULT_LIMIT = 2000000

local class = define_class("ImplicitMap", { "dimension" })
local ImplicitMap, meta, state_of = class.methods, class.meta, class.state
local implicit = {}

---Lists that hold the same values are the same dart.
---@param value any
---@return any
local function default_key(value)
  if type(value) ~= "table" or getmetatable(value) then return value end
  local parts = {}
  for k, item in ipairs(value) do
    local part = default_key(item)
    parts[k] = type(item) == "string" and ("%q"):format(item) or tostring(math.tointeger(part) or part)
  end
  if #parts == 0 then arguments.fail "darts that are tables must be lists, or have a `key` function" end
  return "{" .. table.concat(parts, ", ") .. "}"
end

---@param options brin.ImplicitOptions
---@return brin.ImplicitMap
function implicit.new(options)
  options = arguments.options(options, { seeds = true, involutions = true, key = true, limit = true })
  local given, functions = options.involutions, {}
  if type(given) ~= "table" or (given[0] or given[1]) == nil then
    arguments.fail "involutions must be a list of functions, alpha 0 first"
  end
  local first = given[0] and 0 or 1
  for i = 0, arguments.integer(#given - first, "the dimension", 0, 15) do
    functions[i] = expect.kind(given[first + i], "function", "alpha " .. i)
  end
  if type(options.seeds) ~= "table" then arguments.fail "seeds must be a list of darts" end
  return class.new {
    dimension = #functions, seeds = query.from(options.seeds):list(), involutions = functions,
    key = options.key == nil and default_key or expect.kind(options.key, "function", "key"),
    limit = arguments.integer(options.limit or DEFAULT_LIMIT, "limit", 1),
  }
end

---@param self brin.ImplicitMap
---@return brin.Query
function ImplicitMap:seeds()
  return query.from(state_of(self).seeds)
end

---@param self brin.ImplicitMap
---@param value any
---@param ... integer
---@return any
function ImplicitMap:alpha(value, ...)
  local definition = state_of(self)
  for k = 1, math.max(1, select("#", ...)) do
    local i = arguments.integer(select(k, ...), "the index of an involution", 0, definition.dimension)
    local image = definition.involutions[i](value)
    if image == nil or image ~= image then
      arguments.fail(("alpha %d gives %s for dart %s; a free dart is its own image")
        :format(i, image == nil and "nil" or "NaN", definition.key(value)))
    end
    value = image
  end
  return value
end

---Numbers the darts as it reaches them, breadth first.
---@param self brin.ImplicitMap
---@param seeds any[]
---@param indices integer[]
---@return fun(): any? cursor
---@return { values: any[], ids: table<any, integer>, tables: integer[][] } reached
local function explore(self, seeds, indices)
  local values, ids, tables, key, done = {}, {}, {}, state_of(self).key, 0
  ---@param value any
  ---@return integer
  local function number(value)
    local name = key(value)
    if name == nil or name ~= name then arguments.fail "neither a dart nor its key can be nil or NaN" end
    if not ids[name] then
      if #values == state_of(self).limit then
        arguments.fail(("the orbit has more than %d darts: it is endless, or needs a higher `limit`"):format(#values))
      end
      values[#values + 1] = value
      ids[name] = #values
    end
    return ids[name]
  end
  for _, seed in ipairs(seeds) do number(seed) end
  for k in ipairs(indices) do tables[k] = {} end
  return function()
    if done == #values then return nil end
    done = done + 1
    for k, i in ipairs(indices) do tables[k][done] = number(self:alpha(values[done], i)) end
    return values[done]
  end, { values = values, ids = ids, tables = tables }
end

---@param self brin.ImplicitMap
---@param value any
---@param ... integer
---@return brin.Query
function ImplicitMap:orbit(value, ...)
  local indices, dimension = table.pack(...), state_of(self).dimension
  for k = 1, indices.n do arguments.integer(indices[k], "the index of an involution", 0, dimension) end
  return query.new("darts", function() return (explore(self, { value }, indices)) end)
end

---Builds the explicit map of all darts that the seeds reach, once. If the functions define no G-map, `fault` says why.
---@param self brin.ImplicitMap
---@return { map: brin.Map?, fault: string?, values: any[], ids: table<any, integer> }
local function construction(self)
  local definition = state_of(self)
  if definition.construction then return definition.construction end
  local indices = {}
  for i = 0, self.dimension do indices[i + 1] = i end
  local cursor, reached = explore(self, definition.seeds, indices)
  repeat until cursor() == nil
  local valid, result = pcall(brin.gmap, reached.tables)
  if valid then
    reached.map = result
  else
    local fault, id = tostring(result):match "(alpha %d+ .* at dart )(%d+)$"
    if not fault then error(result, 0) end
    reached.fault = fault .. tostring(definition.key(reached.values[tonumber(id)]))
  end
  reached.tables, definition.construction = nil, reached
  return reached
end

---@param self brin.ImplicitMap
---@return brin.Map
local function constructed(self)
  return construction(self).map or arguments.fail(construction(self).fault)
end

---@param self brin.ImplicitMap
---@return boolean
---@return string? why
function ImplicitMap:validate()
  if construction(self).map then return true end
  return false, construction(self).fault
end

---@param self brin.ImplicitMap
---@param value any
---@return brin.Dart
function ImplicitMap:dart(value)
  local key = state_of(self).key(value)
  return constructed(self):dart(construction(self).ids[key]
    or arguments.fail(("no seed leads to dart %s"):format(key)))
end

---@param self brin.ImplicitMap
---@param dart brin.Dart of this map or of a fresh copy
---@return any
function ImplicitMap:value(dart)
  return construction(self).values[expect.kind(dart, "Dart", "the dart").id]
end

---Any other method of Map runs on the explicit map.
---@param self brin.ImplicitMap
---@param name string
---@return any
function class.other_field(self, name)
  if name == "editable" then return false end
  local method = arguments.choice(name, "Map field", methods.Map)
  if methods.Map["can_" .. name] then arguments.fail "this map cannot be edited, but its :copy() can" end
  return function(_, ...) return method(constructed(self), ...) end
end

---@param self brin.ImplicitMap
---@return integer
function meta.__len(self)
  return #constructed(self)
end

---@param self brin.ImplicitMap
---@return string
function meta.__tostring(self)
  local made, seeds = state_of(self).construction, #state_of(self).seeds
  if made and made.map then return "implicit " .. tostring(made.map) end
  return ("implicit %d-G-map: %s"):format(self.dimension, english.counted(seeds, "seed"))
end

---The Map that the methods of an implicit one read; any other value as it is.
---@param value any
---@return any
function implicit.explicit(value)
  return class.is(value) and constructed(value) or value
end

return implicit
