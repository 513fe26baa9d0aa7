-- Names the level of a pyramid that a value belongs to. Ids start again in each level, so without
-- the level two different regions can both read "region 5".
local _ENV = require "brin.core.globals"
local expect = require "brin.core.expect"
local native_maps = require "brin.native.maps"

local levels = {}

local OF_LEVELS = {
  Map = true, Region = true, Contact = true, Junction = true, Segment = true, Cell = true, Orbit = true, Dart = true,
}

---@param value brin.Map|{ map: brin.Map }
---@return integer? level nil for the map that an encoder gives, which is no level of a pyramid
local function level_of(value)
  local map = expect.class_of(value) == "Map" and value or value.map
  if native_maps.image_frame(map) and not native_maps.has_grey(map) and map.outside:became().map == map then
    return nil
  end
  return map.level
end

---@param value any
---@return integer? level nil for what belongs to no pyramid, or is stale
function levels.of(value)
  if not OF_LEVELS[expect.class_of(value)] then return nil end
  local known, level = pcall(level_of, value)
  return known and level or nil
end

---Adds the level to a value's name, as in "region 5 at level 2: 12 voxels".
---@param value any
---@param text string what `tostring` gives for the value
---@return string
function levels.add(value, text)
  local level = levels.of(value)
  if not level then return text end
  local name, rest = text:match "^([^:]*)(.*)$"
  return ("%s at level %d%s"):format(name, level, rest)
end

return levels
