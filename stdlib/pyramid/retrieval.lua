-- The questions about regions and cells that other queries answer together.
local _ENV = require "brin.core.globals"
local arguments = require "brin.arguments"
local brin = require "brin"
local encoding = require "brin.encoding"
local expect = require "brin.core.expect"
local methods = require "brin.methods"
local query = require "brin.core.query"

local Cell, Map, Region = methods.Cell, methods.Map, methods.Region

---@param noun string
---@param positions brin.Query of coordinates
---@return brin.Query each of them once
local function distinct(noun, positions)
  return query.new(noun, function()
    local seen = {}
    return positions:where(function(...)
      local key = table.concat({ ... }, " ")
      local new = not seen[key]
      seen[key] = true
      return new
    end):cursor()
  end)
end

---@return brin.Query surfels
function Region:surfels()
  return query.flatten("surfels", Region.boundaries(self), Cell.surfels)
end

---@return brin.Query linels
function Region:linels()
  return query.flatten("linels", Region.boundaries(self), Cell.linels)
end

---@return brin.Query pointels
function Region:pointels()
  return distinct("pointels", query.flatten("pointels", Region.boundaries(self), Cell.pointels))
end

---@param other brin.Region
---@return boolean
function Region:encloses(other)
  if expect.self(self, "Region").map ~= expect.kind(other, "Region", "the other region").map then
    arguments.fail "a region of the same map expected"
  end
  repeat other = other.parent until other == nil or other == self
  return other ~= nil
end

---@return brin.Query voxels
function Cell:voxels()
  local map = expect.self(self, "Cell").map
  local shape = map.shape
  if self.dimension == map.dimension and not map.whole_grid then return self:dart():region():voxels() end
  return distinct("voxels", self:merged():darts():map(function(dart)
    local voxel = dart.voxel
    for axis, side in ipairs(shape) do
      if voxel[axis] < 0 or voxel[axis] >= side then return nil end
    end
    return table.unpack(voxel)
  end))
end

---@param value (fun(region: brin.Region): number|boolean)|string
---@param pixel_type string?
---@return brin.Image
function Map:paint(value, pixel_type)
  expect.self(self, "Map")
  local value_of, data = query.callable(value, "paint"), { 0 }
  for region in self:regions() do
    local painted = value_of(region)
    if type(painted) == "boolean" then painted = painted and 1 or 0 end
    if type(painted) ~= "number" then
      arguments.fail(("the value to paint must be a number, but for region %d it is %s")
        :format(region.id, expect.class_of(painted)))
    end
    data[#data + 1] = painted
  end
  return encoding.paint(self, brin.image { shape = { #data }, data = data, type = pixel_type })
end
