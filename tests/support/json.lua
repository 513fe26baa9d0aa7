-- A strict reader of JSON, to check what brin writes.
local json = { encode = require("brin.text.json").encode, null = setmetatable({}, { __name = "json.null" }) }

local DEEPEST = 200
local UNESCAPED = {
  ['"'] = '"', ["\\"] = "\\", b = "\b", f = "\f", n = "\n", r = "\r", t = "\t", ["/"] = "/",
}

local function refuse(text, at, expected)
  local _, breaks = text:sub(1, at - 1):gsub("\n", "")
  error(("bad JSON on line %d: expected %s"):format(breaks + 1, expected))
end

local function skip(text, at)
  return text:match("^[ \t\r\n]*()", at)
end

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

function json.decode(text)
  local valid, fault = utf8.len(text)
  if not valid then refuse(text, fault, "UTF-8") end
  local value, after = read_value(text, text:match "^\u{FEFF}()" or 1, 1)
  after = skip(text, after)
  if after <= #text then refuse(text, after, "the end of the text") end
  return value
end

return json
