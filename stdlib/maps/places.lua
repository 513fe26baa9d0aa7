-- Cells and attributes of a map as plain records, from which another map of the same image finds its own cells.
--
-- In the map of an image, a cell is named by its *place*, which needs no dart numbers (vm/io/saved/places.h). A list of
-- places is a string. Any other map has only its dart numbers, so a list of its cells has the least dart of each.
local _ENV = require "brin.core.globals"
local native = require "brin.native.io"
local native_gmap = require "brin.native.gmap"
local native_maps = require "brin.native.maps"

local places = {}

---@alias brin.CellNames string|integer[] places, or least darts

---@class brin.AttributeRecord
---@field name string
---@field dimension integer
---@field cells brin.CellNames
---@field values any[] one for each of the cells
---@field hooks brin.AttributeHooks? `describe` gives none, but a caller may add them for `restore`

---@param map brin.Map
---@param dimension integer
---@param darts integer[] the least dart of each cell
---@return brin.CellNames
function places.name(map, dimension, darts)
  return native_maps.is_image_map(map) and native.pack_places(map, dimension, darts) or darts
end

---@param map brin.Map
---@param dimension integer
---@param names brin.CellNames
---@return integer[] darts the least dart of the cell that holds each place, or 0 where none does
function places.find(map, dimension, names)
  if type(names) == "string" then return native.unpack_places(map, dimension, names) end
  local darts = {}
  for k, id in ipairs(names) do
    local dart = math.type(id) == "integer" and map:dart(id)
    darts[k] = dart and native_gmap.attribute_key(map, dimension, dart) or 0
  end
  return darts
end

---@param map brin.Map
---@param names brin.CellNames
---@return integer
function places.count(map, names)
  return type(names) == "string" and #names // (8 * map.dimension + 8) or #names
end

---The place of an n-cell or (n-1)-cell of an image's map, by a dart that has no voxel to avoid on its side, or on
---either side of an (n-1)-cell. Nil if the cell has no such dart.
---@param cell brin.Cell
---@param avoid fun(voxel: integer[]): boolean
---@return string?
local function place_apart(cell, avoid)
  local n = cell.map.dimension
  for dart in cell do
    if not avoid(dart.voxel) and (cell.dimension == n or not avoid(dart:alpha(n).voxel)) then
      return ("<i8"):rep(n):pack(table.unpack(dart.voxel)) .. ("<I4I4"):pack(dart.number, 0)
    end
  end
end

---Lists all the attributes of a map. The values are neither copied nor checked.
---@param map brin.Map
---@param avoid (fun(voxel: integer[]): boolean)? tells the voxels that an edit moves to another region. They are no
---place for an n-cell or (n-1)-cell, and such a cell is left out if all its darts lie at them
---@return brin.AttributeRecord[]
function places.describe(map, avoid)
  local records = {}
  for attribute in map:attributes() do
    local by_dart, darts, values = attribute.values, {}, {}
    for dart in pairs(by_dart) do darts[#darts + 1] = dart end
    table.sort(darts)
    local apart = avoid and attribute.dimension >= map.dimension - 1 and {}
    for _, dart in ipairs(darts) do
      local place = apart and place_apart(map:dart(dart):cell(attribute.dimension), avoid)
      if place then apart[#apart + 1] = place end
      if place or not apart then values[#values + 1] = by_dart[dart] end
    end
    records[#records + 1] = { name = attribute.name, dimension = attribute.dimension, values = values,
      cells = apart and table.concat(apart) or places.name(map, attribute.dimension, darts) }
  end
  return records
end

---Gives each value to the cell of `map` that holds its place. If several values come to one cell, the record's
---hook `merge` combines them. Without that hook the first stays, and the others count as lost.
---@param map brin.Map
---@param records brin.AttributeRecord[]
---@return integer lost how many values found no cell
function places.restore(map, records)
  local lost = 0
  for _, record in ipairs(records) do
    local by_dart, given = map:attribute(record.dimension, record.name, record.hooks).values, {}
    local darts, merge = places.find(map, record.dimension, record.cells), (record.hooks or {}).merge
    for k, value in ipairs(record.values) do
      local dart = darts[k] or 0
      if dart ~= 0 and not given[dart] then
        by_dart[dart], given[dart] = value, true
      elseif dart ~= 0 and merge then
        by_dart[dart] = merge(by_dart[dart], value)
      else
        lost = lost + 1
      end
    end
  end
  return lost
end

return places
