local check = require "check"

local function ids(darts)
  local list = {}
  for dart in darts do list[#list + 1] = dart.id end
  return list
end

check.test("a loop runs over the darts of an orbit or a cell, also nested and broken off", function()
  local map = brin.gmap(2)
  local d = map:add_hexahedron()
  for _, part in ipairs { d:orbit(0, 1), d:orbit(), d:cell(0), d:cell(2), d:component() } do
    local expected, outer = ids(part:darts()), {}
    for a in part do
      outer[#outer + 1] = a.id
      for b in part do
        if b == a then break end
      end
      check.equal(ids(part), expected)
    end
    check.equal(outer, expected)
    local function walk() for dart in part do coroutine.yield(dart.id) end end
    local first, second = coroutine.wrap(walk), coroutine.wrap(walk)
    for _, id in ipairs(expected) do check.equal({ first(), second() }, { id, id }) end
    check.equal(load(string.dump(ids, true))(part), expected)
    check.raises("only a `for` loop can", part)
    check.raises("goes into a loop as it is", pairs, part)
  end
end)

check.test("a loop skips the darts that are removed meanwhile", function()
  local map = brin.gmap(2)
  local d = map:add_polygon(4)
  local vertex, count = d:alpha(0, 1, 0):cell(0), 0
  for _ in d:cell(2) do
    if count == 0 then map:remove(vertex) end
    count = count + 1
  end
  check.equal(count, 6)
  check.raises("stale", ids, vertex)
end)

check.test("products, powers and inverses do what their words do, and are equal when those cancel alike", function()
  math.randomseed(5)
  local map = brin.gmap(2)
  map:add_hexahedron()
  map:add_polygon(7)
  local alphas, darts = { map:involutions() }, map:darts():list()
  local function random(depth)
    if depth == 0 then
      local i = math.random(0, 2)
      return alphas[i + 1], tostring(i)
    end
    local p, word = random(depth - 1)
    local choice = math.random(4)
    if choice == 1 then return p:inverse(), word:reverse() end
    if choice == 2 then
      local k = math.random(-3, 3)
      return p ^ k, (k < 0 and word:reverse() or word):rep(math.abs(k))
    end
    local q, other = random(math.random(0, depth - 1))
    return p * q, word .. other
  end
  local found, equal = {}, 0
  for _ = 1, 300 do
    local p, word = random(math.random(4))
    local function image(dart)
      for i in word:gmatch "." do dart = dart:alpha(tonumber(i)) end
      return dart
    end
    local d = darts[math.random(#darts)]
    assert(p(d) == image(d) and d:alpha(p) == image(d) and d:alpha(1, p, 0) == image(d:alpha(1)):alpha(0), word)
    check.equal(d:free(p), image(d) == d)
    local cycle, e = { d.id }, image(d)
    while e ~= d do cycle[#cycle + 1], e = e.id, image(e) end
    check.equal(ids(d:orbit(p)), cycle)
    local reduced, count = word, 1
    while count > 0 do reduced, count = reduced:gsub("(.)%1", "") end
    for q, other in pairs(found) do
      assert((p == q) == (reduced == other), reduced .. " against " .. other)
      equal = equal + (p == q and 1 or 0)
    end
    found[p] = reduced
  end
  assert(equal > 100)
end)

check.test("any integer is a power", function()
  local map = brin.gmap(2)
  local d = map:add_polygon(7)
  local a0, a1 = map:involutions()
  local p = a0 * a1
  for _, k in ipairs { math.maxinteger, math.mininteger, 1000003, -1000003 } do
    assert(d:alpha(p ^ k) == d:alpha(p ^ (k % 7)) and a0 ^ k == a0 ^ (k % 2))
    assert(p ^ k * (p ^ k):inverse() == p ^ 0 and p ^ k ~= p ^ (k % 7))
    check.equal(#d:orbit(p ^ k), k % 7 == 0 and 1 or 7)
  end
  assert(p ^ 1000000 * p == p ^ 1000001 and (p * p) ^ 500000 == p ^ 1e6)
  check.equal({ tostring(p ^ 3), tostring(p ^ -1), tostring(p ^ 0), tostring(a0 ^ 3), tostring(a0 * a0) },
    { "permutation (a0 * a1)^3", "permutation a1 * a0", "permutation identity", "involution a0",
      "permutation a0 * a0" })
  check.contains(d:orbit(p ^ 2, p ^ 0), "orbit <(a0 * a1)^2, identity> of dart 1: 7 darts")
  check.raises("the power of a permutation", function() return p ^ 0.5 end)
  check.raises("at most 65536", function() return p ^ 1000000 * a0 end)
  check.raises("64 bits", function() return (p ^ math.maxinteger) ^ 3 end)
  check.raises("a single involution", map.unsew, map, p ^ 0, d)
  check.raises("another map", d.alpha, brin.gmap(2):add_dart(), p)
end)

check.test("an orbit or a cell serves as a list of darts", function()
  local map = brin.gmap(3)
  local d = map:add_hexahedron()
  local a0, a1 = map:involutions()
  check.equal(ids(brin.query(d:cell(1))), ids(d:cell(1)))
  local other = map:copy()
  map:insert_face(d:orbit(a0 * a1))
  local b0, b1 = other:involutions()
  other:insert_face(other:dart(d.id):orbit(b0 * b1):darts():list())
  check.equal(map:count(2), 7)
  check.equal(map:tables(), other:tables())
end)
