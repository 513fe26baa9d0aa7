-- What `brin map` counts in a map, and how it prints the counts.
local _ENV = require "brin.core.globals"
local english = require "brin.text.english"
local native_regions = require "brin.native.regions"
local region_table = require "brin.regions.region_table"
local summary = require "brin.cli.summary"
local text = require "brin.cli.text"

local map_summary = {}

-- With fewer other regions than this, an ordinary region may well touch most of them.
local MANY_REGIONS = 30

---Whether label 0 has more than half of the image's border, as round an organ, or touches more than half of
---many other regions, as between cells.
---@param map brin.Map without a background
---@return boolean
function map_summary.zero_looks_like_background(map)
  local others, touched, border_of_zero, border_of_others = native_regions.contacts_of_zero(map)
  return touched > 0 and (others >= MANY_REGIONS and 2 * touched > others or border_of_zero > border_of_others)
end

---@param map brin.Map
---@param by_label boolean?
---@return table
function map_summary.count(map, by_label)
  local n = map.dimension
  local result = { darts = #map, cells = summary.cells(map, n), regions = #map:regions(),
    adjacent_pairs = #map:contacts(), components = #map:components(), segments = by_label and #map:segments() }
  if n > 3 then return result end
  for _, name in ipairs { "tunnels", "cavities" } do
    local index = region_table.betti_index(name, n)
    result[name] = native_regions.column_sum(native_regions.region_column(map, "betti", index))
  end
  return result
end

---@param result table
---@return string
local function kind_of_map(result)
  local n = result.dimension
  if not result.level then return "implicit reduction" end
  local names = { [0] = "grid", n == 2 and "linel map" or "surfel map", [n] = "border map",
    [2 * n - 1] = "minimal map" }
  return ("%s (level %d)"):format(names[result.level] or "map", result.level)
end

---@param result table
---@return string
local function counts_of_map(result)
  local lines = {}
  ---@param title string
  ---@param count integer?
  local function add(title, count)
    lines[#lines + 1] = count and ("%-15s %12d\n"):format(title, count) or nil
  end
  add("regions", result.regions)
  add("segments", result.segments)
  add("adjacent pairs", result.adjacent_pairs)
  add("tunnels", result.dimension == 3 and result.tunnels or nil)
  add("cavities", result.dimension > 1 and result.cavities or nil)
  lines[#lines + 1] = "\n"
  add("darts", result.darts)
  for place, count in ipairs(result.cells) do add(english.cells(place - 1), count) end
  add("components", result.components)
  return table.concat(lines)
end

---@param result table
---@return string
local function counts_of_frames(result)
  local columns = {}
  for key in ("frame regions segments adjacent_pairs tunnels cavities darts components"):gmatch "%S+" do
    if result.frames[1][key] and (key ~= "tunnels" or result.dimension == 3) then
      table.insert(columns, { key = key, title = key:gsub("_", " ") })
    end
  end
  return text.table(columns, result.frames)
end

---@param result table
---@return string
function map_summary.show(result)
  return table.concat {
    summary.image(result),
    result.outside and (", with label %s outside"):format(result.outside) or "",
    summary.background(result),
    ("\n%s%s, in %.2f s\n\n"):format(kind_of_map(result), result.frames and " of each frame" or "", result.seconds),
    (result.frames and counts_of_frames or counts_of_map)(result),
    summary.files(result.files),
  }
end

return map_summary
