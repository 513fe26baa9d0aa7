-- Users' text inside XML and HTML.
local _ENV = require "brin.core.globals"

local xml = {}

local ENTITIES = { ["&"] = "&amp;", ["<"] = "&lt;", [">"] = "&gt;", ['"'] = "&quot;", ["'"] = "&#39;" }

---Safe between tags and in attributes. What XML cannot hold becomes a question mark.
---@param value any
---@return string
function xml.text(value)
  local text = tostring(value):gsub("[\0-\8\11\12\14-\31]", "?")
  if not utf8.len(text) then text = text:gsub("[\128-\255]", "?") end
  return (text:gsub("[&<>\"']", ENTITIES))
end

return xml
