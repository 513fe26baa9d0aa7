-- Meshes of regions, of maps and from tables: their topology, geometry and checks.
local check = require "check"
local labels = require "labels"

local MIRRORED = {
  spacing = { 0.5, 2, 1.25 },
  origin = { -90, 40, 7 },
  direction = { { 0.6, 0.8, 0 }, { 0.8, -0.6, 0 }, { 0, 0, 1 } },
}

local function assert_valid(mesh)
  assert(mesh:validate { crossings = true })
end

local function check_region(region, gap)
  local _, tunnels, cavities = region:betti()
  local mesh, exact = region:mesh { gap = gap }, region:mesh { gap = 0 }
  assert_valid(mesh)
  check.equal(mesh:component_count(), 1 + cavities)
  check.equal(mesh:euler_characteristic(), 2 * (1 + cavities - tunnels))
  check.near(exact:volume(), region.volume, 1e-8)
  check.near(exact:area(), region.area, 1e-8)
  return mesh
end

local function tetrahedra(...)
  local lists = { vertices = {}, triangles = {} }
  for _, shift in ipairs { ... } do
    local n = #lists.vertices
    for _, p in ipairs { { 0, 0, 0 }, { 1, 0, 0 }, { 0, 1, 0 }, { 0, 0, 1 } } do
      table.insert(lists.vertices, { p[1] + shift[1], p[2] + shift[2], p[3] + shift[3] })
    end
    for _, t in ipairs { { 1, 3, 2 }, { 1, 2, 4 }, { 2, 3, 4 }, { 3, 1, 4 } } do
      table.insert(lists.triangles, { t[1] + n, t[2] + n, t[3] + n })
    end
  end
  return lists
end

local function refuses(words, lists, options)
  local valid, why = brin.mesh(lists):validate(options)
  check.equal(valid, false)
  check.contains(why, words)
end

check.test("all 256 windows give manifolds, alone and in a solid", function()
  for window = 0, 255 do
    for around = 0, 1 do
      local image = brin.image { shape = { 4, 4, 4 }, fill = function(x, y, z)
        if x % 3 == 0 or y % 3 == 0 or z % 3 == 0 then return around end
        return window >> (x + 2 * y + 4 * z - 7) & 1
      end }
      for region in brin.map(image):regions() do
        check_region(region)
        check_region(region, 0.5)
      end
    end
  end
end)

check.test("random regions have their Betti numbers, also mirrored and smoothed", function()
  for seed = 1, 60 do
    local image = labels.random(seed, { 7, 6, 5 }, seed % 2 == 0 and MIRRORED or nil)
    for region in brin.map(image, { outside = seed % 5 == 0 and 1 or nil }):regions() do
      assert_valid(check_region(region, ({ 0.01, 0.1, 0.25, 0.5 })[seed // 2 % 4 + 1]):smooth())
    end
  end
end)

check.test("every kind of map and every level of a pyramid has meshes", function()
  local image = labels.random(5, { 66, 3, 3 })
  local pyramid = brin.pyramid(image)
  pyramid:merge(brin.criteria.ward(), { regions = 6 })
  local maps = { brin.encoder "grid"(image), brin.map(image, { level = 1 }), brin.map(image, { bounded = true }) }
  for level = 0, pyramid.height do maps[#maps + 1] = pyramid:level(level) end
  for _, map in ipairs(maps) do
    for region in map:regions() do check_region(region) end
    assert_valid(map:mesh())
    check.near(map:mesh():volume(), image.size, 1e-8)
  end
end)

check.test("only the vertices at a contact leave the voxels", function()
  local region = brin.map(labels.drawn("11 11", "10 01")):region(1)
  local moved = region:mesh { gap = 0.25 }:vertices():where(function(x, y, z)
    return (2 * x) % 1 ~= 0 or (2 * y) % 1 ~= 0 or (2 * z) % 1 ~= 0
  end)
  local places = moved:map(function(...) return table.concat({ ... }, " ") end):list()
  table.sort(places)
  check.equal(places, { "0.375 0.375 1.0", "0.375 0.375 1.375", "0.625 0.625 1.0", "0.625 0.625 1.375" })
  check.contains(select(2, region:mesh { gap = 0 }:validate()), "would weld them")
end)

check.test("a mesh lies where its region does", function()
  local low, high = brin.map(brin.image { shape = { 3, 2, 1 }, spacing = 2, origin = { 10, 20, 30 } }):mesh():bounds()
  check.equal({ low, high }, { { 9, 19, 29 }, { 15, 23, 31 } })
end)

check.test("the triangles of a map's mesh enclose the regions that they name", function()
  for seed = 1, 20 do
    local image = labels.random(seed, { 6, 5, 4 }, seed % 2 == 0 and MIRRORED or nil)
    local map = brin.map(image, { outside = seed % 3 == 0 and 1 or nil })
    local mesh, triangles = map:mesh(), {}
    assert_valid(mesh)
    for a, b, c, back, front in mesh:triangles() do
      assert(back > front)
      for id, triangle in pairs { [back] = { a, b, c }, [front] = { c, b, a } } do
        triangles[id] = triangles[id] or {}
        table.insert(triangles[id], triangle)
      end
    end
    local vertices = mesh:vertices():map(function(...) return { ... } end):list()
    for region in map:regions() do
      local own = brin.mesh { vertices = vertices, triangles = triangles[region.id] }
      check.near(own:volume(), region.volume, 1e-8)
      check.near(own:area(), region.area, 1e-8)
    end
    local smooth = map:mesh { smooth = 30 }
    assert_valid(smooth)
    assert(smooth:area() < mesh:area())
    for t = 1, mesh.triangle_count do check.equal({ smooth:triangle(t) }, { mesh:triangle(t) }) end
  end
end)

check.test("smoothing takes a ball toward its sphere, and keeps its volume", function()
  local ball = brin.image { shape = { 25, 25, 25 }, fill = function(x, y, z)
    return (x - 12) ^ 2 + (y - 12) ^ 2 + (z - 12) ^ 2 <= 110 and 1 or 0
  end }
  local rough = brin.map(ball):region(2):mesh()
  local smooth = rough:smooth { iterations = 30 }
  local sphere = (36 * math.pi * rough:volume() ^ 2) ^ (1 / 3)
  check.near(smooth:volume() / rough:volume(), 1, 0.01)
  check.near(smooth:area() / sphere, 1, 0.1)
  assert(rough:area() / sphere > 1.4)
  for v = 1, rough.vertex_count do
    local a, b = { rough:vertex(v) }, { smooth:vertex(v) }
    assert((a[1] - b[1]) ^ 2 + (a[2] - b[2]) ^ 2 + (a[3] - b[3]) ^ 2 <= 2 / 9)
  end
end)

check.test("smoothing holds back where one surface would pass through another", function()
  local lists = tetrahedra { 0, 0, 0 }
  for v = 1, 4 do
    local p = lists.vertices[v]
    table.insert(lists.vertices, { 0.5 * p[1] + 0.02, 0.5 * p[2] + 0.02, 0.5 * p[3] + 0.02 })
  end
  for t = 1, 4 do
    local a, b, c = table.unpack(lists.triangles[t])
    table.insert(lists.triangles, { c + 4, b + 4, a + 4 })
  end
  for iterations = 1, 5 do assert_valid(brin.mesh(lists):smooth { iterations = iterations }) end
end)

check.test("validate names each fault", function()
  local function changed(change)
    local lists = tetrahedra({ 0, 0, 0 }, { 5, 5, 5 })
    change(lists.vertices, lists.triangles)
    return lists
  end
  assert_valid(brin.mesh(tetrahedra({ 0, 0, 0 }, { 0.34, 0.34, 0.34 })))
  refuses("no triangles", { vertices = {}, triangles = {} })
  refuses("not closed", changed(function(_, t) t[8] = nil end))
  refuses("opposite ways", changed(function(_, t) t[1] = { 1, 2, 3 } end))
  refuses("is in 3 triangles", changed(function(_, t) t[9] = { 1, 3, 5 } end))
  refuses("triangle 2 has no area", changed(function(v) v[4] = { 2, 0, 0 } end))
  refuses("triangle 1 has no area", changed(function(_, t) t[1] = { 1, 1, 2 } end))
  refuses("vertex 9 is in no triangle", changed(function(v) v[9] = { 9, 9, 9 } end))
  refuses("vertices 2 and 5 are both at (1, 0, 0)", tetrahedra({ 0, 0, 0 }, { 1 + 1e-9, 0, 0 }))
  refuses("sheets meet at vertex 1", changed(function(_, t) t[5][1], t[6][1], t[8][2] = 1, 1, 1 end))
  refuses("face inward", changed(function(v)
    for _, point in ipairs(v) do point[1] = -point[1] end
  end))
  for _, shift in ipairs { { 0.2, 0.2, 0.2 }, { 0.5, 0.25, 0.25 }, { 0.25, 0.25, 0 } } do
    assert(brin.mesh(tetrahedra({ 0, 0, 0 }, shift)):validate())
    refuses("crosses or touches", tetrahedra({ 0, 0, 0 }, shift), { crossings = true })
  end
end)

check.test("bad input gets a clear error", function()
  local flat, solid = brin.map(labels.drawn "12"), brin.map(labels.drawn("1", "2"))
  local region, mesh = solid:region(1), solid:mesh()
  check.raises("this image is 2D", flat.mesh, flat)
  check.raises("this image is 2D", region.mesh, flat:region(1))
  check.raises("not the map of an image", solid.mesh, brin.gmap(3))
  check.raises("the outside is unbounded", region.mesh, solid.outside)
  check.raises("gap must be from 0 to 0.5", region.mesh, region, { gap = 1 })
  check.raises("did you mean 'smooth'", region.mesh, region, { smoth = true })
  check.raises("iterations must be an integer", mesh.smooth, mesh, { iterations = -1 })
  check.raises("crossings must be true or false", mesh.validate, mesh, { crossings = 1 })
  check.raises("from 1 to 12, got 13", mesh.vertex, mesh, 13)
  check.raises("needs the list 'vertices'", brin.mesh)
  check.raises("vertex 1 must be a list of three", brin.mesh, { vertices = { { 1, 2 } }, triangles = {} })
  check.raises("must be finite", brin.mesh, { vertices = { { 1, 2, 0 / 0 } }, triangles = {} })
  check.raises("from 1 to 1, got 2", brin.mesh, { vertices = { { 1, 2, 3 } }, triangles = { { 1, 1, 2 } } })
end)

check.test("an empty mesh has answers", function()
  local mesh = brin.map(brin.image { shape = { 2, 2, 2 } }, { outside = 0 }):mesh { smooth = true }
  check.equal({ mesh:area(), mesh:volume(), mesh:euler_characteristic(), mesh:component_count() }, { 0, 0, 0, 0 })
  check.equal({ mesh:bounds(), mesh:vertices():first() }, {})
end)

check.done()
