-- A slice as a picture made of characters.
local _ENV = require "brin.core.globals"
local palette = require "brin.show.palette"
local terminal = require "brin.text.terminal"

local raster = {}

local RAMP = " .:-=+*#%@"
local LETTERS = ".o#x+%=*@:abcdefghijkmnpqrstuvwyzABCDEFGHJKLMNPQRSTUVWXYZ23456789"
local PROFILE_LINES, STRIP_LINES = 8, 2

---@class brin.Pixel
---@field value number?
---@field label number?
---@field level number? its value, from 0 for black to 1 for white
---@field right boolean? whether another label lies on that side
---@field below boolean?
---@field marked boolean? whether the cell that is shown passes through it

---A character is two squares high. Enlarged voxels get a whole number of squares, so that they look alike.
---@param scene brin.Scene
---@return integer columns
---@return integer lines
local function fit(scene)
  local across, down = scene.view.across, scene.view.down
  if not down.axis then
    return across.length < scene.width and scene.width // across.length * across.length or scene.width,
      math.min(scene.label and STRIP_LINES or PROFILE_LINES, scene.height)
  end
  local finest = math.min(across.spacing, down.spacing)
  local wide, high = across.length * (across.spacing / finest), down.length * (down.spacing / finest)
  local scale = math.min(scene.width / wide, 2 * scene.height / high)
  if scale > 1 then scale = math.floor(scale) end
  local columns, lines = scale * wide + 0.5, scale * high / 2 + 0.5
  return columns >= 1 and math.floor(columns) or 1, lines >= 1 and math.floor(lines) or 1
end

---@param pixel number from 0
---@param pixels integer
---@param ruler brin.Ruler
---@return integer step
local function step_at(pixel, pixels, ruler)
  return math.floor(pixel * ruler.length / pixels)
end

---The places along a ruler where its pixels are sampled, by rising coordinate.
---@param ruler brin.Ruler
---@param pixels integer
---@param reach integer thirds of a pixel on each side of its centre
---@return { pixel: integer, step: integer, central: boolean }[]
local function stations(ruler, pixels, reach)
  local list, count = {}, pixels * (2 * reach + 1)
  for k = 0, count - 1 do
    local pixel, offset = k // (2 * reach + 1) + 1, k % (2 * reach + 1) - reach
    list[ruler.reversed and count - k or k + 1] =
      { pixel = pixel, step = step_at(pixel - 0.5 + offset / 3, pixels, ruler), central = offset == 0 }
  end
  return list
end

---Values are the mean of nine points, which keeps noise and thin lines from flickering.
---The points are taken in the order of the voxels, so that what is on disk is read once.
---@param scene brin.Scene
---@param columns integer
---@param rows integer
---@return brin.Pixel[][]
local function sample(scene, columns, rows)
  local view, pixels = scene.view, {}
  local reach = scene.value and (view.across.length > columns or view.down.length > rows) and 1 or 0
  for y = 1, rows do
    pixels[y] = {}
    for x = 1, columns do pixels[y][x] = { value = scene.value and 0.0 } end
  end
  local across, down = stations(view.across, columns, reach), stations(view.down, rows, reach)
  local by_rows = (view.down.axis or 0) > view.across.axis
  for _, slow in ipairs(by_rows and down or across) do
    for _, fast in ipairs(by_rows and across or down) do
      local x, y = by_rows and fast or slow, by_rows and slow or fast
      local pixel = pixels[y.pixel][x.pixel]
      if scene.value then pixel.value = pixel.value + scene.value(view:voxel(x.step, y.step)) / (1 + 8 * reach) end
      if scene.label and x.central and y.central then pixel.label = scene.label(view:voxel(x.step, y.step)) end
    end
  end
  return pixels
end

---Adds the levels and the boundaries. Black and white are the scene's range, which this sets if need be.
---@param scene brin.Scene
---@param pixels brin.Pixel[][]
function raster.grade(scene, pixels)
  local values = {}
  for _, row in ipairs(pixels) do
    for _, pixel in ipairs(row) do
      if pixel.value and math.abs(pixel.value) < math.huge then values[#values + 1] = pixel.value end
    end
  end
  table.sort(values)
  local outliers = #values // 200
  if values[1 + outliers] == values[#values - outliers] then outliers = 0 end
  scene.range = scene.range or { values[1 + outliers] or 0, values[#values - outliers] or 0 }
  local black, white = scene.range[1] / 2, scene.range[2] / 2 -- halves, whose difference cannot overflow
  for y, row in ipairs(pixels) do
    for x, pixel in ipairs(row) do
      local value = pixel.value or 0
      local level = white > black and (value / 2 - black) / (white - black) or value > 0 and 0.5 or 0
      pixel.level = level > 0 and math.min(level, 1) or 0 -- NaN is black
      pixel.right = row[x + 1] and row[x + 1].label ~= pixel.label
      pixel.below = pixels[y + 1] and pixels[y + 1][x].label ~= pixel.label
    end
  end
end

---@param scene brin.Scene
---@param pixel brin.Pixel
---@return integer colour of its inside
function raster.fill(scene, pixel)
  if scene.style == "colors" then return palette.label(pixel.label) end
  if scene.style == "region" then return pixel.label == 1 and palette.BOUNDARY or palette.grey(0.6 * pixel.level) end
  return palette.grey(pixel.level)
end

---@param scene brin.Scene
---@param pixel brin.Pixel
---@return integer
local function colour_of(scene, pixel)
  if pixel.marked then return palette.MARK end
  return scene.style == "boundaries" and (pixel.right or pixel.below) and palette.BOUNDARY or raster.fill(scene, pixel)
end

---@param scene brin.Scene
---@param pixel brin.Pixel
---@return string
local function character_of(scene, pixel)
  if pixel.marked then return "#" end
  if scene.style == "boundaries" then return pixel.right and "|" or pixel.below and "_" or " " end
  local alphabet, place = RAMP, math.min(math.floor(pixel.level * #RAMP), #RAMP - 1)
  if scene.style == "region" then alphabet, place = " .:#", pixel.label == 1 and 3 or place * 3 // #RAMP end
  if scene.style == "colors" then
    if pixel.label == 0 or math.abs(pixel.label) == math.huge then return " " end
    alphabet, place = LETTERS, math.floor((pixel.label - 1) % #LETTERS)
  end
  if scene.marks then alphabet = alphabet:gsub("#", "&") end
  return alphabet:sub(place + 1, place + 1)
end

---@param scene brin.Scene
---@param upper brin.Pixel[]
---@param lower brin.Pixel[] the same row, for whole blocks
---@return string
local function coloured_line(scene, upper, lower)
  local parts, text, background = {}, nil, nil
  for x, pixel in ipairs(upper) do
    local above, below = colour_of(scene, pixel), colour_of(scene, lower[x])
    local codes = below ~= background and palette.background(below) or ""
    if above ~= below and above ~= text then codes, text = codes .. palette.text(above), above end
    parts[x], background = codes .. (above == below and " " or "\u{2580}"), below
  end
  return table.concat(parts) .. palette.RESET
end

---Turns the rows of a 1D image, which are all alike, into bars as high as its values.
---@param pixels brin.Pixel[][]
local function raise_bars(pixels)
  for y, row in ipairs(pixels) do
    for _, pixel in ipairs(row) do pixel.level = pixel.level * (#pixels - 1) + 0.5 >= #pixels - y and 0.75 or 0 end
  end
end

---The pixels that a mark covers along a ruler: at least one, however thin the mark is. A wall is
---marked on the pixel before it, where boundaries are drawn too.
---@param place integer in doubled coordinates
---@param pixels integer
---@param ruler brin.Ruler
---@return integer first
---@return integer last
local function cover(place, pixels, ruler)
  local first, last = place // 2 * pixels / ruler.length, (place + 1) // 2 * pixels / ruler.length
  return math.max(math.ceil(first - 0.5), 1), math.max(math.ceil(last - 0.5), 1)
end

---@param scene brin.Scene
---@param pixels brin.Pixel[][]
local function add_marks(scene, pixels)
  for _, mark in ipairs(scene.marks or {}) do
    local left, right = cover(mark.column, #pixels[1], scene.view.across)
    local top, bottom = cover(mark.row, #pixels, scene.view.down)
    for y = top, bottom do
      for x = left, right do pixels[y][x].marked = true end
    end
  end
end

---@param scene brin.Scene
---@return string[] lines
function raster.draw(scene)
  local columns, count = fit(scene)
  local halves = scene.colour and terminal.has_unicode()
  local pixels = sample(scene, columns, halves and 2 * count or count)
  raster.grade(scene, pixels)
  if not scene.view.down.axis and not scene.label then raise_bars(pixels) end
  add_marks(scene, pixels)
  local lines = {}
  for y = 1, count do
    if scene.colour then
      lines[y] = coloured_line(scene, pixels[halves and 2 * y - 1 or y], pixels[halves and 2 * y or y])
    else
      local characters = {}
      for x, pixel in ipairs(pixels[y]) do characters[x] = character_of(scene, pixel) end
      lines[y] = table.concat(characters):gsub(" +$", "")
    end
  end
  return lines
end

return raster
