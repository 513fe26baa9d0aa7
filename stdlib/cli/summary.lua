-- The parts that the printed results of several commands share.
local _ENV = require "brin.core.globals"
local text = require "brin.cli.text"

local summary = {}

---@param object brin.Map|brin.Complex
---@param dimension integer
---@return integer[] counts of its cells, from the vertices on
function summary.cells(object, dimension)
  local counts = {}
  for i = 0, dimension do counts[i + 1] = object:count(i) end
  return counts
end

---@param result { input: string, shape: integer[], type: string, frame: integer? }
---@return string
function summary.image(result)
  return ("%s%s: %s %s"):format(text.line(result.input), result.frame and ", frame " .. result.frame or "",
    table.concat(result.shape, "x"), result.type)
end

---@param result { background: (number|string)? }
---@return string
function summary.background(result)
  return result.background and (", with label %s as background"):format(result.background) or ""
end

---@param betti integer[]
---@return [string, string] row
function summary.betti(betti)
  return { "Betti numbers", table.concat(betti, ", ") .. " (components, tunnels, cavities)" }
end

---@param rows [string, any][] each a title and its value
---@return string lines with the values in one column
function summary.aligned(rows)
  local width, lines = 0, {}
  for _, row in ipairs(rows) do width = math.max(width, #row[1]) end
  for place, row in ipairs(rows) do lines[place] = ("%-" .. width .. "s  %s\n"):format(row[1], row[2]) end
  return table.concat(lines)
end

---@param files string[]
---@return string lines none if there is no file
function summary.files(files)
  return #files > 0 and ("\nwrote %s\n"):format(text.line(table.concat(files, ", "))) or ""
end

return summary
