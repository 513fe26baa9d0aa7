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
  return digits and (math.type(tonumber(digits)) == "integer" and tonumber(digits) or digits:match "^%d+$")
end

---@param field string
---@return boolean # whether it is a number or a colour, and so no name
local function is_numeric(field)
  return field:find "^[-+]?%d[%d.,]*$" ~= nil or field:find "^#%x%x%x%x%x%x+$" ~= nil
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

---Splits the lines. The rows of data start at the first line with a label and a further field.
---@param lines table<integer, string> by number; comments are empty
---@param separator string
---@return brin.NameRow[] rows
---@return string[] header the row before them, or an empty one
local function parse(lines, separator)
  local rows, header = {}, {}
  for number, line in ipairs(lines) do
    local row = split(line, separator)
    row.line = number
    if table.concat(row) ~= "" then
      local starts = #row > 1 and (separator == " " and as_label(row[1]) or separator ~= " " and has_label(row))
      if rows[1] or starts then rows[#rows + 1] = row else header = row end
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
    for column, own in ipairs(header) do
      if own:lower():gsub("%A", "") == title and suits(column) then return column end
    end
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

---@param lines string[]
---@param separator string
---@return table<integer|string, string>? names
---@return string? fault
---@return integer? line of the fault
local function read_table(lines, separator)
  local rows, header = parse(lines, separator)
  if not rows[1] then return nil, "no line has a label and a name", 0 end
  if separator == " " then
    join_words(rows)
    header = {}
  end
  local label_column = find_column(header, LABEL_TITLES, #rows[1], function(k) return as_label(rows[1][k]) end)
  local name_column = find_column(header, NAME_TITLES, math.max(#header, #rows[1]), function(k)
    for _, row in ipairs(k ~= label_column and rows or {}) do
      if row[k] and row[k] ~= "" and not is_numeric(row[k]) then return true end
    end
  end) or #rows[1] == 2 and 3 - label_column
  if not name_column then return nil, "no column has names", 0 end
  local names = {}
  for _, row in ipairs(rows) do
    local label, name = as_label(row[label_column]), row[name_column] or ""
    if not label then
      return nil, ("line %d: '%s' is not a label"):format(row.line, (row[label_column] or ""):sub(1, 40)), row.line
    elseif name ~= "" and (names[label] or name) ~= name then
      return nil, ("line %d gives label %s a second name"):format(row.line, label), row.line
    end
    if name ~= "" then names[label] = name end
  end
  return names
end

---@param path string
---@return table<integer|string, string> names by label
function label_names.read(path)
  local text = native.read_text(path)
  if not utf8.len(text) then text = text:gsub("[\128-\255]", function(byte) return utf8.char(byte:byte()) end) end
  local lines = {}
  for line in text:gsub("\u{a0}", " "):gmatch "[^\n]*" do lines[#lines + 1] = line:find "^%s*#" and "" or line end
  -- A separator is right if it leaves no row of data ahead of those that it finds.
  local spaced = parse(lines, " ")[1]
  local fault, reached = nil, -1
  for _, separator in ipairs { "\t", ";", ",", "|", " " } do
    local first = parse(lines, separator)[1]
    local fits = first and not (spaced and separator ~= " " and (spaced.line < first.line or not as_label(first[1])))
    if fits or separator == " " then
      local names, why, line = read_table(lines, separator)
      if names then return names end
      if line > reached then fault, reached = why, line end
      if line > 0 and not spaced then break end
    end
  end
  return arguments.fail(("cannot read names from '%s': %s"):format(path, fault))
end

return label_names
