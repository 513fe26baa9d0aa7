-- Map:removable and Map:beta: which cells of a grid can be removed, and the involutions that remain, from the labels
-- near a dart alone. This follows Section 5 of Bogner, Hladuvka and Kropatsch, "Implicit Encoding and
-- Simplification/Reduction of nGmaps", literally.
local _ENV = require "brin.core.globals"
local arguments = require "brin.native.core"
local fields = require "brin.fields"

local reduction = {}

local beta

---@param i integer
---@param dart brin.Dart
---@param n integer
---@return boolean
local function removable(i, dart, n)
  if i == n - 1 then return dart:region() == dart:alpha(n):region() end
  local orbit, seen = { dart }, { [dart] = true }
  for _, member in ipairs(orbit) do
    if beta(i + 1, beta(i + 2, beta(i + 1, beta(i + 2, member, n), n), n), n) ~= member then return false end
    for j = i + 2, n do
      local image = beta(j, member, n)
      if image and not seen[image] then orbit[#orbit + 1], seen[image] = image, true end
    end
  end
  return true
end

---@param i integer
---@param dart brin.Dart?
---@param n integer
---@return brin.Dart? nil where the walk meets only removable cells
function beta(i, dart, n)
  if not dart or i == n then return dart and dart:alpha(n) end
  local first = dart:alpha(i)
  local image = first
  while removable(i, image, n) do
    image = beta(i + 1, image, n)
    image = image and image:alpha(i)
    if image == first or not image then return nil end
  end
  return image
end

---@param map brin.Map
---@param dart brin.Dart
---@return integer dimension
local function check_grid(map, dart)
  if not fields.Map.whole_grid(map) then arguments.fail "this is for the closed map of the encoder \"grid\"" end
  if fields.Dart.map(dart) ~= map then arguments.fail "this dart belongs to another map" end
  return map.dimension
end

---@param map brin.Map
---@param i integer
---@param dart brin.Dart
---@return boolean
function reduction.removable(map, i, dart)
  local n = check_grid(map, dart)
  i = arguments.integer(i, "the dimension of a removable cell", 0, n - 1)
  for j = n - 1, i + 1, -1 do
    if removable(j, dart, n) then arguments.fail(("the dart is gone before that, with its %d-cell"):format(j)) end
  end
  return removable(i, dart, n)
end

---@param map brin.Map
---@param i integer
---@param dart brin.Dart
---@return brin.Dart?
function reduction.beta(map, i, dart)
  local n = check_grid(map, dart)
  i = arguments.integer(i, "the index of an involution", 0, n)
  for j = n - 1, i + 1, -1 do
    if removable(j, dart, n) then return nil end
  end
  return beta(i, dart, n)
end

return reduction
