-- Counts and names, as messages and summaries word them.
local english = {}

local CELL_NAMES = { [0] = "vertices", "edges", "faces", "volumes" }

---@param count number
---@param noun string
---@param plural string? by default the noun with an s
---@return string phrase such as "2 edges"
function english.counted(count, noun, plural)
  return ("%.15g %s"):format(count, count == 1 and noun or plural or noun .. "s")
end

---@param i integer
---@return string name of the i-cells, in the plural
function english.cells(i)
  return CELL_NAMES[i] or i .. "-cells"
end

return english
