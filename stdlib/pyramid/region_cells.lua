-- The highest cells of a region, and their attributes: for the regions of a level, and for those that are merging.
local _ENV = require "brin.core.globals"
local arguments = require "brin.native.core"
local attributes = require "brin.gmap.attribute"
local expect = require "brin.core.expect"
local methods = require "brin.methods"
local native = require "brin.native.pyramid"
local query = require "brin.core.query"

local region_cells = {}

---@param region brin.Region
---@return brin.Query cells the highest cells of level 0 that it is made of
function region_cells.cells(region)
  return query.flatten("cells", methods.Region.merged(region), methods.Region.boundaries)
end

---@param region brin.Region
---@param name string
---@return any value that of an attribute of the highest cells, merged over the region's cells in its own level
function region_cells.get(region, name)
  local map, value = expect.self(region, "Region").map, nil
  local attribute = arguments.choice(name, ("attribute of %d-cells"):format(map.dimension), attributes.of_highest(map))
  for cell in methods.Region.boundaries(region) do value = attributes.merge(attribute, value, attribute[cell]) end
  return value
end

---Gives a function that applies `merge` to each merge that a growing plan has gained since its last call.
---@param plan userdata
---@param merge fun(a: integer, b: integer)
---@return fun()
function region_cells.follower(plan, merge)
  local done = 0
  return function()
    while true do
      local a, b = native.merge_at(plan, done + 1)
      if not a then return end
      merge(a, b)
      done = done + 1
    end
  end
end

---What MergingRegion:cells and MergingRegion:get call, for regions that merge by a plan. Both work only when asked.
---@param level brin.Map
---@param plan userdata
---@return fun(id: integer): brin.Query cells
---@return fun(id: integer, name: string): any get
function region_cells.while_merging(level, plan)
  -- The regions of a union form a chain, which starts at its id.
  local following, last, readers = {}, {}, {}
  local link = region_cells.follower(plan, function(a, b) following[last[a] or a], last[a] = b, last[b] or b end)

  ---@param name string
  ---@return fun(id: integer): any
  local function new_reader(name)
    local attribute = arguments.choice(name, ("attribute of %d-cells"):format(level.dimension),
      attributes.of_highest(level))
    local values = {}
    for region in level:regions() do values[region.id] = region_cells.get(region, name) end
    local catch_up = region_cells.follower(plan, function(a, b)
      values[a] = attributes.merge(attribute, values[a], values[b])
    end)
    return function(id)
      catch_up()
      return values[id]
    end
  end

  return function(id)
    link()
    local regions = {}
    repeat regions[#regions + 1], id = level:region(id), following[id] until not id
    return query.flatten("cells", query.from(regions), region_cells.cells)
  end, function(id, name)
    readers[name] = readers[name] or new_reader(name)
    return readers[name](id)
  end
end

return region_cells
