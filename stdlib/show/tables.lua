-- What is small enough to show as numbers: the voxels of a slice, and the involutions of a map.
local _ENV = require "brin.core.globals"
local palette = require "brin.show.palette"
local raster = require "brin.show.raster"
local terminal = require "brin.text.terminal"
local views = require "brin.show.view"

local tables = {}

---@param value any
---@param width integer
---@return string
local function right(value, width)
  local text = tostring(value)
  return (" "):rep(width - terminal.width(text)) .. text
end

---@param scene brin.Scene
---@return (brin.Pixel|{ text: string })[][] pixels one for each voxel
---@return integer width of the longest text
local function read_voxels(scene)
  local view, pixels = scene.view, {}
  local width = #tostring(view.across.first + view.across.length - 1)
  for y = 1, view.down.length do
    pixels[y] = {}
    for x = 1, view.across.length do
      local number = scene.number(view:voxel(x - 1, y - 1))
      local text = number ~= number and "nan" or (math.type(number) == "float" and "%.4g" or "%d"):format(number)
      pixels[y][x] = { text = text, value = scene.value and scene.value(view:voxel(x - 1, y - 1)),
        label = scene.label and scene.label(view:voxel(x - 1, y - 1)) }
      width = math.max(width, #text)
    end
  end
  return pixels, width
end

---@param scene brin.Scene
---@param row (brin.Pixel|{ text: string })[]
---@param width integer
---@param gap integer after each number
---@param blank boolean whether to leave the numbers out
---@return string
local function open_row(scene, row, width, gap, blank)
  local parts = {}
  for x, pixel in ipairs(row) do
    local colour = raster.fill(scene, pixel)
    parts[x] = (scene.colour and palette.background(colour) .. palette.text(palette.ink(colour)) or "")
      .. right(blank and "" or pixel.text, width - gap) .. right("", gap)
  end
  return table.concat(parts) .. (scene.colour and palette.RESET or "")
end

---@param row (brin.Pixel|{ text: string })[]
---@param next_row brin.Pixel[]?
---@param width integer
---@return string numbers with a wall between two labels
---@return string walls below them
local function walled_row(row, next_row, width)
  local numbers, walls = {}, {}
  for x, pixel in ipairs(row) do
    local level = pixel.below or row[x + 1] and row[x + 1].below
    local upright = pixel.right or next_row and next_row[x].right
    numbers[x] = right(pixel.text, width - 2) .. (pixel.right and " |" or "  ")
    local corner = level and (upright and "+" or "-") or upright and "|" or " "
    walls[x] = (pixel.below and "-" or " "):rep(width - 1) .. corner
  end
  return table.concat(numbers), table.concat(walls)
end

---@param scene brin.Scene
---@return string[]? lines nil if the numbers do not fit
function tables.voxels(scene)
  local across, down = scene.view.across, scene.view.down
  local walled = scene.label and (not scene.colour or scene.style == "boundaries")
  local margin = down.axis and #tostring(down.first + down.length - 1) + 1 or 0
  local needed = walled and 2 * down.length or down.length + 1
  if 2 * across.length > scene.width or needed > scene.height then return nil end
  local pixels, digits = read_voxels(scene)
  local filled = scene.colour and not walled
  local width, height = walled and digits + 3 or filled and digits + 2 or digits + 1, 1
  if margin + across.length * width > scene.width then return nil end
  if filled and margin + across.length * math.max(width, 7) <= scene.width and 3 * down.length < scene.height then
    width, height = math.max(width, 7), 3
  end
  raster.grade(scene, pixels)

  local heading, gap = {}, walled and 2 or filled and (width - digits) // 2 or 0
  for x = 1, across.length do heading[x] = right(views.coordinate(across, x - 1), width - gap) end
  local lines = { terminal.paint(right("", margin) .. table.concat(heading, right("", gap)), "faint", scene.colour) }
  for y, row in ipairs(pixels) do
    local name = down.axis and right(views.coordinate(down, y - 1), margin - 1) .. " " or ""
    local numbers, walls = walled_row(row, pixels[y + 1], width)
    for line = 1, height do
      local blank = line ~= (height + 1) // 2
      lines[#lines + 1] = terminal.paint(blank and right("", margin) or name, "faint", scene.colour)
        .. (walled and numbers or open_row(scene, row, width, gap, blank))
    end
    if walled and pixels[y + 1] then lines[#lines + 1] = right("", margin) .. walls end
  end
  for place, line in ipairs(lines) do lines[place] = line:gsub(" +$", "") end
  return lines
end

---The voxels with the walls between labels, and `#` on the scene's marks, which can also lie around the view.
---@param scene brin.Scene
---@return string[]? lines nil if the numbers do not fit
function tables.marked_voxels(scene)
  local across, down = scene.view.across, scene.view.down
  local margin = down.axis and #tostring(down.first + down.length - 1) + 1 or 0
  if 4 * across.length > scene.width or 2 * down.length + 2 > scene.height then return nil end
  local pixels, digits = read_voxels(scene)
  if margin + across.length * (digits + 3) + 1 > scene.width then return nil end
  local marked = {}
  for row = 0, 2 * down.length do marked[row] = {} end
  for _, mark in ipairs(scene.marks) do marked[mark.row][mark.column] = true end

  ---@type fun(column: integer, row: integer): brin.Pixel|{ text: string }|nil
  local function pixel_at(column, row) return (pixels[(row + 1) // 2] or {})[(column + 1) // 2] end
  ---@type fun(column: integer, row: integer): boolean
  local function is_wall(column, row)
    local a, b = pixel_at(column, row), pixel_at(column + 1 - column % 2, row + 1 - row % 2)
    return a ~= nil and b ~= nil and a.label ~= b.label
  end
  ---@type fun(text: string): string
  local function paint(text) return scene.colour and palette.text(palette.MARK) .. text .. palette.RESET or text end
  ---@type fun(column: integer, row: integer): string
  local function text_at(column, row)
    local width, is_marked = column % 2 == 1 and digits + 2 or 1, marked[row][column]
    if column % 2 == 1 and row % 2 == 1 then
      local side = is_marked and paint "#" or " "
      return side .. right(pixel_at(column, row).text, digits) .. side
    end
    if is_marked then return paint(("#"):rep(width)) end
    if column % 2 == 1 then return (is_wall(column, row) and "-" or " "):rep(width) end
    if row % 2 == 1 then return is_wall(column, row) and "|" or " " end
    if marked[row][column - 1] or marked[row][column + 1] or (marked[row - 1] or {})[column]
      or (marked[row + 1] or {})[column] then return paint "#" end
    if row % (2 * down.length) == 0 or column % (2 * across.length) == 0 then return " " end
    local level = is_wall(column - 1, row) or is_wall(column + 1, row)
    local upright = is_wall(column, row - 1) or is_wall(column, row + 1)
    return level and (upright and "+" or "-") or upright and "|" or " "
  end

  local heading = {}
  for x = 1, across.length do heading[x] = right(views.coordinate(across, x - 1), digits + 2) end
  local lines = { terminal.paint(right("", margin) .. table.concat(heading, " "), "faint", scene.colour) }
  for row = 0, 2 * down.length do
    local name = down.axis and row % 2 == 1 and views.coordinate(down, row // 2) .. " " or ""
    local parts = { terminal.paint(right(name, margin), "faint", scene.colour and name ~= "") }
    for column = 0, 2 * across.length do parts[#parts + 1] = text_at(column, row) end
    local line = table.concat(parts):gsub(" +$", "")
    if line ~= "" or row > 0 and row < 2 * down.length then lines[#lines + 1] = line end
  end
  return lines
end

---A column for each dart and a row for each involution, as papers print them.
---@param map brin.Map
---@param listed brin.Query darts of the map
---@param room { width: integer, height: integer, colour: boolean }
---@return string[] lines
function tables.involutions(map, listed, room)
  local blocks = math.max(room.height // (map.dimension + 3), 1)
  local darts, digits = listed:take(blocks * room.width // 2):list(), 1
  local columns = {}
  for place, dart in ipairs(darts) do
    columns[place] = { [-1] = dart.id }
    for i = 0, map.dimension do columns[place][i] = dart:alpha(i).id end
    for i = -1, map.dimension do digits = math.max(digits, #tostring(columns[place][i])) end
  end
  local margin = #("alpha" .. map.dimension)
  local per_block, lines = math.max((room.width - margin) // (digits + 1), 1), {}
  local shown = math.min(#darts, blocks * per_block)
  for first = 1, shown, per_block do
    if first > 1 then lines[#lines + 1] = "" end
    for i = -1, map.dimension do
      local parts = { ("%-" .. margin .. "s"):format(i < 0 and "dart" or "alpha" .. i) }
      for place = first, math.min(first + per_block - 1, shown) do
        local column = columns[place]
        local id, free = right(column[i], digits), i >= 0 and column[i] == column[-1]
        parts[#parts + 1] = terminal.paint(id, free and "faint" or "number", room.colour and (free or i < 0))
      end
      lines[#lines + 1] = table.concat(parts, " ")
    end
  end
  local left = #listed - shown
  if left > 0 then lines[#lines + 1] = ("... %d more darts"):format(left) end
  return lines
end

return tables
