-- The engine's precode tables, listed as the topological map paper counts them.
local _ENV = require "brin.core.globals"
local arguments = require "brin.native.core"
local brin = require "brin"
local native = require "brin.native.maps"
local query = require "brin.core.query"

local precodes = {}

---Calls `visit` with each way to split `count` items into blocks, numbered in order of appearance.
---@param count integer
---@param visit fun(blocks: integer[])
local function each_partition(count, visit)
  local blocks = {}
  ---@type fun(place: integer, used: integer)
  local function extend(place, used)
    if place > count then return visit(table.move(blocks, 1, count, 1, {})) end
    for block = 1, used + 1 do
      blocks[place] = block
      extend(place + 1, math.max(used, block))
    end
  end
  extend(1, 0)
end

local NAMES = { [0] = "-x", "+x", "-y", "+y", "-z", "+z" }

---@param dimension integer
---@param labels integer[]
---@return brin.Window
local function describe(dimension, labels)
  local image = brin.image { shape = { 2, 2, dimension == 3 and 2 or nil }, data = labels }
  local code, present, real, flat, removable = native.precode(image)
  local linels, merges = {}, {}
  for direction = 0, 2 * dimension - 1 do
    local bit = 1 << direction
    linels[NAMES[direction]] = real & bit ~= 0 and "real" or flat & bit ~= 0 and "flat"
      or present & bit ~= 0 and "bent" or nil
  end
  for axis = 0, dimension - 1 do merges[axis + 1] = labels[#labels] == labels[#labels - (1 << axis)] end
  local straight = present & ~flat
  return { code = code, labels = labels, linels = linels, merges = merges, removable = removable,
    straight = straight == 3 or straight == 3 << 2 or straight == 3 << 4,
    connected = native.encode_grid(image):regions():count() == math.max(table.unpack(labels)) }
end

---@param dimension integer
---@return brin.Query windows
function precodes.windows(dimension)
  dimension = arguments.integer(dimension, "the dimension of a window", 2, 3)
  return query.listing("windows", function()
    local windows = {}
    each_partition(1 << dimension, function(labels) windows[#windows + 1] = describe(dimension, labels) end)
    return windows
  end)
end

---@param window brin.Window
---@return string
local function merges(window)
  local axes = ""
  for axis, merged in ipairs(window.merges) do axes = axes .. (merged and ("xyz"):sub(axis, axis) or "") end
  return axes == "" and "no merge" or "merges along " .. axes
end

---How the last voxel merges, and which of its linels go; nil unless one of the kind `new` does.
---@param window brin.Window
---@param removed table<string, boolean> kinds of linel
---@param new string
---@return string?
local function removals(window, removed, new)
  local parts, any = { merges(window) }, false
  for _, direction in ipairs { "+x", "+y", "+z" } do
    local kind = window.linels[direction]
    if removed[kind] then parts[#parts + 1] = direction .. " " .. kind end
    any = any or kind == new
  end
  return any and table.concat(parts, ", ") or nil
end

---For each dimension and level: what makes the windows of one precode alike, or nil for a window
---that needs nothing new there.
---@type table<integer, (fun(window: brin.Window): string?)[]>
local CASES = {}

---@param window brin.Window
---@return string?
local function straight_vertex(window)
  return window.straight and "straight vertex " .. window.code or nil
end

---@param window brin.Window
---@return string?
local function other_vertex(window)
  return window.removable and not window.straight and "vertex " .. window.code or nil
end

CASES[2] = { merges, straight_vertex, other_vertex }
CASES[3] = {
  merges,
  function(window) return removals(window, { flat = true }, "flat") end,
  straight_vertex,
  function(window) return removals(window, { flat = true, bent = true }, "bent") end,
  other_vertex,
}

---@param dimension integer
---@param level integer
---@return brin.Query precodes those that the level adds to the ones before
function precodes.of_level(dimension, level)
  local windows = precodes.windows(dimension):where "connected"
  local case_of = CASES[dimension][arguments.integer(level, "the level", 1, #CASES[dimension])]
  return query.listing("precodes", function()
    local found, by_case = {}, {}
    for window in windows do
      local case = case_of(window)
      if case and not by_case[case] then
        by_case[case] = { level = level, case = case, windows = {} }
        found[#found + 1] = by_case[case]
      end
      if case then table.insert(by_case[case].windows, window) end
    end
    return found
  end)
end

return precodes
