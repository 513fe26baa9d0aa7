local check = require "check"

local function grid(...)
  return brin.encoder "grid"(brin.image { shape = { ... }, fill = 0 })
end

local function inner(cell)
  local dart = cell:dart()
  return dart:region() == dart:alpha(cell.dimension + 1):region()
end

check.test("the grid is a closed map in any dimension", function()
  check.equal(check.counts(grid(3)), { 8, 4, 4 })
  check.equal(check.counts(grid(3, 2)), { 68, 12, 17, 7 })
  check.equal(check.counts(grid(1, 1, 1, 1)), { 768, 16, 32, 24, 8, 2 })
  local map = grid(2, 1, 1)
  check.equal(tostring(map), "3-G-map: 176 darts, 12 vertices, 20 edges, 11 faces, 3 volumes; 1 region")
  check.equal({ map:validate(), map:orientable(), #map:components() }, { true, true, 1 })
  check.equal(check.counts(map:copy()), check.counts(map))
  check.equal(tostring(brin.gmap(1)), "1-G-map: 0 darts, 0 vertices, 0 edges")
end)

check.test("the grid decodes to its image, which may then change", function()
  local image = brin.image { shape = { 2, 2 }, data = { 7, -1, 7, 300 }, spacing = { 2, 3 } }
  local encoder = brin.encoder "grid"
  local map, before = encoder(image), image:copy()
  image:set(0, 0, 0)
  assert(encoder:decode(map):equals(before))
  check.equal(encoder:decode(map).spacing, { 2, 3 })
  check.equal({ map:region_at(0, 1).label, map:region_at(0, 1).volume }, { 7, 12 })
  check.equal({ map:region(1):betti() }, { 1, 0, 0 })
  check.raises("use classify", encoder, brin.image { shape = { 2 }, data = { 1, 0.5 } })
  check.raises("did you mean 'grid'", brin.encoder, "grit")
end)

check.test("the same dart or cell is the same value", function()
  local map = grid(2, 2, 2)
  local dart = map:darts():first()
  local seen = { [dart] = "dart", [dart:cell(2)] = "face" }
  collectgarbage()
  check.equal({ seen[dart:alpha(0, 0)], seen[dart:alpha(0, 1, 3):cell(2)] }, { "dart", "face" })
  assert(dart:cell(2) ~= dart:cell(1) and map:dart(dart.id) == dart and dart.map == map)
  local outside = map.outside:dart():cell(3)
  for member in outside:darts() do assert(rawequal(member:cell(3), outside)) end
end)

check.test("involutions apply left to right", function()
  local map = grid(1, 1, 1)
  local a0, a1, a2, a3 = map:involutions()
  local dart = map:darts():first()
  assert((a0 * a1)(dart) == dart:alpha(0, 1) and dart:alpha(a0, 1) == a1(a0(dart)))
  assert((a0 * a1):inverse() == a1 * a0 and a0 == map:involutions() and not dart:free(a3))
  check.equal({ #dart:orbit(a0, a1), #dart:orbit(a0 * a1), #dart:orbit(0, a1, a2), #dart:orbit() },
    { 8, 4, 48, 1 })
  local face = dart:orbit(a0, a1, a3)
  assert(face == a0(dart):orbit(3, 1, 0) and face ~= dart:orbit(0, 1))
  assert(face:contains(a3(dart)) and not face:contains(a2(dart)) and face:dart() == dart)
  check.contains(dart:orbit(a0 * a1, a2), "orbit <a0 * a1, a2> of dart")
  check.equal({ tostring(a2), tostring(a0 * a1) }, { "involution a2", "permutation a0 * a1" })
end)

check.test("cells know their neighbours", function()
  local map = grid(2, 2, 2)
  local centre = map:cells(0):where(function(v) return v:degree() == 6 end):first()
  check.equal({ centre:pointel() }, { 1, 1, 1 })
  check.equal({ #centre, #centre:adjacent(), centre:local_degree() }, { 48, 6, 6 })
  check.equal({ #centre:incident(1), #centre:incident(2), #centre:incident(3) }, { 6, 12, 8 })
  local voxel = centre:incident(3):first()
  check.equal({ #voxel:adjacent(), #voxel:surfels(), #voxel:linels(), #voxel:pointels() }, { 4, 6, 12, 8 })
  assert(voxel:contains(voxel:dart():alpha(2)) and not voxel:contains(voxel:dart():alpha(3)))
  check.raises("edges have no surfels", function() return centre:incident(1):first():surfels() end)
  check.raises("only a vertex", voxel.pointel, voxel)
end)

check.test("a kernel gives a new map, as single removals do", function()
  local map = grid(2, 2, 1)
  local kernel = map:kernel(2, inner)
  check.equal({ tostring(kernel), #kernel:cells(), kernel:validate() }, { "removal kernel: 4 faces", 4, true })
  local copy = map:copy()
  local chosen = {}
  local position = 0
  for face in map:cells(2) do chosen[#chosen + 1] = inner(face) end
  for face in copy:cells(2) do
    position = position + 1
    if chosen[position] then copy:remove(face) end
  end
  check.equal(check.counts(kernel:apply()), { 256, 18, 32, 16, 2 })
  check.equal(check.counts(copy), { 256, 18, 32, 16, 2 })
  check.equal(#map, 320)
  check.equal(#map:kernel(2, kernel:cells():list()), 4)
  check.equal(#map:kernel(2):add(map:cells(2):first()), 1)
end)

check.test("a kernel says which cell fails", function()
  local map = grid(2, 1, 1)
  local edge = map:cells(1):where(function(e) return e:local_degree() == 3 end):first()
  local kernel = map:kernel(1, { edge })
  local valid, why = kernel:validate()
  check.equal(valid, false)
  check.contains(why, ("edge %d has local degree 3"):format(edge.id))
  check.raises(why, kernel.apply, kernel)
  check.raises(("edge %d is in the kernel already"):format(edge.id), kernel.add, kernel, edge)
  check.raises("has dimension 2", kernel.add, kernel, map:cells(2):first())
  check.raises("another map", kernel.add, kernel, grid(1, 1, 1):cells(1):first())
  check.raises("below 3", map.kernel, map, 3)
  check.equal(#kernel, 1)
end)

check.test("where an edge contact ends, degree two is not enough", function()
  local image = brin.image { shape = { 4, 4, 3 }, fill = function(x, y, z)
    return z == 1 and x == y and x % 3 ~= 0 and 1 or 0
  end }
  -- At one end of the contact, remove all but one of the edges of two faces.
  local map = brin.pyramid(image):level(0):copy()
  local tip = map:cells(1):where(function(edge) return edge:local_degree() == 4 end):first():dart()
  for edge in brin.query(tip:cell(0):incident(1):list()) do
    if edge:local_degree() == 2 and tip:cell(0):local_degree() > 2 then map:remove(edge) end
  end
  check.equal(tip:cell(0):local_degree(), 2)
  check.contains(select(2, map:kernel(0, { tip:cell(0) }):validate()), "do not commute")
  check.raises("do not commute", map.remove, map, tip:cell(0))
end)

check.test("stale and foreign handles raise", function()
  local map = grid(2, 1):copy()
  local edge = map:cells(1):first()
  local dart, kernel = edge:dart(), map:kernel(0)
  local orbit = dart:orbit(0)
  map:remove(edge)
  check.raises("was removed", dart.alpha, dart, 0)
  check.raises("was removed", map.remove, map, edge)
  check.raises("was removed", function() return #orbit end)
  check.raises("edited", kernel.apply, kernel)
  check.contains(dart, "(removed)")
  check.raises("another map", map:involutions(), grid(1, 1):darts():first())
  check.raises("loop over the query's :list()", function()
    for vertex in map:cells(0) do map:remove(vertex:dart():cell(1)) end
  end)
end)

check.test("a handle keeps its map alive", function()
  local dart = grid(1, 1):copy():darts():first()
  collectgarbage()
  collectgarbage()
  check.equal(#dart:cell(2), 8)
end)

check.test("misuse is named", function()
  local map = grid(1, 1)
  local dart = map:darts():first()
  check.raises("from 0 to 2, got 3", dart.alpha, dart, 3)
  check.raises("from 0 to 2, got 1.5", map.count, map, 1.5)
  check.raises("did you mean 'alpha'", function() return dart.alfa end)
  check.raises("read-only", function() dart.id = 1 end)
  check.raises("called with ':'", function() map.count(0) end)
  check.raises("its :copy() can", map.remove, map, dart:cell(1))
  check.raises("not the map of an image", map.regions, map:copy())
  check.raises("from 0 to 15", brin.gmap, 16)
end)

check.test("only a method is said to need a colon", function()
  local image = brin.image { shape = { 2, 1 }, data = { 1, 2 } }
  local map, pyramid = brin.map(image), brin.pyramid(image)
  for _, call in ipairs { function() brin.pyramid(pyramid) end, function() brin.picture(map) end,
    function() brin.compare(pyramid, pyramid) end } do
    local _, message = pcall(call)
    assert(message:find "expected, got %a+$", message)
  end
end)

check.test("a table that would be ignored is refused", function()
  local map = brin.map(brin.image { shape = { 2, 1 }, data = { 1, 2 } })
  check.raises("brin.gmap { alpha0, alpha1, ... }", brin.gmap, 2, { { 1 }, { 1 }, { 1 } })
  check.raises("brin.gmap takes one table", brin.gmap, { 2, 1 }, { 1, 2 })
  check.raises("brin.image takes one table", brin.image, { shape = { 2 } }, { type = "int8" })
  check.raises("unknown option 'foo'", brin.read, "any.nii", { foo = 1 })
  for _, name in ipairs { "regions", "labels", "means" } do
    check.raises(name .. " takes no options", map[name], map, { foo = 1 })
  end
end)

check.done()
