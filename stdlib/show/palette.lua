-- Colours, as 0xRRGGBB, and the codes that a terminal takes for them.
local _ENV = require "brin.core.globals"
local native_image = require "brin.native.image"
local terminal = require "brin.text.terminal"

local palette = { BOUNDARY = 0xFF7810, MARK = 0x00FFFF, RESET = "\27[0m" }

---@param level number from 0 to 1
---@return integer
function palette.grey(level)
  return math.floor(255 * level + 0.5) * 0x010101
end

---@param label number
---@return integer colour the same as in brin.picture
function palette.label(label)
  local red, green, blue = native_image.label_colour(label)
  return red << 16 | green << 8 | blue
end

---@param colour integer
---@return integer ink black or white, whichever reads better on it
function palette.ink(colour)
  return 3 * (colour >> 16) + 6 * (colour >> 8 & 255) + (colour & 255) > 1200 and 0 or 0xFFFFFF
end

---@param channel integer
---@return integer step the nearest of 0, 95, 135, 175, 215 and 255
local function cube_step(channel)
  return channel < 48 and 0 or math.max((channel - 35) // 40, 1)
end

---@param colour integer
---@param layer 38|48 the text or its background
---@return string
local function code(colour, layer)
  local red, green, blue = colour >> 16, colour >> 8 & 255, colour & 255
  if terminal.has_true_colour() then return ("\27[%d;2;%d;%d;%dm"):format(layer, red, green, blue) end
  -- Of xterm's 256 colours, 16 to 231 are a cube, and the rest are greys from 8 to 238.
  local on_ramp = red == green and red == blue and red > 3 and red < 243
  local index = on_ramp and 232 + (red - 3) // 10 or 16 + 36 * cube_step(red) + 6 * cube_step(green) + cube_step(blue)
  return ("\27[%d;5;%dm"):format(layer, index)
end

---@param colour integer
---@return string
function palette.text(colour)
  return code(colour, 38)
end

---@param colour integer
---@return string
function palette.background(colour)
  return code(colour, 48)
end

return palette
