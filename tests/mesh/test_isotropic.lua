-- Mesh:remesh, and brin reconstruct with --tolerance and --solid.
local check = require "check"
local json = require "json"

local function minus(a, b) return { a[1] - b[1], a[2] - b[2], a[3] - b[3] } end
local function dot(a, b) return a[1] * b[1] + a[2] * b[2] + a[3] * b[3] end
local function cross(a, b)
  return { a[2] * b[3] - a[3] * b[2], a[3] * b[1] - a[1] * b[3], a[1] * b[2] - a[2] * b[1] }
end

local function triangles_of(mesh)
  return mesh:triangles():map(function(a, b, c)
    return { { mesh:vertex(a) }, { mesh:vertex(b) }, { mesh:vertex(c) } }
  end):list()
end

local function squared_distance(point, t)
  local normal, least, inside = cross(minus(t[2], t[1]), minus(t[3], t[1])), math.huge, true
  for k = 1, 3 do
    local edge, offset = minus(t[k % 3 + 1], t[k]), minus(point, t[k])
    local share = math.max(0, math.min(1, dot(edge, offset) / dot(edge, edge)))
    least = math.min(least, dot(offset, offset) - 2 * share * dot(edge, offset) + share * share * dot(edge, edge))
    inside = inside and dot(cross(edge, offset), normal) > 0
  end
  return inside and dot(minus(point, t[1]), normal) ^ 2 / dot(normal, normal) or least
end

-- A random point of each triangle of one list is near some triangle of the other.
local function assert_near(from, to, tolerance)
  local at = 1
  for _, t in ipairs(from) do
    local u, v, point, tries = math.sqrt(math.random()), math.random(), {}, 0
    for k = 1, 3 do point[k] = (1 - u) * t[1][k] + u * (1 - v) * t[2][k] + u * v * t[3][k] end
    while squared_distance(point, to[at]) > tolerance ^ 2 do
      at, tries = at % #to + 1, tries + 1
      assert(tries < #to, "a point is beyond the tolerance")
    end
  end
end

local function share_of_thin(triangles)
  local thin = 0
  for _, t in ipairs(triangles) do
    for k = 1, 3 do
      local a, b = minus(t[k % 3 + 1], t[k]), minus(t[(k + 1) % 3 + 1], t[k])
      if dot(a, b) > math.cos(math.rad(15)) * math.sqrt(dot(a, a) * dot(b, b)) then
        thin = thin + 1
        break
      end
    end
  end
  return thin / #triangles
end

local function circle(z, radius)
  local loop = { z = z }
  for k = 1, 60 do loop[k] = { radius * math.cos(k * math.pi / 30), radius * math.sin(k * math.pi / 30) } end
  return loop
end

local loops = {}
for z = 0, 12, 4 do
  table.insert(loops, circle(z, 10 - (z - 6) ^ 2 / 12))
  table.insert(loops, circle(z, 3))
end
local bead = brin.reconstruct(brin.contours(loops)):surface()

check.test("needles become even triangles within the tolerance", function()
  math.randomseed(1)
  local before = triangles_of(bead)
  assert(share_of_thin(before) > 0.5)
  for _, tolerance in ipairs { 0.3, 1 } do
    local even = bead:remesh { tolerance = tolerance }
    local after = triangles_of(even)
    check.equal({ even:euler_characteristic(), even:component_count(), even:validate { crossings = true } },
      { 0, 1, true })
    assert(share_of_thin(after) < 0.01 and math.abs(even:volume() / bead:volume() - 1) < 0.02)
    assert_near(before, after, tolerance)
    assert_near(after, before, tolerance)
  end
end)

check.test("noise keeps its topology, also under a tolerance larger than itself", function()
  for seed = 1, 3 do
    math.randomseed(seed)
    local map = brin.map(brin.image { shape = { 4, 4, 4 }, fill = function(x, y, z)
      return (x + y + z == 0 or math.random() < 0.8) and 1 or 0
    end })
    local mesh = map:region(1):mesh()
    local even = mesh:remesh { tolerance = ({ 0.3, 1, 1e6 })[seed % 3 + 1] }
    check.equal({ even:euler_characteristic(), even:component_count(), even:validate { crossings = true } },
      { mesh:euler_characteristic(), mesh:component_count(), true })
  end
end)

check.test("the necks where a mask's pixels touch at corners are widened", function()
  math.randomseed(4)
  local mask = brin.image { shape = { 7, 7, 4 }, spacing = { 1, 1, 2.5 },
    fill = function() return math.random() < 0.5 and 1 or 0 end }
  local surface = brin.reconstruct(brin.contours(mask, { label = 1 })):surface()
  local even = surface:remesh { tolerance = 0.5 }
  check.equal(even:euler_characteristic(), surface:euler_characteristic())
  for _, t in ipairs(triangles_of(even)) do
    for k = 1, 3 do assert(dot(minus(t[k], t[k % 3 + 1]), minus(t[k], t[k % 3 + 1])) > 0.01 ^ 2) end
  end
end)

check.test("bad input is refused", function()
  check.raises("needs the option 'tolerance'", bead.remesh, bead)
  check.raises("positive, finite", bead.remesh, bead, { tolerance = 0 })
  check.raises("the mesh of a map", bead.remesh, brin.map(brin.image { shape = { 1, 1, 1 } }):mesh(), { tolerance = 1 })
  local open = brin.mesh { vertices = { { 0, 0, 0 }, { 1, 0, 0 }, { 0, 1, 0 } }, triangles = { { 1, 2, 3 } } }
  check.raises("is not in two triangles", open.remesh, open, { tolerance = 1 })
end)

local function reconstruct(...)
  local image = check.temporary "ball.nii"
  brin.image { shape = { 15, 15, 7 }, spacing = { 1, 1, 3 }, fill = function(x, y, z)
    return (x - 7) ^ 2 + (y - 7) ^ 2 + (2.5 * (z - 3)) ^ 2 < 40 and 1 or 0
  end }:write(image)
  return check.shell(check.command(check.executable, { "reconstruct", image, "--label", "1", "--json", ... }))
end

check.test("the command writes the remeshed surface", function()
  local status, output = reconstruct("--tolerance", "0.5", "-o", check.temporary "ball.stl")
  check.equal(status, 0)
  check.equal(#check.read(check.temporary "ball.stl"), 84 + 50 * json.decode(output).remeshed.triangles)
  check.equal(reconstruct("--tolerance", "0", "-o", check.temporary "ball.stl"), 2)
  check.equal(reconstruct("--solid", "-o", check.temporary "ball.stl"), 2)
end)

check.test("the command fills it with few slivers", function()
  local path = check.temporary "ball.vtu"
  local status, output, errors = reconstruct("--solid", "-o", path)
  if (output .. errors):find "libgmsh%-dev" then check.skip "Gmsh's library is not installed" end
  check.equal(status, 0)
  local result = json.decode(output)
  assert(result.remeshed.dihedral_angles.slivers < result.remeshed.tetrahedra / 100)
  assert(math.abs(result.remeshed.volume / result.volume - 1) < 0.01)
  assert(check.read(path):find(('NumberOfCells="%d"'):format(result.remeshed.tetrahedra)))
end)

check.done()
