-- Maps whose highest cells carry labels: `Map:copy { labels = true }`, and the encoder "implicit" on such a map.
local _ENV = require "brin.core.globals"
local arguments = require "brin.native.core"
local expect = require "brin.core.expect"
local native = require "brin.native.maps"
local native_gmap = require "brin.native.gmap"

local labelled = {}

---@param map brin.Map
---@param dimension integer
---@param name string
---@return brin.Attribute?
local function find_attribute(map, dimension, name)
  return ((native_gmap.attribute_table(map) or {})[dimension] or {})[name]
end

---The attribute `label` of the highest cells, if the map has it.
---@param map brin.Map
---@return brin.Attribute?
function labelled.attribute(map)
  return find_attribute(map, map.dimension, "label")
end

---@param map brin.Map of an image
---@return fun(vertex: brin.Cell): number[] its place in the world, and then along each axis after the third
local function positions(map)
  local frame = native.image_frame(map)
  local origin, direction, spacing = frame.origin, frame.direction, frame.spacing
  return function(vertex)
    local position = { origin[1] or 0, origin[2] or 0, origin[3] or 0 }
    for axis, coordinate in ipairs { vertex:pointel() } do
      local length = (coordinate - 0.5) * spacing[axis]
      if axis > 3 then position[axis] = length end
      for k = 1, axis <= 3 and 3 or 0 do position[k] = position[k] + direction[axis][k] * length end
    end
    return position
  end
end

---@param cell brin.Cell of the map of an image
---@return integer?
local function region_label(cell)
  return cell:dart():region().label
end

---Sets an attribute on each cell of a new copy that has no value yet. The copy lists its cells in the map's order.
---@param map brin.Map
---@param copy brin.Map
---@param dimension integer
---@param name string
---@param value_of fun(cell: brin.Cell): any for a cell of `map`
local function fill(map, copy, dimension, name, value_of)
  local values, next_copied = copy:attribute(dimension, name).values, copy:cells(dimension):cursor()
  for cell in map:cells(dimension) do
    local key = next_copied().id
    if values[key] == nil then values[key] = value_of(cell) end
  end
end

---Completes `map:copy { labels = true }`; bindings/gmap/construction.c calls it.
---@param map brin.Map
---@param copy brin.Map
function labelled.label_copy(map, copy)
  if native.is_image_map(map) then
    fill(map, copy, map.dimension, "label", region_label)
    fill(map, copy, 0, "position", positions(map))
  elseif not labelled.attribute(map) then
    arguments.fail "this map has no labels to copy: it is not the map of an image, and has no attribute 'label'"
  end
end

---@param map brin.Map
---@param label string|brin.Attribute|function|nil the option
---@return fun(cell: brin.Cell): any label_of
---@return (fun(cell: brin.Cell): any)? region_of if the cells are told apart by that and not by their labels
local function labelling(map, label)
  local n = map.dimension
  if type(label) == "function" then return label end
  if label == nil and not labelled.attribute(map) and native.is_image_map(map) then
    return region_label, function(cell) return cell:dart():region() end
  end
  local attribute = label
  if label == nil or type(label) == "string" then
    attribute = find_attribute(map, n, label or "label") or arguments.fail(
      ("the %d-cells of this map have no attribute '%s': set it, or give the encoder a function as `label`")
      :format(n, label or "label"))
  elseif expect.class_of(label) ~= "Attribute" then
    arguments.fail("label must be a function, an Attribute or its name, got " .. expect.class_of(label))
  elseif attribute.map ~= map or attribute.dimension ~= n then
    arguments.fail(("label must be an attribute of the %d-cells of the map that is encoded"):format(n))
  end
  return function(cell) return attribute[cell] end
end

local NO_LABEL = {}

---Reduces any map by the labels of its highest cells.
---@param map brin.Map
---@param options brin.EncoderOptions
---@return brin.Map reduced
---@return fun(dart: brin.Dart): brin.Dart source
function labelled.reduce(map, options)
  for option in pairs(options) do
    if option ~= "label" then arguments.fail(("the option '%s' is for an image, and this is a map"):format(option)) end
  end
  local label_of, region_of = labelling(map, options.label)
  local n, ids, numbers, number_of, labels = map.dimension, {}, {}, {}, {}
  for place, cell in ipairs(map:cells(n):list()) do
    local label = label_of(cell)
    if label ~= label then arguments.fail(("the label of %s is NaN"):format(cell)) end
    local key = region_of and region_of(cell) or label == nil and NO_LABEL or label
    number_of[key] = number_of[key] or place
    ids[place], numbers[place], labels[cell.id] = cell.id, number_of[key], label
  end
  local reduced, origins = native.reduce_labelled(map, ids, numbers)

  -- The handles refuse to be used once their darts are removed, even if later darts get the same ids.
  local sources = {}
  for id, origin in ipairs(origins) do sources[reduced:dart(id)] = map:dart(origin) end
  ---@type fun(dimension: integer, name: string, value_of: fun(cell: brin.Cell): any)
  local function inherit(dimension, name, value_of)
    local attribute = reduced:attribute(dimension, name)
    for cell in reduced:cells(dimension) do
      local value = value_of(sources[cell:dart()]:cell(dimension))
      if value ~= nil then attribute[cell] = value end
    end
  end
  if native.is_image_map(map) then inherit(0, "position", positions(map)) end
  for attribute in map:attributes(0) do inherit(0, attribute.name, function(vertex) return attribute[vertex] end) end
  inherit(n, "label", function(cell) return labels[cell.id] end)
  return reduced, function(dart)
    return sources[expect.kind(dart, "Dart", "the dart")]
      or arguments.fail "this dart is not one that the reduction gave"
  end
end

return labelled
