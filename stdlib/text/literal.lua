-- Values as Lua source, for the scripts that brin writes.
local _ENV = require "brin.core.globals"
local decimal = require "brin.text.decimal"

---@param text string
---@return string # one line of valid UTF-8, whatever the bytes
local function quote(text)
  local quoted = ("%q"):format(text):gsub("\\\n", "\\n")
  if utf8.len(quoted) then return quoted end
  return (quoted:gsub("[\128-\255]", function(byte) return ("\\x%02x"):format(byte:byte()) end))
end

---@param value number|boolean|string|table a table is a list, or has only names as keys
---@return string
local function literal(value)
  if type(value) == "number" then return decimal(value) end
  if type(value) == "string" then return quote(value) end
  if type(value) ~= "table" then return tostring(value) end
  local items = {}
  for key, item in pairs(value) do
    items[#value > 0 and key or #items + 1] = (#value > 0 and "" or key .. " = ") .. literal(item)
  end
  if #value == 0 then table.sort(items) end
  return "{ " .. table.concat(items, ", ") .. " }"
end

return literal
