-- Drawings: lists of SVG elements that know their extent, so that they can be set in rows and columns.
local drawing = {}

---@alias figures.Point number[] x to the right and y down, in pixels

---@class figures.Drawing
---@field [integer] string its elements, from back to front
---@field left number
---@field top number
---@field right number
---@field bottom number
local Drawing = {}
Drawing.__index = Drawing

drawing.INK, drawing.GREY, drawing.ACCENT, drawing.HIGHLIGHT = "#222222", "#666666", "#d55e00", "#ffdf6b"
drawing.FILLS = { "#f9dcae", "#bcd8f3", "#c3e5c0", "#f2c6d9", "#d6cdee", "#eeeaa6" }

local MARGIN = 16
local LETTER_WIDTH = 0.54 -- of the font size, on average

---@type fun(value: number): string
local function decimal(value) return ("%g"):format(math.floor(value * 10 + 0.5001) / 10) end

---@return figures.Drawing
function drawing.new()
  return setmetatable({ left = math.huge, top = math.huge, right = -math.huge, bottom = -math.huge }, Drawing)
end

---@param element string
---@param points figures.Point[] that the extent must hold
function Drawing:add(element, points)
  self[#self + 1] = element
  for _, at in ipairs(points) do
    self.left, self.right = math.min(self.left, at[1]), math.max(self.right, at[1])
    self.top, self.bottom = math.min(self.top, at[2]), math.max(self.bottom, at[2])
  end
end

---@type fun(points: figures.Point[]): string
local function path_data(points)
  local words = {}
  for k, at in ipairs(points) do words[k] = decimal(at[1]) .. "," .. decimal(at[2]) end
  return "M" .. table.concat(words, " ")
end

---@param points figures.Point[]
---@param colour string
---@param width number
---@param dashed boolean?
function Drawing:line(points, colour, width, dashed)
  self:add(('<path d="%s" fill="none" stroke="%s" stroke-width="%s"%s/>'):format(path_data(points), colour, width,
    dashed and ' stroke-dasharray="2 4"' or ""), points)
end

---@param points figures.Point[]
---@param fill string
---@param outline string? by default the fill, which hides the seams between polygons
function Drawing:polygon(points, fill, outline)
  self:add(('<path d="%sZ" fill="%s" stroke="%s"/>'):format(path_data(points), fill, outline or fill), points)
end

---@param at figures.Point
---@param radius number
---@param colour string
function Drawing:dot(at, radius, colour)
  self:add(('<circle cx="%s" cy="%s" r="%s" fill="%s"/>'):format(decimal(at[1]), decimal(at[2]), radius, colour),
    { at })
end

---@param at figures.Point the middle of the text
---@param words string
---@param style { size: number?, colour: string?, bold: boolean?, code: boolean? }?
function Drawing:text(at, words, style)
  style = style or {}
  local size = style.size or 13
  local half = utf8.len(words) * size * (style.code and 0.6 or LETTER_WIDTH) / 2
  self:add(('<text x="%s" y="%s" font-size="%s" fill="%s" text-anchor="middle"%s%s>%s</text>'):format(decimal(at[1]),
    decimal(at[2] + size * 0.35), size, style.colour or drawing.INK, style.bold and ' font-weight="bold"' or "",
    style.code and ' font-family="monospace"' or "", (words:gsub("&", "&amp;"):gsub("<", "&lt;"))),
    { { at[1] - half, at[2] - size / 2 }, { at[1] + half, at[2] + size / 2 } })
end

---@param points figures.Point[] the head is at the last
function Drawing:arrow(points)
  local from, to = points[#points - 1], points[#points]
  local dx, dy = to[1] - from[1], to[2] - from[2]
  local length = math.sqrt(dx * dx + dy * dy)
  ---@type fun(back: number, aside: number): figures.Point
  local function near_head(back, aside)
    return { to[1] - (dx * back + dy * aside) / length, to[2] - (dy * back - dx * aside) / length }
  end
  local shaft = table.move(points, 1, #points - 1, 1, {})
  shaft[#points] = near_head(6, 0)
  self:line(shaft, drawing.GREY, 1.5)
  self:polygon({ to, near_head(8, 3.5), near_head(8, -3.5) }, drawing.GREY)
end

---Adds another drawing, scaled about its origin and then moved.
---@param other figures.Drawing
---@param x number
---@param y number
---@param scale number?
function Drawing:place(other, x, y, scale)
  scale = scale or 1
  self:add(('<g transform="translate(%s %s)%s">\n%s\n</g>'):format(decimal(x), decimal(y),
    scale == 1 and "" or (" scale(%.3f)"):format(scale), table.concat(other, "\n")),
    { { x + other.left * scale, y + other.top * scale }, { x + other.right * scale, y + other.bottom * scale } })
end

---Puts a title and lines of notes under a picture. The origin of the result is the middle of the picture.
---@param picture figures.Drawing
---@param title string?
---@param ... string
---@return figures.Drawing
function drawing.panel(picture, title, ...)
  local panel = drawing.new()
  panel:place(picture, -(picture.left + picture.right) / 2, -(picture.top + picture.bottom) / 2)
  if title then panel:text({ 0, panel.bottom + 22 }, title, { size = 14, bold = true }) end
  for _, note in ipairs { ... } do panel:text({ 0, panel.bottom + 11 }, note, { colour = drawing.GREY }) end
  return panel
end

---An arrow to set between two panels of a row.
---@return figures.Drawing
function drawing.step()
  local step = drawing.new()
  step:arrow { { -14, 0 }, { 14, 0 } }
  return step
end

---Sets drawings side by side with their origins on one line, each in a slot that is at least `slot` wide.
---@param parts figures.Drawing[]
---@param gap number
---@param slot number?
---@return figures.Drawing
function drawing.row(parts, gap, slot)
  local row, x = drawing.new(), 0
  for _, part in ipairs(parts) do
    local width = math.max(part.right - part.left, slot or 0)
    row:place(part, x + (width - part.left - part.right) / 2, 0)
    x = x + width + gap
  end
  row.left, row.right = 0, x - gap
  return row
end

---Sets drawings one under another, centred.
---@param parts figures.Drawing[]
---@param gap number
---@return figures.Drawing
function drawing.column(parts, gap)
  local column, y = drawing.new(), 0
  for _, part in ipairs(parts) do
    column:place(part, -(part.left + part.right) / 2, y - part.top)
    y = column.bottom + gap
  end
  return column
end

---The text of an SVG file. Its white background keeps it readable on a dark page.
---@param figure figures.Drawing
---@return string
function drawing.svg(figure)
  local x, y = math.floor(figure.left + 0.01) - MARGIN, math.floor(figure.top + 0.01) - MARGIN
  local width, height = math.ceil(figure.right - 0.01) + MARGIN - x, math.ceil(figure.bottom - 0.01) + MARGIN - y
  return ([[
<svg xmlns="http://www.w3.org/2000/svg" width="%d" height="%d" viewBox="%d %d %d %d"
  font-family="Helvetica, Arial, sans-serif" stroke-linecap="round" stroke-linejoin="round">
<!-- Generated by scripts/figures.lua. -->
<rect x="%d" y="%d" width="%d" height="%d" rx="6" fill="white"/>
%s
</svg>
]]):format(width, height, x, y, width, height, x, y, width, height, table.concat(figure, "\n"))
end

return drawing
