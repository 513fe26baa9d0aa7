-- The watershed, against a flood of one voxel at a time.
local check = require "check"
local voxels = require "voxels"

local TYPES = { "uint8", "int8", "uint16", "int16", "uint32", "int32", "uint64", "int64", "float32", "float64" }

local function row(data, type) return brin.image { shape = { #data }, data = data, type = type } end

-- Floods from the markers, the lowest voxel first. Gives the labels, and the level of the water when
-- it reached each voxel.
local function flood(grid, heights, markers, inside)
  local labels, levels, front = {}, {}, {}
  for v = 1, grid.size do
    labels[v] = inside[v] ~= 0 and markers[v] or 0
    if labels[v] ~= 0 then front[v], levels[v] = true, heights[v] end
  end
  while next(front) do
    local lowest
    for v in pairs(front) do
      if not lowest or heights[v] < heights[lowest] then lowest = v end
    end
    front[lowest] = nil
    for _, w in ipairs(grid.neighbours[lowest]) do
      if inside[w] ~= 0 and labels[w] == 0 then
        labels[w], levels[w], front[w] = labels[lowest], math.max(levels[lowest], heights[w]), true
      end
    end
  end
  return labels, levels
end

-- Numbers the minima from which no lower voxel can be reached by a climb of less than `depth`.
local function deep_minima(grid, heights, inside, depth, join_equal)
  local markers, count = voxels.filled(grid, 0), 0
  for v = 1, grid.size do
    local keeps = inside[v] ~= 0 and markers[v] == 0
    local lake = keeps and voxels.reach(grid, v, function(w)
      return inside[w] ~= 0 and (heights[w] <= heights[v] or heights[w] - heights[v] < depth)
    end)
    for w in pairs(lake or {}) do
      keeps = keeps and heights[w] >= heights[v] and not (join_equal and markers[w] ~= 0)
    end
    if keeps then
      count = count + 1
      for w in pairs(voxels.reach(grid, v, function(u) return inside[u] ~= 0 and heights[u] == heights[v] end)) do
        markers[w] = count
      end
    end
  end
  return markers
end

-- A random case: the options, and the mask and the markers as lists.
local function random_options(grid, heights, most_depth)
  local options, inside = {}, voxels.filled(grid, 1)
  if math.random(2) == 1 then
    inside = voxels.filled(grid, function() return math.random(5) > 1 and math.random(100) or 0 end)
    options.mask = voxels.image(grid, inside, TYPES[math.random(#TYPES)])
  end
  local kind = math.random(3)
  if kind == 1 then
    local seeds = voxels.filled(grid, function() return math.random(12) == 1 and math.random(5) or 0 end)
    local v = math.random(grid.size)
    seeds[v] = 9
    if inside[v] == 0 then inside, options.mask = voxels.filled(grid, 1), nil end
    options.seeds = voxels.image(grid, seeds, TYPES[math.random(#TYPES)])
    return options, inside, seeds
  end
  if kind == 2 then options.depth, options.join_equal = math.random(most_depth), math.random(2) == 1 end
  return options, inside, deep_minima(grid, heights, inside, options.depth or 0, options.join_equal)
end

check.test("without ties it is the flood from the markers, for every pixel type", function()
  for case = 1, 400 do
    math.randomseed(case)
    local grid, type = voxels.random_grid(200), TYPES[case % #TYPES + 1]
    local heights = {}
    for v = 1, grid.size do table.insert(heights, math.random(v), type:find "^u" and v or v - 100) end
    local options, inside, markers = random_options(grid, heights, grid.size)
    local labels = voxels.image(grid, heights, type):watershed(options)
    check.equal(voxels.list(grid, labels), (flood(grid, heights, markers, inside)), "case " .. case)
    check.equal(labels.type, options.seeds and options.seeds.type or "uint32")
  end
end)

check.test("with ties, each voxel is joined to its marker by a lowest path within its basin", function()
  for case = 1, 500 do
    math.randomseed(case)
    local grid, most = voxels.random_grid(200), math.random(6)
    local heights = voxels.filled(grid, function() return math.random(most) end)
    local options, inside, markers = random_options(grid, heights, most)
    local labels = voxels.list(grid, voxels.image(grid, heights):watershed(options))
    local _, levels = flood(grid, heights, markers, inside)
    local found = {}
    for label in pairs(voxels.set(labels)) do
      local basin = voxels.filled(grid, function(v) return label ~= 0 and labels[v] == label and 1 or 0 end)
      for v, level in pairs(select(2, flood(grid, heights, markers, basin))) do found[v] = level end
    end
    check.equal(found, levels, "case " .. case)
    for v = 1, grid.size do
      if not levels[v] then check.equal(labels[v], 0) end
      if levels[v] and markers[v] ~= 0 then check.equal(labels[v], markers[v], "case " .. case) end
    end
  end
end)

check.test("a plateau goes to the seed that is nearest by a path inside the mask", function()
  for case = 1, 150 do
    math.randomseed(case)
    local grid = voxels.random_grid(200)
    local inside = voxels.filled(grid, function() return math.random(5) > 1 and 1 or 0 end)
    local seeds, paths = voxels.filled(grid, 0), {}
    for label = 1, 3 do
      local v = math.random(grid.size)
      seeds[v], inside[v] = label, 1
    end
    for v = 1, grid.size do
      if seeds[v] ~= 0 then paths[seeds[v]] = voxels.reach(grid, v, function(w) return inside[w] ~= 0 end) end
    end
    local labels = voxels.image(grid, voxels.filled(grid, 7))
      :watershed { seeds = voxels.image(grid, seeds), mask = voxels.image(grid, inside) }
    for v, label in ipairs(voxels.list(grid, labels)) do
      local least = math.huge
      for _, lengths in pairs(paths) do least = math.min(least, lengths[v] or math.huge) end
      check.equal(label == 0 and math.huge or paths[label][v], least, "case " .. case)
    end
  end
end)

check.test("equal paths are settled by the straight line, not by the scan order", function()
  local labels = brin.image { shape = { 21, 21 } }:watershed { seeds = { { 5, 8 }, { 9, 12 } } }
  -- Both paths to each of these corners are equally long.
  check.equal({ labels:get(9, 0), labels:get(20, 8), labels:get(0, 12), labels:get(5, 20) }, { 1, 2, 1, 2 })
  check.equal(voxels.list(voxels.grid { 10 }, row { 0, 5, 5, 5, 5, 5, 5, 5, 5, 1 }:watershed()),
    { 1, 1, 1, 1, 1, 2, 2, 2, 2, 2 })
end)

check.test("the number of threads changes nothing, and nor does a lazy image", function()
  local head = brin.phantom("head", { shape = { 90, 90, 80 } })
  local lazy = brin.open(check.saved("head.nrrd", head), { slab = 7 })
  local cases = { {}, { depth = 6 }, { depth = 3, mask = head:threshold(20) },
    { seeds = { { 0, 0, 0 }, { 45, 45, 40 }, { 30, 50, 70 } } } }
  local threads = brin.threads()
  for _, options in ipairs(cases) do
    brin.threads(1)
    local alone = head:watershed(options)
    brin.threads(5)
    assert(alone:equals(lazy:watershed(options)))
    check.equal(select(2, alone:label():range()), select(2, alone:range()), "each basin is one piece")
  end
  brin.threads(threads)
end)

check.test("extreme values keep their order", function()
  local function labels(data, type, options)
    return voxels.list(voxels.grid { #data }, row(data, type):watershed(options))
  end
  local top, inf = math.maxinteger, math.huge
  check.equal(labels({ top - 2, top, top - 1, top - 2 }, "int64"), { 1, 1, 2, 2 })
  check.equal(labels({ top, top, top }, "int64", { mask = row { 1, 0, 1 } }), { 1, 0, 2 })
  check.equal(labels({ math.mininteger, top, top - 1, 0 }, "int64", { seeds = { { 3 } } }), { 1, 1, 1, 1 })
  check.equal(labels({ 0.0, -0.0, 0.0, -0.0 }, "float32"), { 1, 1, 1, 1 })
  check.equal(labels({ -inf, inf, inf, 3, 9, 1 }, "float64", { depth = 7 }), { 1, 1, 2, 2, 2, 2 })
  check.equal(labels({ inf, inf }, "float32", { depth = inf }), { 1, 1 })
  check.equal(labels({ 1, 0 / 0, 2 }, "float32", { mask = row { 1, 0, 1 }, depth = 5 }), { 1, 0, 2 })
  check.equal(labels({ 1, 2, 1 }, "uint8", { seeds = row { -4, 0, 0 } }), { -4, -4, -4 })
end)

check.test("nothing to flood gives zeros", function()
  local image = row { 3, 1, 2 }
  check.equal({ image:watershed { mask = row { 0, 0, 0 }, depth = 1 }:range() }, { 0, 0 })
  brin.warnings()
  check.equal({ image:watershed { seeds = {} }:range() }, { 0, 0 })
  check.contains(brin.warnings()[1], "has no seed, so")
  check.equal({ image:watershed { seeds = { { 0 } }, mask = row { 0, 1, 1 } }:range() }, { 0, 0 })
  check.contains(brin.warnings()[1], "no seed inside the mask")
end)

check.test("seeds and a mask that are stored mirrored are turned", function()
  local image = brin.image { shape = { 4, 1, 1 }, origin = { 10, 0, 0 } }
  local function mirrored(data)
    return brin.image { shape = { 4, 1, 1 }, data = data, origin = { 13, 0, 0 },
      direction = { { -1, 0, 0 }, { 0, 1, 0 }, { 0, 0, 1 } } }
  end
  local labels = image:watershed { seeds = mirrored { 5, 0, 6, 0 }, mask = mirrored { 1, 0, 1, 1 } }
  check.equal(voxels.list(voxels.grid { 4, 1, 1 }, labels), { 6, 6, 0, 5 })
  check.equal(labels.origin, image.origin)
  local spaced = brin.image { shape = { 3 }, fill = 1, spacing = 2 }
  check.equal(row { 1, 2, 3 }:watershed { mask = spaced }.spacing, { 2 })
end)

check.test("bad input is refused with its cause", function()
  local image = row { 3, 1, 2 }
  local function refuses(words, options) check.raises(words, image.watershed, image, options) end
  refuses("the image has shape 3, but the shape of the seeds is 2", { seeds = row { 1, 2 } })
  refuses("the shape of the mask is 2", { mask = row { 1, 2 } })
  refuses("either seeds or a depth", { seeds = { { 0 } }, depth = 1 })
  refuses("join_equal needs a depth", { join_equal = true })
  refuses("depth must not be negative", { depth = -1 })
  refuses("seeds must be an image or a list of positions", { seeds = 3 })
  refuses("mask must be an image", { mask = {} })
  refuses("each seed must have 1 number", { seeds = { { 0, 0 } } })
  refuses("coordinate x", { seeds = { { 3 } } })
  refuses("seeds 1 and 3 are both at (2)", { seeds = { { 2 }, { 0 }, { 2 } } })
  refuses("whole", { seeds = row { 0, 0.5, 0 } })
  refuses("the mask has NaN at (1)", { mask = row { 1, 0 / 0, 1 } })
  refuses("unknown option", { seed = {} })
  check.raises("the image has NaN at (2): leave it out with a mask", image.watershed, row { 1, 2, 0 / 0 })
  local vast = brin.phantom("tissue", { size = 16000, cells = 8, lazy = true })
  check.raises("needs the whole 16000x16000x16000 image in memory", vast.watershed, vast)
end)

check.done()
