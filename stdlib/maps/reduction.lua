-- Map:removable and Map:beta: which cells of a labelled map can be removed, and the involutions that remain, from the
-- labels near a dart alone. This follows Section 5 of Bogner, Hladuvka and Kropatsch, "Implicit Encoding and
-- Simplification/Reduction of nGmaps", literally.
local _ENV = require "brin.core.globals"
local arguments = require "brin.native.core"
local fields = require "brin.fields"
local labelled = require "brin.maps.labelled"

local reduction = {}

---@class brin.Labelling
---@field n integer the dimension of the map
---@field of fun(dart: brin.Dart): any

local beta

---@param i integer
---@param dart brin.Dart
---@param labels brin.Labelling
---@return boolean
local function removable(i, dart, labels)
  local n = labels.n
  -- A cell on the boundary of the map has nothing to merge with.
  if i == n - 1 then return dart:alpha(n) ~= dart and labels.of(dart) == labels.of(dart:alpha(n)) end
  local orbit, seen = { dart }, { [dart] = true }
  for _, member in ipairs(orbit) do
    local turned = beta(i + 1, beta(i + 2, member, labels), labels)
    if beta(i + 1, beta(i + 2, turned, labels), labels) ~= member then return false end
    for j = i + 2, n do
      local image = beta(j, member, labels)
      if image and not seen[image] then orbit[#orbit + 1], seen[image] = image, true end
    end
  end
  return true
end

---@param i integer
---@param dart brin.Dart?
---@param labels brin.Labelling
---@return brin.Dart? nil where the walk meets only removable cells
function beta(i, dart, labels)
  if not dart or i == labels.n then return dart and dart:alpha(i) end
  local first = dart:alpha(i)
  local image = first
  while removable(i, image, labels) do
    image = beta(i + 1, image, labels)
    image = image and image:alpha(i)
    if image == first or not image then return nil end
  end
  return image
end

---@param map brin.Map
---@param dart brin.Dart
---@return brin.Labelling
local function labelling(map, dart)
  local attribute
  if not fields.Map.whole_grid(map) then
    attribute = labelled.attribute(map) or arguments.fail("this is for the closed map of the encoder \"grid\", "
      .. "or for a map whose highest cells have the attribute 'label', as after copy { labels = true }")
  end
  if fields.Dart.map(dart) ~= map then arguments.fail "this dart belongs to another map" end
  return { n = map.dimension, of = attribute and function(member) return attribute[member] end or dart.region }
end

---@param map brin.Map
---@param i integer
---@param dart brin.Dart
---@return boolean
function reduction.removable(map, i, dart)
  local labels = labelling(map, dart)
  local n = labels.n
  i = arguments.integer(i, "the dimension of a removable cell", 0, n - 1)
  for j = n - 1, i + 1, -1 do
    if removable(j, dart, labels) then arguments.fail(("the dart is gone before that, with its %d-cell"):format(j)) end
  end
  return removable(i, dart, labels)
end

---@param map brin.Map
---@param i integer
---@param dart brin.Dart
---@return brin.Dart?
function reduction.beta(map, i, dart)
  local labels = labelling(map, dart)
  local n = labels.n
  i = arguments.integer(i, "the index of an involution", 0, n)
  for j = n - 1, i + 1, -1 do
    if removable(j, dart, labels) then return nil end
  end
  return beta(i, dart, labels)
end

return reduction
