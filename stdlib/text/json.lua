-- Writes JSON (RFC 8259).
local _ENV = require "brin.core.globals"
local arguments = require "brin.native.core"
local decimal = require "brin.text.decimal"

local json = {}

local DEEPEST = 200
local ESCAPED = {
  ['"'] = '\\"', ["\\"] = "\\\\", ["\b"] = "\\b", ["\f"] = "\\f", ["\n"] = "\\n", ["\r"] = "\\r", ["\t"] = "\\t",
}
for byte = 0, 31 do ESCAPED[string.char(byte)] = ESCAPED[string.char(byte)] or ("\\u%04x"):format(byte) end

---Each byte that is not UTF-8 becomes the replacement character.
---@param text string
---@return string
local function quote(text)
  local parts, from = {}, 1
  while true do
    local valid, fault = utf8.len(text, from)
    parts[#parts + 1] = text:sub(from, valid and -1 or fault - 1)
    if valid then break end
    from = fault + 1
  end
  return '"' .. table.concat(parts, "\u{FFFD}"):gsub('[\0-\31"\\]', ESCAPED) .. '"'
end

---@param value table
---@return boolean
local function is_list(value)
  local count = 0
  for _ in pairs(value) do
    count = count + 1
    if value[count] == nil then return false end
  end
  return true
end

---@param value any
---@param depth integer
---@return string
local function encode(value, depth)
  local kind = type(value)
  if value == nil then return "null" end
  if kind == "boolean" then return tostring(value) end
  if kind == "string" then return quote(value) end
  if kind == "number" then return value - value == 0 and decimal(value) or "null" end
  if kind ~= "table" then arguments.fail(("JSON cannot hold a %s"):format(kind)) end
  if depth > DEEPEST then arguments.fail "JSON cannot hold a table that contains itself" end
  local parts = {}
  if is_list(value) then
    for index, item in ipairs(value) do parts[index] = encode(item, depth + 1) end
    return "[" .. table.concat(parts, ", ") .. "]"
  end
  for key, item in pairs(value) do
    if type(key) ~= "string" and type(key) ~= "number" then
      arguments.fail(("a JSON key cannot be a %s"):format(type(key)))
    end
    parts[#parts + 1] = quote(tostring(key)) .. ": " .. encode(item, depth + 1)
  end
  table.sort(parts)
  return "{" .. table.concat(parts, ", ") .. "}"
end

---One line, with keys in order. An empty table is a list; NaN and the infinities are null.
---@param value any
---@return string
function json.encode(value)
  return encode(value, 1)
end

return json
