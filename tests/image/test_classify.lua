local check = require "check"

local function line(data, type)
  return brin.image { shape = { #data }, data = data, type = type }
end

local function otsu(image, classes)
  return image:otsu(classes)
end

local function squared_error(data, thresholds)
  local total = 0
  for class = 0, #thresholds do
    local count, sum, squares = 0, 0, 0
    for _, v in ipairs(data) do
      if v >= (thresholds[class] or -math.huge) and v < (thresholds[class + 1] or math.huge) then
        count, sum, squares = count + 1, sum + v, squares + v * v
      end
    end
    if count > 0 then total = total + squares - sum * sum / count end
  end
  return total
end

-- Tries every rising list of `left` more thresholds up to `top`.
local function least_error(data, chosen, left, top)
  if left == 0 then return squared_error(data, chosen) end
  local least = math.huge
  for threshold = (chosen[#chosen] or 0) + 1, top do
    table.insert(chosen, threshold)
    least = math.min(least, least_error(data, chosen, left - 1, top))
    table.remove(chosen)
  end
  return least
end

check.test("a class counts the thresholds at or below the value", function()
  math.randomseed(1)
  for _, type in ipairs { "uint8", "int8", "uint32", "int64", "float32", "float64" } do
    for _, count in ipairs { 0, 1, 2, 3, 7, 300 } do
      local data, thresholds, expected = {}, {}, {}
      for k = 1, count do thresholds[k] = math.random(-300, 600) / 2 end
      for k = 1, 128 do
        data[k], expected[k] = k - 1, 0
        for _, t in ipairs(thresholds) do expected[k] = expected[k] + (t <= k - 1 and 1 or 0) end
      end
      local classes = line(data, type):classify { thresholds = thresholds }
      assert(classes:equals(line(expected)))
      check.equal(classes.type, count > 255 and "uint16" or "uint8")
    end
  end
end)

check.test("Otsu finds the optimum of a full search", function()
  math.randomseed(2)
  for _ = 1, 60 do
    local data, classes = {}, math.random(2, 5)
    for k = 1, math.random(1, 50) do data[k] = math.random(0, math.random(0, 13)) end
    local found = squared_error(data, otsu(line(data), classes))
    check.near(found, least_error(data, {}, classes - 1, 13), 1e-9)
  end
end)

check.test("few values get a class each", function()
  check.equal(otsu(line { 5, 5, 5 }, 4), {})
  check.equal(otsu(line { 0.0, -0.0, 0.5 }, 4), { 0.5 })
  check.equal(otsu(line { 9, 1, 4 }, 8), { 4, 9 })
  check.equal(otsu(line { 9, 1, 4 }, 1), {})
  local big = math.maxinteger
  check.equal(otsu(line { -big, big - 1, big }, 3), { big - 1, big })
  check.equal(otsu(line { -1e308, 0, 1e308 }, 3), { 0, 1e308 })
end)

check.test("clusters are found at any scale, among outliers and marks for missing data", function()
  math.randomseed(3)
  for _, case in ipairs {
    { base = 0, step = 1e-20 }, { base = 1 << 60, step = 1 << 20 }, { base = 1e6, step = 1.0 },
    { base = 0, step = 1.0, odd = { 1e30, -1e12, 1e9, 1e6 } },
    { base = 0, step = 1.0, missing = -3e38 },
  } do
    local data, expected = {}, {}
    for k = 1, 120000 do
      local class, spread = k % 3, math.random() * case.step / 2
      if math.type(case.step) == "integer" then spread = math.floor(spread) end
      data[k], expected[k] = case.base + class * case.step + spread, class
      if case.missing then expected[k] = k % 10 == 0 and 0 or class + 1 end
      if case.missing and k % 10 == 0 then data[k] = case.missing end
    end
    for k, value in ipairs(case.odd or {}) do data[k], expected[k] = value, value > 0 and 2 or 0 end
    assert(line(data):classify { classes = case.missing and 4 or 3 }:equals(line(expected)))
  end
end)

check.test("values of every magnitude fit the histogram", function()
  math.randomseed(4)
  local image = brin.image { shape = { 200000 }, fill = function()
    return (math.random() - 0.5) * 2.0 ^ math.random(-1000, 1000)
  end }
  check.equal({ image:classify { classes = 3 }:range() }, { 0, 2 })
end)

check.test("smoothing is a mirrored Gaussian along each axis", function()
  math.randomseed(5)
  local shape, sigmas = { 37, 3, 5 }, { 0.7, 2, 1.1 }
  local image = brin.image { shape = shape, fill = function() return math.random(0, 99) end }
  local function smoothed(axis, at)
    if axis == 0 then return image:get(table.unpack(at)) end
    local sum, total, length, centre = 0, 0, shape[axis], at[axis]
    local radius = math.floor(4 * sigmas[axis] + 0.5)
    for k = -radius, radius do
      local weight, place = math.exp(-0.5 * (k / sigmas[axis]) ^ 2), (centre + k) % (2 * length)
      at[axis] = math.min(place, 2 * length - 1 - place)
      sum, total = sum + weight * smoothed(axis - 1, at), total + weight
    end
    at[axis] = centre
    return sum / total
  end
  local result = image:smooth(sigmas)
  for x = 0, 36 do
    check.near(result:get(x, x % 3, x % 5), smoothed(3, { x, x % 3, x % 5 }), 1e-4)
  end
  check.equal(result.type, "float32")
  assert(image:smooth(0):equals(image))
end)

check.test("misuse names its cause", function()
  local image = brin.image { shape = { 3, 2 }, type = "float32" }
  check.raises("either", image.classify, image)
  check.raises("either", image.classify, image, { classes = 2, thresholds = {} })
  check.raises("from 1 to 256", image.classify, image, { classes = 0 })
  check.raises("got NaN", image.classify, image, { thresholds = { 0 / 0 } })
  check.raises("sigma must be from 0", image.smooth, image, -1)
  check.raises("sigma must have 2 numbers", image.smooth, image, { 1 })
  image:set(2, 1, 0 / 0)
  check.raises("voxel (2, 1) is NaN", image.classify, image, { classes = 2 })
  check.raises("voxel (2, 1) is NaN", image.smooth, image, 1)
  image:set(1, 1, math.huge)
  check.raises("voxel (1, 1) is infinite", image.classify, image, { thresholds = { 1 } })
end)

check.done()
