local check = require "check"

local function values(image)
  local list = {}
  for x = 0, image.shape[1] - 1 do list[x + 1] = image:get(x) end
  return list
end

local function line(data, type)
  return brin.image { shape = { #data }, data = data, type = type }
end

check.test("an image knows its shape and geometry", function()
  local image = brin.image { shape = { 4, 3, 2 }, type = "int16", spacing = { 0.5, 1, 2 },
    origin = { 1, 2, 3 }, direction = { { 0, 2, 0 }, { -1, 0, 0 }, { 0, 0, 1 } }, unit = "mm" }
  check.equal({ image.dimension, image.size, image.shape }, { 3, 24, { 4, 3, 2 } })
  check.equal({ image.spacing, image.origin, image.unit }, { { 0.5, 1, 2 }, { 1, 2, 3 }, "mm" })
  check.equal(image.direction, { { 0, 1, 0 }, { -1, 0, 0 }, { 0, 0, 1 } })
  check.equal(tostring(image), "3D image: 4x3x2 int16, spacing 0.5x1x2 mm")
end)

check.test("x is fastest in every dimension", function()
  local shape, data = { 2, 2, 2, 2, 2, 2, 2 }, {}
  for k = 1, 128 do data[k] = k - 1 end
  local filled = brin.image { shape = shape, fill = function(...)
    local index = 0
    for axis, coordinate in ipairs { ... } do index = index + (coordinate << axis - 1) end
    return index
  end }
  assert(filled:equals(brin.image { shape = shape, data = data }))
  check.equal(filled:get(1, 0, 1, 0, 0, 0, 1), 69)
  check.equal(values(brin.image { shape = { 5 }, fill = -300 }), { -300, -300, -300, -300, -300 })
end)

check.test("the default type is the narrowest that is exact", function()
  for type, data in pairs {
    uint8 = { 0, 255.0 }, int8 = { 127, -1 }, uint16 = { 1, 256 }, int16 = { 200, -1 },
    uint32 = { 1, 65536 }, int32 = { 40000, -1 }, uint64 = { 1, math.maxinteger },
    int64 = { 1 << 31, -1 }, float32 = { 300, 0.5 }, float64 = { (1 << 24) + 1, 0.5 },
  } do
    check.equal({ line(data).type, values(line(data)) }, { type, data })
  end
  check.raises("no pixel type holds", line, { math.maxinteger, 0.5 })
end)

check.test("set refuses what the type cannot hold", function()
  local image = line({ 7 }, "uint8")
  for _, value in ipairs { 256, -1, 0.5, 0 / 0, math.huge } do
    check.raises("whole numbers from 0 to 255", image.set, image, 0, value)
  end
  check.equal(image:get(0), 7)
  image:set(0, 255.0)
  check.equal(math.type(image:get(0)), "integer")
  check.raises("float32 cannot hold 1e+39", line, { 1e39 }, "float32")
  check.equal(line({ 2.0 ^ 63 }, "uint64"):get(0), 2.0 ^ 63)
end)

check.test("crop takes a box, and the origin follows", function()
  local function code(x, y, z) return x + 10 * y + 100 * z end
  local image = brin.image { shape = { 5, 4, 3 }, fill = code, spacing = { 1, 2, 3 },
    origin = { 10, 20, 30 }, direction = { { 0, 1, 0 }, { -1, 0, 0 }, { 0, 0, 1 } } }
  local crop = image:crop({ 1, 2, 1 }, { 3, 2, 2 })
  assert(crop:equals(brin.image { shape = { 3, 2, 2 },
    fill = function(x, y, z) return code(x + 1, y + 2, z + 1) end }))
  check.equal(crop.origin, { 6, 21, 33 })
  check.raises("the crop leaves the 5x4x3 image", image.crop, image, { 1, 2, 1 }, { 3, 3, 2 })
end)

check.test("threshold is inclusive and exact", function()
  check.equal(values(line { 1, 2, 3, 4 }:threshold(2, 3)), { 0, 1, 1, 0 })
  check.equal(values(line { 1, 2, 3, 4 }:threshold(1.5, 3.5)), { 0, 1, 1, 0 })
  check.equal(values(line { 0, 255 }:threshold(-5, 300)), { 1, 1 })
  check.equal(values(line { 0, 255 }:threshold(256)), { 0, 0 })
  check.equal(values(line { 1 << 60, (1 << 60) + 1 }:threshold((1 << 60) + 1)), { 0, 1 })
  check.equal(values(line { 0 / 0, 1, math.huge }:threshold(1 + 1e-12)), { 0, 0, 1 })
end)

check.test("equals, copy, range and convert", function()
  local image = line { 0 / 0, 3, -2 }
  local copy = image:copy()
  assert(copy:equals(image) and image:convert "float64":equals(image))
  copy:set(0, 1)
  assert(not copy:equals(image))
  assert(not line { 1, 2 }:equals(brin.image { shape = { 2, 1 }, data = { 1, 2 } }))
  check.equal({ image:range() }, { -2, 3 })
  check.equal(copy:convert "int8".type, "int8")
  check.raises("at voxel (2), uint8 cannot hold -2", copy.convert, copy, "uint8")
end)

check.test("misuse names its cause", function()
  local image = brin.image { shape = { 4, 3 } }
  check.raises("coordinate y must be an integer from 0 to 2, got 3", image.get, image, 0, 3)
  check.raises("has 2 coordinates, got 3", image.get, image, 0, 0, 0)
  for words, options in pairs {
    ["needs a shape"] = {},
    ["did you mean 'spacing'"] = { shape = { 2 }, spaceing = 1 },
    ["did you mean 'uint8'"] = { shape = { 2 }, type = "uint_8" },
    ["1 to 7 lengths"] = { shape = {} },
    ["at least 1, got 0"] = { shape = { 2, 0 } },
    ["more voxels than can be counted"] = { shape = { 1 << 40, 1 << 40 } },
    ["out of memory"] = { shape = { 1 << 24, 1 << 24 } },
    ["must have 2 values"] = { shape = { 2 }, data = { 1 } },
    ["not both"] = { shape = { 1 }, data = { 1 }, fill = 1 },
    ["voxel (0, 0) must be a number, got nil"] = { shape = { 1, 1 }, fill = function() end },
    ["must be positive"] = { shape = { 2 }, spacing = 0 },
    ["independent"] = { shape = { 2, 2 }, direction = { { 1, 1 }, { 2, 2 } } },
  } do
    check.raises(words, brin.image, options)
  end
end)

check.done()
