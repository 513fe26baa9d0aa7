-- Pyramid:split, join, assign, undo and redo. None changes a level. Each prepares a second pyramid, whose levels are
-- deferred (vm/pyramid/deferred.h), and `native.transaction` then has the two trade contents.
local _ENV = require "brin.core.globals"
local arguments = require "brin.native.core"
local attachments = require "brin.pyramid.attachments"
local expect = require "brin.core.expect"
local native = require "brin.native.pyramid"
local native_maps = require "brin.native.maps"
local query = require "brin.core.query"
local split = require "brin.pyramid.split"
local system = require "brin.native.system"
local versions = require "brin.pyramid.versions"

-- In a region with fewer voxels than this for each seed, a part of one voxel is no surprise.
local MANY_FOR_EACH_SEED = 100

local edits = {}

---@param pyramid brin.Pyramid
---@param region any
---@param what string names the argument
---@return brin.Region
local function check_own(pyramid, region, what)
  local map = expect.kind(region, "Region", what).map
  if not native_maps.is_image_map(pyramid.top) or pyramid.top.dimension < 2 then
    arguments.fail "edits are for the pyramid of an image of two or more dimensions: use `merge`, `push` and `pop`"
  elseif native.family(map) ~= native.family(pyramid) then
    local state = (native.family(map) or {}).state
    arguments.fail(state and state.lineage == attachments.state(pyramid).lineage
      and ("region %d is from before an edit: take it from the pyramid again"):format(region.id)
      or ("region %d is of another pyramid, or of no pyramid"):format(region.id))
  elseif map.level > pyramid.height or pyramid:level(map.level) ~= map then
    arguments.fail(("region %d is of a level that was popped"):format(region.id))
  end
  return region
end

---@param pyramid brin.Pyramid
---@param region brin.Region
---@param change userdata
---@param ids integer[]
---@return brin.Region[] regions with those ids, in the edited level of `region`
---@return brin.Pyramid edited
local function finish(pyramid, region, change, ids)
  local edited, regions = versions.edited(pyramid, change), {}
  for k, id in ipairs(ids) do regions[k] = edited:level(region.map.level):region(id) end
  return regions, edited
end

---@param pyramid brin.Pyramid
---@param region brin.Region
---@param options brin.SplitOptions
---@return brin.Region[] parts
---@return brin.Pyramid edited
function edits.split(pyramid, region, options)
  check_own(pyramid, region, "what is split")
  options = arguments.options(options, { seeds = true, relief = true, by = true, through = true })
  local through = expect.flag(options, "through", false)
  if region.id == 0 then arguments.fail "the outside is never split" end
  if (options.seeds == nil) == (options.by == nil) then arguments.fail "split takes either `seeds` or `by`" end
  if options.by ~= nil and options.relief ~= nil then arguments.fail "a relief goes with `seeds`, and not with `by`" end
  local seeds = options.seeds ~= nil and split.read_seeds(region, options.seeds)
  local labels = seeds and split.by_seeds(region, seeds, options.relief) or split.by_labels(region, options.by)
  local parts, edited = finish(pyramid, region, native.split(pyramid, region, labels, through))
  if not seeds then return parts, edited end
  -- A seed of several voxels that lie apart may have made further parts, which come last.
  local ordered, listed = {}, {}
  for k, seed in ipairs(seeds) do
    ordered[k] = parts[1].map:region_at(table.unpack(seed[1]))
    listed[ordered[k]] = true
  end
  for k, seed in ipairs(options.relief and seeds or {}) do
    if ordered[k].size == #seed and region.size > MANY_FOR_EACH_SEED * #seeds then
      system.warn(("seed %d got no voxel but its own, since it lies high on the relief"):format(k))
    end
  end
  for _, part in ipairs(parts) do ordered[#ordered + 1] = not listed[part] and part or nil end
  return ordered, edited
end

---@param pyramid brin.Pyramid
---@param regions brin.Region[]|brin.Query
---@return brin.Region union
---@return brin.Pyramid edited
function edits.join(pyramid, regions)
  if expect.class_of(regions) == "Region" then arguments.fail "join takes a list of regions, as in p:join { a, b }" end
  local list, ids = query.from(regions):list(), {}
  if #list < 2 then arguments.fail "join takes at least two regions" end
  for k, given in ipairs(list) do
    local region = type(given) == "number" and pyramid.top:region(given) or given
    list[k] = region
    ids[k] = check_own(pyramid, region, "what is joined").id
    local map, first = region.map, list[1].map
    if native.regions_key(map) ~= native.regions_key(first) or native.stage(map) ~= native.stage(first) then
      arguments.fail(("region %d of level %d and region %d of level %d are of two segmentations")
        :format(ids[1], first.level, ids[k], map.level))
    end
  end
  local union, edited = finish(pyramid, list[1], native.join(pyramid, list[1], ids))
  return union[1], edited
end

---@param first integer|integer[]
---@param ... integer
---@return integer[]
local function position(first, ...) return type(first) == "table" and first or { first, ... } end

---@param pyramid brin.Pyramid
---@param region brin.Region
---@param voxels integer[][]|brin.Query|brin.Image
---@return brin.Region grown
---@return brin.Pyramid edited
function edits.assign(pyramid, region, voxels)
  check_own(pyramid, region, "what takes the voxels")
  if query.is(voxels) then
    voxels = voxels:map(position):list()
  elseif type(voxels) ~= "table" and expect.class_of(voxels) ~= "Image" then
    arguments.fail("the voxels must be a list or a query of positions, or a mask, got " .. expect.class_of(voxels))
  elseif type(voxels) == "table" and type(voxels[1]) == "number" then
    voxels = { voxels }
  end
  local change, ids = native.assign(pyramid, region, voxels)
  local level, shape = region.map.level, region.map.shape
  local edited = versions.edited(pyramid, change, function(after, voxel)
    for axis, length in ipairs(shape) do
      if voxel[axis] < 0 or voxel[axis] >= length then return false end
    end
    local was, is = region.map:region_at(table.unpack(voxel)), after:level(level):region_at(table.unpack(voxel))
    if region.is_background then return is.is_background and not was.is_background end
    return is.id == ids[1] and was ~= region
  end)
  return edited:level(level):region(ids[1]), edited
end

---@param pyramid brin.Pyramid
---@return brin.Map top
---@return brin.Pyramid restored
function edits.undo(pyramid)
  local restored = versions.restored(pyramid, "undo")
  return restored.top, restored
end

---@param pyramid brin.Pyramid
---@return brin.Map top
---@return brin.Pyramid restored
function edits.redo(pyramid)
  local restored = versions.restored(pyramid, "redo")
  return restored.top, restored
end

return edits
