-- Tables as comma-separated values (RFC 4180, with Unix line ends).
local _ENV = require "brin.core.globals"
local arguments = require "brin.native.core"
local decimal = require "brin.text.decimal"
local native_io = require "brin.native.io"

local csv = {}

local NON_FINITE = { [math.huge] = "Inf", [-math.huge] = "-Inf" }
local MOST_REMEMBERED = 1 << 16

---@alias brin.CsvValue string|number|boolean|nil

---@param value brin.CsvValue
---@return string
local function field(value)
  if type(value) == "number" then
    return value ~= value and "NaN" or NON_FINITE[value] or decimal(value)
  end
  if value == nil then return "" end
  local text = tostring(value)
  -- A spreadsheet would run such text as a formula.
  if text:find "^%s*[=+@-]" or text:find "^[\t\r]" then text = "'" .. text end
  if text:find '[",;\t\r\n]' then return '"' .. text:gsub('"', '""') .. '"' end
  return text
end

---The text of any value, for an Output's `fill`. It remembers floats, which are slow to spell, and
---which repeat in tables of areas and volumes.
---@return table<brin.CsvValue, string>
function csv.texts()
  local count = 0
  return setmetatable({}, { __index = function(texts, value)
    local text = field(value)
    -- NaN can be no key, and -0 is the same key as 0.
    if type(value) ~= "number" or value ~= value or value == 0 then return text end
    if count == MOST_REMEMBERED then
      for known in pairs(texts) do texts[known] = nil end
      count = 0
    end
    texts[value], count = text, count + 1
    return text
  end })
end

---Writes the header, and gives the function that writes a row: a list with a value for each
---column, where nil is empty.
---@param file userdata an Output
---@param header string[]
---@return fun(row: brin.CsvValue[])
function csv.start(file, header)
  local width, pieces, texts = #header, { "" }, csv.texts()
  for column = 1, width do pieces[column + 1] = column < width and "," or "\n" end
  ---@param row brin.CsvValue[]
  local function put(row)
    if #row > width then arguments.fail(("a row has %d values for %d columns"):format(#row, width)) end
    if width == 1 and field(row[1]) == "" then file:write '""' end -- readers skip a blank line
    file:fill(pieces, row, texts)
  end
  put(header)
  return put
end

---Writes the header and the rows. A failure leaves the old file as it was.
---@param path string
---@param header string[]
---@param rows brin.CsvValue[][]|fun(): brin.CsvValue[]? a list, or an iterator or query of rows
function csv.write(path, header, rows)
  local file <close> = native_io.open_output(path)
  local put = csv.start(file, header)
  if type(rows) == "table" and not getmetatable(rows) then
    for _, row in ipairs(rows) do put(row) end
  else
    for row in rows do put(row) end
  end
  file:publish()
end

return csv
