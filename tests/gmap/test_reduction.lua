-- The implicit grid and its reduction, against the implicit nGmaps paper.
local check = require "check"
local labels = require "labels"

local grid, implicit = brin.encoder "grid", brin.encoder "implicit"

check.test("dart numbers and descriptions", function()
  check.equal({ brin.dart_number "0↑3↓1↑2↑", brin.dart_number "0 + 3 - 1 + 2 +" }, { 83, 83 })
  for n, darts in ipairs { 2, 8, 48, 384 } do
    local map = grid(brin.image { shape = { table.unpack({ 1, 1, 1, 1 }, 1, n) } })
    local voxel = { table.unpack({ 0, 0, 0, 0 }, 1, n) }
    for number = 0, darts - 1 do
      local description = brin.dart_description(number, n)
      local dart = map:dart_at(voxel, description)
      check.equal({ brin.dart_number(description), dart.number, dart.description, dart.voxel,
        map:dart_at(voxel, number) },
        { number, number, description, voxel, dart })
    end
    check.raises("from 0 to " .. darts - 1, brin.dart_description, darts, n)
  end
  for _, wrong in ipairs { "", "0", "0+0-", "1+", "0+2-", "0x", "0+1-z", "0\xe2" } do
    check.raises("describes no dart", brin.dart_number, wrong)
  end
end)

check.test("the 2D involutions are the paper's Table 3", function()
  local map = grid(brin.image { shape = { 3, 3 } })
  for number, row in pairs { [0] = { 1, 4, 2, -1, 0 }, { 0, 6, 3, -1, 0 }, { 3, 5, 0, 1, 0 }, { 2, 7, 1, 1, 0 },
    { 5, 0, 6, 0, -1 }, { 4, 2, 7, 0, -1 }, { 7, 1, 4, 0, 1 }, { 6, 3, 5, 0, 1 } } do
    local dart = map:dart_at({ 1, 1 }, number)
    local beyond = dart:alpha(2)
    check.equal({ dart:alpha(0).number, dart:alpha(1).number, beyond.number, beyond.voxel[1] - 1,
      beyond.voxel[2] - 1 }, row)
  end
end)

check.test("in 4D, the involutions act on descriptions as the paper says", function()
  local map, FLIP = grid(brin.image { shape = { 1, 1, 1, 1 } }), { ["↑"] = "↓", ["↓"] = "↑" }
  for number = 0, 383 do
    local dart = map:dart_at({ 0, 0, 0, 0 }, number)
    for i = 0, 4 do
      local parts = { dart.description:match(("(%d...)"):rep(4)) }
      if i % 4 == 0 then
        local place = i == 0 and 4 or 1
        parts[place] = parts[place]:sub(1, 1) .. FLIP[parts[place]:sub(2)]
      else
        parts[4 - i], parts[5 - i] = parts[5 - i], parts[4 - i]
      end
      check.equal(dart:alpha(i).description, table.concat(parts))
    end
  end
end)

local function stays(whole, dart)
  for i = whole.dimension - 1, 0, -1 do
    if whole:removable(i, dart) then return false end
  end
  return true
end

-- Blocks that all meet at the centre, and are cut again along x, so that no cell needs a fictive one.
local function blocks(shape)
  return brin.image { shape = shape, fill = function(x, ...)
    local label = (x + 1) // 2
    for _, coordinate in ipairs { ... } do label = 2 * label + math.min(coordinate, 1) end
    return label
  end }
end

check.test("where nothing is fictive, beta and removable give the implicit map", function()
  local images = { blocks { 6 }, blocks { 5, 4 }, blocks { 4, 3, 3 }, blocks { 3, 2, 2, 2 } }
  for seed = 1, 30 do
    local image = labels.random(3 * seed + 2, seed % 2 == 0 and { 5, 4 } or { 3, 2, 2 })
    local map, plain = implicit(image), true
    -- A vertex that only holds a closed edge is not in the paper's map either.
    for vertex in map:cells(0) do plain = plain and vertex:local_degree() > 2 end
    if plain and #map:cells(1):where "fictive" == 0 then images[#images + 1] = image end
  end
  assert(#images > 15)
  for _, image in ipairs(images) do
    local whole, map, kept = grid(image), implicit(image), 0
    local stride = image.dimension == 4 and 37 or 1
    for dart in whole:darts():where(function(dart) return dart.id % stride == 0 end) do
      local own = map:dart_at(dart.voxel, dart.number)
      check.equal(stays(whole, dart), own ~= nil, tostring(image))
      for i = 0, own and map.dimension or -1 do
        local expected, found = own:alpha(i), whole:beta(i, dart)
        check.equal({ found.voxel, found.number }, { expected.voxel, expected.number })
      end
      kept = kept + (own and 1 or 0)
    end
    assert(stride > 1 and kept > 0 or kept == #map)
  end
end)

local function kept_between(image, a, b)
  local whole = grid(image)
  return #whole:darts():where(function(dart)
    return dart:region().label == a and dart:alpha(whole.dimension):region().label == b and stays(whole, dart)
  end)
end

local function faces_between(map, a, b)
  return #map:cells(map.dimension - 1):where(function(face)
    local one, other = face:dart():region().label, face:dart():alpha(map.dimension):region().label
    return one == a and other == b or one == b and other == a
  end)
end

check.test("a region inside another is lost by the paper's rule, and kept by the encoder", function()
  for n = 2, 4 do
    local image = brin.image { shape = { table.unpack({ 3, 3, 3, 3 }, 1, n) }, fill = function(...)
      return math.min(...) == 1 and math.max(...) == 1 and 2 or 1
    end }
    if n < 4 then check.equal(kept_between(image, 2, 1), 0) end
    local map = implicit(image)
    assert(map:validate())
    check.equal({ faces_between(map, 1, 2), #map:seeds(), map:region(2).parent.id }, { 1, 2, 1 })
  end
end)

check.test("so is a contact that a third region rings", function()
  local image = labels.drawn("111 111 111", "333 313 333", "333 323 333", "222 222 222")
  check.equal(kept_between(image, 1, 2), 0)
  local map = implicit(image)
  assert(map:validate())
  check.equal({ faces_between(map, 1, 2), faces_between(map, 1, 3), #map:seeds() }, { 1, 1, 1 })
end)

check.test("the seeds reach every dart, and the Construction is the same map", function()
  for seed = 1, 6 do
    for _, shape in ipairs { { 9 }, { 7, 7 }, { 5, 4, 4 }, seed < 3 and { 2, 2, 2, 2 } or nil } do
      local image = labels.random(seed, shape)
      local map, reached, seen = implicit(image), 0, {}
      for dart in map:seeds() do
        assert(not seen[dart:component()])
        seen[dart:component()], reached = true, reached + #dart:component()
      end
      check.equal(reached, #map)
      local construction = map:copy()
      assert(construction.editable and construction:validate() and construction:isomorphic(map))
      check.equal(check.counts(construction), check.counts(map))
      if #shape == 2 or #shape == 3 then
        local minimal, n = brin.map(image), #shape
        check.equal({ map:count(n - 1), map:count(n), #map:seeds(), map:euler_characteristic() },
          { minimal:count(n - 1), minimal:count(n), #minimal:seeds(), minimal:euler_characteristic() })
      end
    end
  end
end)

check.test("misuse names the cause", function()
  local image = labels.drawn "112"
  local whole, map = grid(image), implicit(image)
  local inner = whole:dart_at({ 0, 0 }, "0+1-")
  check.raises('the encoder "grid"', map.beta, map, 0, map:darts():first())
  check.raises("another map", whole.beta, whole, 0, map:darts():first())
  check.raises("Dart expected", whole.beta, whole, 0, 7)
  check.raises("Dart expected", whole.removable, whole, 0, whole:region(1))
  check.raises("Map expected", whole.beta, 0, inner)
  check.raises("from 0 to 1", whole.removable, whole, 2, inner)
  check.raises("gone before that", whole.removable, whole, 0, inner)
  check.equal(whole:beta(0, inner), nil)
  check.raises("2 coordinates", whole.dart_at, whole, { 0 }, 0)
  check.raises("2 axes", whole.dart_at, whole, { 0, 0 }, "0+")
  check.raises("from -1 to 3", whole.dart_at, whole, { 4, 0 }, 0)
end)

check.test("dart_at finds each dart of a map once, and nothing else", function()
  for _, shape in ipairs { { 4 }, { 3, 3 }, { 2, 3, 2 } } do
    local image, size = labels.random(2, shape), ({ 2, 8, 48 })[#shape]
    for _, map in ipairs { grid(image), implicit(image), brin.encoder("grid", { bounded = true })(image),
      #shape > 1 and brin.encoder "border"(image) or nil } do
      local found = 0
      labels.each(shape, function(voxel)
        for number = 0, size - 1 do
          local dart = map:dart_at(voxel, number)
          if dart then check.equal({ dart.voxel, dart.number }, { voxel, number }) end
          found = found + (dart and 1 or 0)
        end
      end, -1, 0)
      check.equal(found, #map)
    end
  end
end)

check.done()
