local check = require "check"
local spaces = require "spaces"

local CUBE_FACES = { { 1, 2, 3, 4 }, { 5, 6, 7, 8 }, { 1, 2, 6, 5 }, { 2, 3, 7, 6 }, { 3, 4, 8, 7 }, { 4, 1, 5, 8 } }
local CUBE = { { 0, 0, 0 }, { 1, 0, 0 }, { 1, 1, 0 }, { 0, 1, 0 }, { 0, 0, 1 }, { 1, 0, 1 }, { 1, 1, 1 }, { 0, 1, 1 } }

-- The elements of one group of the picture.
local function layer(svg, class)
  local elements = {}
  for line in (svg:match('<g class="' .. class .. '".->\n(.-)</g>') or ""):gmatch "[^\n]+" do
    elements[#elements + 1] = line
  end
  return elements
end

local function points(element)
  local list = {}
  for x, y in element:gmatch "(-?[%d.]+),(-?[%d.]+)" do list[#list + 1] = { tonumber(x), tonumber(y) } end
  return list
end

local function distance(a, b)
  return math.sqrt((a[1] - b[1]) ^ 2 + (a[2] - b[2]) ^ 2)
end

local function crosses(a, b, c, d)
  local function side(p, q, r) return (q[1] - p[1]) * (r[2] - p[2]) - (q[2] - p[2]) * (r[1] - p[1]) end
  return side(a, b, c) * side(a, b, d) < -1 and side(c, d, a) * side(c, d, b) < -1
end

local function assert_apart(line, other)
  assert(distance(line[1], other[1]) > 6, "two dots overlap")
  for k = 2, #line do
    for j = 2, #other do assert(not crosses(line[k - 1], line[k], other[j - 1], other[j]), "two darts cross") end
  end
end

-- Each dart is drawn once and clear of the others, and each link joins what it should.
local function assert_faithful(map, layout)
  local svg, lines, darts = map:svg { legend = false, layout = layout }, {}, map:darts():list()
  check.equal(#layer(svg, "darts"), #map)
  for k, element in ipairs(layer(svg, "darts")) do
    lines[darts[k]] = points(element)
    for j = 1, k - 1 do assert_apart(lines[darts[k]], lines[darts[j]]) end
  end
  local linked = { [0] = 0, 0, 0 }
  for dart, line in pairs(lines) do
    for i = 0, map.dimension do
      local other = lines[dart:alpha(i)]
      if other ~= line then linked[i] = linked[i] + 0.5 end
      if i == 0 then assert(distance(line[#line], other[#other]) < 13) end
      if i == 1 then assert(distance(line[1], other[1]) < 40) end
    end
  end
  local labels, uses = layer(svg, "gluings"), {}
  check.equal({ #layer(svg, "alpha0"), #layer(svg, "alpha1"), #layer(svg, "alpha2") - #labels / 2 },
    { linked[0], linked[1], linked[2] })
  for _, label in ipairs(labels) do uses[label:match ">(.-)<"] = (uses[label:match ">(.-)<"] or 0) + 1 end
  for _, count in pairs(uses) do check.equal(count, 2) end
  return #labels
end

check.test("any small map unfolds, with free darts and folds", function()
  math.randomseed(7)
  for round = 1, 120 do
    local map = brin.gmap(round % 6 == 0 and 1 or 2)
    for _ = 1, math.random(6) do map:add_polygon(math.random(7)) end
    for _ = 1, math.random(0, 3) do map:add_dart() end
    local darts = map:darts():list()
    for _ = 1, math.random(60) do
      local i, dart, other = math.random(0, map.dimension), darts[math.random(#darts)], darts[math.random(#darts)]
      if map:can_sew(i, dart, other) then
        map:sew(i, dart, other)
      elseif not dart:free(i) and math.random(12) == 1 then
        map:unsew(i, dart)
      end
    end
    assert_faithful(map)
  end
  check.equal(assert_faithful(brin.gmap(2)), 0)
  check.equal(assert_faithful(spaces.word "abAB"), 8)
end)

check.test("positions give a plane drawing where there is one", function()
  local cube = brin.from_polygons(CUBE_FACES, CUBE)
  check.equal({ assert_faithful(cube), assert_faithful(cube, "unfolded") }, { 0, 28 })
  local bottle = spaces.quads(3, 3, true)
  for vertex in bottle:cells(0) do vertex:set("position", { math.cos(vertex.id), math.sin(vertex.id) }) end
  check.equal(bottle:svg(), bottle:svg { layout = "unfolded" })
  for vertex in cube:cells(0) do vertex:set("position", { 1, 1 }) end
  check.equal(assert_faithful(cube), 28)
  check.raises("too small to see", cube.svg, cube, { layout = "positions" })
end)

check.test("maps of images are drawn on their pixels", function()
  math.randomseed(8)
  for _ = 1, 25 do
    local width, height, data = math.random(4), math.random(3), {}
    for k = 1, width * height do data[k] = math.random(2) end
    local image = brin.image { shape = { width, height }, data = data }
    local pyramid = brin.pyramid(image, { labels = image })
    pyramid:merge(function(a) return a.id % 2 == 0 end)
    for _, map in ipairs { brin.encoder "grid"(image), pyramid:level(2), pyramid:level(3), pyramid.top } do
      check.equal({ assert_faithful(map), #layer(map:svg(), "pixels") }, { 0, width * height })
    end
  end
end)

check.test("the graph has every link", function()
  local map = spaces.lens(3, 1)
  local tables, i = { {}, {}, {}, {} }, nil
  for line in map:dot():gmatch "[^\n]+" do
    i = tonumber(line:match "alpha (%d+)") or i
    local a, b = line:match "(%d+) %-%- (%d+)"
    if a then tables[i + 1][tonumber(a)], tables[i + 1][tonumber(b)] = tonumber(b), tonumber(a) end
  end
  check.equal(tables, map:tables())
end)

check.test("options are checked, and large maps refused", function()
  local map, large = spaces.word "aa", spaces.quads(20, 20)
  check.equal({ #layer(map:svg { ids = true }, "ids"), #layer(map:svg(), "ids") }, { 4, 0 })
  check.raises("did you mean 'legend'", map.svg, map, { legnd = false })
  check.raises("true or false", map.svg, map, { ids = 1 })
  check.raises("not the map of a 2D image", map.svg, map, { layout = "pixels" })
  check.raises(":dot()", map.svg, brin.gmap(3))
  check.raises("3200 darts is too large", map.svg, large)
  check.raises("3200 darts is too large", map.dot, large)
  check.contains(large:dot { limit = 3200 }, "3200")
end)

check.test("Graphviz and librsvg take the files", function()
  local map = spaces.word("abAB", "cd")
  for name, program in pairs { ["a.svg"] = "rsvg-convert", ["a.dot"] = "dot" } do
    local path = check.temporary(name)
    map:write(path, { legend = true })
    check.equal(check.read(path), map[name:sub(3)](map))
    check.needs(program)
    local status, output = check.shell(check.command(program, { path }))
    assert(status == 0 and #output > 0)
  end
end)

check.done()
