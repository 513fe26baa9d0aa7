-- What the terminal behind a file can do, and text in its colours.
local _ENV = require "brin.core.globals"
local system = require "brin.native.system"

local terminal = {}

---@param file file*
---@return integer columns 80 where there is no terminal
---@return integer rows 24 where there is none
function terminal.size(file)
  local columns, rows = system.terminal_size(file)
  return columns ~= 0 and columns or 80, rows ~= 0 and rows or 24
end

---@param name string
---@return string? value nil if it is unset or empty
local function variable(name)
  local value = os.getenv(name)
  return value ~= "" and value or nil
end

---@param file file*
---@return boolean
function terminal.has_colour(file)
  return system.terminal_size(file) ~= nil and not variable "NO_COLOR" and (variable "TERM" or "dumb") ~= "dumb"
end

---@return boolean
function terminal.has_true_colour()
  return variable "COLORTERM" == "truecolor" or variable "COLORTERM" == "24bit"
end

---@return boolean
function terminal.has_unicode()
  local locale = variable "LC_ALL" or variable "LC_CTYPE" or variable "LANG" or ""
  return locale:lower():find "utf%-?8" ~= nil
end

local STYLES = { number = 33, string = 32, word = 35, object = 36, faint = 2, error = 31 }

---@param text string
---@param style "number"|"string"|"word"|"object"|"faint"|"error"
---@param colour boolean? without it, the text stays as it is
---@return string
function terminal.paint(text, style, colour)
  return colour and "\27[" .. STYLES[style] .. "m" .. text .. "\27[0m" or text
end

---@param text string
---@return integer columns without those of its colour codes
function terminal.width(text)
  text = text:gsub("\27%[[%d;]*m", "")
  return utf8.len(text) or #text
end

return terminal
