-- `brin.read_names`: the tables that give each label of an image a name.
local _ENV = require "brin.core.globals"
local arguments = require "brin.native.core"
local native = require "brin.native.io"

local label_names = {}

-- The titles that a header may give to the two columns, the likeliest first.
local LABEL_TITLES = { "label", "labelid", "labelvalue", "value", "index", "id", "idx", "no", "number" }
local NAME_TITLES = { "name", "labelname", "label", "structure", "region" }

---@class brin.NameRow
---@field line integer
---@field [integer] string

---@param field string?
---@return (integer|string)? label a uint64 beyond Lua's integers is the string of its digits
local function as_label(field)
  local digits = field and (field:match "^%+?(%-?%d+)$" or field:match "^%+?(%-?%d+)%.0*$")
  if field and field:find "^%-?%d[%d.]*[eE][-+]%d+$" then return math.tointeger(tonumber(field) or 0.5) end
  return digits and (math.type(tonumber(digits)) == "integer" and tonumber(digits) or digits:match "^%d+$")
end

---@param field string
---@return boolean # whether it is a number or a colour, and so no name
local function is_numeric(field)
  return field:find "^[-+]?%d[%d.,]*$" ~= nil or field:find "^#%x%x%x%x%x%x+$" ~= nil or as_label(field) ~= nil
end

---A line that starts with a colour, or with a spreadsheet's error such as #N/A, is no comment.
---@param line string
---@return boolean
local function is_comment(line)
  local first = line:match "^#([^,;\t]*)[,;\t]" or ""
  return line:find "^%s*#" ~= nil and not (is_numeric("#" .. first) or first == "N/A" or first:find "^[%u%d/]+[!?]$")
end

---Cuts a line into fields, which may be in double quotes. Runs of blanks are one separator.
---@param line string
---@param separator string
---@return string[]
local function split(line, separator)
  local fields, at, blank = {}, 1, separator == " "
  local class = blank and "%s" or separator
  if blank then line = line:match "^%s*(.*)" end
  while at <= #line and not (blank and line:find("^#%s", at)) do
    local start = line:match("^ *()", at)
    local stop = line:match('^"[^"]*"()', start)
    while stop and line:find('^"[^"]*"', stop) do stop = line:match('^"[^"]*"()', stop) end
    local field
    if stop and (line:find("^ *$", stop) or line:find("^ *" .. class, stop)) then
      field = line:sub(start + 1, stop - 2):gsub('""', '"')
    else
      field, stop = line:match("^([^" .. class .. "]*)()", start)
    end
    fields[#fields + 1] = field:match "^%s*(.*%S)" or ""
    at = line:match(blank and "^%s*()" or "^ *" .. class .. "?()", stop)
  end
  return fields
end

---@param row string[]
---@return boolean
local function has_label(row)
  for _, field in ipairs(row) do
    if as_label(field) then return true end
  end
  return false
end

---@param header string[]
---@param title string
---@return integer? column
local function titled(header, title)
  for column, own in ipairs(header) do
    if own:lower():gsub("%A", "") == title then return column end
  end
end

---@param row string[]
---@return boolean # whether it has the usual titles of both columns
local function is_header(row)
  for _, label_title in ipairs(LABEL_TITLES) do
    for _, name_title in ipairs(titled(row, label_title) and NAME_TITLES or {}) do
      if name_title ~= label_title and titled(row, name_title) then return not has_label(row) end
    end
  end
  return false
end

---Splits the lines. The rows of data start after a header with the usual titles, or else at the first
---line with a label and a further field.
---@param lines string[] in which comments are empty
---@param separator string
---@return brin.NameRow[] rows
---@return string[]? header one with the usual titles
local function parse(lines, separator)
  local rows, header = {}, nil
  for number, line in ipairs(lines) do
    local row = split(line, separator)
    row.line = number
    local starts = #row > 1 and (separator == " " and as_label(row[1]) or separator ~= " " and has_label(row))
    if separator ~= " " and not starts and is_header(row) then
      header = header or row
    elseif table.concat(row) ~= "" and (rows[1] or header or starts) then
      rows[#rows + 1] = row
    end
  end
  return rows, header
end

---@param header string[]
---@param titles string[]
---@param width integer
---@param suits fun(column: integer): any
---@return integer? column one that suits: that with the likeliest title, or else the first
local function find_column(header, titles, width, suits)
  for _, title in ipairs(titles) do
    local column = titled(header, title)
    if column and suits(column) then return column end
  end
  for column = 1, width do
    if suits(column) then return column end
  end
end

---Makes one field of each name, in a table that blanks separate. A name runs from the first word that is
---no number to the columns of numbers, such as a colour, with which every row ends.
---@param rows brin.NameRow[]
local function join_words(rows)
  local columns, firsts = math.huge, {}
  for k, row in ipairs(rows) do
    local first, last = 2, #row
    while row[first] and is_numeric(row[first]) do first = first + 1 end
    while last > first and is_numeric(row[last]) do last = last - 1 end
    firsts[k] = row[first] and first or 2
    if row[first] and row[1] ~= "0" then columns = math.min(columns, #row - last) end
  end
  ---@type fun(k: integer): string
  local function name(k)
    local row = rows[k]
    local last = #row
    while last > firsts[k] and #row - last < columns and is_numeric(row[last]) do last = last - 1 end
    return table.concat(row, " ", firsts[k], last)
  end
  -- A single last number belongs to the name where the names need it to differ, as in "Cell 1" and "Cell 2".
  local seen = {}
  for k = 1, columns == 1 and #rows or 0 do
    if seen[name(k)] then columns = 0 end
    seen[name(k)] = true
  end
  for k, row in ipairs(rows) do rows[k] = { row[1], name(k), line = row.line } end
end

---@param rows brin.NameRow[]
---@param header string[]
---@return table<integer|string, string>? names
---@return string? fault
local function read_rows(rows, header)
  if not rows[1] then return nil, "no line has a label and a name" end
  ---@type fun(column: integer, holds: fun(field: string): any): boolean
  local function any(column, holds)
    for _, row in ipairs(rows) do
      if row[column] and holds(row[column]) then return true end
    end
    return false
  end
  local width = math.max(#header, #rows[1])
  local label_column = find_column(header, LABEL_TITLES, width, function(k) return any(k, as_label) end)
  if not label_column then return nil, "no column has labels" end
  local name_column = titled(header, "name") or find_column(header, NAME_TITLES, width, function(k)
    return k ~= label_column and any(k, function(field) return field ~= "" and not is_numeric(field) end)
  end) or width == 2 and 3 - label_column
  if not name_column then return nil, "no column has names" end
  local names = {}
  for _, row in ipairs(rows) do
    local label, name = as_label(row[label_column]), row[name_column] or ""
    if not label then
      return nil, ("line %d: '%s' is not a label"):format(row.line, (row[label_column] or ""):sub(1, 40))
    elseif name ~= "" and (names[label] or name) ~= name then
      return nil, ("line %d gives label %s a second name"):format(row.line, label)
    end
    if name ~= "" then names[label] = name end
  end
  return names
end

---Finds the separator: the one that shows a header, or else the one that shows the earliest row of data.
---@param lines string[]
---@return brin.NameRow[] rows
---@return string[] header
local function choose_rows(lines)
  local spaced, best = parse(lines, " "), {}
  for _, separator in ipairs { "\t", ";", ",", "|" } do
    local rows, header = parse(lines, separator)
    if header then return rows, header end
    local fits = rows[1] and rows[1].line < (best[1] or { line = math.huge }).line
    -- Where blanks separate too, this separator must cut off the label of each of those rows.
    if fits and spaced[1] then
      fits = rows[1].line <= spaced[1].line
      for _, row in ipairs(rows) do fits = fits and not row[1]:find "^%d+%s" end
    end
    if fits then best = rows end
  end
  if best[1] then return best, {} end
  join_words(spaced)
  return spaced, {}
end

---@param path string
---@return table<integer|string, string> names by label
function label_names.read(path)
  local text = native.read_text(path)
  if not utf8.len(text) then text = text:gsub("[\128-\255]", function(byte) return utf8.char(byte:byte()) end) end
  local lines = {}
  for line in text:gsub("\u{a0}", " "):gmatch "[^\n]*" do lines[#lines + 1] = is_comment(line) and "" or line end
  local names, fault = read_rows(choose_rows(lines))
  return names or arguments.fail(("cannot read names from '%s': %s"):format(path, fault))
end

return label_names
