local check = require "check"
local spaces = require "spaces"

local word = spaces.word

local function homology(map)
  return tostring(map:homology())
end

check.test("one polygon gives the homology of its surface", function()
  check.equal(homology(word "abAB"), "H0 = Z, H1 = Z^2, H2 = Z")
  check.equal(homology(word "abaB"), "H0 = Z, H1 = Z + Z/2, H2 = 0")
  check.equal(homology(word "aa"), "H0 = Z, H1 = Z/2, H2 = 0")
  check.equal(homology(word("aa", "bb", "cC")), "H0 = Z^3, H1 = (Z/2)^2, H2 = Z")
  check.equal(word("abaB"):homology(),
    { [0] = { rank = 1, torsion = {} }, { rank = 1, torsion = { 2 } }, { rank = 0, torsion = {} } })
  check.equal(homology(spaces.quads(5, 4, true)), homology(word "abaB"))
  check.raises("did you mean 'torsion'", function() return word("aa"):homology()[1].torsian end)
end)

check.test("tori, lens spaces, balls and spheres have their known groups", function()
  check.equal(homology(spaces.torus(3)), "H0 = Z, H1 = Z^3, H2 = Z^3, H3 = Z")
  check.equal({ spaces.torus(5):betti() }, { 1, 5, 10, 10, 5, 1 })
  check.equal(homology(spaces.lens(2, 1)), "H0 = Z, H1 = Z/2, H2 = 0, H3 = Z")
  check.equal(homology(spaces.lens(7, 2)), "H0 = Z, H1 = Z/7, H2 = 0, H3 = Z")
  check.equal(spaces.lens(9, 2, spaces.lens(4, 1, spaces.lens(6, 1))):homology()[1].torsion, { 6, 36 })
  for n = 1, 5 do
    local map, ball = brin.gmap(n), { 1 }
    map:add_cube(n)
    for i = 1, n do ball[i + 1] = 0 end
    check.equal({ map:betti() }, ball)
    check.equal(map:euler_characteristic(), 1)
    local sphere = brin.encoder "grid"(brin.image { shape = { table.unpack({ 2, 1, 1, 1, 1 }, 1, n) }, fill = 0 })
    ball[n + 1] = 1
    check.equal({ sphere:betti() }, ball)
    check.equal(sphere:euler_characteristic(), 1 + (-1) ^ n)
  end
  check.equal(homology(brin.gmap(1)), "H0 = 0, H1 = 0")
  check.equal(homology(brin.gmap { { 1, 2, 3 } }), "H0 = Z^3")
end)

check.test("homology names the cell that does not allow it", function()
  check.raises("edge 1 is open: dart 1 is free for alpha 0", homology, brin.gmap { { 1 }, { 1 } })
  check.raises("face 1 is open: dart 1 is free for alpha 1", homology, brin.gmap { { 2, 1 }, { 1, 2 }, { 1, 2 } })
  check.raises("edge 1 is folded on itself", homology, brin.gmap { { 2, 1 }, { 2, 1 }, { 2, 1 } })
  check.raises("volume 1 is not orientable", homology, spaces.cone(word "abaB"))
  check.raises("volume 1 is bounded by a torus", homology, spaces.cone(word "abAB"))
  check.raises("4-cell 1 is not bounded by a homology sphere: H1", homology, spaces.cone(spaces.lens(5, 1)))
end)

check.test("the levels of a pyramid have invariants, in their own darts", function()
  local ring = brin.image { shape = { 3, 3, 1 }, data = { 1, 1, 1, 1, 2, 1, 1, 1, 1 } }
  local pyramid = brin.pyramid(ring, { labels = ring })
  for level = 0, 2 do
    local map = pyramid:level(level)
    local volume = map:region(1):dart():cell(3)
    check.equal({ volume:classify().name, map:region(2):dart():cell(3):classify().name }, { "torus", "sphere" })
    check.raises(("volume %d is bounded by a torus"):format(volume.id), homology, map)
    local copy = map:copy()
    local same, image = map:isomorphic(copy)
    assert(same and volume:orientable())
    for dart in map:darts() do assert(image(dart:alpha(1)) == image(dart):alpha(1) and image(dart).map == copy) end
  end
end)

check.test("surfaces get their names", function()
  for name, edges in pairs {
    sphere = "aA", disc = "abc", annulus = "abAc", torus = "abAB", ["Moebius strip"] = "abac",
    ["projective plane"] = "abab", ["Klein bottle"] = "aabb", ["non-orientable surface of genus 3"] = "aabbcc",
    ["orientable surface of genus 1 with 1 boundary"] = "abABc",
    ["orientable surface of genus 3 with 2 boundaries"] = "abABcdCDefEFgxGhyH",
  } do
    check.equal(tostring(word(edges):classify()), name)
  end
  local strip = word "abac"
  check.equal(strip:classify(), { name = "Moebius strip", orientable = false, genus = 1, boundaries = 1,
    euler_characteristic = 0, cell = strip:components():first() })
  assert(#strip:classify() == 1 and strip:classify()[1].genus == 1 and not strip:components():first():orientable())
  check.equal(brin.gmap { { 1 }, { 1 }, { 1 } }:classify().name, "disc")
  local folded = brin.gmap { { 2, 1 }, { 2, 1 }, { 2, 1 } }
  check.equal({ folded:classify().name, folded:cells(1):first():orientable() }, { "sphere", false })
  check.equal(tostring(word("aA", "bb", "cC"):classify()), "3 surfaces: projective plane, sphere (2 times)")
  check.equal(brin.gmap(2):classify(), {})
  check.raises("has 2 components", function() return word("a", "b"):classify().genus end)
  check.raises("this is a 3-G-map", strip.classify, brin.gmap(3))
  check.raises("only a volume", function() strip:cells(2):first():classify() end)
end)

check.test("isomorphic gives a function or a reason", function()
  local a, b = word("abAB", "cc"), word("cc", "baBA")
  local same, image = a:isomorphic(b)
  assert(same and brin.gmap(4):isomorphic(brin.gmap(4)))
  for dart in a:darts() do
    for i = 0, 2 do assert(image(dart:alpha(i)) == image(dart):alpha(i)) end
  end
  check.raises("another map", image, b:dart(1))
  b:add_dart()
  check.raises("stale", image, a:dart(1))
  check.equal({ a:isomorphic(b) }, { false, "the numbers of darts differ: 12 and 13" })
  check.equal({ a:isomorphic(brin.gmap(3)) }, { false, "the dimensions differ: 2 and 3" })
  check.equal({ word("abAB"):isomorphic(word "abaB") }, { false, "only the first map is orientable" })
  check.contains(select(2, spaces.quads(6, 6):isomorphic(spaces.quads(4, 9))), "sewn differently")
  check.contains(select(2, spaces.lens(5, 1, spaces.lens(5, 1)):isomorphic(spaces.lens(5, 2, spaces.lens(5, 1)))),
    "has no match")
  assert(spaces.quads(9, 4):isomorphic(spaces.quads(4, 9):dual()) and spaces.lens(5, 1):isomorphic(spaces.lens(5, 4)))
  check.raises("Map", a.isomorphic, a, {})
end)

check.test("maps defined in Lua have invariants, and stand on either side", function()
  local circle = brin.implicit { seeds = { 0 }, involutions = {
    function(d) return d ~ 1 end, function(d) return (d % 2 == 1 and d + 1 or d - 1) % 10 end } }
  local pentagon = brin.gmap(1)
  local dart = pentagon:add_polygon(5)
  check.equal(homology(circle), "H0 = Z, H1 = Z")
  assert(circle:isomorphic(pentagon))
  local _, image = pentagon:isomorphic(circle)
  check.equal(circle:value(image(dart:alpha(0))), circle:value(image(dart)) ~ 1)
end)

check.done()
