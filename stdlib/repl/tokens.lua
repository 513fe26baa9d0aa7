-- Cuts Lua source, which may be unfinished, into tokens.
local _ENV = require "brin.core.globals"

---@class brin.Token
---@field kind string "name", "number", "string", "comment", or else the keyword or sign itself
---@field text string
---@field open boolean? a string or comment that the source leaves unfinished

local tokens = { keywords = {} }

for word in ([[and break do else elseif end false for function goto if in local nil not or repeat
  return then true until while]]):gmatch "%a+" do
  tokens.keywords[word] = true
end

---@param value any
---@return boolean
function tokens.is_name(value)
  return type(value) == "string" and value:find "^[%a_][%w_]*$" ~= nil and not tokens.keywords[value]
end

---@param source string
---@param first integer the place of the opening quote
---@return integer? last
local function quote_end(source, first)
  local stops = "[\\" .. source:sub(first, first) .. "]"
  local place = source:find(stops, first + 1)
  while place and source:sub(place, place) == "\\" do place = source:find(stops, place + 2) end
  return place
end

---@param source string
---@param first integer
---@return string kind
---@return integer? last nil if the token is unfinished
local function scan(source, first)
  local dashes = source:match("^%-%-", first) or ""
  local level = source:match("^%[(=*)%[", first + #dashes)
  if level then
    return dashes == "" and "string" or "comment", select(2, source:find("]" .. level .. "]", first, true))
  end
  if dashes ~= "" then return "comment", (source:find("\n", first, true)) end
  if source:find("^['\"]", first) then return "string", quote_end(source, first) end
  local number = source:match("^%.?%d[%w.]*", first)
  if number then return "number", first + #number - 1 end
  local name = source:match("^[%a_][%w_]*", first)
  if name then return tokens.keywords[name] and name or "name", first + #name - 1 end
  local sign = source:match("^%.%.?%.?", first) or source:match("^[=~<>]=", first)
    or source:match("^::", first) or source:sub(first, first)
  return sign, first + #sign - 1
end

---Finished comments are left out.
---@param source string
---@return brin.Token[]
function tokens.split(source)
  local list, first = {}, source:find "%S"
  while first do
    local kind, last = scan(source, first)
    if kind ~= "comment" or not last then
      list[#list + 1] = { kind = kind, text = source:sub(first, last), open = not last }
    end
    first = last and source:find("%S", last + 1)
  end
  return list
end

-- How each keyword changes the depth of blocks.
tokens.NESTING = { ["do"] = 1, ["if"] = 1, ["function"] = 1, ["repeat"] = 1, ["end"] = -1, ["until"] = -1 }

---The locals that valid source declares outside any block.
---@param source string
---@return string[] names
function tokens.outer_locals(source)
  local list, names, depth = tokens.split(source), {}, 0
  for place, token in ipairs(list) do
    depth = depth + (tokens.NESTING[token.kind] or 0)
    if token.kind == "local" and depth == 0 then
      local name = list[place + 1].kind == "function" and place + 2 or place + 1
      repeat
        names[#names + 1] = list[name].text
        local attributed = list[name + 1] and list[name + 1].kind == "<"
        name = name + (attributed and 5 or 2)
      until not list[name] or list[name - 1].kind ~= ","
    end
  end
  return names
end

return tokens
