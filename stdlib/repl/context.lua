-- For completion: what the unfinished input says about the place of the cursor, without running any of it.
local _ENV = require "brin.core.globals"
local brin = require "brin"
local members = require "brin.repl.members"
local tokens = require "brin.repl.tokens"

local context = {}

local OPENERS = { [")"] = "(", ["]"] = "[", ["}"] = "{" }

---@param token brin.Token?
---@return string?
local function kind_of(token)
  return token and token.kind
end

---@param list brin.Token[]
---@param last integer the place of a closing bracket
---@return integer? first that of its partner
local function partner(list, last)
  local closer, depth = list[last].kind, 0
  for place = last, 1, -1 do
    if list[place].kind == closer then depth = depth + 1 end
    if list[place].kind == OPENERS[closer] then depth = depth - 1 end
    if depth == 0 then return place end
  end
end

---@param token brin.Token?
---@return boolean
local function can_be_called(token)
  local kind = kind_of(token)
  return kind == "name" or kind == "string" or OPENERS[kind] ~= nil
end

---@param list brin.Token[]
---@param last integer the end of the function, before its arguments
---@return brin.ApiEntry?
local function described_call(list, last)
  if list[last].kind == "name" and kind_of(list[last - 1]) == ":" then
    local subject = context.subject(list, last - 2)
    return subject and members.method(subject, list[last].text)
  end
  local called = context.subject(list, last)
  for name, value in next, brin do
    if called and rawequal(value, called.value) then return members.entry("brin." .. name) end
  end
end

---What the expression that ends at `last` stands for.
---@param list brin.Token[]
---@param last integer
---@return brin.Subject?
function context.subject(list, last)
  local kind = kind_of(list[last])
  if kind == "number" then return { value = tonumber(list[last].text) } end
  if kind == "name" then
    local owner = { value = _G }
    if kind_of(list[last - 1]) == "." then owner = context.subject(list, last - 2) end
    return owner and members.index(owner, list[last].text)
  end
  local first = kind == "string" and last or OPENERS[kind] and partner(list, last)
  if not first then return nil end
  if kind == "]" then
    local owner = context.subject(list, first - 1)
    local key = last == first + 2 and context.subject(list, last - 1)
    return owner and key and key.value ~= nil and members.index(owner, key.value) or nil
  end
  if can_be_called(list[first - 1]) then return members.result(described_call(list, first - 1)) end
  if kind == "string" then return { value = list[last].text:sub(2, -2) } end
  return kind == ")" and context.subject(list, last - 1) or nil
end

---The bracket that is still open at a token, unless a block is open inside it.
---@param list brin.Token[]
---@param last integer
---@return integer? place
---@return integer? commas since the bracket
local function open_bracket(list, last)
  local place, blocks, commas = last, 0, 0
  while place and place > 0 and blocks <= 0 do
    local kind = list[place].kind
    if kind == "(" or kind == "[" or kind == "{" then return place, commas end
    if kind == "," and blocks == 0 then commas = commas + 1 end
    blocks = blocks + (tokens.NESTING[kind] or 0)
    if OPENERS[kind] then place = partner(list, place) end
    place = place and place - 1
  end
end

---The described type of the argument or the option that would start after a token.
---@param list brin.Token[]
---@param last integer
---@return string?
function context.expected(list, last)
  local kind, called, commas = kind_of(list[last]), last, 0
  if kind == "=" then
    return kind_of(list[last - 1]) == "name" and context.options(list, last - 2)[list[last - 1].text] or nil
  elseif kind == "(" or kind == "," then
    called, commas = open_bracket(list, last)
    called = called and list[called].kind == "(" and called - 1
  end
  local entry = called and can_be_called(list[called]) and described_call(list, called)
  return entry and (entry.parameters[commas + 1] or {}).type or nil
end

---The options whose name could start after a token.
---@param list brin.Token[]
---@param last integer
---@return table<string, string> types by their names
function context.options(list, last)
  local kind = kind_of(list[last])
  local brace = (kind == "{" or kind == ",") and open_bracket(list, last)
  return members.options(brace and list[brace].kind == "{" and context.expected(list, brace - 1) or nil)
end

return context
