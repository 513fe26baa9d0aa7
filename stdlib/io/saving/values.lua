-- Plain values as bytes: booleans, numbers, strings and tables of those. See docs/saving.md.
local _ENV = require "brin.core.globals"
local expect = require "brin.core.expect"

local values = {}

local MAX_DEPTH = 100
-- What the record of an object may add around a user's value.
local RECORD_DEPTH = 10
local key_ranks = { boolean = 1, number = 2, string = 3 }

---Says what keeps a value from being plain.
---@param value any
---@param open table<table, boolean>? the tables that it lies in
---@param depth integer?
---@return string? fault
function values.fault(value, open, depth)
  if key_ranks[type(value)] then return nil end
  if type(value) ~= "table" then return "a value of type " .. expect.class_of(value) end
  open, depth = open or {}, depth or 1
  if getmetatable(value) ~= nil then return "a table with a metatable" end
  if open[value] then return "a table that contains itself" end
  if depth > MAX_DEPTH then return ("tables nested more than %d deep"):format(MAX_DEPTH) end
  open[value] = true
  for key, item in pairs(value) do
    if not key_ranks[type(key)] then return "a key of type " .. expect.class_of(key) end
    local fault = values.fault(item, open, depth + 1)
    if fault then return fault end
  end
  open[value] = nil
  return nil
end

---@param a boolean|number|string
---@param b boolean|number|string
---@return boolean
local function precedes(a, b)
  if type(a) ~= type(b) then return key_ranks[type(a)] < key_ranks[type(b)] end
  if type(a) == "boolean" then return b and not a end
  return a < b
end

---@param value any
---@param parts (string|brin.Image)[]
local function put(value, parts)
  if type(value) == "boolean" then
    parts[#parts + 1] = value and "T" or "F"
  elseif type(value) == "number" then
    parts[#parts + 1] = math.type(value) == "integer" and ("<c1i8"):pack("i", value) or ("<c1d"):pack("d", value)
  elseif type(value) == "string" then
    parts[#parts + 1] = ("<c1i8"):pack("s", #value)
    parts[#parts + 1] = value
  elseif type(value) == "userdata" then
    parts[#parts + 1] = "s"
    parts[#parts + 1] = value
  else
    local keys = {}
    for key in pairs(value) do keys[#keys + 1] = key end
    table.sort(keys, precedes)
    parts[#parts + 1] = ("<c1i8"):pack("t", #keys)
    for _, key in ipairs(keys) do
      put(key, parts)
      put(value[key], parts)
    end
  end
end

---@param value any that is plain, but for the Images in it
---@return (string|brin.Image)[] parts for `write_saved` of brin.native.io
function values.encode(value)
  local parts = {}
  put(value, parts)
  return parts
end

---@param bytes string
---@param at integer
---@param depth integer
---@return any value
---@return integer after
local function take(bytes, at, depth)
  local tag = bytes:sub(at, at)
  if tag == "T" or tag == "F" then return tag == "T", at + 1 end
  if at + 8 > #bytes then error("a value is incomplete", 0) end
  local number, after = (tag == "d" and "<d" or "<i8"):unpack(bytes, at + 1)
  if tag == "i" or tag == "d" then return number, after end
  if tag ~= "s" and tag ~= "t" then error("a value has an unknown tag", 0) end
  if number < 0 or number > #bytes - after + 1 then error("a value is longer than the file", 0) end
  if tag == "s" then return bytes:sub(after, after + number - 1), after + number end
  if depth > MAX_DEPTH + RECORD_DEPTH then error("tables are nested too deep", 0) end
  local result = {}
  for _ = 1, number do
    local key, middle = take(bytes, after, depth + 1)
    if type(key) == "table" or key ~= key or result[key] ~= nil then error("a table has a wrong key", 0) end
    result[key], after = take(bytes, middle, depth + 1)
  end
  return result, after
end

---@param bytes string
---@return any
function values.decode(bytes)
  local value, after = take(bytes, 1, 1)
  if after <= #bytes then error("bytes follow the object", 0) end
  return value
end

---Reads a field of a record from a file.
---@param record any
---@param name string|integer
---@param kind "boolean"|"integer"|"string"|"table"
---@return any
function values.field(record, name, kind)
  if type(record) ~= "table" then error("a record is not a table", 0) end
  local value = record[name]
  if (math.type(value) or type(value)) ~= kind then error(("`%s` must be of type %s"):format(name, kind), 0) end
  return value
end

---Reads the field `cells` of a record from a file.
---@param record table
---@return brin.CellNames
function values.cells(record)
  return type(record.cells) == "table" and record.cells or values.field(record, "cells", "string")
end

---Tells whether an error is an interrupt, a lack of memory or no message at all, and so must pass on as it is.
---@param problem any
---@return boolean
function values.is_fatal(problem)
  return type(problem) ~= "string" or (problem:find "interrupted!?$" or problem:find " memory") ~= nil
end

---Refuses a user's value that cannot be saved.
---@param value any
---@param owner string
---@param place string
---@param id integer
function values.check(value, owner, place, id)
  local fault = values.fault(value)
  if not fault then return end
  error(("%s holds %s at %s %d; only booleans, numbers, strings and tables of those are saved")
    :format(owner, fault, place, id), 0)
end

return values
