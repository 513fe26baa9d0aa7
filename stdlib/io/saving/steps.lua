-- The step that made a level of a pyramid from the level below, as a record.
local _ENV = require "brin.core.globals"
local attachments = require "brin.pyramid.attachments"
local native = require "brin.native.io"
local native_pyramid = require "brin.native.pyramid"
local places = require "brin.maps.places"
local values = require "brin.io.saving.values"

local steps = {}
local field = values.field

---@param pyramid brin.Pyramid
---@param level integer
---@return table record which is empty for a level of the first segmentation
function steps.describe(pyramid, level)
  local map = pyramid:level(level)
  local step, how, simplified = native_pyramid.step(map)
  if step == "first" then return {} end
  if step == "merge" then return { step = step, merges = native.pack_plan(attachments.plan(pyramid, level)) } end
  if step == "simplify" then return { step = step, dimensions = simplified } end
  local below, kernel = pyramid:level(level - 1), {}
  for i = 0, map.dimension do
    local cells = native_pyramid.dropped_cells(map, i)
    -- A removal kernel of (n-1)-cells gives the level regions of its own, even if it is empty.
    if #cells > 0 or (i == map.dimension - 1 and how == "removal" and attachments.plan(pyramid, level)) then
      kernel[#kernel + 1] = { dimension = i, cells = places.name(below, i, cells) }
    end
  end
  return { step = how == "removal" and "remove" or "contract", kernel = kernel }
end

---@param top brin.Map
---@param make fun(map: brin.Map, ...: any): brin.Kernel
---@param parts table[] the field `kernel` of a record
---@return brin.Kernel
local function restore_kernel(top, make, parts)
  local cells = {}
  for _, part in ipairs(parts) do
    local dimension = field(part, "dimension", "integer")
    for _, dart in ipairs(places.find(top, dimension, values.cells(part))) do
      if dart == 0 then error("a kernel names a cell that its level lacks", 0) end
      cells[#cells + 1] = top:dart(dart):cell(dimension)
    end
  end
  return #parts == 1 and make(top, parts[1].dimension, cells) or make(top, cells)
end

---Adds the level that a record from a file describes.
---@param pyramid brin.Pyramid
---@param record table
function steps.replay(pyramid, record)
  local step, top = field(record, "step", "string"), pyramid.top
  if step == "simplify" then
    native_pyramid.push_simplified(pyramid, field(record, "dimensions", "integer"))
  elseif step == "merge" then
    local plan = native.unpack_plan(top, field(record, "merges", "string"))
    native_pyramid.push_plan(pyramid, plan)
    attachments.state(pyramid).plans[pyramid.top] = plan
  else
    local make = ({ remove = top.kernel, contract = top.contraction })[step] or error("a step is unknown", 0)
    pyramid:push(restore_kernel(top, make, field(record, "kernel", "table")))
  end
end

return steps
