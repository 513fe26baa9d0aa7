-- Principal axes, extremes and quantiles, against sums and sorting over each region's voxels.
local check = require "check"

local QS = { 0, 0.1, 0.25, 0.5, 1 / 3, 0.5001, 0.75, 0.9, 0.99, 0.123, 1 } -- enough to bring on the sorted copy

local function voxels_of(row)
  local list = {}
  for _, region in ipairs(type(row) == "table" and row:regions():list() or { row }) do
    for x, y, z in region:voxels() do list[#list + 1] = { x, y, z } end
  end
  return list
end

local function check_values(row, grey, name)
  local values = {}
  for k, voxel in ipairs(voxels_of(row)) do values[k] = grey:get(table.unpack(voxel)) end
  table.sort(values)
  if not name then check.equal({ row.min, row.max }, { values[1], values[#values] }) end
  for _, q in ipairs(QS) do
    local place = q * (#values - 1)
    local low, high = values[math.floor(place) + 1] + 0.0, values[math.ceil(place) + 1] + 0.0
    check.near(row:quantile(q, name), low + (high - low) * (place % 1), 1e-15 * (math.abs(low) + math.abs(high)))
  end
end

-- The axes must be orthogonal, and must give back the covariance of the solid voxels in the world.
local function check_axes(row, image)
  local n, voxels, axes, centre = image.dimension, voxels_of(row), row.axes, row.centroid
  check.equal(#axes, n)
  local function step(axis, i) return image.spacing[axis] * image.direction[axis][i] end
  for i = 1, 3 do
    for j = 1, 3 do
      local expected, found = 0, 0
      for _, voxel in ipairs(voxels) do
        local u, v = 0, 0
        for a = 1, n do u, v = u + (voxel[a] - centre[a]) * step(a, i), v + (voxel[a] - centre[a]) * step(a, j) end
        expected = expected + u * v / #voxels
      end
      for a, axis in ipairs(axes) do
        expected = expected + step(a, i) * step(a, j) / 12
        found = found + axis.direction[i] * axis.direction[j] * axis.length ^ 2 / 4 / (n + 2)
      end
      check.near(found, expected, 1e-9)
      local u, v = (axes[i] or {}).direction, (axes[j] or {}).direction
      if u and v then check.near(u[1] * v[1] + u[2] * v[2] + u[3] * v[3], i == j and 1 or 0, 1e-12) end
    end
  end
  for a = 2, n do assert(axes[a].length <= axes[a - 1].length) end
end

local function random_image(shape, type, draw)
  local data = {}
  for k = 1, shape[1] * shape[2] * (shape[3] or 1) do data[k] = draw(k) end
  return brin.image { shape = shape, type = type, data = data, spacing = { 0.5, 2, shape[3] and 3 },
    direction = { { 0, 1, 0 }, { 0.8, 0.6, 0 }, { 0, -0.6, 0.8 } } }
end

local DRAWS = {
  uint8 = function() return math.random(0, 255) end,
  int8 = function() return math.random(-128, 127) end,
  int16 = function() return math.random(-300, 300) end,
  uint32 = function() return math.random(0, 3) * 1400000000 + math.random(0, 5) end,
  int64 = function() return math.random(0) >> math.random(0, 1) * 60 end,
  float32 = function() return math.random() - 0.5 end,
  float64 = function() return math.random(-1, 1) * 1e9 ^ math.random(-3, 3) * (1 + math.random(9) * 1e-15) end,
}

for _, type in ipairs { "uint8", "int8", "int16", "uint32", "int64", "float32", "float64" } do
  check.test("regions and segments of every level, in " .. type, function()
    math.randomseed(#type)
    for _, shape in ipairs { { 11, 10, 8 }, { 30, 28 } } do
      local grey = random_image(shape, type, DRAWS[type])
      local labels = random_image(shape, "uint8", function(k) return k < 700 and 1 or math.random(0, 3) end)
      local p = brin.pyramid(grey, { labels = labels, background = 0 }):attach("labels", labels)
      p:merge(brin.criteria.ward(), { regions = 20 })
      for _, map in ipairs { p:level(0), p.top } do
        for _, rows in ipairs { map:regions(), map:segments() } do
          for row in rows do
            check_values(row, grey)
            check_values(row, labels, "labels")
            check_axes(row, grey)
          end
        end
      end
    end
  end)
end

check.test("a box and a single voxel have the axes of their second moments", function()
  local image = brin.image { shape = { 4, 9, 2 }, spacing = { 1, 1, 3 } }
  local axes = brin.map(image):region(1).axes
  for k, side in ipairs { 9, 6, 4 } do check.near(axes[k].length, side * math.sqrt(5 / 3), 1e-12) end
  check.equal({ axes[1].direction, axes[2].direction }, { { 0, 1, 0 }, { 0, 0, 1 } })
  check.near(brin.map(brin.image { shape = { 1, 1 } }):region(1).axes[2].length, math.sqrt(4 / 3), 1e-12)
  check.raises("at most 3 dimensions", function()
    return brin.encoder "implicit"(brin.image { shape = { 2, 2, 2, 2 } }):region(1).axes
  end)
end)

local function all_of(map)
  local found = {}
  for r in map:regions() do found[r.id] = { r.axes, r.min, r.max, r:quantile(0.5), r:quantile(0.9) } end
  return found
end

local labels = brin.phantom("tissue", { shape = { 20, 18, 16 }, cells = 9 })
local function new_grey() return brin.phantom("head", { shape = labels.shape }):smooth(1) end

check.test("streams, threads and saved files give the same bits", function()
  local grey = new_grey()
  local p = brin.pyramid(grey, { labels = labels })
  local expected, threads = all_of(p.top), brin.threads()
  for _, count in ipairs { 1, 5 } do
    brin.threads(count)
    check.equal(all_of(brin.pyramid(brin.open(check.saved("grey.nrrd", grey), { slab = count }),
      { labels = brin.open(check.saved("labels.nrrd", labels), { slab = 3 }) }).top), expected)
  end
  brin.threads(threads)
  brin.save(p, check.temporary "p.brin")
  check.equal(all_of(brin.load(check.temporary "p.brin").top), expected)
end)

check.test("edited levels are measured anew", function()
  local grey = new_grey()
  local p = brin.pyramid(grey, { labels = labels })
  p:merge(brin.criteria.ward(), { regions = 4 })
  all_of(p.top)
  p:assign(p:segmentation(0):region(1),
    brin.image { shape = labels.shape, fill = function(_, _, z) return z == 0 and 1 or 0 end })
  p:split(p:segmentation(0):region(2), { by = grey:classify { classes = 2 } })
  for _, k in ipairs { 1, 0 } do
    for region in p:segmentation(k):regions() do
      check_values(region, grey)
      check_axes(region, grey)
    end
  end
end)

check.test("a changed image is noticed", function()
  local grey, dye = new_grey(), new_grey()
  local region = brin.pyramid(grey, { labels = labels }):attach("dye", dye).top:region(1)
  grey:set(0, 0, 0, 999)
  dye:set(0, 0, 0, 999)
  check.raises("the grey image has been changed", function() return region.max end)
  check.raises("the grey image has been changed", region.quantile, region, 0.5)
  check.raises("'dye' has been changed", region.quantile, region, 0.5, "dye")
end)

check.test("labels, channels, the background and bad arguments", function()
  local function row(...) return brin.image { shape = { 4, 1 }, type = "float32", data = { ... } } end
  local m = brin.map(row(0, 7, 7, 9), { background = 0 })
  check.equal({ m:region(1).min, m:region(1).max, m:region(1):quantile(0.3), m:segment(9).max }, { 7, 7, 7, 9 })
  check.equal({ m.outside.axes, m.outside.min, m:region(3).max, m:region(3):quantile(1) }, {})
  check.equal(#m:region(3).axes, 2)
  local r = brin.pyramid({ row(0 / 0, 1, 2, 3), row(0, -5, 1, 4) }, { labels = row(0, 7, 7, 9), background = 0 })
    :attach("dye", row(0, 4, 8, 0)).top:region(1)
  check.equal({ r.min, r.max, r:quantile(0.5, 1), r:quantile(0.5, 2), r:quantile("dye", 0.5) }, { -5, 2, 1.5, -2, 6 })
  check.raises("say which one", r.quantile, r, 0.5)
  check.raises("the channel", r.quantile, r, 0.5, 3)
  check.raises("no image is attached as 'ink'", r.quantile, r, 0.5, "ink")
  for _, q in ipairs { -0.1, 1.1, 0 / 0, {} } do check.raises("quantile", r.quantile, r, q, 1) end
end)

check.test("attached names come first", function()
  local p = brin.pyramid(brin.image { shape = { 3, 1 }, data = { 1, 2, 9 } })
  for _, name in ipairs { "min", "max", "axes", "quantile" } do
    p:attach(name, { initial = function(region) return 10 * region.mean end, merge = math.max })
  end
  local top = p:merge(function(a, b) return a.min + b.max + a.axes < 70 end)
  for _, row in ipairs { top:region(1), top:segment(1) } do
    check.equal({ row.min, row.max, row.axes, row.quantile }, { 20, 20, 20, 20 })
  end
  top:write_regions(check.temporary "t.csv", { columns = { "id", min = function(r) return r.min end } })
  check.equal(check.read(check.temporary "t.csv"), "id,min\n1,20\n2,90\n")
end)

check.done()
