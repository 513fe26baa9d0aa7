-- JSON (RFC 8259), written and read.
local _ENV = require "brin.globals"
local arguments = require "brin.arguments"
local decimal = require "brin.decimal"

local json = {}

---Stands for null, which a Lua table cannot hold as nil.
json.null = setmetatable({}, { __name = "json.null" })

local DEEPEST = 200
local UNESCAPED = {
  ['"'] = '"', ["\\"] = "\\", b = "\b", f = "\f", n = "\n", r = "\r", t = "\t", ["/"] = "/",
}
local ESCAPED = {}
for byte = 0, 31 do ESCAPED[string.char(byte)] = ("\\u%04x"):format(byte) end
for letter, character in pairs(UNESCAPED) do ESCAPED[character] = "\\" .. letter end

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
  if value == nil or value == json.null then return "null" end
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

---@param text string
---@param at integer
---@param expected string
local function refuse(text, at, expected)
  local _, breaks = text:sub(1, at - 1):gsub("\n", "")
  arguments.fail(("bad JSON on line %d: expected %s"):format(breaks + 1, expected))
end

---@param text string
---@param at integer
---@return integer at the next byte that is not white space
local function skip(text, at)
  return text:match("^[ \t\r\n]*()", at)
end

---@param text string
---@param at integer just after a backslash
---@return string character
---@return integer after
local function read_escape(text, at)
  local plain = UNESCAPED[text:sub(at, at)]
  if plain then return plain, at + 1 end
  local digits = text:match("^u(%x%x%x%x)", at) or refuse(text, at, "an escape")
  local code = tonumber(digits, 16)
  if code < 0xD800 or code > 0xDFFF then return utf8.char(code), at + 5 end
  local low = code < 0xDC00 and text:match("^\\u([dD][c-fC-F]%x%x)", at + 5)
  if not low then return "\u{FFFD}", at + 5 end
  return utf8.char(0x10000 + (code - 0xD800 << 10) + tonumber(low, 16) - 0xDC00), at + 11
end

---@param text string
---@param at integer
---@return string value
---@return integer after
local function read_string(text, at)
  if text:sub(at, at) ~= '"' then refuse(text, at, "a string") end
  local parts = {}
  at = at + 1
  while true do
    local run, stop, after = text:match('^([^\0-\31"\\]*)(.?)()', at)
    parts[#parts + 1] = run
    if stop == '"' then return table.concat(parts), after end
    if stop ~= "\\" then refuse(text, at, "the end of the string") end
    parts[#parts + 1], at = read_escape(text, after)
  end
end

local LITERALS = { ["true"] = true, ["false"] = false, null = json.null }

---@param text string
---@param at integer
---@return any value
---@return integer after
local function read_scalar(text, at)
  local word = text:match("^%a+", at)
  if LITERALS[word] ~= nil then return LITERALS[word], at + #word end
  local after = text:match("^-?0()", at) or text:match("^-?%d+()", at)
  if not after then refuse(text, at, "a value") end
  after = text:match("^%.%d+()", after) or after
  after = text:match("^[eE][+-]?%d+()", after) or after
  return tonumber(text:sub(at, after - 1)), after
end

local CLOSERS = { ["["] = "]", ["{"] = "}" }

---@param text string
---@param at integer
---@param depth integer
---@return any value
---@return integer after
local function read_value(text, at, depth)
  at = skip(text, at)
  local first = text:sub(at, at)
  local closer = CLOSERS[first]
  if not closer then return (first == '"' and read_string or read_scalar)(text, at) end
  if depth > DEEPEST then refuse(text, at, ("at most %d levels"):format(DEEPEST)) end
  local result = {}
  at = skip(text, at + 1)
  if text:sub(at, at) == closer then return result, at + 1 end
  while true do
    local key = #result + 1
    if closer == "}" then
      key, at = read_string(text, skip(text, at))
      at = text:match("^:()", skip(text, at)) or refuse(text, at, "':'")
    end
    result[key], at = read_value(text, at, depth + 1)
    at = skip(text, at)
    local mark = text:sub(at, at)
    if mark == closer then return result, at + 1 end
    if mark ~= "," then refuse(text, at, ("',' or '%s'"):format(closer)) end
    at = at + 1
  end
end

---@param text string
---@return any value with json.null for null
function json.decode(text)
  local valid, fault = utf8.len(text)
  if not valid then refuse(text, fault, "UTF-8") end
  local value, after = read_value(text, text:match "^\u{FEFF}()" or 1, 1)
  after = skip(text, after)
  if after <= #text then refuse(text, after, "the end of the text") end
  return value
end

return json
