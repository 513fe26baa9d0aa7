-- The principal axes, extremes and quantiles of regions and segments. Each takes a pass over the image, so it is found
-- for all the regions or segments of a map at once, and kept. Those are here called *groups*, and count from 1.
local _ENV = require "brin.core.globals"
local arguments = require "brin.native.core"
local attachments = require "brin.pyramid.attachments"
local fields = require "brin.fields"
local native = require "brin.native.regions"
local native_io = require "brin.native.io"
local native_maps = require "brin.native.maps"
local native_pyramid = require "brin.native.pyramid"
local system = require "brin.native.system"

local statistics = {}

-- Selecting a quantile needs little memory, but reads the image again. After this many selections, a sorted copy of
-- the image serves all further quantiles, if it fits. More patience is due where the image is on disk.
local MOST_SELECTIONS, MOST_LAZY_SELECTIONS = 3, 8

---The values of one image over the groups of a map.
---@class brin.Distributions
---@field private map brin.Map
---@field private groups integer[]? the group of each object; by default its id
---@field private image brin.Image
---@field private verify fun()? for an image of a pyramid: raises an error if it has changed
---@field private selections integer
---@field private selected table<number, { values: brin.Image, stride: integer, offset: integer }> by q
---@field private sorted brin.Image?
---@field private starts brin.Image? where each group starts in `sorted`
---@field private found table<string, brin.Image>?
local Distributions = {}
Distributions.__index = Distributions

---@param map brin.Map
---@param groups integer[]?
---@param image brin.Image
---@param verify fun()?
---@return brin.Distributions
function statistics.distributions(map, groups, image, verify)
  return setmetatable({ map = map, groups = groups, image = image, verify = verify, selections = 0, selected = {} },
    Distributions)
end

---@param name "mean"|"error"|"min"|"max" of the image of a pyramid, which has the others already, only the last two
---@return brin.Image # that statistic, by group
function Distributions:column(name)
  if not self.found then
    if self.verify then self.verify() end
    local means, errors, minima, maxima = native.intensities(self.map, self.groups, self.image, self.verify ~= nil)
    self.found = { mean = means, error = errors, min = minima, max = maxima }
  end
  return self.found[name]
end

---Finds several quantiles in the same passes, unless all are known.
---@param list number[] at most 8
function Distributions:prepare(list)
  local known = true
  for _, q in ipairs(list) do known = known and self.selected[q] end
  if known or self.sorted then return end
  if self.verify then self.verify() end
  local image = self.image
  if self.selections >= (image.lazy and MOST_LAZY_SELECTIONS or MOST_SELECTIONS)
    and image.size * tonumber(image.type:match "%d+") / 8 < system.memory() / 2 then
    self.sorted, self.starts = native.sort_values(self.map, self.groups, image)
    self.selected = {}
    return
  end
  local values = native.select_ranks(self.map, self.groups, image, list)
  for place, q in ipairs(list) do self.selected[q] = { values = values, stride = 2 * #list, offset = 2 * place - 2 } end
  self.selections = self.selections + 1
end

---@param group integer
---@param size integer its voxels
---@param q number
---@return number
function Distributions:quantile(group, size, q)
  if not (self.sorted or self.selected[q]) then self:prepare { q } end
  local place, selected = q * (size - 1), self.selected[q]
  local rank, share = math.floor(place), place % 1
  local values = selected and selected.values or self.sorted
  local first = selected and group * selected.stride + selected.offset or self.starts:get(group) + rank
  local low = values:get(first) + 0.0
  if share == 0 then return low end
  local high = values:get(first + 1) + 0.0
  local step = high - low
  if step == math.huge then return low * (1 - share) + high * share end
  return share < 0.5 and low + step * share or high - step * (1 - share) -- from the nearer value, as NumPy does
end

---What has been found for the regions of a map, or for its segments.
---@class brin.Statistics
---@field private map brin.Map
---@field private groups integer[]?
---@field private of_images table<integer|userdata, brin.Distributions> by channel, or by AttachedImage
---@field private found_axes brin.Image?
local Statistics = {}
Statistics.__index = Statistics

---@param map brin.Map
---@param groups integer[]?
---@return brin.Statistics
function statistics.new(map, groups)
  return setmetatable({ map = map, groups = groups, of_images = setmetatable({}, { __mode = "k" }) }, Statistics)
end

---@type table<brin.Map, brin.Statistics>
local of_maps = setmetatable({}, { __mode = "k" })

---@param map brin.Map
---@return brin.Statistics
function statistics.of_regions(map)
  of_maps[map] = of_maps[map] or statistics.new(map)
  return of_maps[map]
end

---@return brin.Image # as measures/principal_axes.h lays it out
function Statistics:all_axes()
  self.found_axes = self.found_axes or native.principal_axes(self.map, self.groups)
  return self.found_axes
end

---@param group integer
---@return brin.Axis[]
function Statistics:axes(group)
  return native.axes_at(self:all_axes(), group)
end

---The values of a grey channel, or of an attached image.
---@param name integer|string
---@return brin.Distributions
function Statistics:values(name)
  local map, attached = self.map, nil
  if type(name) == "string" then
    if not attachments.has(map, name) then arguments.fail(("no image is attached as '%s'"):format(name)) end
    attached = arguments.choice(name, "attached image", attachments.state(map).images)
  end
  if self.of_images[attached or name] then return self.of_images[attached or name] end
  local what = attached and ("the attached image '%s'"):format(name) or "the grey image"
  local image
  if attached then
    image = native_pyramid.attached_source(attached)
  else
    image = ((native_pyramid.family(map) or {}).grey or {})[name]
  end
  if not image then
    arguments.fail(("extremes and quantiles need the voxels of %s, which the saved file did not hold: build the "
      .. "pyramid again from its images"):format(what))
  end
  self.of_images[attached or name] = statistics.distributions(map, self.groups, image, function()
    if not native_io.has_moments(attached or map, image, attached and 1 or name) then
      arguments.fail(("%s has been changed since the pyramid read it, and extremes and quantiles need its old voxels")
        :format(what))
    end
  end)
  return self.of_images[attached or name]
end

---@param name "min"|"max"
---@param group integer
---@param label number stands in where the map has no grey image
---@return number # over all channels
function Statistics:extreme(name, group, label)
  if not native_maps.has_grey(self.map) then return label end
  local extreme = self:values(1):column(name):get(group)
  for channel = 2, (native_pyramid.channel_count(self.map)) do
    extreme = math[name](extreme, self:values(channel):column(name):get(group))
  end
  return extreme
end

---Checks the arguments of the method `quantile`, and answers it.
---@param row brin.Region|brin.Segment
---@param group integer? nil for the outside and the background
---@param q any
---@param name any
---@return number?
function Statistics:quantile(row, group, q, name)
  if type(q) == "string" and type(name) == "number" then q, name = name, q end -- the order of Contact:quantile
  q = native.check_quantile(q)
  local has_grey = native_maps.has_grey(self.map)
  if type(name) ~= "string" then
    local channels = native_pyramid.channel_count(self.map)
    if name == nil and channels > 1 then
      arguments.fail(("the grey image has %d channels: say which one, as in quantile(0.5, 1)"):format(channels))
    end
    name = name == nil and 1 or arguments.integer(name, "the channel", 1, channels)
    if not has_grey then return group and row.label + 0.0 end
  end
  local values = self:values(name)
  return group and values:quantile(group, row.size, q)
end

---@param region brin.Region
---@return integer? group nil for the outside and the background
function statistics.group_of(region)
  return region.id > 0 and not fields.Region.is_background(region) and region.id or nil
end

---Reads a field of Region.
---@param region brin.Region
---@param name "axes"|"min"|"max"
---@return any
function statistics.region_field(region, name)
  local self = statistics.of_regions(region.map)
  if name == "axes" then return region.id > 0 and self:axes(region.id) or nil end
  return statistics.group_of(region) and self:extreme(name, region.id, region.label)
end

return statistics
