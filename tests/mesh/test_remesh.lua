-- Meshes with a tolerance: their topology, their distance from the voxels, and how they fit.
local check = require "check"
local labels = require "labels"

local GRIDS = {
  {},
  { spacing = { 1, 1, 1.5 } },
  { spacing = { 0.5, 2, 1.25 }, origin = { -90, 40, 7 },
    direction = { { 0.6, 0.8, 0 }, { 0.8, -0.6, 0 }, { 0, 0, 1 } } },
  { spacing = { 1, 0.8, 2 }, direction = { { 1, 0, 0 }, { 0.6, 0.8, 0 }, { 0, 0.6, 0.8 } } },
}

local function image_on(grid, shape, fill)
  return brin.image { shape = shape, fill = fill, spacing = grid.spacing, origin = grid.origin,
    direction = grid.direction }
end

-- Voronoi cells, of which a share of the voxels has a random label.
local function cells(seed, size, count, noise, grid)
  math.randomseed(seed)
  local seeds, data = {}, {}
  for k = 1, count do seeds[k] = { size * math.random(), size * math.random(), size * math.random() } end
  for v = 0, size ^ 3 - 1 do
    local least, x, y, z = math.huge, v % size, v // size % size, v // size // size
    for k, p in ipairs(seeds) do
      local distance = (x - p[1]) ^ 2 + (y - p[2]) ^ 2 + (z - p[3]) ^ 2
      if distance < least then least, data[v + 1] = distance, k end
    end
    if math.random() < noise then data[v + 1] = math.random(count) end
  end
  grid = grid or {}
  return brin.image { shape = { size, size, size }, data = data, spacing = grid.spacing, origin = grid.origin,
    direction = grid.direction }
end

local function minus(a, b) return { a[1] - b[1], a[2] - b[2], a[3] - b[3] } end
local function dot(a, b) return a[1] * b[1] + a[2] * b[2] + a[3] * b[3] end
local function cross(a, b)
  return { a[2] * b[3] - a[3] * b[2], a[3] * b[1] - a[1] * b[3], a[1] * b[2] - a[2] * b[1] }
end

-- The triangles of a map's mesh by pair of regions, each with a ball round it.
local function faces_of(mesh)
  local faces = {}
  for a, b, c, back, front in mesh:triangles() do
    local t = { { mesh:vertex(a) }, { mesh:vertex(b) }, { mesh:vertex(c) } }
    t.normal = cross(minus(t[2], t[1]), minus(t[3], t[1]))
    t.radius = math.sqrt(math.max(dot(minus(t[2], t[1]), minus(t[2], t[1])), dot(minus(t[3], t[1]), minus(t[3], t[1]))))
    local key = labels.key(back or 0, front or 0)
    faces[key] = faces[key] or {}
    table.insert(faces[key], t)
  end
  return faces
end

local function distance_to(t, p)
  local least, inside = math.huge, true
  for k = 1, 3 do
    local edge, from = minus(t[k % 3 + 1], t[k]), minus(p, t[k])
    inside = inside and dot(cross(edge, from), t.normal) >= 0
    local s = math.min(1, math.max(0, dot(from, edge) / dot(edge, edge)))
    local gap = minus(from, { s * edge[1], s * edge[2], s * edge[3] })
    least = math.min(least, dot(gap, gap))
  end
  return inside and math.abs(dot(minus(p, t[1]), t.normal)) / math.sqrt(dot(t.normal, t.normal)) or math.sqrt(least)
end

local function is_near(triangles, p, limit)
  if triangles.last and distance_to(triangles.last, p) <= limit then return true end
  for _, t in ipairs(triangles) do
    local q = t[1]
    if (p[1] - q[1]) ^ 2 + (p[2] - q[2]) ^ 2 + (p[3] - q[3]) ^ 2 <= (t.radius + limit) ^ 2
      and distance_to(t, p) <= limit then
      triangles.last = t
      return true
    end
  end
end

-- Samples each triangle of one mesh, and asks for a near triangle of the same face in the other.
local function assert_near(from, to, limit, steps)
  for key, triangles in pairs(from) do
    for _, t in ipairs(triangles) do
      for i = 0, steps do
        for j = 0, steps - i do
          local p = {}
          for k = 1, 3 do p[k] = (i * t[1][k] + j * t[2][k] + (steps - i - j) * t[3][k]) / steps end
          assert(is_near(to[key], p, limit + 1e-9), "a point is too far")
        end
      end
    end
  end
end

local function assert_within(mesh, voxels, limit)
  local ours, theirs = faces_of(mesh), faces_of(voxels)
  assert_near(ours, theirs, limit, 5)
  assert_near(theirs, ours, limit, 2)
end

local function check_topology(map, tolerance)
  local mesh, voxels = map:mesh { tolerance = tolerance }, map:mesh()
  assert(mesh:validate { crossings = true })
  check.equal(mesh:euler_characteristic(), voxels:euler_characteristic())
  check.equal(mesh:component_count(), voxels:component_count())
  check.near(mesh:volume(), voxels:volume(), 1e-6)
  for region in map:regions() do
    local _, tunnels, cavities = region:betti()
    local own = region:mesh { tolerance = tolerance }
    assert(own:validate { crossings = true })
    check.equal(own:component_count(), 1 + cavities)
    check.equal(own:euler_characteristic(), 2 * (1 + cavities - tunnels))
  end
  return mesh, voxels
end

check.test("noise keeps its topology, and has no crossings", function()
  for seed = 1, 14 do
    local image = cells(seed, 10, 2 + seed % 3, ({ 1, 0.3, 0.1, 0.03, 0.6 })[seed % 5 + 1], GRIDS[seed % 4 + 1])
    check_topology(brin.map(image), ({ 1, 0, 0.6, 2, 0.01, 1, 50 })[seed % 7 + 1])
  end
end)

check.test("all 256 windows give manifolds", function()
  for window = 0, 255 do
    check_topology(brin.map(image_on({}, { 4, 4, 4 }, function(x, y, z)
      if x % 3 == 0 or y % 3 == 0 or z % 3 == 0 then return 0 end
      return window >> (x - 1 + 2 * (y - 1) + 4 * (z - 1)) & 1
    end)), 1)
  end
end)

check.test("each face and its surfels are within the tolerance of each other", function()
  for seed, tolerance in ipairs { 1, 0.7, 0.3, 0, 0.05, 1.5, 1 } do
    local map = brin.map(cells(seed, 8, 4, seed % 3 * 0.02, GRIDS[seed % 4 + 1]))
    local mesh, voxels = check_topology(map, tolerance)
    assert(mesh.triangle_count < 0.8 * voxels.triangle_count)
    assert_within(mesh, voxels, tolerance)
    assert_within(map:region(1):mesh { tolerance = tolerance }, map:region(1):mesh { gap = 0 }, tolerance + 1e-4)
  end
end)

check.test("cells thin out to well-shaped triangles, keep their volumes, and fit in a flat box", function()
  local map = brin.map(brin.phantom("tissue", { size = 64, cells = 8 }))
  local mesh, voxels = check_topology(map, 1)
  assert(mesh.triangle_count < voxels.triangle_count / 10)
  local slivers, border = 0, 0
  for key, triangles in pairs(faces_of(mesh)) do
    for _, t in ipairs(triangles) do
      local greatest = -1
      for k = 1, 3 do
        local u, v = minus(t[k % 3 + 1], t[k]), minus(t[(k + 1) % 3 + 1], t[k])
        greatest = math.max(greatest, dot(u, v) / math.sqrt(dot(u, u) * dot(v, v)))
      end
      if greatest > math.cos(math.rad(15)) then slivers = slivers + 1 end
      if key:find "%D0$" then border = border + math.sqrt(dot(t.normal, t.normal)) / 2 end
    end
  end
  assert(slivers < mesh.triangle_count / 100)
  check.near(border, 6 * 64 ^ 2, 1e-6)
  check.equal({ mesh:bounds() }, { voxels:bounds() })
  local total = 0
  for region in map:regions() do
    local volume = region:mesh { tolerance = 1, gap = 0 }:volume()
    if region.volume > 1000 then check.near(volume / region.volume, 1, 0.02) end
    total = total + volume
  end
  check.near(total, 64 ^ 3, 1e-6)
end)

check.test("thin regions keep their volumes under a wide tolerance, and a ball its area", function()
  local map = brin.map(image_on({}, { 40, 40, 40 }, function(x, y, z)
    local ring = math.sqrt((x - 20) ^ 2 + (y - 20) ^ 2) - 17
    return ring ^ 2 + (z - 4) ^ 2 < 3 and 1 or (x - 20) ^ 2 + (y - 20.3) ^ 2 + (z - 24.2) ^ 2 < 14 ^ 2 and 2 or 0
  end))
  for _, tolerance in ipairs { 1, 4 } do
    for region in map:regions() do
      check.near(region:mesh { tolerance = tolerance }:volume() / region.volume, 1, 0.02)
    end
    check.near(map:region_at(20, 20, 24):mesh { tolerance = tolerance }:area() / (4 * math.pi * 14 ^ 2), 1, 0.03)
  end
end)

check.test("the vertices where junction lines meet stay in place", function()
  local map = brin.map(cells(2, 16, 9, 0))
  local function meetings(mesh)
    local degrees, lines, places = {}, {}, {}
    for a, b, c in mesh:triangles() do
      for _, edge in ipairs { { a, b }, { b, c }, { c, a } } do
        local key = labels.key(math.min(edge[1], edge[2]), math.max(edge[1], edge[2]))
        degrees[key] = (degrees[key] or 0) + 1
        for _, v in ipairs(degrees[key] == 3 and edge or {}) do
          lines[v] = (lines[v] or 0) + 1
          if lines[v] == 3 then table.insert(places, labels.key(mesh:vertex(v))) end
        end
      end
    end
    table.sort(places)
    return places
  end
  local expected = meetings(map:mesh())
  assert(#expected > 10)
  check.equal(meetings(map:mesh { tolerance = 2 }), expected)
end)

check.test("a region of one voxel keeps most of its volume, and stays in its cavity", function()
  local map = brin.map(image_on({}, { 7, 7, 7 }, function(x, y, z) return x == 3 and y == 3 and z == 3 and 1 or 0 end))
  for _, tolerance in ipairs { 0, 0.3, 1, 10 } do
    check_topology(map, tolerance)
    check.near(map:region(2):mesh { tolerance = tolerance }:volume(), 1, 0.25)
  end
  check_topology(brin.map(labels.row(1)), 1)
end)

local function text_of(mesh)
  local path = check.temporary "mesh.vtu"
  mesh:write(path)
  return check.read(path)
end

check.test("threads and streaming change nothing", function()
  local options = { shape = { 100, 50, 12 }, cells = 12 }
  local threads = brin.threads()
  brin.threads(1)
  local expected = text_of(brin.map(brin.phantom("tissue", options)):mesh { tolerance = 1 })
  brin.threads(5)
  options.slab = 3
  assert(text_of(brin.map(brin.phantom("tissue", options)):mesh { tolerance = 1 }) == expected)
  brin.threads(threads)
end)

check.test("a background, and each level of a pyramid", function()
  local image = cells(3, 12, 6, 0.05)
  check_topology(brin.map(image, { background = 1 }), 1)
  local pyramid = brin.pyramid(image)
  pyramid:merge(brin.criteria.ward(), { regions = 5 })
  for level = 0, pyramid.height do check_topology(pyramid:level(level), 1) end
end)

check.test("bad tolerances are refused", function()
  local map = brin.map(labels.row(1, 2))
  for _, bad in ipairs { -1, math.huge, 0 / 0, "fine" } do
    check.raises("tolerance", map.mesh, map, { tolerance = bad })
  end
  check.raises("not both", map.mesh, map, { tolerance = 1, smooth = true })
  check.raises("3D", function() brin.map(brin.image { shape = { 2, 2 } }):mesh { tolerance = 1 } end)
end)

check.done()
