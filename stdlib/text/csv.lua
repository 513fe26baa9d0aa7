-- Tables as comma-separated values (RFC 4180, with Unix line ends).
local _ENV = require "brin.core.globals"
local arguments = require "brin.native.core"
local native_io = require "brin.native.io"

local csv = {}

local ROWS_AT_ONCE = 1 << 14

---@alias brin.CsvValue string|number|boolean|nil

---@alias brin.Column brin.Image|brin.CsvValue[] a value for each row; in a list, nil is an empty field

---@param value brin.CsvValue no number
---@return string
local function field(value)
  local text = tostring(value)
  -- A spreadsheet would run such text as a formula.
  if text:find "^%s*[=+@-]" or text:find "^[\t\r]" then text = "'" .. text end
  if text:find '[",;\t\r\n]' then return '"' .. text:gsub('"', '""') .. '"' end
  return text
end

---Writes rows. In the lists among the columns, it replaces each value but a number by its field.
---@param file userdata an Output
---@param columns brin.Column[]
---@param count integer
local function put_rows(file, columns, count)
  local width, pieces = #columns, { "" }
  for place, column in ipairs(columns) do
    pieces[place + 1] = place < width and "," or "\n"
    for row = 1, type(column) == "table" and count or 0 do
      local value = column[row]
      if width == 1 and (value == nil or value == "") then
        column[row] = '""' -- readers skip a blank line
      elseif value ~= nil and type(value) ~= "number" then
        column[row] = field(value)
      end
    end
  end
  file:rows(pieces, columns, count)
end

---Writes the header, with the first call of the file's `rows`, and then the rows. It may change the lists.
---@param file userdata an Output
---@param header string[]
---@param columns brin.Column[]
---@param count integer of the rows
function csv.put(file, header, columns, count)
  local titles = {}
  for place, title in ipairs(header) do titles[place] = { title } end
  put_rows(file, titles, 1)
  put_rows(file, columns, count)
end

---Writes the header and the rows. A failure leaves the old file as it was.
---@param path string
---@param header string[]
---@param rows brin.CsvValue[][]|fun(): brin.CsvValue[]? a list, or an iterator or query of rows
function csv.write(path, header, rows)
  local file <close> = native_io.open_output(path)
  local width, columns, count = #header, {}, 0
  for place = 1, width do columns[place] = {} end
  csv.put(file, header, columns, 0)
  ---@param row brin.CsvValue[]
  local function put(row)
    if #row > width then arguments.fail(("a row has %d values for %d columns"):format(#row, width)) end
    count = count + 1
    for place = 1, width do columns[place][count] = row[place] end
    if count < ROWS_AT_ONCE then return end
    put_rows(file, columns, count)
    count = 0
  end
  if type(rows) == "table" and not getmetatable(rows) then
    for _, row in ipairs(rows) do put(row) end
  else
    for row in rows do put(row) end
  end
  put_rows(file, columns, count)
  file:publish()
end

return csv
