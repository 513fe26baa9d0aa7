-- Lays a page of the help out for a terminal.
local _ENV = require "brin.core.globals"
local terminal = require "brin.text.terminal"
local text = require "brin.cli.text"

local plain = {}

local NARROWEST, WIDEST = 30, 100

---Wraps Markdown, without its backticks and without breaking the code between them where it fits.
---@param lines string[]
---@param paragraph string
---@param margin integer
---@param columns integer
local function add_wrapped(lines, paragraph, margin, columns)
  paragraph = paragraph:gsub("`(.-)`", function(code)
    return terminal.width(code) <= columns - margin - 2 and code:gsub("%s", "\1") or code
  end)
  for _, line in ipairs(text.wrap(paragraph, columns - margin)) do
    lines[#lines + 1] = (" "):rep(margin) .. line:gsub("\1", " ")
  end
end

---A term too long for its column gets a line of its own.
---@param lines string[]
---@param rows brin.HelpRow[]
---@param columns integer
local function add_rows(lines, rows, columns)
  local width = 0
  for _, row in ipairs(rows) do
    if #row.term <= columns // 3 then width = math.max(width, #row.term) end
  end
  local margin = width > 0 and width + 4 or 2
  for _, row in ipairs(rows) do
    local meaning = row.type and row.type .. (row.text ~= "" and ": " or "") or ""
    if #row.term > width then lines[#lines + 1] = "  " .. row.term end
    local first = #lines + 1
    add_wrapped(lines, meaning .. row.text, margin, columns)
    if #row.term <= width then lines[first] = "  " .. row.term .. (lines[first] or ""):sub(#row.term + 3) end
  end
end

---@param page brin.HelpPage
---@param columns integer
---@param styled boolean whether titles are bold
---@return string lines without a last line end
function plain.render(page, columns, styled)
  columns = math.min(math.max(columns - 1, NARROWEST), WIDEST)
  local lines = {}

  ---@param title string
  local function add_title(title)
    if #lines > 0 then lines[#lines + 1] = "" end
    for _, line in ipairs(text.wrap(title, columns)) do
      lines[#lines + 1] = styled and "\27[1m" .. line .. "\27[0m" or line
    end
  end

  add_title(page.title)
  for paragraph in (page.text .. "\n\n"):gmatch "(.-)\n\n" do
    lines[#lines + 1] = ""
    add_wrapped(lines, paragraph, 2, columns)
  end
  for _, section in ipairs(page.sections) do
    add_title(section.title)
    add_rows(lines, section.rows, columns)
  end
  if page.example then
    add_title "Example"
    lines[#lines + 1] = "  " .. page.example:gsub("\n", "\n  ")
  end
  if page.see and #page.see > 0 then
    add_title "See also"
    add_wrapped(lines, table.concat(page.see, ", "), 2, columns)
  end
  return table.concat(lines, "\n")
end

return plain
