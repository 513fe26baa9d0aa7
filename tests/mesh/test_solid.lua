-- Tetrahedra that fill meshes, and their files as Gmsh, meshio and VTK read them.
local check = require "check"
local json = require "json"

local function fill(mesh, options)
  local filled, solid = pcall(mesh.solid, mesh, options)
  if not filled and solid:find "libgmsh%-dev" then check.skip "Gmsh's library is not installed" end
  return assert(filled and solid, solid)
end

local function close(actual, expected)
  assert(math.abs(actual - expected) <= 1e-9 * math.abs(expected), ("expected %s, got %s"):format(expected, actual))
end

local function volume_of(object, a, b, c, apex)
  local r = {}
  for k, vertex in ipairs { a, b, c } do
    local x, y, z = object:vertex(vertex)
    r[k] = { apex[1] - x, apex[2] - y, apex[3] - z }
  end
  return (r[1][1] * (r[2][2] * r[3][3] - r[2][3] * r[3][2]) - r[1][2] * (r[2][1] * r[3][3] - r[2][3] * r[3][1])
    + r[1][3] * (r[2][1] * r[3][2] - r[2][2] * r[3][1])) / 6
end

local function area_of(object, a, b, c)
  local p, q, r = { object:vertex(a) }, { object:vertex(b) }, { object:vertex(c) }
  local sum = 0
  for i, j in pairs { 2, 3, 1 } do sum = sum + ((q[i] - p[i]) * (r[j] - p[j]) - (q[j] - p[j]) * (r[i] - p[i])) ^ 2 end
  return math.sqrt(sum) / 2
end

local function add(totals, key, amount) totals[key] = (totals[key] or 0) + amount end
local function pair(a, b) return math.min(a, b) .. " " .. math.max(a, b) end

-- Each region has its volume, and each pair of regions meets face to face over the whole of its surface.
local function assert_fills(solid, mesh)
  local volumes, areas, found_volumes, found_areas, faces = {}, {}, {}, {}, {}
  for a, b, c, back, front in mesh:triangles() do
    local cone = -volume_of(mesh, a, b, c, { mesh:vertex(1) })
    add(volumes, back or 1, cone)
    add(volumes, front or 0, -cone)
    add(areas, pair(back or 1, front or 0), area_of(mesh, a, b, c))
  end
  volumes[0] = nil
  for a, b, c, d, region in solid:tetrahedra() do
    local volume = volume_of(solid, a, b, c, { solid:vertex(d) })
    assert(volume > 0)
    add(found_volumes, region or 1, volume)
    for _, face in ipairs { { a, b, c }, { a, b, d }, { a, c, d }, { b, c, d } } do
      table.sort(face)
      local key = table.concat(face, " ")
      faces[key] = faces[key] or face
      table.insert(faces[key], region or 1)
    end
  end
  for _, face in pairs(faces) do
    assert(#face <= 5)
    if face[4] ~= face[5] then add(found_areas, pair(face[4], face[5] or 0), area_of(solid, table.unpack(face))) end
  end
  for expected, found in pairs { [volumes] = found_volumes, [areas] = found_areas } do
    for key, value in pairs(expected) do close(found[key], value) end
    for key in pairs(found) do assert(expected[key], key) end
  end
end

local function noise(seed, labels)
  math.randomseed(seed)
  return brin.map(brin.image { shape = { 6, 5, 5 }, spacing = { 1, 1, 1.5 },
    fill = function() return math.random(0, labels) end })
end

-- Cubes inside one another, with these labels from the middle outward.
local function onion(labels)
  local middle = #labels - 1
  return brin.map(brin.image { shape = { 2 * middle + 1, 2 * middle + 1, 2 * middle + 1 }, fill = function(x, y, z)
    return labels[math.max(math.abs(x - middle), math.abs(y - middle), math.abs(z - middle)) + 1]
  end })
end

local function joined(...)
  local vertices, triangles = {}, {}
  for _, mesh in ipairs { ... } do
    for a, b, c in mesh:triangles() do table.insert(triangles, { a + #vertices, b + #vertices, c + #vertices }) end
    for x, y, z in mesh:vertices() do table.insert(vertices, { x, y, z }) end
  end
  return brin.mesh { vertices = vertices, triangles = triangles }
end

check.test("noise is filled, as stairs and smoothed", function()
  for seed = 1, 2 do
    local map = noise(seed, seed)
    local meshes = { map:mesh(), map:mesh { smooth = true }, map:mesh { tolerance = 1 }, map:region(1):mesh() }
    for _, mesh in ipairs(meshes) do assert_fills(fill(mesh), mesh) end
  end
end)

check.test("regions inside regions are filled, and the background is not", function()
  local mesh = onion { 7, 0, 7, 9 }:mesh()
  local solid = fill(mesh, { background = 0 })
  assert_fills(solid, mesh:without(0))
  close(solid:volumes()[7], 99)
  close(solid:volumes()[9], 218)
  check.equal(solid:volumes()[0], nil)
  close(fill(mesh):volumes()[0], 26)
end)

check.test("a mesh without regions may have a body in a cavity", function()
  local map = onion { 0, 1, 0, 1 }
  local mesh = joined(map:region_at(0, 0, 0):mesh(), map:region_at(2, 2, 2):mesh())
  local solid = fill(mesh)
  assert_fills(solid, mesh)
  close(solid:volume(), 218 + 26)
  check.raises("has no labels", solid.volumes, solid)
end)

check.test("a twisted prism, which its own vertices cannot fill, at any size and place", function()
  for scale, shift in pairs { [1] = 0, [1e-9] = 0, [4] = 1e9 } do
    local vertices, triangles = {}, { { 1, 3, 2 }, { 4, 5, 6 } }
    for k = 0, 5 do
      local angle = k * 2 * math.pi / 3 + k // 3 * 0.6
      vertices[k + 1] = { shift + scale * math.cos(angle), scale * math.sin(angle), scale * (k // 3) }
    end
    for k = 1, 3 do
      table.insert(triangles, { k, k % 3 + 1, k % 3 + 4 })
      table.insert(triangles, { k, k % 3 + 4, k + 3 })
    end
    local mesh = brin.mesh { vertices = vertices, triangles = triangles }
    assert_fills(fill(mesh), mesh)
  end
end)

check.test("the angles of a cube's corner", function()
  local solid = fill(brin.mesh { vertices = { { 0, 0, 0 }, { 1, 0, 0 }, { 0, 1, 0 }, { 0, 0, 1 } },
    triangles = { { 1, 3, 2 }, { 1, 2, 4 }, { 2, 3, 4 }, { 3, 1, 4 } } })
  local angles = solid:dihedral_angles()
  check.equal({ solid.tetrahedron_count, angles.slivers, solid:dihedral_angles { limit = 55 }.slivers }, { 1, 0, 1 })
  close(angles.least, math.deg(math.atan(math.sqrt(2))))
  close(angles.mean_least, angles.least)
  close(angles.greatest, 90)
end)

check.test("what cannot be filled is refused", function()
  local cube = onion { 3 }:mesh()
  local solid = fill(cube)
  local open = brin.mesh { vertices = { { 0, 0, 0 }, { 1, 0, 0 }, { 0, 1, 0 } }, triangles = { { 1, 2, 3 } } }
  check.raises("the mesh is not closed", open.solid, open)
  check.raises("every region is background", cube.solid, cube, { background = 3 })
  check.raises("must end in .vtu or .msh", solid.write, solid, check.temporary "cube.stl")
  local plain = joined(cube)
  check.raises("has no labels", plain.solid, plain, { background = 0 })
end)

check.test("the result does not depend on the threads, or on earlier calls", function()
  local mesh, files = noise(4, 1):mesh { smooth = true }, {}
  for threads = 1, 3 do
    brin.threads(threads)
    fill(mesh):write(check.temporary "again.vtu")
    files[threads] = check.read(check.temporary "again.vtu")
  end
  assert(files[1] == files[2] and files[2] == files[3])
end)

check.test("without the library, the error names the package", function()
  local folder = check.temporary "libraries"
  check.shell(check.command("mkdir", { folder }))
  check.write(folder .. "/libgmsh.so", "")
  for minor = 8, 20 do check.write(folder .. "/libgmsh.so.4." .. minor, "") end
  local status, _, errors = check.shell(check.command("env", { "LD_LIBRARY_PATH=" .. folder, check.executable, "-e",
    "brin.map(brin.image { shape = { 1, 1, 1 } }):mesh():solid()" }))
  assert(status == 1 and errors:find "install the package libgmsh%-dev", errors)
end)

for _, case in ipairs { { "gmsh", "msh" }, { "meshio", "msh" }, { "meshio", "vtu" }, { "vtk", "vtu" } } do
  local reader, suffix = table.unpack(case)
  check.test(reader .. " opens ." .. suffix, function()
    local module = reader == "vtk" and "vtkmodules" or reader
    local probe = ("import importlib.util as u; assert u.find_spec('%s')"):format(module)
    if check.shell(check.command("/usr/bin/python3", { "-c", probe })) ~= 0 then
      check.skip(reader .. " is not installed for Python")
    end
    local mesh = onion { 7, 0, 7, 9 }:mesh():named { [7] = "core", [9] = "rind", [0] = "air" }
    local solid, path = fill(mesh, { background = 0 }), check.temporary("onion." .. suffix)
    solid:write(path)
    local status, output, errors =
      check.shell(check.command("/usr/bin/python3", { check.source .. "/tests/mesh/open_solid.py", reader, path }))
    check.equal({ status, errors }, { 0, "" })
    local found = json.decode(output:match "[^\n]+\n*$")
    check.equal({ found.count, found.triangles, found.names },
      { solid.tetrahedron_count, suffix == "msh" and mesh.triangle_count or 0, { "core", "rind" } })
    assert(found.least > 0)
    close(found.volumes["7"], 99)
    close(found.volumes["9"], 218)
  end)
end

check.done()
