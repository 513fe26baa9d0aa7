-- Where two images meet, sheared grids, unknown steps, and slices.
local check = require "check"

brin.warnings { print = false }

local function warnings_of(body, ...)
  brin.warnings()
  body(...)
  return table.concat(brin.warnings(), "\n")
end

local ORDERS = { { 1, 2, 3 }, { 1, 3, 2 }, { 2, 1, 3 }, { 2, 3, 1 }, { 3, 1, 2 }, { 3, 2, 1 } }

local function world(image, at)
  local point = image.origin
  for axis = 1, math.min(3, #at) do
    for k = 1, 3 do point[k] = point[k] + at[axis] * image.spacing[axis] * image.direction[axis][k] end
  end
  return point
end

-- The same voxels at the same places, stored in one of the 48 ways.
local function stored(image, way)
  local order, shape, spacing, direction, first = ORDERS[way // 8 + 1], {}, {}, {}, {}
  local function mirrored(axis) return way >> axis - 1 & 1 == 1 end
  for axis, from in ipairs(order) do
    local sign, old = mirrored(axis) and -1 or 1, image.direction[from]
    shape[axis], spacing[axis] = image.shape[from], image.spacing[from]
    direction[axis] = { sign * old[1], sign * old[2], sign * old[3] }
    first[from] = mirrored(axis) and shape[axis] - 1 or 0
  end
  return brin.image { shape = shape, type = image.type, spacing = spacing, direction = direction, unit = image.unit,
    origin = world(image, first), fill = function(...)
      local at = {}
      for axis, value in ipairs { ... } do at[order[axis]] = mirrored(axis) and shape[axis] - 1 - value or value end
      return image:get(table.unpack(at))
    end }
end

-- Labels and grey values on a random grid: a cube or not, oblique, and sheared.
local function random_pair(seed)
  math.randomseed(seed)
  local function some() return (math.random() - 0.5) * (seed % 3 > 0 and 0.5 or 0) end
  local options = { shape = seed % 2 == 0 and { 4, 4, 4 } or { 5, 3, 4 }, unit = "mm",
    spacing = seed % 4 == 0 and 1 or { 0.5, 0.8, 2 }, origin = { math.random(-50, 50), 3, -7 },
    direction = { { 1, some(), some() }, { some(), 1, some() }, { some(), some(), 1 } } }
  options.fill = function() return math.random(3) end
  local labels = brin.image(options)
  options.fill = function() return math.random(0, 255) end
  return labels, brin.image(options)
end

local function table_of(pyramid)
  local rows = {}
  for region in pyramid.top:regions() do
    local at = region.position
    rows[#rows + 1] = ("%d %d %.3f %.3f %.2f %.2f %.2f %.2f %.2f %d %s"):format(region.label, region.size, region.mean,
      region.again, region.volume + 1e-4, region.area + 1e-4, at[1] + 1e-4, at[2] + 1e-4, at[3] + 1e-4,
      #region:neighbors(), table.concat({ region:betti() }, " "))
  end
  table.sort(rows)
  return rows
end

check.test("all 48 ways to store a grid give one table of regions", function()
  for seed = 1, 6 do
    local labels, grey = random_pair(seed)
    local expected = table_of(brin.pyramid(grey, { labels = labels }):attach("again", grey))
    for way = 0, 47 do
      local said = warnings_of(function()
        local turned, other = stored(labels, way), stored(grey, math.random(0, 47))
        local pyramid = brin.pyramid(other, { labels = turned }):attach("again", stored(grey, 47 - way))
        check.equal(table_of(pyramid), expected)
        check.equal(brin.compare(turned, labels).variation_of_information, 0)
        assert(turned:align(labels):equals(labels))
      end)
      check.equal(said, "")
    end
  end
end)

check.test("files that were stored in those ways match too, opened or read", function()
  local labels, grey = random_pair(3)
  local expected = table_of(brin.pyramid(grey, { labels = labels }):attach("again", grey))
  for way = 0, 47 do
    local opened = brin.open(check.saved(way % 2 == 0 and "way.nii" or "way.nrrd", stored(labels, way)), { slab = 2 })
    check.equal(table_of(brin.pyramid(grey, { labels = opened }):attach("again", grey)), expected)
    check.equal(opened:align(labels).lazy, ORDERS[way // 8 + 1][3] == 3)
    assert(opened:align(labels):equals(labels))
  end
end)

check.test("a picture turns its labels", function()
  local labels, grey = random_pair(6)
  local function bytes(image)
    return check.read(check.saved("picture.png", brin.picture(grey, { labels = image, paint = image })))
  end
  assert(bytes(stored(labels, 21)) == bytes(labels))
end)

local function row(options)
  options.shape, options.data = { 4, 1, 1 }, options.data or { 1, 1, 2, 2 }
  return brin.image(options)
end

local RAS, LAS = { { 1, 0, 0 }, { 0, 1, 0 }, { 0, 0, 1 } }, { { -1, 0, 0 }, { 0, 1, 0 }, { 0, 0, 1 } }

check.test("left and right are not swapped, whatever the units", function()
  local grey = row { data = { 10, 10, 100, 100 }, direction = RAS, unit = "mm" }
  for unit, step in pairs { mm = 1, um = 1000, cm = 0.1 } do
    local labels = row { direction = LAS, spacing = step, origin = { 3 * step, 0, 0 }, unit = unit }
    local means = {}
    for region in brin.pyramid(grey, { labels = labels }).top:regions() do means[region.label] = region.mean end
    check.equal(means, { 100, 10 })
  end
end)

check.test("grids that differ pair by index, and a warning names the difference", function()
  local grey = row { data = { 10, 10, 100, 100 }, direction = RAS, unit = "mm" }
  for words, labels in pairs {
    ["spacing: 2 x 2 x 2 mm against 1 x 1 x 1 mm"] = row { spacing = 2, unit = "mm" },
    ["spacing: 1 x 1 x 1 um against"] = row { unit = "um" },
    ["origin: 5, 0, 0 against 0, 0, 0 mm"] = row { direction = RAS, origin = { 5, 0, 0 } },
    ["orientation: the direction of x is (-1, 0, 0) against (1, 0, 0)"] = row { direction = LAS },
  } do
    check.contains(warnings_of(function()
      check.equal(brin.pyramid(grey, { labels = labels }).top:region(1).mean, 10)
    end), "the labels and the grey image differ in " .. words)
    check.contains(warnings_of(function() brin.pyramid(grey):attach("more", labels) end), words)
    check.contains(warnings_of(brin.compare, labels, grey), words)
    check.contains(warnings_of(brin.picture, grey, { labels = labels }), words)
  end
end)

check.test("what a file does not state is no difference", function()
  local scan = row { direction = LAS, origin = { 9, 9, 9 }, spacing = 2, unit = "mm" }
  for _, plain in ipairs { row {}, row { spacing = 2 }, row { spacing = 2000, unit = "um" } } do
    check.equal(warnings_of(function()
      assert(plain:align(scan):equals(plain) and scan:align(plain):equals(scan))
    end), "")
  end
end)

check.test("two images pair wherever their axes of length 1 lie", function()
  local function plane(shape, spacing)
    return brin.image { shape = shape, spacing = spacing, type = "uint8", data = { 1, 1, 2, 3, 3, 3 } }
  end
  local shapes = { { 3, 2 }, { 3, 2, 1 }, { 3, 1, 2 }, { 1, 3, 2 }, { 1, 3, 1, 2 } }
  for _, first in ipairs(shapes) do
    for _, second in ipairs(shapes) do
      local grey, labels = plane(first), plane(second)
      check.equal(warnings_of(function()
        check.equal(brin.compare(labels, grey).variation_of_information, 0)
        check.equal(brin.pyramid(grey, { labels = labels }).top:regions():sum "error", 0)
        check.equal(check.read(check.saved("a.png", brin.picture(grey, { labels = labels }))),
          check.read(check.saved("b.png", brin.picture(grey, { labels = grey }))))
      end), "")
    end
  end
  check.equal(plane({ 1, 3, 2 }, { 9, 4, 5 }):align(plane { 3, 2 }).spacing, { 4, 5 })
  check.contains(warnings_of(brin.compare, plane({ 1, 3, 2 }, 2), plane({ 3, 2 }, 3)), "differ in spacing")
  check.raises("different shapes", brin.compare, plane { 1, 2, 3 }, plane { 3, 2 })
end)

check.test("the user sees a warning once, without asking", function()
  local script = "for _ = 1, 3 do brin.compare(brin.image { shape = { 9 }, spacing = 2 }, "
    .. "brin.image { shape = { 9 }, spacing = 3 }) end"
  check.equal({ check.brin { "-e", script } },
    { 0, "", "brin: warning: the two images differ in spacing: 2 against 3; their voxels are paired by index\n" })
end)

check.test("an image without geometry takes the other's", function()
  local placed = row { spacing = { 2, 3, 4 }, unit = "um", origin = { 1, 2, 3 } }
  for _, pair in ipairs { { row {}, placed }, { placed, row {} } } do
    local top = brin.pyramid(pair[1], { labels = pair[2] }).top
    check.equal({ top:region(1).volume, top:labels().unit, top:labels().origin }, { 48, "um", { 1, 2, 3 } })
  end
end)

check.test("measures on a sheared grid are those of its mesh", function()
  local angle = math.rad(25)
  local cube = brin.map(brin.image { shape = { 10, 10, 10 }, spacing = { 1, 1, 1 / math.cos(angle) },
    direction = { { 1, 0, 0 }, { 0, 1, 0 }, { 0, math.sin(angle), math.cos(angle) } } }):region(1)
  check.near(cube.volume, 1000, 1e-9)
  check.near(cube.area, 620.68, 0.005)
  for seed = 1, 8 do
    local grid = random_pair(seed)
    -- Steps of a staircase, since a mesh moves the vertices at which its region touches itself.
    local map = brin.map(brin.image { shape = grid.shape, spacing = grid.spacing, direction = grid.direction,
      fill = function(x, y, z) return (x + y + z) // 4 end })
    for region in map:regions() do
      local mesh = region:mesh()
      check.near(region.volume, mesh:volume(), 1e-9)
      check.near(region.area, mesh:area(), 1e-9)
      check.near(region.area, region:faces():sum "area", 1e-9)
    end
  end
  local slanted = brin.map(brin.image { shape = { 2, 3 }, direction = { { 1, 0, 0 }, { 3, 4, 0 }, { 0, 0, 1 } } })
  check.near(slanted:region(1).volume, 6 * 0.8, 1e-12)
  check.near(slanted:region(1).area, 10, 1e-12)
end)

check.test("a slice has the voxels and the places of its plane", function()
  local _, grey = random_pair(5)
  for _, image in ipairs { grey, brin.open(check.saved("grey.nrrd", grey), { slab = 1 }) } do
    for axis = 0, 2 do
      local slice = image:slice(axis, 2)
      for k = 0, slice.size - 1 do
        local at = { k % slice.shape[1], k // slice.shape[1] }
        local whole = { table.unpack(at) }
        table.insert(whole, axis + 1, 2)
        check.equal(slice:get(table.unpack(at)), grey:get(table.unpack(whole)))
        for c = 1, 3 do check.near(world(slice, at)[c], world(grey, whole)[c], 1e-9) end
      end
    end
  end
  check.raises("from 0 to 3", grey.slice, grey, "z", 4)
  check.raises("axes =", grey.slice, grey, "t", 0)
  check.raises("too many", grey.slice, grey, 0, 0, 0)
  check.raises("1D", grey.slice, grey:slice(0, 0):slice(0, 0), 0, 0)
end)

check.test("the frames of a film are measured without time, however they are taken", function()
  local film = brin.image { shape = { 12, 12, 1, 3 }, spacing = { 0.5, 0.5, 1, 30 }, unit = "um",
    fill = function(x, y, _, t) return x < 3 and y < 3 + t and 1 or 0 end }
  for t, area in ipairs { 2.25, 3, 3.75 } do
    local cropped = film:crop({ 0, 0, 0, t - 1 }, { 12, 12, 1, 1 })
    for _, map in ipairs { brin.map(film:slice("t", t - 1)), brin.map(cropped), brin.pyramid(cropped).top,
      brin.pyramid(film:slice(3, t - 1), { labels = cropped }).top } do
      check.equal(map:region(1).volume, area)
    end
    check.equal(brin.map(cropped).dimension, 2)
  end
  check.raises("slice", brin.map, film)
  check.equal(brin.map(brin.image { shape = { 1, 4, 3, 2, 1 } }):labels().shape, { 4, 3, 2 })
end)

check.test("a measure that rests on an unknown step says so", function()
  -- Time takes the place of z.
  local image = brin.image { shape = { 2, 2, 1, 2 }, spacing = { 2, 2, 1, 1 }, unit = "nm",
    fill = function(x) return x end }:slice("z", 0)
  brin.save(image, check.temporary "image.brin")
  image = brin.load(check.temporary "image.brin")
  check.equal({ image.spacing_known, image.unit }, { { true, true, false }, "nm" })
  local map = brin.map(image)
  local region = map:region(1)
  check.equal(warnings_of(function() return region.size, region.centroid, #region:neighbors() end), "")
  for _, measure in ipairs {
    function() return region.volume end, function() return region.area end, function() return region.position end,
    function() return map:contacts():first().area end, function() return region:faces():first().area end,
    function() return region:mesh() end, function() return brin.contours(image) end,
    function() brin.pyramid(image):merge(function(_, _, contact) return contact.area > 0 end) end,
  } do
    check.contains(warnings_of(measure), "the step along z is unknown, and measures take it to be 1 nm")
  end
  local known = brin.image { shape = { 2, 2, 2 }, spacing = { 0.002, 0.002, 0.04 }, unit = "um" }
  check.equal(warnings_of(function()
    check.equal(brin.pyramid(image, { labels = known }).top:region(1).volume, 1280)
  end), "")
end)

check.done()
