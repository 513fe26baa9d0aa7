-- Pyramids on any map: their kernels, regions, criteria and attributes.
local check = require "check"
local criteria = brin.criteria

local function add(x, y) return x + y end

local function cube()
  local m = brin.gmap(2)
  m:add_hexahedron()
  return m
end

-- A row of squares, whose faces have the given values as "v".
local function strip(values)
  local faces = {}
  for k in ipairs(values) do faces[k] = { 2 * k - 1, 2 * k + 1, 2 * k + 2, 2 * k } end
  local m = brin.from_polygons(faces)
  for k, face in ipairs(m:cells(2):list()) do face:set("v", values[k]) end
  return m
end

-- Cubes of a grid, with a few of their free sides sewn at random: with boundary, and often not orientable.
local function random_map(n)
  local shape = {}
  for axis = 1, n do shape[axis] = math.random(n < 3 and 2 or 1, n == 4 and 2 or n == 3 and 3 or 5) end
  local m = brin.encoder("grid", { bounded = true })(brin.image { shape = shape, fill = 1 }):copy()
  for _ = 1, math.random(0, 4) do
    local free = m:darts():where(function(dart) return dart:free(n) end):list()
    local a, b = free[math.random(math.max(#free, 1))], free[math.random(math.max(#free, 1))]
    if a and a:cell(n - 1) ~= b:cell(n - 1) and m:can_sew(n, a, b) then m:sew(n, a, b) end
  end
  return m
end

local function ids(items) return items:map "id":sort():list() end
local function sizes(level) return level:regions():map "size":list() end

check.test("level 0 is a copy with the same ids and attributes", function()
  local m = cube()
  m:remove(m:cells(1):first())
  m:cells(0):first():set("name", "corner")
  local darts, p = ids(m:darts()), brin.pyramid(m)
  m:cells(0):first():set("name", "changed")
  m:remove(m:cells(1):first())
  check.equal(ids(p.top:darts()), darts)
  check.equal({ p.height, p.top.editable, p.top:cells(0):first():get "name" }, { 0, false, "corner" })
  check.equal(tostring(p), "pyramid: 1 level, 1 segmentation of 5 regions")
  check.equal(tostring(p.top:region(1)), "region 1: 1 face")
  assert(p:segmentation(0) == p.top and p.top:darts():first():down() == nil)
  check.raises("cannot be popped", p.pop, p)
end)

check.test("any map starts a pyramid", function()
  local image = brin.image { shape = { 3, 2, 2 }, fill = function(x, y) return x + y end }
  local lone = brin.gmap(0)
  lone:add_dart()
  for _, m in ipairs { brin.gmap(2), lone, brin.map(image), brin.encoder "grid"(image), brin.pyramid(image):level(1),
    brin.pyramid(cube()).top } do
    local p = brin.pyramid(m)
    check.equal({ ids(p.top:darts()), #p.top:regions() }, { ids(m:darts()), m:count(m.dimension) })
    p:merge(function() return true end)
    assert(p.top:validate())
    check.equal({ #p.top:regions(), { p.top:betti() } }, { #m:components(), { m:betti() } })
    assert(p:pop() == p:level(0))
  end
  local square = brin.implicit { seeds = { 0 }, involutions = {
    function(k) return k ~ 1 end, function(k) return (k % 2 == 0 and k - 1 or k + 1) % 8 end } }
  check.equal(#brin.pyramid(square).top:regions(), 4)
end)

check.test("a pushed kernel gives the map that applying it gives", function()
  for seed = 1, 40 do
    math.randomseed(seed)
    local n = 1 + seed % 4
    local p = brin.pyramid(random_map(n))
    for _ = 1, 4 do
      local top, make = p.top, math.random(2) == 1 and p.top.kernel or p.top.contraction
      local kernel = make(top, {})
      for i = make == top.kernel and 0 or 1, make == top.kernel and n - 1 or n do
        for cell in make(top, i, "all"):cells() do
          if math.random() < 0.3 then pcall(kernel.add, kernel, cell) end
        end
      end
      local expected = kernel:apply()
      check.equal(p:push(kernel):tables(), expected:tables(), "seed " .. seed)
      for dart in p.top:darts() do assert(dart:down().id == dart.id and dart:down():up() == dart) end
      local touching = {}
      for wall in p.top:cells(n - 1) do
        local a, b = wall:dart():region(), wall:dart():alpha(n):region()
        assert(a == b or a:contact(b), "seed " .. seed)
        touching[math.min(a.id, b.id) .. " " .. math.max(a.id, b.id)] = true
      end
      for contact in kernel.kind == "contraction" and p.top:contacts() or brin.query {} do
        assert(touching[contact.a.id .. " " .. contact.b.id], "seed " .. seed)
      end
    end
  end
end)

check.test("merging and simplifying keep the homology, and attributes follow their cells", function()
  local twisted = 0
  for seed = 1, 60 do
    math.randomseed(seed)
    local n = 1 + seed % 4
    local m = random_map(n)
    twisted = twisted + (m:orientable() and 0 or 1)
    for i = 0, n do
      local parts = m:attribute(i, "parts", { merge = add })
      for cell in m:cells(i) do parts[cell] = 1 end
    end
    local p = brin.pyramid(m, { values = function() return math.random(9) end, levels = seed % 3 == 0 and 1 or nil })
    local computable, homology = pcall(function() return tostring(m:homology()) end)
    for _, regions in ipairs { (m:count(n) + 1) // 2, 1 } do
      local top = p:merge(criteria.ward(), { regions = regions })
      assert(top:validate())
      check.equal({ #top:regions(), top:orientable() }, { regions, m:orientable() }, "seed " .. seed)
      assert(n > 2 or top:count(n) == regions, "seed " .. seed)
      if computable then check.equal(tostring(top:homology()), homology, "seed " .. seed) end
      for region in top:regions() do check.equal({ region.parts, #region:cells() }, { region.size, region.size }) end
      for i = 0, n do
        local expected, found = {}, {}
        for cell in p:level(0):cells(i) do
          local successor = cell:became()
          if successor then expected[successor.id] = (expected[successor.id] or 0) + 1 end
        end
        -- Joining the halves of a sphere makes two vertices of one, which became only one of them.
        for cell in top:cells(i) do found[cell.id] = (i > 0 or expected[cell.id]) and cell:get "parts" or nil end
        check.equal(found, expected, ("seed %d, dimension %d"):format(seed, i))
      end
    end
    local height = p.height
    check.equal(p:simplify().level, height)
  end
  assert(twisted > 5)
end)

check.test("a closed surface ends as one face", function()
  local p = brin.pyramid(cube())
  check.equal(check.counts(p:merge(function() return true end)), { 4, 2, 1, 1 })
  p:pop()
  check.equal(check.counts(p:merge(function() return true end, { regions = 2 })), { 4, 1, 1, 2 })
  check.equal(check.counts(p:merge { 1, 2 }), { 4, 2, 1, 1 })
  check.equal(#p.top:cells(2):first():merged(), 6)
  local ring = brin.image { shape = { 3, 3, 1 }, data = { 1, 1, 1, 1, 0, 1, 1, 1, 1 } }
  local faces = {}
  for a, b, c in brin.map(ring):region(1):mesh():triangles() do faces[#faces + 1] = { a, b, c } end
  local torus = brin.pyramid(brin.from_polygons(faces)):merge(function() return true end)
  check.equal({ torus:count(2), torus:euler_characteristic(), #torus:regions() }, { 1, 0, 1 })
end)

check.test("built-in criteria read the values, as numbers or as channels", function()
  local p = brin.pyramid(strip { 10, 12, 50, 53 }, { values = "v" })
  local top = p:merge(criteria.ward(5))
  check.equal({ top.level, sizes(top), top:region(2).mean, top:region(2).error }, { 2, { 2, 2 }, 51.5, 4.5 })
  check.equal({ p:history():first() }, { 1, 2, 2.0, 2.0, 1 })
  check.equal(tostring(top:contacts():first()), "contact of regions 1 and 2: 1 edge")
  check.equal({ top:region(1).area, top:region(1).on_border, ids(top:region(1):neighbors()) }, { 6, true, { 2 } })
  assert(p:level(0):region(4):became() == top:region(2) and p:segmentation(1) == top)
  p = brin.pyramid(strip { { 0, 1 }, { 1, 0 }, { 1, 0.5 }, { 0, 1 } }, { values = "v" })
  check.equal(p:merge(criteria.mean_difference(1)):region(2).means, { 1, 0.25 })
  check.equal(#p:climb(criteria.ward, { 1, 10 }), 2)
  check.equal(tostring(p), "pyramid: 7 levels, 4 segmentations from 4 to 1 region")
end)

check.test("a criterion in Lua reads attached values, cells and attributes", function()
  local m = strip { 1, 2, 3, 4 }
  m:attribute(2, "v", { merge = add })
  local function sum(region) return region:cells():map(function(cell) return cell:get "v" end):sum() end
  for _, read in ipairs {
    sum, function(region) return region.v end, function(region) return region:get "v" end,
    function(region) return region.total end,
  } do
    local p = brin.pyramid(m):attach("total", { initial = sum, merge = add })
    local function fits(a, b) return read(a) + read(b) <= 6 end
    check.equal(#p:plan(fits, { order = "simultaneous" }), 2)
    check.equal({ sizes(p:merge(fits)), p.top:regions():map(read):list() }, { { 3, 1 }, { 6, 4 } })
    check.equal(sizes(p:merge(function(a, b) return read(a) + read(b) == 10 end)), { 4 })
  end
end)

check.test("pushes go on to one segmentation, which pop takes back", function()
  local p = brin.pyramid(cube()):attach("parts", { initial = function() return 1 end, merge = add })
  p:push(p.top:kernel(1, p.top:cells(1):first()))
  p:push(p.top:contraction(1, p.top:cells(1):first()))
  check.equal({ p.height, #p:history(1), p.top:region(1).parts, p:segmentation(1).level }, { 2, 1, 2, 2 })
  check.equal(check.counts(p:simplify()), { 32, 5, 8, 5 })
  check.equal(p:pop().level, 0)
end)

check.test("a schedule stops when no regions touch", function()
  local apart = brin.from_polygons { { 1, 2, 3 }, { 1, 3, 4 }, { 5, 6, 7 } }
  local p = brin.pyramid(apart, { values = function() return 1 end })
  check.equal({ p:climb(criteria.ward, "times_level", { first = 1 }), #p.top:regions() }, { { 1 }, 2 })
end)

check.test("a hook that fails leaves the pyramid as it was", function()
  local m = strip { 1, 2 }
  m:attribute(2, "v", { merge = function() error "no" end })
  local p = brin.pyramid(m)
  check.raises("no", p.merge, p, { 1, 2 })
  check.equal(p.height, 0)
end)

check.test("what needs voxels or values is refused", function()
  local p = brin.pyramid(strip { 1, 2 })
  local region = p.top:region(1)
  check.raises("ward needs values", p.merge, p, criteria.ward())
  check.raises("need values", p.merge, p, function(a, b) return a.mean < b.mean end)
  check.raises("need values", function() return region.error end)
  check.raises("2D or 3D image", p.merge, p, criteria.no_tunnel())
  check.raises("2D or 3D image", p.merge, p, function(_, _, contact) return contact.faces == 1 end)
  check.raises("have no voxels", p.merge, p, function(a) return a.volume > 0 end)
  check.raises("have no voxels", p.cut, p, 1)
  check.raises("have no voxels", p.attach, p, "dye", brin.image { shape = { 2, 1 } })
  for _, name in ipairs { "box", "centroid", "position", "parent", "volume" } do
    check.raises("have no voxels", function() return region[name] end)
  end
  for _, name in ipairs { "voxels", "betti", "children", "mesh" } do
    check.raises("have no voxels", region[name], region)
  end
  check.raises("have no voxels", p.top.labels, p.top)
  check.raises("did you mean 'v'", brin.pyramid, strip { 1 }, { values = "vv" })
  check.raises("has no value", brin.pyramid, cube(), { values = function() end })
  check.raises("a list of 2 finite numbers", brin.pyramid, strip { { 1, 2 }, { 1, 2, 3 } }, { values = "v" })
  check.raises("one finite number", brin.pyramid, strip { 1, 0 / 0 }, { values = "v" })
  check.raises("labels", brin.pyramid, cube(), { labels = "pixels" })
end)

check.done()
