local check = require "check"

local function square(dimension)
  local map = brin.gmap(dimension or 2)
  return map, map:add_polygon(4)
end

check.test("shapes have their darts and cells", function()
  for method, expected in pairs {
    add_dart = { 1, 1, 1, 1, 1 }, add_edge = { 2, 2, 1, 1, 1 }, add_tetrahedron = { 24, 4, 6, 4, 1 },
    add_hexahedron = { 48, 8, 12, 6, 1 }, add_cube = { 48, 8, 12, 6, 1 }, add_simplex = { 24, 4, 6, 4, 1 },
  } do
    local map = brin.gmap(3)
    assert(map[method](map):free(3))
    check.equal(check.counts(map), expected, method)
  end
  local map = brin.gmap(1)
  check.equal({ map:add_polygon(1):alpha(0, 1).id, #map }, { 1, 2 })
  check.equal({ map:can_add_hexahedron() }, { false, "a volume needs alpha 2, which a 1-G-map does not have" })
  check.raises("at most 4294967294", map.add_polygon, map, 1 << 40)
end)

check.test("tables of involutions make a map, and come back", function()
  local tables = { { 2, 1, 4, 3 }, { 4, 3, 2, 1 }, { 1, 2, 3, 4 } }
  check.equal(brin.gmap(tables):tables(), tables)
  check.equal(check.counts(brin.gmap { [0] = { 2, 1 }, { 1, 2 } }), { 2, 2, 1 })
  check.raises("alpha 0 is not an involution at dart 1", brin.gmap, { { 2, 3, 1 } })
  check.raises("do not commute", brin.gmap, { { 2, 1, 3 }, { 1, 2, 3 }, { 1, 3, 2 } })
  check.raises("alpha 1 lists 1 darts", brin.gmap, { { 2, 1 }, { 1 } })
  check.raises("from 1 to 2, got 3", brin.gmap, { { 3, 1 } })
end)

check.test("sewing matches whole orbits, and says why it cannot", function()
  local map = brin.gmap(3)
  local a, b, tetrahedron = map:add_hexahedron(), map:add_hexahedron(), map:add_tetrahedron()
  check.contains(select(2, map:can_sew(3, a, tetrahedron)), "differ in shape")
  check.raises("differ in shape", map.sew, map, 3, a, tetrahedron)
  check.raises("to itself", map.sew, map, 3, a, a)
  check.equal(check.counts(map), { 120, 20, 30, 16, 3 })
  map:sew(3, a, b)
  assert(a:alpha(0, 1, 3) == b:alpha(0, 1))
  check.equal(check.counts(map), { 120, 16, 26, 15, 3 })
  check.raises("3-sewn already", map.sew, map, 3, a, b:alpha(2))
  map:unsew(3, b:alpha(0))
  check.equal({ a:free(3), map:can_unsew(3, a) }, { true, false, "dart 1 is 3-free already" })
end)

check.test("insertions split their cells", function()
  local map, d = square()
  local middle = map:insert_vertex(d:cell(1))
  check.equal({ middle:cell(0):degree(), check.counts(map) }, { 2, { 10, 5, 5, 1 } })
  for _, far in ipairs { { 0, 1, 0 }, { 0, 1, 0, 1 } } do -- either dart of the corner
    local diagonal = map:insert_edge(d, d:alpha(table.unpack(far)))
    check.equal({ check.counts(map), map:orientable() }, { { 14, 5, 6, 2 }, true })
    map:remove(diagonal:cell(1))
  end
  local whisker = map:insert_edge(d)
  check.equal({ whisker:alpha(0):cell(0):degree(), check.counts(map) }, { 1, { 14, 6, 6, 1 } })
  map:remove(whisker:cell(1))
  check.equal({ map:insert_vertex(d:cell(2)):cell(0):degree(), check.counts(map) }, { 5, { 30, 6, 10, 5 } })
  check.raises("not into a vertex", map.insert_vertex, map, d:cell(0))
  check.raises("the same", map.insert_edge, map, d, d)
end)

check.test("an edge joins two loops, on both sides of a face", function()
  local map, outer = square(3)
  local hole = map:add_polygon(3)
  map:close(3, outer)
  check.contains(select(2, map:can_insert_edge(outer, hole)), "not sewn alike by alpha 3")
  map:close(3, hole)
  map:insert_edge(outer, hole)
  check.equal({ map:validate(), check.counts(map) }, { true, { 36, 7, 8, 1, 2 } })
end)

check.test("a face splits a volume along a closed path", function()
  local map = brin.gmap(3)
  local d = map:add_hexahedron()
  local path = { d, d:alpha(0, 1, 2), d:alpha(0, 1, 0, 1, 0), d:alpha(1) } -- any dart of each edge
  check.contains(select(2, map:can_insert_face { path[1], path[2] }), "not closed")
  check.contains(select(2, map:can_insert_face { d, d:alpha(0) }), "a second time")
  local wall = map:insert_face(path)
  check.equal({ #wall:cell(2), check.counts(map) }, { 16, { 64, 8, 12, 7, 2 } })
end)

check.test("contraction is the dual of removal", function()
  local map = brin.gmap(2)
  local d = map:add_hexahedron()
  local dual = map:dual()
  check.equal(check.counts(dual), { 48, 6, 12, 8 })
  check.contains(select(2, map:can_contract(d:cell(2))), "not contractible")
  check.contains(select(2, map:contraction(2, { d:cell(2) }):validate()), "local codegree 4")
  local kernel = map:contraction(1, { d:cell(1) })
  check.equal({ kernel.kind, check.counts(kernel:apply()) }, { "contraction", { 44, 7, 11, 6 } })
  check.raises("this is a contraction kernel", map.remove, map, kernel)
  dual:remove(dual:dart(d.id):cell(1))
  map:contract(kernel)
  check.equal(map:dual():tables(), dual:tables())
end)

check.test("a kernel of all removable cells is taken out in place", function()
  local map = brin.gmap(3)
  map:sew(3, map:add_hexahedron(), map:add_hexahedron())
  map:remove(map:kernel(2, "all"))
  check.equal(check.counts(map), { 80, 12, 20, 10, 1 })
end)

check.test("boundaries are found, copied and closed", function()
  local map, d = square()
  map:sew(2, d, d:alpha(1, 0, 1))
  check.equal({ #map:boundaries(), map:closed(), map:closed(1), d:cell(1).on_boundary }, { 2, false, true, false })
  check.equal(check.counts(map:boundary()), { 4, 2, 2 })
  check.raises("not 2-free", map.close, map, 2, d)
  map:close(2, map:boundaries():first())
  check.equal(#map:boundaries(), 1)
  map:close()
  check.equal({ map:closed(), check.counts(map), map:close() }, { true, { 12, 2, 3, 3 } })
end)

check.test("a cell stays the same value through edits", function()
  local map = brin.gmap(2)
  local spare, d = map:add_polygon(2), map:add_polygon(4)
  local face = d:cell(2)
  map:remove(spare:cell(2))
  local added = map:insert_vertex(d:cell(1)) -- it reuses lower numbers
  assert(added.id < d.id and rawequal(added:cell(2), face))
  check.raises("was removed", spare.alpha, spare, 0)
  local kept = d:alpha(1)
  map:contract(d:cell(1))
  assert(rawequal(kept:cell(2), face))
  check.equal(#face, 8)
end)

check.test("a number that is used again never revives an old handle", function()
  local map = brin.gmap(0)
  local first = map:add_dart()
  map:remove(first:cell(0))
  for _ = 1, 600 do
    local dart = map:add_dart()
    assert(dart ~= first and not pcall(first.free, first, 0))
    map:remove(dart:cell(0))
  end
end)

check.test("the combinatorial view has half the darts", function()
  local map = brin.gmap(3)
  local d = map:add_hexahedron()
  local view = map:combinatorial()
  local b1, b2 = view:betas()
  check.equal({ #view, #view:darts(), view:contains(d), view:contains(d:alpha(0)) }, { 24, 24, true, false })
  assert(view:beta(d, 1) == b1(d) and view:beta(d, 1, 0) == d and view:beta(d, 2) == b2(d))
  check.equal({ #d:orbit(b1), #d:orbit(b1 * b2), view:beta(d, 3) }, { 4, 3 })
  check.raises("turns the other way", view.beta, view, d:alpha(0), 1)
  map:add_edge()
  check.raises("edited", view.darts, view)
  local band, e = square()
  band:sew(2, e, e:alpha(0, 1, 0, 1))
  check.raises("not orientable", band.combinatorial, band)
end)

check.test("a kernel that threads share leaves the darts and the free numbers that one thread leaves", function()
  local function outcome(threads)
    brin.threads(threads)
    local m, cubes, ids = brin.gmap(3), {}, {}
    for k = 1, 3000 do cubes[k] = m:add_hexahedron() end
    for k = 1, 1400 do m:sew(3, cubes[k], cubes[3001 - k]) end
    local kernel = m:kernel(2, "all")
    local found = { #kernel, m:count(0), m:count(2) }
    m:remove(kernel)
    assert(m:validate())
    for k = 1, 500 do ids[k] = m:add_hexahedron().id end
    return { found, #m, ids }
  end
  local threads = brin.threads()
  local alone, shared = outcome(1), outcome(3)
  brin.threads(threads)
  check.equal(alone[1], { 1400, 3000 * 8 - 1400 * 4, 3000 * 6 - 1400 })
  check.equal(shared, alone)
end)

check.test("handles that are kept stay the same values while others come and go", function()
  local m, kept = brin.gmap(2):add_polygon(10000).map, {}
  for dart in m:darts() do
    if dart.id % 37 == 0 then kept[dart.id] = { dart, dart:cell(1) } end
  end
  for round = 1, 3 do
    for k = 1, #m do
      local dart = m:dart(k * 7919 * round % #m + 1)
      local own = kept[dart.id]
      assert(not own or rawequal(own[1], dart) and rawequal(own[2], dart:cell(1)))
    end
    collectgarbage()
  end
end)

check.done()
