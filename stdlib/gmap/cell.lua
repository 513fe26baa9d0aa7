-- The Lua part of the class Cell, whose home is bindings/gmap/cell.c.
local _ENV = require "brin.core.globals"
local attributes = require "brin.gmap.attribute"
local expect = require "brin.core.expect"
local invariants = require "brin.gmap.invariants"
local loop = require "brin.maps.loop"
local methods = require "brin.methods"
local native = require "brin.native.pyramid"
local query = require "brin.core.query"

local Cell = {
  get = attributes.get,
  set = attributes.set,
  classify = invariants.classify_cell,
  loops = loop.of_face,
}

---@param cell brin.Cell
---@return brin.Query regions in the order of their ids
function Cell.regions(cell)
  methods.Cell.dart(cell):region() -- refuses what is no cell of an image's map
  return query.new("regions", function()
    local seen = {}
    return cell:darts():map(function(dart)
      local region = dart:region()
      if seen[region] then return nil end
      seen[region] = true
      return region
    end):sort "id":cursor()
  end)
end

---@return brin.Query voxels
function Cell:voxels()
  local map = expect.self(self, "Cell").map
  local shape = map.shape
  if self.dimension == map.dimension and not map.whole_grid then return self:dart():region():voxels() end
  return query.distinct("voxels", native.grid_cells(self):darts():map(function(dart)
    local voxel = dart.voxel
    for axis, side in ipairs(shape) do
      if voxel[axis] < 0 or voxel[axis] >= side then return nil end
    end
    return table.unpack(voxel)
  end))
end

return Cell
