-- The reduction of images in any dimension and of labelled maps, against the paper's rule and the unreduced map.
local check = require "check"
local labels = require "labels"
local spaces = require "spaces"

local grid, implicit = brin.encoder "grid", brin.encoder "implicit"

local function cube(n, side, fill)
  local shape = {}
  for axis = 1, n do shape[axis] = side end
  return brin.image { shape = shape, fill = fill }
end

local function stays(map, dart)
  for i = map.dimension - 1, 0, -1 do
    if map:removable(i, dart) then return false end
  end
  return true
end

local function labels_of(map)
  local found = {}
  for _, label in pairs(map:attribute(map.dimension, "label")) do found[#found + 1] = label end
  table.sort(found)
  return found
end

-- Homology fails unless every cell is a ball.
local function same_topology(reduced, source)
  assert(reduced:validate())
  check.equal({ #reduced:seeds(), reduced:euler_characteristic(), tostring(reduced:homology()) },
    { #source:seeds(), source:euler_characteristic(), tostring(source:homology()) })
end

check.test("a constant image has one size for every side", function()
  for n, darts in pairs { [1] = 4, [4] = 8, [5] = 16 } do
    for side = 1, n == 5 and 4 or 9 do check.equal(#implicit(cube(n, side, 1)), darts) end
  end
  check.equal(#implicit(brin.image { shape = { 70, 1, 3, 2 }, fill = 1 }), 8)
end)

check.test("nested regions and rings stay small at every scale", function()
  local function scaled(side, scale, label)
    return implicit(cube(4, side * scale, function(x, y, z, t)
      return label(x // scale, y // scale, z // scale, t // scale)
    end))
  end
  local function depth(x, y, z, t) return math.min(x, y, z, t, 4 - x, 4 - y, 4 - z, 4 - t) end
  for scale = 1, 3 do
    local map = scaled(5, scale, depth)
    check.equal({ #map, #map:seeds(), map:region(3).parent.id }, { 24, 3, 2 })
  end
  -- The boundary of a ring is a circle times a sphere. Its one volume needs a few fictive faces.
  for scale = 1, 3 do
    local map = scaled(5, scale, function(x, y, z, t)
      return z == 2 and t == 2 and math.max(math.abs(x - 2), math.abs(y - 2)) == 1 and 2 or 1
    end)
    assert(map:validate() and #map <= 200, #map)
    check.equal({ map:count(3), map:count(4), #map:seeds() }, { 2, 4, 2 })
  end
end)

check.test("a labelled map keeps its topology and its regions, and leads back to its darts", function()
  for seed = 1, 48 do
    local shape = ({ { 9 }, { 6, 5 }, { 4, 3, 3 }, { 2, 2, 2, 2 } })[seed % 4 + 1]
    local n, image = #shape, labels.random(seed, shape)
    local map = brin.encoder("grid", { bounded = seed % 8 < 4 })(image)
    local copy = map:copy { labels = true }
    local reduced, source = implicit(copy)
    same_topology(reduced, copy)
    local expected = map:regions():map "label":list()
    table.sort(expected)
    check.equal(labels_of(reduced), expected)
    for dart in reduced:darts() do
      local origin = source(dart)
      assert(origin:alpha(n) == source(dart:alpha(n)) and origin:cell(n):get "label" == dart:cell(n):get "label")
      check.equal(dart:cell(0):get "position", origin:cell(0):get "position")
    end
    -- The image's own map gives the same result, and a second reduction changes nothing.
    assert(reduced:isomorphic((implicit(map))))
    check.equal(#implicit(reduced), #reduced)
  end
end)

check.test("where nothing is fictive, the reduction of a map is the paper's", function()
  for _, shape in ipairs { { 6 }, { 5, 4 }, { 4, 3, 3 } } do
    for _, bounded in ipairs { false, true } do
      local image = brin.image { shape = shape, fill = function(x, ...)
        local label = (x + 1) // 2
        for _, coordinate in ipairs { ... } do label = 2 * label + math.min(coordinate, 1) end
        return label
      end }
      local copy = brin.encoder("grid", { bounded = bounded })(image):copy { labels = true }
      local reduced, source = implicit(copy)
      check.equal(#reduced, #copy:darts():where(function(dart) return stays(copy, dart) end))
      for dart in reduced:darts() do
        for i = 0, copy.dimension do assert(copy:beta(i, source(dart)) == source(dart:alpha(i))) end
      end
      assert(bounded or reduced:isomorphic(implicit(image)))
    end
  end
end)

check.test("surfaces keep their topology under any labels, also when they are reduced twice", function()
  for seed = 1, 30 do
    math.randomseed(seed)
    local surface = spaces.quads(5, 5, seed % 2 == 0)
    for face in surface:cells(2) do face:set("label", math.random(seed % 5 + 1)) end
    local reduced = implicit(surface)
    same_topology(reduced, surface)
    local whole = brin.encoder("implicit", { label = function() return "all" end })(reduced)
    same_topology(whole, surface)
    check.equal({ whole:count(2), labels_of(whole) }, { 1, { "all" } })
    assert(#whole <= 12)
  end
end)

check.test("cells that touch themselves merge without a change of topology", function()
  for seed = 1, 24 do
    local shape = seed % 8 == 0 and { 2, 2, 2, 2 } or { 4, 4, 3 }
    local fine = implicit(grid(labels.random(seed, shape)))
    same_topology(brin.encoder("implicit", { label = function(cell) return cell.id % 3 == 0 end })(fine), fine)
  end
end)

check.test("so do maps that are sewn at random, with open and folded cells", function()
  for seed = 1, 400 do
    math.randomseed(seed)
    local n = seed % 4 + 1
    local map = brin.gmap(n)
    for _ = 1, 3 do
      if seed % 3 == 0 then map:add_dart() end
      if n > 1 then map:add_polygon(math.random(3)) else map:add_edge() end
      if n > 2 then map:add_simplex(3) end
    end
    local darts = map:darts():list()
    for _ = 1, 150 do
      local a, b, i = darts[math.random(#darts)], darts[math.random(#darts)], math.random(n - seed % 2, n)
      if map:can_sew(i, a, b) then map:sew(i, a, b) end
    end
    local reduced = brin.encoder("implicit", { label = function() return math.random(seed % 5 // 2 + 1) end })(map)
    assert(reduced:validate() and #reduced:seeds() == #map:seeds(), seed)
    if pcall(map.homology, map) then same_topology(reduced, map) end
  end
end)

check.test("labels come from an attribute, its name or a function, and misuse names the cause", function()
  local strip = brin.from_polygons { { 1, 2, 6, 5 }, { 2, 3, 7, 6 }, { 3, 4, 8, 7 } }
  check.raises("no attribute 'label'", implicit, strip)
  check.raises("attribute 'label'", strip.beta, strip, 0, strip:dart(1))
  check.raises("no labels to copy", strip.copy, strip, { labels = true })
  local colour = strip:attribute(2, "colour")
  colour[strip:dart(1)] = "red"
  for _, label in ipairs { "colour", colour, function(face) return colour[face] end } do
    local reduced = brin.encoder("implicit", { label = label })(strip)
    check.equal({ reduced:count(2), labels_of(reduced) }, { 2, { "red" } })
  end
  local function encode(options, source) return brin.encoder("implicit", options)(source or strip) end
  check.raises("must be a function", encode, { label = 7 })
  check.raises("of the 2-cells", encode, { label = strip:attribute(1, "colour") })
  check.raises("is NaN", encode, { label = function() return 0 / 0 end })
  check.raises("is for an image", encode, { label = colour, bounded = true })
  check.raises("is for a map", encode, { label = colour }, labels.drawn "12")
  check.raises("version_1", encode, { version_1 = true }, labels.drawn "12")
  local _, source = encode { label = colour }
  check.raises("not one that the reduction gave", source, strip:dart(1))
  check.raises("was edited", encode, { label = function() strip:add_polygon(3) end })
  local hexagon = brin.implicit { seeds = { 0 },
    involutions = { function(d) return d ~ 1 end, function(d) return ((d + 1 ~ 1) - 1) % 12 end } }
  check.equal(#encode({ label = function(edge) return hexagon:value(edge:dart()) // 6 end }, hexagon), 4)
  check.equal(#encode({ label = print }, brin.gmap(3)), 0)
end)

check.test("a copy with labels has those of the regions, and the places of the vertices", function()
  for n, shape in ipairs { { 7 }, { 5, 4 }, { 4, 3, 3 }, { 2, 2, 1, 2 } } do
    local spacing = { table.unpack({ 2, 3, 4, 5 }, 1, n) }
    local image = labels.random(5, shape, { spacing = spacing })
    local maps = { grid(image), implicit(image), brin.encoder("implicit", { bounded = true })(image) }
    if n == 2 or n == 3 then
      for level = 0, 2 * n - 1 do maps[#maps + 1] = brin.map(image, { level = level, bounded = level % 2 == 0 }) end
      local pyramid = brin.pyramid(image)
      for level = 0, pyramid.height do maps[#maps + 1] = pyramid:level(level) end
    end
    for _, map in ipairs(maps) do
      local copy, id = map:copy { labels = true }, 0
      check.equal({ #map:copy():attributes(), #map:attributes(), copy.editable }, { 0, 0, true })
      for dart in map:darts() do
        id = id + 1
        check.equal(copy:dart(id):cell(n):get "label", dart:region().label)
        local expected = { 0, 0, 0 }
        for axis, at in ipairs { dart:cell(0):pointel() } do expected[axis] = (at - 0.5) * spacing[axis] end
        check.equal(copy:dart(id):cell(0):get "position", expected)
      end
    end
  end
end)

check.test("those attributes follow edits", function()
  local copy = grid(labels.drawn "779"):copy { labels = true }
  copy:remove(copy:cells(1):where(function(edge)
    return edge:dart():cell(2):get "label" == 7 and edge:dart():alpha(2):cell(2):get "label" == 7
  end):first())
  check.equal(labels_of(copy), { 7, 9 })
  check.raises("true or false", copy.copy, copy, { labels = 1 })
  check.raises("label", copy.copy, copy, { label = true })
end)

check.done()
