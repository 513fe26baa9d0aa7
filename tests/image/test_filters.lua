-- The gradient, the median and morphology: against their definitions, against SciPy, and lazily.
local check = require "check"

local function pick(list) return list[math.random(#list)] end

local VALUES = {
  uint8 = function() return math.random(0, 255) end,
  int8 = function() return math.random(-3, 3) end,
  uint16 = function() return math.random(0, 65535) end,
  int16 = function() return math.random(-2000, 2000) end,
  int32 = function() return math.random(-(1 << 31), (1 << 31) - 1) end,
  int64 = function() return math.random(0) end,
  uint64 = function() return math.random(0, 1 << 40) end,
  float32 = function() return math.random() * 200 - 50 end,
  float64 = function() return math.random() - 0.5 end,
}
local TYPES = { "uint8", "int8", "uint16", "int16", "int32", "uint64", "float32", "float64", "int64" }
local LONGEST = { 700, 22, 8, 5 }

-- An image of 1 to 4 dimensions, which is a mask unless `type` is given.
local function random_image(seed, type)
  local dimension, shape, spacing = ({ 2, 3, 3, 1, 2, 3, 4 })[seed % 7 + 1], {}, {}
  for axis = 1, dimension do
    shape[axis] = math.random(LONGEST[dimension])
    spacing[axis] = seed % 2 == 0 and 1 or pick { 0.75, 1, 1.25, 2.5 }
  end
  if seed % 14 == 0 then shape = { math.random(513, 600), 3 } end
  local density = pick { 0, 0.03, 0.3, 0.6, 0.8, 0.97, 1 }
  return brin.image { shape = shape, spacing = spacing, type = type or pick(TYPES),
    fill = VALUES[type] or function() return math.random() < density and math.random(3) or 0 end }
end

local function random_radius(image)
  return pick(({ { 0, 1, 40, 300 }, { 1, 1.5, 2.5, 5, 9.5 }, { 0, 1, 1.5, 2, 2.5, 4 }, { 1, 2 } })[image.dimension])
end

-- All lists of coordinates from `low` to `high` along each axis, in scan order.
local function box(low, high)
  local positions = { {} }
  for axis = 1, #high do
    local longer = {}
    for coordinate = low[axis] or 0, high[axis] do
      for _, position in ipairs(positions) do
        longer[#longer + 1] = table.move(position, 1, axis - 1, 1, { [axis] = coordinate })
      end
    end
    positions = longer
  end
  return positions
end

local function ball(image, radius)
  local low, high, offsets, spacing = {}, {}, {}, image.spacing
  for axis, step in ipairs(spacing) do high[axis], low[axis] = math.floor(radius / step), -math.floor(radius / step) end
  for _, offset in ipairs(box(low, high)) do
    local square = 0
    for axis, step in ipairs(spacing) do square = square + (offset[axis] * step) ^ 2 end
    if square <= radius ^ 2 then offsets[#offsets + 1] = offset end
  end
  return offsets
end

-- Calls `visit` with some positions, the values of the ball round each, and those inside the image.
local function sample_balls(image, radius, visit)
  local shape, offsets = image.shape, ball(image, radius)
  for _ = 1, 25 do
    local position, values, inner = {}, {}, {}
    for axis, length in ipairs(shape) do position[axis] = math.random(0, length - 1) end
    for k, offset in ipairs(offsets) do
      local other, is_inside = {}, true
      for axis, length in ipairs(shape) do
        local place = position[axis] + offset[axis]
        other[axis] = math.min(place % (2 * length), (-1 - place) % (2 * length))
        is_inside = is_inside and other[axis] == place
      end
      values[k] = image:get(table.unpack(other))
      if is_inside then inner[#inner + 1] = values[k] end
    end
    visit(position, values, inner)
  end
end

check.test("the median is the middle value of the mirrored ball", function()
  for seed = 1, 250 do
    math.randomseed(seed)
    local image = random_image(seed, TYPES[seed % 9 + 1])
    local radius = random_radius(image)
    local median = image:median(radius)
    check.equal({ median.type, median.spacing }, { image.type, image.spacing })
    sample_balls(image, radius, function(position, values)
      table.sort(values)
      check.equal(median:get(table.unpack(position)), values[#values // 2 + 1], seed)
    end)
  end
end)

check.test("erosion and dilation look at the part of the ball inside the image", function()
  for seed = 1, 200 do
    math.randomseed(seed)
    local mask = random_image(seed)
    local radius = random_radius(mask)
    local eroded, dilated = mask:erode(radius), mask:dilate(radius)
    sample_balls(mask, radius, function(position, _, inner)
      check.equal(eroded:get(table.unpack(position)), math.min(1, table.unpack(inner)) // 1 | 0, seed)
      check.equal(dilated:get(table.unpack(position)), math.max(table.unpack(inner)) > 0 and 1 or 0, seed)
    end)
    assert(mask:open(radius):equals(eroded:dilate(radius)) and mask:close(radius):equals(dilated:erode(radius)), seed)
  end
end)

local SCIPY = [[
import sys, numpy
from scipy import ndimage

for line in open(sys.argv[1]):
    path, radius, *numbers = line.split()
    image, mask = numpy.load(path + "-image.npy"), numpy.load(path + "-mask.npy")
    numbers = numpy.array(numbers, float)[::-1]
    sigma, spacing, radius = numbers[: image.ndim], numbers[image.ndim :], float(radius)
    axes = [numpy.arange(-(radius // step), radius // step + 1) * step for step in spacing]
    ball = sum(x**2 for x in numpy.meshgrid(*axes, indexing="ij")) <= radius**2
    real = image.astype(float)
    slopes = [ndimage.gaussian_filter(real, sigma, order) for order in numpy.eye(image.ndim, dtype=int)]
    differences = [numpy.gradient(real, axis=k) if n > 1 else 0 * real for k, n in enumerate(image.shape)]
    magnitude = lambda parts: numpy.sqrt(sum((part / step) ** 2 for part, step in zip(parts, spacing)))
    results = {
        "gradient": ndimage.gaussian_gradient_magnitude(real, sigma) if (spacing == 1).all() else magnitude(slopes),
        "differences": magnitude(differences),
        "median": ndimage.median_filter(image, footprint=ball),
        "erode": ndimage.binary_erosion(mask, ball, border_value=1).astype("uint8"),
        "dilate": ndimage.binary_dilation(mask, ball).astype("uint8"),
        "fill_holes": ndimage.binary_fill_holes(mask).astype("uint8"),
    }
    for name, result in results.items():
        numpy.save(f"{path}-{name}.npy", result)
]]

check.test("the filters equal SciPy's", function()
  if check.shell "/usr/bin/python3 -c 'import scipy'" ~= 0 then check.skip "scipy is not installed" end
  local cases, lines, holes = {}, {}, 0
  for seed = 1, 84 do
    math.randomseed(seed)
    local image = random_image(seed, TYPES[seed % 8 + 1])
    local density, sigma = pick { 0.5, 0.7, 0.9 }, {}
    local mask = brin.image { shape = image.shape, spacing = image.spacing,
      fill = function() return math.random() < density and 1 or 0 end }
    for axis = 1, image.dimension do sigma[axis] = pick { 0.3, 0.7, 1, 1.5, 4 } end
    local case = { image = image, mask = mask, sigma = sigma, radius = pick { 1, 1.5, 2 } }
    case.path = check.temporary(seed)
    image:write(case.path .. "-image.npy")
    mask:write(case.path .. "-mask.npy")
    cases[seed] = case
    lines[seed] = ("%s %s %s %s"):format(case.path, case.radius, table.concat(image.spacing, " "),
      table.concat(sigma, " "))
  end
  check.write(check.temporary "cases", table.concat(lines, "\n"))
  local status, _, problem = check.shell(check.command("/usr/bin/python3", { "-c", SCIPY, check.temporary "cases" }))
  check.equal(status, 0, problem)
  for seed, case in ipairs(cases) do
    local image, mask, radius = case.image, case.mask, case.radius
    local function expected(name)
      return brin.read(("%s-%s.npy"):format(case.path, name), { axes = ("tzyx"):sub(-image.dimension) })
    end
    for name, result in pairs { gradient = image:gradient(case.sigma), differences = image:gradient() } do
      local _, worst = result:apply(function(a, b) return math.abs(a - b) / (1e-3 + b) end, expected(name)):range()
      assert(worst < 1e-6, name .. seed)
    end
    for name, result in pairs { median = image:median(radius), erode = mask:erode(radius), dilate = mask:dilate(radius),
      fill_holes = mask:fill_holes() } do
      -- `equals` would not do, since reading drops a last axis of length 1.
      check.equal({ (result - expected(name)):range() }, { 0, 0 }, name .. seed)
    end
    holes = holes + (mask:fill_holes():equals(mask) and 0 or 1)
  end
  assert(holes > 30, holes)
end)

local function filtered(image, mask, radius, sigma)
  return { image:gradient(sigma), image:gradient(), image:median(radius), mask:erode(radius), mask:dilate(radius),
    mask:open(radius), mask:close(radius), mask:fill_holes() }
end

check.test("a lazy image gives lazy results with the same voxels", function()
  for seed = 1, 70 do
    math.randomseed(seed)
    local image, mask = random_image(seed, TYPES[seed % 9 + 1]), random_image(seed)
    local function lazy(own, name)
      return brin.open(check.saved(name .. seed .. ".nii", own), { slab = own.dimension == 1 and 50 or math.random(3) })
    end
    local radius, sigma = pick { 0, 1, 1.5, 2.5 }, pick { 0.2, 0.5, 1.5 }
    local opened, opened_mask = lazy(image, "image"), lazy(mask, "mask")
    local expected = filtered(opened:copy(), opened_mask:copy(), radius, sigma)
    for k, result in ipairs(filtered(opened, opened_mask, radius, sigma)) do
      assert(result.lazy == (k < 8) and result:equals(expected[k]), seed .. " " .. k)
    end
  end
end)

check.test("the number of threads changes nothing", function()
  local head, threads, expected = brin.phantom("head", { size = 72 }), brin.threads(), nil
  for _, count in ipairs { 1, 5 } do
    brin.threads(count)
    local results = filtered(head, head:threshold(90), 7, 1)
    expected = expected or results
    for k, result in ipairs(results) do assert(result:equals(expected[k]), k) end
  end
  brin.threads(threads)
end)

check.test("a ramp has its slope per physical length, and a flat image has none", function()
  local ramp = brin.image { shape = { 20, 20 }, spacing = { 0.5, 2 },
    fill = function(x, y) return 1e12 + 3 * x + 16 * y end }
  check.equal({ ramp:gradient():range() }, { 10, 10 })
  check.near(ramp:gradient(1.5):get(10, 10), 10, 0.02)
  check.near(ramp:gradient { 1.5, 0 }:get(10, 0), 10, 0.02)
  check.equal({ brin.image { shape = { 5, 4, 3 }, fill = 0.1 }:gradient(2):range() }, { 0, 0 })
end)

check.test("a hole is closed across faces, and a thin image has none", function()
  local data = { 0, 1, 0, 1, 0, 1, 0, 1, 0 }
  check.equal(brin.image { shape = { 3, 3 }, data = data }:fill_holes():get(1, 1), 1)
  brin.warnings()
  check.equal(brin.image { shape = { 3, 3, 1 }, data = data }:fill_holes():get(1, 1, 0), 0)
  check.contains(brin.warnings()[1], "one voxel thick")
end)

check.test("the radius is physical, and allows for rounding", function()
  local dot = brin.image { shape = { 9 }, spacing = 0.1, data = { 1, 0, 0, 0, 0, 0, 0, 0, 0 } }
  check.equal({ dot:dilate(0.3):get(3), dot:dilate(0.3):get(4), dot:dilate(math.huge):get(8) }, { 1, 0, 1 })
  brin.warnings()
  assert(dot:median(0.05):equals(dot))
  check.contains(brin.warnings()[1], "holds only one voxel")
end)

check.test("bad input is named", function()
  local image = brin.image { shape = { 3, 3, 3 }, type = "float64" }
  check.raises("must not be negative", image.erode, image, -1)
  check.raises("too large for a median", image.median, image, 500)
  check.raises("too large for a median", image.median, image, math.huge)
  check.raises("sigma must be from 0", image.gradient, image, -1)
  image:set(1, 2, 0, 1e300)
  check.raises("too steep for float32", image.gradient, image)
  image:set(1, 2, 0, 0 / 0)
  for _, name in ipairs { "gradient", "median", "erode", "dilate", "open", "close" } do
    check.raises("(1, 2, 0)", image[name], image, 1)
  end
  check.raises("NaN at (1, 2, 0)", image.fill_holes, image)
end)

check.done()
