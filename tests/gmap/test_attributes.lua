local check = require "check"

local function add(a, b) return a + b end
local function halve(value) return value / 2, value / 2 end

local function two_squares()
  local map = brin.gmap(2)
  local a, b = map:add_polygon(4), map:add_polygon(4)
  map:sew(2, a, b)
  return map, a, b
end

check.test("cells hold any value, under any number of names", function()
  local map, a, b = two_squares()
  local colour, value = map:attribute(2, "colour"), {}
  colour[a:cell(2)] = value
  b:cell(2):set("flag", false)
  assert(colour[a:alpha(0, 1)] == value and a:cell(2):get "colour" == value and colour == map:attribute(2, "colour"))
  check.equal({ #colour, b:cell(2):get "flag", colour[b] }, { 1, false })
  check.equal(map:attributes():map "name":list(), { "colour", "flag" })
  for cell, held in pairs(colour) do assert(cell == a:cell(2) and held == value) end
  check.raises("on faces, not on edges", function() return colour[a:cell(1)] end)
  check.raises("another map", function() colour[select(2, two_squares())] = 1 end)
  check.raises("did you mean 'colour'", a:cell(2).get, a:cell(2), "color")
  colour:drop()
  check.equal(#map:attributes(2), 1)
end)

check.test("without hooks, a merge keeps the first value and a split shares it", function()
  local map, a, b = two_squares()
  local name = map:attribute(1, "name")
  name[a] = "shared"
  map:unsew(2, a)
  check.equal({ name[a], name[b] }, { "shared", "shared" })
  name[b] = "second"
  map:sew(2, b, a)
  check.equal({ name[a], #name }, { "second", 1 })
end)

check.test("hooks keep a total through random edits", function()
  math.randomseed(1)
  local map = brin.gmap(3)
  map:sew(3, map:add_hexahedron(), map:add_hexahedron())
  local masses = {}
  for i = 0, 3 do
    masses[i] = map:attribute(i, "mass", { merge = add, split = halve })
    for cell in map:cells(i) do masses[i][cell] = 1024 / map:count(i) end
  end
  for _ = 1, 300 do
    local darts = map:darts():list()
    local d, e, i = darts[math.random(#darts)], darts[math.random(#darts)], math.random(0, 3)
    local edit = ({ { "sew", i, d, e }, { "unsew", i, d }, { "insert_vertex", d:cell(1) },
      { "insert_edge", d, d:alpha(0, 1, 0) } })[math.random(4)]
    if map["can_" .. edit[1]](map, table.unpack(edit, 2)) then map[edit[1]](map, table.unpack(edit, 2)) end
    check.near(map:cells(i):sum(function(cell) return masses[i][cell] end), 1024, 1e-6)
  end
end)

check.test("copies, duals and kernels carry the values", function()
  local map, a, b = two_squares()
  local area = map:attribute(2, "area", { merge = add })
  area[a], area[b] = 2, 3
  a:cell(1):set("gone", true)
  local copy = map:copy()
  copy:attribute(2, "area")[copy:dart(a.id)] = 7
  check.equal({ area[a], map:dual():dart(b.id):cell(0):get "area" }, { 2, 3 })
  local merged = map:kernel(1, "all"):apply()
  check.equal({ merged:cells(2):first():get "area", #merged:attribute(1, "gone") }, { 5, 0 })
  map:remove(map:kernel(1, "all"))
  check.equal({ area[map:cells(2):first()], #area }, { 5, 1 })
end)

check.test("a hook that fails or edits leaves everything as it was", function()
  local map, a, b = two_squares()
  local area = map:attribute(2, "area", { merge = function() error "no" end })
  area[a], area[b] = 2, 3
  check.raises("no", map.remove, map, a:cell(1))
  map:attribute(2, "area", { merge = function() map:add_dart() end })
  check.raises("a hook cannot edit", map.remove, map, a:cell(1))
  check.equal({ check.counts(map), area[a], area[b] }, { { 16, 6, 7, 2 }, 2, 3 })
  map:add_dart()
end)

check.test("a level of a pyramid keeps its attributes", function()
  local pyramid = brin.pyramid(brin.image { shape = { 2, 1 }, data = { 1, 2 } })
  pyramid.top:cells(0):first():set("seen", true)
  collectgarbage()
  assert(pyramid.top:cells(0):first():get "seen")
end)

check.done()
