-- Random edits of a pyramid, what they must do to its labels, and the pyramid built afresh from those.
local check = require "check"
local edits = {}

function edits.voxels(shape)
  local list = {}
  for z = 0, (shape[3] or 1) - 1 do
    for y = 0, shape[2] - 1 do
      for x = 0, shape[1] - 1 do list[#list + 1] = { x, y, shape[3] and z } end
    end
  end
  return list
end

local function index_of(shape, voxel) return 1 + voxel[1] + shape[1] * (voxel[2] + shape[2] * (voxel[3] or 0)) end

local function beside(shape, voxel)
  local list = {}
  for axis, length in ipairs(shape) do
    for step = -1, 1, 2 do
      local other = { table.unpack(voxel) }
      other[axis] = other[axis] + step
      if other[axis] >= 0 and other[axis] < length then list[#list + 1] = other end
    end
  end
  return list
end

function edits.segmentations(p)
  local list = {}
  for k = 0, math.huge do
    local found, map = pcall(p.segmentation, p, k)
    if not found then return list end
    list[k + 1] = map
  end
end

-- The id at each voxel, in each segmentation, and 0 for the background. It asks for no darts.
function edits.ids(p)
  local all = {}
  for k, map in ipairs(edits.segmentations(p)) do
    all[k] = {}
    for index, voxel in ipairs(edits.voxels(map.shape)) do
      local region = map:region_at(table.unpack(voxel))
      all[k][index] = region.is_background and 0 or region.id
    end
  end
  return all
end

-- Numbers the face-connected pieces of equal keys in scan order. Key 0 stays 0.
local function pieces(shape, keys)
  local ids, count, voxels = {}, 0, edits.voxels(shape)
  for first, key in ipairs(keys) do
    if key == 0 then ids[first] = 0 end
    if not ids[first] then
      count = count + 1
      ids[first] = count
      local pending = { first }
      for _, index in ipairs(pending) do
        for _, voxel in ipairs(beside(shape, voxels[index])) do
          local other = index_of(shape, voxel)
          if keys[other] == key and not ids[other] then ids[other], pending[#pending + 1] = count, other end
        end
      end
    end
  end
  return ids
end

local function any(list) return list[math.random(#list)] end

local function voxels_of(region)
  local list = {}
  for x, y, z in region:voxels() do list[#list + 1] = { x, y, z } end
  return list
end

-- Each makes one edit, and gives the key that a voxel must have in a segmentation; or nothing if it found no edit.
-- Where the edit is free to choose, the key comes from `after`, and is held to the rule for that choice.
local kinds = {}

function kinds.join(p, map, k, before)
  local region = any(map:regions():list())
  local other = region and region:neighbors():first() and any(region:neighbors():list())
  if not other then return end
  local a, b = index_of(map.shape, voxels_of(region)[1]), index_of(map.shape, voxels_of(other)[1])
  local size = region.size + other.size
  check.equal(p:join { other, region }.size, size)
  return function(j, index) return j >= k and before[j][index] == before[j][b] and before[j][a] or before[j][index] end
end

local function split_keys(before, k, id, through, part_of)
  return function(j, index, after)
    local key = before[j][index]
    if before[k][index] == id and (j <= k or through) then return key .. " " .. part_of(index, after) end
    if j <= k or not through or key == 0 then return key end
    -- The rest of a coarser region goes with one of the parts.
    for other, own in ipairs(before[k]) do
      if own == id and after[j][other] == after[j][index] then return key .. " " .. part_of(other, after) end
    end
    return key
  end
end

function kinds.split_by(p, map, k, before)
  local region, through, axis = any(map:regions():list()), math.random(3) == 1, math.random(#map.shape)
  if not region then return end
  local values, at, noisy = {}, any(voxels_of(region))[axis], math.random(3) == 1
  for index, voxel in ipairs(edits.voxels(map.shape)) do
    values[index] = noisy and math.random(0, 1) or voxel[axis] < at and 0 or 7
  end
  local inside = {}
  for index, id in ipairs(before[k]) do inside[index] = id == region.id and values[index] + 1 or 0 end
  local expected, id, size = pieces(map.shape, inside), region.id, region.size
  local parts = p:split(region, { by = brin.image { shape = map.shape, data = values }, through = through })
  check.equal(#parts, math.max(table.unpack(expected)))
  check.equal(brin.query(parts):sum "size", size)
  return split_keys(before, k, id, through, function(index) return expected[index] end)
end

function kinds.split_seeds(p, map, k, before, grey)
  local region, through = any(map:regions():list()), math.random(3) == 1
  if not region or region.size < 3 then return end
  local voxels, seeds, id = voxels_of(region), {}, region.id
  for place = 1, math.random(2, 3) do seeds[place] = table.remove(voxels, math.random(#voxels)) end
  local parts = p:split(region, { seeds = seeds, relief = math.random(2) == 1 and grey or nil, through = through })
  check.equal(#parts, #seeds)
  for place, seed in ipairs(seeds) do assert(parts[place] == p:segmentation(k - 1):region_at(table.unpack(seed))) end
  return split_keys(before, k, id, through, function(index, after) return after[k][index] end)
end

function kinds.assign(p, map, k, before)
  local shape = map.shape
  local start = any(edits.voxels(shape))
  local region, voxels, moved, home = map:region_at(table.unpack(start)), { start }, {}, index_of(shape, start)
  for _ = 1, math.random(6) do voxels[#voxels + 1] = any(beside(shape, any(voxels))) end
  for _, voxel in ipairs(voxels) do
    moved[index_of(shape, voxel)] = before[k][index_of(shape, voxel)] ~= before[k][home]
  end
  assert(p:assign(region, voxels) == p:segmentation(k - 1):region_at(table.unpack(start)))
  return function(j, index, after)
    if not moved[index] then return before[j][index] end
    if j >= k or before[k][home] == 0 then return before[j][home] end
    for other, own in ipairs(before[k]) do
      if own == before[k][home] and after[j][other] == after[j][index] then return before[j][other] end
    end
    error "a moved voxel is in none of the region's finer regions"
  end
end

-- Makes a random edit, and checks the regions of every segmentation voxel by voxel. Gives its kind, if it made one.
function edits.random(p, grey)
  local before, maps = edits.ids(p), edits.segmentations(p)
  local k, kind = math.random(#maps), any { "join", "split_by", "split_seeds", "assign" }
  local key_of = kinds[kind](p, maps[k], k, before, grey)
  if not key_of then return end
  local after = edits.ids(p)
  for j = 1, #maps do
    local keys = {}
    for index in ipairs(before[j]) do keys[index] = key_of(j, index, after) end
    check.equal(after[j], pieces(maps[1].shape, keys), ("%s in segmentation %d, seen in %d"):format(kind, k - 1, j - 1))
  end
  return kind
end

-- The pyramid with the same regions, built from their ids and merges by hand.
function edits.afresh(p, grey, options)
  local ids, first = edits.ids(p), p:segmentation(0)
  local labels = brin.image { shape = first.shape, type = "uint32", data = ids[1] }
  local fresh = brin.pyramid(grey, { labels = labels, background = first.background and 0,
    levels = (options or {}).levels })
  for k = 2, #ids do
    local groups = {}
    for index, id in ipairs(ids[k]) do
      if id ~= 0 then
        groups[id] = groups[id] or {}
        table.insert(groups[id], ids[k - 1][index])
      end
    end
    fresh:merge(groups)
  end
  return fresh
end

-- All that a region tells without the darts of its map.
function edits.measures(region, attached)
  local facts = { id = region.id, size = region.size, means = region.means, error = region.error, area = region.area,
    volume = region.volume, box = region.box, centroid = region.centroid, on_border = region.on_border,
    betti = { region:betti() }, voxels = voxels_of(region), became = region:became().id,
    parts = region:merged():map "id":list(), neighbors = region:neighbors():map "id":list() }
  for contact in region:contacts() do
    facts[#facts + 1] = { contact.a.id, contact.b.id, contact.surfels, contact.area, contact.faces }
  end
  local outside = region:contact(region.map.outside)
  facts.outside = outside and { outside.surfels, outside.faces }
  for _, name in ipairs(attached or {}) do facts[name] = region[name] end
  return facts
end

-- With `darts`, it also compares what needs the darts of the levels.
function edits.check_equal(p, fresh, attached, darts)
  check.equal(p.height, fresh.height)
  for k, map in ipairs(edits.segmentations(p)) do
    local other = fresh:segmentation(k - 1)
    check.equal(#map:regions(), #other:regions())
    for region in map:regions() do
      check.equal(edits.measures(region, attached), edits.measures(other:region(region.id), attached))
    end
  end
  for level = 0, darts and p.height or -1 do
    local map, other = p:level(level), fresh:level(level)
    assert(map:validate())
    check.equal(tostring(map), tostring(other))
    for region in map:regions() do check.equal(region.parent.id, other:region(region.id).parent.id) end
  end
end

return edits
