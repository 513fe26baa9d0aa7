local check = require "check"
local errors = require "brin.repl.errors"
local policy = require "brin.repl.policy"

local function named(value) return brin.inspect(value, { levels = true, width = 1000 }) end

local function pyramid()
  local p = brin.pyramid(brin.image { shape = { 4, 1 }, data = { 10, 12, 50, 53 } })
  p:merge { 1, 2 }
  return p
end

check.test("parts of a pyramid are named with their levels, also in tables and queries", function()
  local p = pyramid()
  for level = 0, p.top.level do
    local map = p:level(level)
    local region, dart = map:region(1), map:darts():first()
    local at = (" at level %d"):format(level)
    for _, part in ipairs { map, region, map.outside, region:contacts():first(), dart, dart:cell(1), dart:orbit(0) } do
      check.equal({ named(part):gsub(at, "") }, { tostring(part), 1 })
      check.equal(brin.inspect(part), tostring(part))
    end
    check.equal(select(2, named { { region }, [dart] = map:regions():take(2) }:gsub(at, "")), 4)
  end
end)

check.test("what belongs to no pyramid has no level", function()
  local map, sewn = brin.map(brin.image { shape = { 2, 1 }, data = { 1, 2 } }), brin.gmap(2)
  local removed = sewn:add_polygon(3):cell(0)
  sewn:remove(removed)
  for _, value in ipairs { map, map:region(1), map:cells(0):first(), sewn, sewn:darts():first(), removed } do
    check.equal(named(value), tostring(value))
  end
end)

check.test("the prompt names levels", function()
  local file <close> = io.tmpfile()
  rawset(package.loaded, "brin.repl.policy", nil)
  local stdout = io.stdout
  rawset(io, "stdout", file)
  local writing = require "brin.repl.policy"
  rawset(io, "stdout", stdout)
  rawset(package.loaded, "brin.repl.policy", policy)
  writing.results("r", pyramid().top:region(1))
  file:seek "set"
  check.equal(file:read "a", "region 1 at level 5: 2 pixels, mean 11\n")
end)

check.test("slips with darts, orbits and permutations get hints", function()
  local map = brin.gmap(2)
  local d, a0 = map:add_polygon(4), map:involutions()
  for hint, slip in pairs {
    ["loop over map:darts()"] = function() for _ in map do end end,
    [":darts():list()"] = function() return d:cell(2)[1] end,
    [":darts():first()"] = function() return d:orbit(0):first() end,
    ["p(dart)"] = function() return d * a0 end,
    ["dart:cell(i)"] = function() map:remove(d) end,
    ["orbit:dart():cell(i)"] = function() map:remove(d:orbit(0)) end,
    ["without braces"] = function() return d:orbit { 0, 1 } end,
  } do
    check.contains(select(2, xpcall(slip, errors.trace)), hint)
  end
end)

check.test("a pyramid without voxels has named levels too, and its source map none", function()
  local map = brin.gmap(2)
  local d = map:add_hexahedron()
  local p = brin.pyramid(map)
  p:merge { 1, 3 }
  check.contains(named(p:level(0):region(1)), "region 1 at level 0")
  check.contains(named(p.top:region(1)), "region 1 at level " .. p.top.level)
  check.equal(named(d), "dart 1")
end)
