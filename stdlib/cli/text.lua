-- Text for people to read on a terminal.
local _ENV = require "brin.core.globals"
local terminal = require "brin.text.terminal"

local text = {}

---Keeps a message or a name on one line, and from moving the cursor.
---@param words string
---@return string
function text.line(words)
  return (words:gsub("[\0-\31\127]+", " "))
end

---Breaks a paragraph at its spaces.
---@param paragraph string
---@param columns integer
---@return string[] lines
function text.wrap(paragraph, columns)
  local lines = {}
  for word in paragraph:gmatch "%S+" do
    local longer = #lines > 0 and lines[#lines] .. " " .. word
    if longer and terminal.width(longer) <= columns then
      lines[#lines] = longer
    else
      lines[#lines + 1] = word
    end
  end
  return lines
end

---@class brin.Column
---@field key string|integer the field of a row that it shows
---@field title string? the key by default
---@field format (string|fun(value: any): string)? as for string.format; floats get "%.6g" without

---@param column brin.Column
---@param value any
---@return string
local function cell(column, value)
  if value == nil then return "-" end
  if type(column.format) == "function" then return column.format(value) end
  return (column.format or math.type(value) == "float" and "%.6g" or "%s"):format(value)
end

---Aligns the rows under their titles: text to the left, and the rest to the right.
---@param columns brin.Column[]
---@param rows table[]
---@return string lines each with its line end
function text.table(columns, rows)
  local lines = {}
  for index = 1, #rows + 1 do lines[index] = {} end
  for place, column in ipairs(columns) do
    local cells, holds_text = { column.title or tostring(column.key) }, false
    local width = terminal.width(cells[1])
    for index, row in ipairs(rows) do
      cells[index + 1] = text.line(cell(column, row[column.key]))
      width = math.max(width, terminal.width(cells[index + 1]))
      holds_text = holds_text or type(row[column.key]) == "string"
    end
    for index, content in ipairs(cells) do
      local padding = (" "):rep(width - terminal.width(content))
      lines[index][place] = holds_text and content .. padding or padding .. content
    end
  end
  for index, cells in ipairs(lines) do
    lines[index] = table.concat(cells, "  "):gsub(" +$", "") .. "\n"
  end
  return table.concat(lines)
end

return text
