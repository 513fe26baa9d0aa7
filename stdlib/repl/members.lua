-- What a value offers after `.` and `:`, found without running any of the user's code.
local _ENV = require "brin.core.globals"
local fields = require "brin.fields"
local methods = require "brin.methods"
local system = require "brin.native.system"

local members = {}

---A value; or, for the result of a call, only the name of its class.
---@alias brin.Subject { value: any, class: string? }

local LONGEST_CHAIN, MOST_KEYS, FIELD_SECONDS = 16, 200000, 0.25

---@param value any
---@param event string
---@return any
local function metafield(value, event)
  local meta = debug.getmetatable(value)
  return meta and rawget(meta, event)
end

---@param subject brin.Subject
---@return string?
local function class_of(subject)
  local name = subject.class or metafield(subject.value, "__name")
  return type(name) == "string" and name or nil
end

---@return brin.Api description which is parsed when Tab or `help` first needs it
local function api()
  return require("brin.help.pages").api
end

---@param subject brin.Subject
---@return table[] sources the tables in which Lua would look for a key, in order
local function sources(subject)
  local value, class, list = subject.value, class_of(subject), {}
  if methods[class] then return { methods[class] } end
  while type(value) ~= "function" and value ~= nil and #list < LONGEST_CHAIN do
    list[#list + 1] = type(value) == "table" and value or {}
    value = metafield(value, "__index")
  end
  return list
end

---@param subject brin.Subject
---@return table<string, function> readers of the fields of a built-in object
local function field_readers(subject)
  return fields[class_of(subject)] or {}
end

---@param subject brin.Subject
---@param prefix string
---@param only_methods boolean
---@param names table<string, boolean> receives those that start with the prefix
function members.collect(subject, prefix, only_methods, names)
  local tables = sources(subject)
  tables[#tables + 1] = not only_methods and field_readers(subject) or nil
  local seen, left = {}, MOST_KEYS
  for _, source in ipairs(tables) do
    for key, value in next, source do
      left = left - 1
      if left < 0 then break end
      if type(key) == "string" and key:sub(1, #prefix) == prefix and not seen[key] then
        seen[key] = true
        if not only_methods or type(value) == "function" or metafield(value, "__call") then names[key] = true end
      end
    end
  end
end

---@param prefix string
---@param names table<string, boolean> receives the methods of every built-in class that start with it
function members.collect_any(prefix, names)
  for _, owner in ipairs(api().owners) do
    if owner.kind == "class" then members.collect({ class = owner.name }, prefix, true, names) end
  end
end

---@param name string as in the API's description, such as "Map:cells" or "Pyramid.top"
---@return brin.ApiEntry?
function members.entry(name)
  return api().named[name]
end

---@param entry brin.ApiEntry?
---@return brin.Subject? subject of the type that the function or the field gives
function members.result(entry)
  local kind = entry and (entry.type or entry.results[1] and entry.results[1].type) or ""
  local class = kind:match "^brin%.(%w+)"
  if kind == "string" then return { value = "" } end
  return class and not kind:find "%[%]" and { class = class } or nil
end

---@param subject brin.Subject
---@param key any
---@return brin.Subject?
function members.index(subject, key)
  for _, source in ipairs(sources(subject)) do
    if rawget(source, key) ~= nil then return { value = rawget(source, key) } end
  end
  local read = field_readers(subject)[key]
  if not read then return nil end
  -- The id of a cell takes a walk, which on an implicit map calls the user's involutions.
  if subject.value ~= nil and key ~= "id" then
    local succeeded, value = system.within(FIELD_SECONDS, read, subject.value)
    if succeeded then return { value = value } end
  end
  return members.result(members.entry(class_of(subject) .. "." .. key))
end

---@param subject brin.Subject
---@param method string
---@return brin.ApiEntry?
function members.method(subject, method)
  local class = class_of(subject)
  return class and members.entry(class .. ":" .. method)
end

---@param kind string? a type of the description
---@return table<string, string> types of the options that it has, by their names
function members.options(kind)
  local types = {}
  for name in (kind or ""):gmatch "%f[^|\0]brin%.%w+" do
    local record = api().types[name]
    for _, field in ipairs(record and record.kind == "record" and record.fields or {}) do
      types[field.name] = field.type
    end
  end
  return types
end

---@param kind string? a type of the description
---@return string[] choices the strings that it spells out
function members.choices(kind)
  local spelled = (kind or ""):gsub("brin%.%w+", function(name) return (api().types[name] or {}).type end)
  local choices = {}
  for choice in spelled:gmatch '"([%w_]+)"' do choices[#choices + 1] = choice end
  return choices
end

return members
