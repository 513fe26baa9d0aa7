-- Encoders as objects, their levels and options, and the precodes.
local check = require "check"
local labels = require "labels"

local SHAPES = { { 9 }, { 6, 5 }, { 4, 5, 3 }, { 2, 3, 2, 2 } }
local TYPES = { "uint8", "int8", "uint16", "int16", "uint32", "int32", "uint64", "int64", "float32", "float64" }

local function encoders_for(n, outside, bounded)
  local found = {}
  local function add(name, level)
    found[#found + 1] = brin.encoder(name, { level = level, outside = outside, bounded = bounded })
  end
  add "grid"
  add "implicit"
  if n ~= 2 and n ~= 3 then return found end
  add "border"
  for level = 0, 2 * n - 1 do add("topological", level) end
  return found
end

local function round_trip(encoder, image)
  local map = encoder(image)
  local back = encoder:decode(map)
  assert(back:equals(image), tostring(encoder) .. " changes " .. tostring(image))
  check.equal({ back.type, back.spacing, back.origin, back.direction, back.unit },
    { image.type, image.spacing, image.origin, image.direction, image.unit }, tostring(encoder))
  return map
end

check.test("every encoder and level decodes every type, with its geometry", function()
  for seed, kind in ipairs(TYPES) do
    for n, shape in ipairs(SHAPES) do
      local image = labels.random(seed, shape, { type = kind, spacing = { table.unpack({ 0.5, 2, 3, 4 }, 1, n) },
        origin = { 1, -2, 3 }, unit = "um", direction = { { 0, 1, 0 }, { -1, 0, 0 }, { 0, 0, 1 } } })
      for _, encoder in ipairs(encoders_for(n)) do round_trip(encoder, image) end
    end
  end
end)

check.test("labels at the ends of their types stay apart", function()
  for kind, data in pairs { int8 = { -128, 127, -1, 0 }, uint32 = { 0xffffffff, 0xfffffffe, 1, 0 },
    int64 = { math.mininteger, math.mininteger + 1, math.maxinteger, math.maxinteger - 1 },
    uint64 = { 2.0 ^ 63, math.maxinteger, math.maxinteger - 1, 0 }, float64 = { 1e300, -1e300, 2.0 ^ 53, -3 } } do
    local image = brin.image { shape = { 2, 1, 2 }, type = kind, data = data }
    for _, encoder in ipairs(encoders_for(3)) do
      check.equal(round_trip(encoder, image):regions():map "label":list(), data, kind)
    end
  end
end)

check.test("with outside and bounded, maps are valid and still decode", function()
  for seed = 1, 6 do
    for n, shape in ipairs(SHAPES) do
      local image = labels.random(seed, shape)
      for _, options in ipairs { {}, { 0 }, { nil, true }, { 1, true }, { 99 } } do
        for _, encoder in ipairs(encoders_for(n, options[1], options[2])) do
          local map = round_trip(encoder, image)
          if n < 4 or seed == 1 then assert(map:validate()) end
          check.equal(map:closed(), not options[2] or #map == 0, tostring(encoder))
        end
      end
    end
  end
end)

check.test("outside takes a label only where it touches the border", function()
  local image = labels.drawn "00000 01110 01010 01110 00002"
  local map = brin.map(image, { outside = 0 })
  check.equal(map:regions():map "label":list(), { 1, 0, 2 })
  check.equal({ map:region_at(0, 0), map:region_at(2, 2).parent, map:region(1).on_border },
    { map.outside, map:region(1), true })
  check.equal(check.counts(brin.map(image, { outside = 7 })), check.counts(brin.map(image)))
end)

check.test("an image that is all outside has an empty map", function()
  for n, shape in ipairs(SHAPES) do
    for _, encoder in ipairs(encoders_for(n, 5)) do
      local map = round_trip(encoder, brin.image { shape = shape, fill = 5 })
      check.equal({ #map:regions(), #map:contacts() }, { 0, 0 })
      if not map.whole_grid then check.equal({ #map, #map:components(), #map:seeds() }, { 0, 0, 0 }) end
      assert(map:validate())
    end
  end
end)

check.test("bounded drops the outside's darts and no others", function()
  for n, shape in ipairs(SHAPES) do
    local image, bounded = labels.random(2, shape), encoders_for(n, nil, true)
    for place, encoder in ipairs(encoders_for(n)) do
      local closed, open = encoder(image), bounded[place](image)
      check.equal(#open, #closed:darts():where(function(dart) return dart:region().id > 0 end))
      check.equal(check.counts(open:copy()), check.counts(open), tostring(encoder))
    end
  end
end)

check.test("the levels of a box", function()
  local function levels(shape)
    local found = {}
    for level = 0, 2 * #shape - 1 do
      local map = brin.map(brin.image { shape = shape }, { level = level })
      check.equal(map.level, level)
      found[#found + 1] = check.counts(map)
    end
    return found
  end
  check.equal(levels { 3, 2 }, { { 68, 12, 17, 7 }, { 40, 10, 10, 2 }, { 16, 4, 4, 2 }, { 4, 1, 1, 2 } })
  local solid = levels { 2, 2, 2 }
  check.equal({ solid[1], solid[2], solid[3], solid[4], solid[6] }, { { 576, 27, 54, 36, 9 }, { 384, 26, 48, 24, 2 },
    { 192, 20, 24, 6, 2 }, { 96, 8, 12, 6, 2 }, { 8, 2, 1, 1, 2 } })
  check.equal(solid[5][4], 1)
end)

check.test("each level is smaller than the last, with the same surfaces and Euler characteristic", function()
  for seed = 1, 20 do
    local image = labels.random(seed, SHAPES[2 + seed % 2])
    local n, before = image.dimension, brin.map(image, { level = 1 })
    for level = 2, 2 * n - 1 do
      local map = brin.map(image, { level = level })
      assert(#map <= #before)
      check.equal(check.counts(map:copy()), check.counts(map))
      check.equal({ map:count(n), #map:components(), map:euler_characteristic() },
        { before:count(n), #before:components(), before:euler_characteristic() })
      before = map
    end
    check.equal(check.counts(brin.encoder "border"(image)), check.counts(brin.map(image, { level = n })))
  end
end)

check.test("the border map has flat faces and straight edges", function()
  for seed = 1, 6 do
    local map = brin.encoder "border"(labels.random(seed, SHAPES[3]))
    for face in map:cells(2) do
      local plane = { face:surfels():first() }
      for x, y, z, axis in face:surfels() do
        check.equal({ axis, select(axis + 1, x, y, z) + 0 }, { plane[4], plane[plane[4] + 1] })
      end
    end
    for edge in map:cells(1) do
      for _, _, _, axis in edge:linels() do check.equal(axis, (select(4, edge:linels():first()))) end
    end
  end
end)

check.test("mirroring, transposing and scaling leave the minimal map's counts", function()
  for seed = 1, 40 do
    local shape = SHAPES[2 + seed % 2]
    local image, n = labels.random(seed, shape), #shape
    local function same(what, new_shape, source)
      local changed = brin.image { shape = new_shape, fill = function(...) return image:get(source { ... }) end }
      check.equal(check.counts(brin.map(changed)), check.counts(brin.map(image)), what .. " " .. seed)
    end
    for axis = 1, n do
      same("mirror", shape,
        function(at) return table.unpack(labels.moved(at, axis, shape[axis] - 1 - 2 * at[axis])) end)
      same("scale", labels.moved(shape, axis, 16 * shape[axis]), function(at)
        return table.unpack(labels.moved(at, axis, at[axis] // 17 - at[axis]))
      end)
      local function swap(list)
        list[1], list[axis] = list[axis], list[1]
        return list
      end
      same("transpose", swap { table.unpack(shape) }, function(at) return table.unpack(swap(at)) end)
    end
  end
end)

check.test("one voxel, one slice and one label", function()
  for _, shape in ipairs { { 1 }, { 1, 1 }, { 1, 1, 1 }, { 1, 1, 1, 1 }, { 70 }, { 1, 70 }, { 65, 1, 2 },
    { 3, 1, 1, 2 }, { 2, 1, 1, 1, 1 } } do
    for _, encoder in ipairs(encoders_for(#shape)) do
      local map = round_trip(encoder, brin.image { shape = shape, fill = 3 })
      assert(map:validate())
      check.equal({ #map:regions(), #map:components(), map:region(1).parent }, { 1, 1, map.outside },
        labels.key(table.unpack(shape)))
    end
  end
  local flat = labels.drawn "111 121 111"
  for _, shape in ipairs { { 3, 3, 1 }, { 3, 1, 3 }, { 1, 3, 3 } } do
    local map = brin.map(brin.image { shape = shape, data = { 1, 1, 1, 1, 2, 1, 1, 1, 1 } })
    check.equal({ map:region(2).parent.id, map:region(1):betti() }, { 0, 1, 1, 0 })
  end
  check.equal(brin.map(flat):region(2).parent.id, 1)
end)

check.test("whole floats are labels, and other floats suggest classify", function()
  local image = labels.random(1, SHAPES[3])
  check.equal(check.counts(brin.map(image:convert "float32")), check.counts(brin.map(image)))
  check.equal(#brin.map(brin.image { shape = { 2, 1 }, type = "float64", data = { 0.0, -0.0 } }):regions(), 1)
  for _, value in ipairs { 0.5, 0 / 0, math.huge } do
    local broken = image:convert "float64"
    broken:set(1, 2, 1, value)
    for _, encoder in ipairs(encoders_for(3)) do
      check.raises(value == 0.5 and "classify" or "1, 2, 1", encoder, broken)
    end
  end
end)

check.test("a map outlives its image, and ignores later edits", function()
  for _, encoder in ipairs(encoders_for(3)) do
    local image = labels.random(3, SHAPES[3])
    local copy, map = image:copy(), encoder(image)
    image:set(1, 1, 1, 200)
    collectgarbage()
    assert(encoder:decode(map):equals(copy))
  end
end)

check.test("memory follows the maps that are alive", function()
  local image = brin.phantom("tissue", { size = 32 })
  brin.map(image)
  collectgarbage()
  local before, maps = brin.memory(), {}
  for place, encoder in ipairs(encoders_for(3, 1, true)) do maps[place] = encoder(image) end
  assert(brin.memory() > before + #maps * image.size / 8)
  for place = 1, #maps do maps[place] = nil end
  collectgarbage()
  check.equal(brin.memory(), before)
end)

check.test("misuse names the cause", function()
  local flat = brin.image { shape = { 2, 2 } }
  check.raises("'topological'", brin.encoder, "topologcal")
  check.raises("'level'", brin.encoder, "topological", { levle = 1 })
  check.raises("unknown option 'level'", brin.encoder, "grid", { level = 1 })
  check.raises("from 0 to 3", brin.map, flat, { level = 4 })
  check.raises("the label of the outside", brin.map, flat, { outside = "zero" })
  check.raises("the label of the outside must be a whole number", brin.map, flat, { outside = 0.5 })
  check.raises("bounded must be true or false", brin.map, flat, { bounded = "no" })
  check.raises('"implicit"', brin.map, brin.image { shape = { 2 } })
  check.raises('"implicit"', brin.encoder "border", brin.image { shape = { 2, 2, 2, 2 } })
  check.raises("must be an Image, got string", brin.map, "labels.nii")
  local grid = brin.encoder "grid"
  check.raises("not the map of an image", grid.decode, grid, brin.gmap(2))
  check.raises("called with ':'", grid.decode, grid(flat))
  check.raises("'decode'", function() return grid.decod end)
  check.raises("'name'", function() return grid.nme end)
end)

check.test("a script defines an encoder", function()
  local definition = { name = "list", options = { "offset" },
    encode = function(image, options)
      local data = {}
      for x = 0, image.size - 1 do data[x + 1] = image:get(x) + (options.offset or 0) end
      return data
    end,
    decode = function(data, options)
      return brin.image { shape = { #data }, fill = function(x) return data[x + 1] - (options.offset or 0) end }
    end }
  local image = brin.image { shape = { 3 }, data = { 4, 5, 6 } }
  check.equal(brin.encoder(definition)(image), { 4, 5, 6 })
  local shifted = brin.encoder("list", { offset = 10 })
  check.equal({ shifted.name, tostring(shifted), shifted(image) },
    { "list", "encoder list: offset = 10", { 14, 15, 16 } })
  assert(shifted:decode(shifted(image)):equals(image))
  check.contains(table.concat(brin.encoders(), " "), "implicit list topological")
  check.raises("'offset'", brin.encoder, "list", { ofset = 1 })
  check.raises("decode must be a function", brin.encoder, { name = "half", encode = print })
  check.raises("list of names", brin.encoder, { name = "set", encode = print, decode = print, options = { x = 1 } })
  check.raises("built in", brin.encoder, { name = "grid", encode = print, decode = print })
  check.raises("unknown option", brin.encoder, { name = "refused", encode = print, decode = print }, { size = 1 })
  check.raises("unknown encoder", brin.encoder, "refused")
end)

check.test("the paper's counts of precodes", function()
  local windows = brin.query(brin.windows(3):list())
  check.equal({ #windows, #windows:where "connected" }, { 4140, 958 })
  local function counts(n)
    local found = {}
    for level = 1, 2 * n - 1 do found[level] = #brin.precodes(n, level) end
    return found
  end
  check.equal(counts(2), { 4, 2, 4 })
  local solid = counts(3)
  check.equal(solid, { 8, 18, 27, 98, 228 })
  -- The paper's 216 takes all of level 3 from the removable vertices, but level 4 removes 12 of those with their edge.
  local removable = #windows:where "connected":where "removable"
  check.equal({ removable, removable - solid[3] }, { 243, 216 })
  local on_bent_edge = brin.precodes(3, 3):where(function(precode) return not precode.windows[1].removable end)
  check.equal(#on_bent_edge, 12)
  for precode in on_bent_edge do
    for _, kind in pairs(precode.windows[1].linels) do assert(kind ~= "real") end
  end
  check.equal(brin.precodes(3, 1):sum(function(precode) return #precode.windows end), 958)
  check.raises("from 1 to 3", brin.precodes, 2, 4)
  check.raises("from 2 to 3", brin.windows, 4)
end)

check.test("at level 2, every surface has a dart", function()
  for seed = 500, 600 do
    local image = brin.phantom("head", { size = 12, seed = seed }):classify { classes = 2 + seed % 3 }
    local flat, minimal = brin.map(image, { level = 2 }), brin.map(image)
    for region in flat:regions() do
      check.equal(#region:boundaries(), #minimal:region(region.id):boundaries(), "seed " .. seed)
    end
  end
end)

check.test("faces are closed alike when several jobs share their loops", function()
  local m = brin.map(brin.phantom("head", { size = 90 }):classify { classes = 4 })
  assert(m:validate())
  local copy = m:copy()
  for i = 0, 3 do check.equal(m:count(i), copy:count(i)) end
end)

check.done()
