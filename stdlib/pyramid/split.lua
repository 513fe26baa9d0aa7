-- Decides where Pyramid:split cuts a region. All work is done in the region's *box*: its bounding box, with one more
-- voxel all round.
local _ENV = require "brin.core.globals"
local arguments = require "brin.native.core"
local expect = require "brin.core.expect"
local native = require "brin.native.pyramid"

local split = {}

---@param voxel integer[]
---@return string
local function text_of(voxel) return "(" .. table.concat(voxel, ", ") .. ")" end

---@param box brin.Image
---@param name string of the option
---@param hint string
local function check_whole(box, name, hint)
  if box.type:find "^float" and select(2, box:apply(function(value) return value % 1 ~= 0 end):range()) > 0 then
    arguments.fail(("`%s` takes labels, which are whole numbers: %s"):format(name, hint))
  end
end

---The seeds that a label image has within the region: the voxels of each label but 0, in the order of the labels.
---@param region brin.Region
---@param image brin.Image
---@return integer[][][]
local function seeds_of_image(region, image)
  local box, from = native.region_box(region, image, "the seeds")
  check_whole(box, "seeds", "give a grey image as `relief`")
  local labels, by_label, in_box = {}, {}, {}
  region:voxels():where(function(...)
    for axis, first in ipairs(from) do in_box[axis] = select(axis, ...) - first end
    local label = box:get(table.unpack(in_box))
    if label == 0 then return end
    if not by_label[label] then labels[#labels + 1], by_label[label] = label, {} end
    table.insert(by_label[label], { ... })
  end):count()
  if #labels < 2 then
    arguments.fail(("a split needs at least two seeds, but the image of seeds has %s in region %d")
      :format(labels[1] and "one label" or "only zeros", region.id))
  end
  table.sort(labels)
  for k, label in ipairs(labels) do labels[k] = by_label[label] end
  return labels
end

---Checks the seeds, and gives each as a list of voxels of the image.
---@param region brin.Region
---@param seeds any
---@return integer[][][]
function split.read_seeds(region, seeds)
  if expect.class_of(seeds) == "Image" then return seeds_of_image(region, seeds) end
  local map, lists, taken = region.map, {}, {}
  local shape = map.shape
  if #expect.kind(seeds, "table", "seeds") < 2 then
    arguments.fail(("a split needs at least two seeds, such as { %s, %s }"):format(
      #shape == 2 and "{ 3, 4 }" or "{ 3, 4, 5 }", #shape == 2 and "{ 9, 4 }" or "{ 9, 4, 5 }"))
  end
  for k = 1, #seeds do
    local seed, name = seeds[k], "seed " .. k
    lists[k] = {}
    for _, given in ipairs(type(expect.kind(seed, "table", name)[1]) == "table" and seed or { seed }) do
      if #expect.kind(given, "table", "a voxel of " .. name) ~= #shape then
        arguments.fail(("%s must have %d coordinates, got %d"):format(name, #shape, #given))
      end
      local voxel = {}
      for axis, length in ipairs(shape) do
        voxel[axis] = arguments.integer(given[axis], "a coordinate of " .. name, 0, length - 1)
      end
      local text, found = text_of(voxel), map:region_at(table.unpack(voxel))
      if found ~= region then
        arguments.fail(("%s, at %s, lies outside region %d: it is in region %d")
          :format(name, text, region.id, found.id))
      elseif (taken[text] or k) ~= k then
        arguments.fail(("seeds %d and %d are both at %s"):format(taken[text], k, text))
      end
      taken[text] = k
      table.insert(lists[k], voxel)
    end
  end
  return lists
end

---The way from a voxel across faces to ever deeper voxels, as far as it leads.
---@param depth brin.Image
---@param voxel integer[] not on the border of the box
---@return integer[][] path that starts with the voxel
local function deepen(depth, voxel)
  local path, deepest = {}, depth:get(table.unpack(voxel))
  while voxel do
    local here = voxel
    path[#path + 1], voxel = here, nil
    for side = 0, 2 * #here - 1 do
      local beside = { table.unpack(here) }
      beside[side // 2 + 1] = beside[side // 2 + 1] + side % 2 * 2 - 1
      local value = depth:get(table.unpack(beside))
      if value > deepest then voxel, deepest = beside, value end
    end
  end
  return path
end

---Sets to 1 the first and the last slice of an image along an axis.
---@param image brin.Image
---@param axis integer from 1
local function fill_ends(image, axis)
  local shape, n = image.shape, image.dimension
  local values = { [n + 1] = 1 }
  ---@type fun(along: integer)
  local function fill(along)
    if along == 0 then return image:set(table.unpack(values, 1, n + 1)) end
    for at = 0, shape[along] - 1, along == axis and shape[axis] - 1 or 1 do
      values[along] = at
      fill(along - 1)
    end
  end
  fill(n)
end

---The *depth* of each voxel of the box: its distance to the region's border, or 0 outside the region.
---
---In a thin stack, the first and last slices would be nearer than any neck. So the image's border does not count along
---an axis that the region spans from end to end. That holds for the shortest such axes, and leaves two axes at least.
---@param region brin.Region
---@param mask brin.Image
---@return brin.Image
local function find_depth(region, mask)
  local shape, spacing, spanned = region.map.shape, mask.spacing, {}
  for axis, length in ipairs(shape) do spanned[#spanned + 1] = mask.shape[axis] == length + 2 and axis or nil end
  if #shape == 2 or #spanned == 0 then return mask:distance() end
  table.sort(spanned, function(a, b)
    local first, second = shape[a] * spacing[a], shape[b] * spacing[b]
    return first < second or first == second and a > b
  end)
  local continued = native.region_box(region)
  for k = 1, math.min(#spanned, #shape - 2) do fill_ends(continued, spanned[k]) end
  return continued:distance():apply(function(value, inside) return value * inside end, mask, { type = "float32" })
end

---The relief that cuts at necks: the negative of the depth.
---
---A seed near the border would be flooded last, and get almost nothing. So each seed is lengthened to the deepest
---voxel near it, unless it would meet another there. The relief is then levelled at the depth of the shallowest seed,
---so that seeds with no neck between them share their voxels by distance.
---@param depth brin.Image
---@param seeds integer[][][] in the box; this lengthens them
---@return brin.Image
local function neck_relief(depth, seeds)
  local paths, owners, meets = {}, {}, {}
  for k, seed in ipairs(seeds) do
    paths[k] = {}
    for _, voxel in ipairs(seed) do
      for _, step in ipairs(deepen(depth, voxel)) do
        local other = owners[text_of(step)] or k
        if other ~= k then meets[k], meets[other] = true, true end
        owners[text_of(step)], paths[k][#paths[k] + 1] = k, step
      end
    end
  end
  local level = math.huge
  for k in ipairs(seeds) do
    local deepest = 0
    if not meets[k] then seeds[k] = paths[k] end
    for _, voxel in ipairs(seeds[k]) do deepest = math.max(deepest, depth:get(table.unpack(voxel))) end
    level = math.min(level, deepest)
  end
  return depth:apply(function(value) return -math.min(value, level) end, { type = "float32" })
end

---@param region brin.Region
---@param seeds integer[][][] as `read_seeds` gives them
---@param relief brin.Image?
---@return brin.Image parts in the box
function split.by_seeds(region, seeds, relief)
  local mask, from = native.region_box(region)
  local in_box = {}
  for k, seed in ipairs(seeds) do
    in_box[k] = {}
    for place, voxel in ipairs(seed) do
      in_box[k][place] = {}
      for axis, coordinate in ipairs(voxel) do in_box[k][place][axis] = coordinate - from[axis] end
    end
  end
  relief = relief and native.region_box(region, expect.kind(relief, "Image", "the relief"), "the relief")
    or neck_relief(find_depth(region, mask), in_box)
  local markers = mask:apply(function() return 0 end, { type = "uint32" })
  for k, seed in ipairs(in_box) do
    for _, voxel in ipairs(seed) do
      voxel[#voxel + 1] = k
      markers:set(table.unpack(voxel))
    end
  end
  return relief:watershed { seeds = markers, mask = mask }
end

---@param region brin.Region
---@param labels any
---@return brin.Image parts in the box
function split.by_labels(region, labels)
  local box = native.region_box(region, expect.kind(labels, "Image", "`by`"), "the labels of the parts")
  check_whole(box, "by", "to flood a grey image, give `seeds` and `relief`")
  return box:label():convert "uint32"
end

return split
