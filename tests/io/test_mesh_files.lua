-- The files of meshes, as programs that are not ours read them.
local check = require "check"
local labels = require "labels"

local map = brin.map(labels.random(4, { 9, 8, 7 }, {
  spacing = { 0.5, 2, 1 / 3 },
  origin = { -2, 0.003, 7 },
  direction = { { 0.6, 0.8, 0 }, { 0.8, -0.6, 0 }, { 0, 0, 1 } },
}))
local region = map:regions():sort("size", { descending = true }):first()

-- Prints a line for each vertex, and one for each triangle with its data.
local READER = [[
import sys, meshio, numpy
mesh = meshio.read(sys.argv[1])
for point in mesh.points: print("v", *point)
data = [numpy.concatenate(mesh.cell_data[name]) for name in ("back", "front") if name in mesh.cell_data]
for row in numpy.column_stack([mesh.cells_dict["triangle"] + 1] + data): print("f", *row)
]]

local function sorted_triangles(mesh, values)
  local lines = mesh:triangles():map(function(...) return table.concat({ ... }, " ", 1, values) end):list()
  table.sort(lines)
  return lines
end

check.test("admesh finds nothing to repair", function()
  check.needs "admesh"
  for _, mesh in ipairs { region:mesh(), region:mesh { smooth = true } } do
    local path = check.temporary "region.stl"
    mesh:write(path)
    local _, report = check.shell(check.command("admesh", { path }))
    local function number(name) return tonumber(report:match(name .. "%s*:%s*([%d.]+)")) end
    for _, name in ipairs { "Total disconnected facets", "Degenerate facets", "Edges fixed", "Facets removed",
      "Facets added", "Facets reversed", "Backwards edges", "Normals fixed" } do
      check.equal(number(name), 0, name)
    end
    check.equal(number "Number of facets", mesh.triangle_count)
    check.equal(number "Number of parts", mesh:component_count())
    check.near(number "Volume", mesh:volume(), 0.01)
  end
end)

check.test("meshio reads the same vertices, triangles and regions", function()
  if check.shell "/usr/bin/python3 -c 'import meshio'" ~= 0 then check.skip "meshio is not installed" end
  for mesh, values in pairs { [region:mesh()] = 3, [map:mesh { smooth = true }] = 5 } do
    for _, format in ipairs { "vtu", "obj", "ply" } do
      local path = check.temporary("mesh." .. format)
      mesh:write(path)
      local status, out, problem = check.shell(check.command("/usr/bin/python3", { "-c", READER, path }))
      assert(status == 0, format .. ": " .. out .. problem)
      local count, triangles = 0, {}
      for x, y, z in out:gmatch "v (%S+) (%S+) (%S+)" do
        count = count + 1
        for axis, word in ipairs { x, y, z } do check.near(tonumber(word), select(axis, mesh:vertex(count)), 1e-10) end
      end
      for line in out:gmatch "f ([^\n]+)" do triangles[#triangles + 1] = line end
      table.sort(triangles)
      check.equal(count, mesh.vertex_count)
      check.equal(triangles, sorted_triangles(mesh, format == "obj" and 3 or values), format)
    end
  end
end)

check.test("OBJ has one group for each pair of regions", function()
  local mesh, path = map:mesh(), check.temporary "map.obj"
  mesh:write(path)
  local seen, triangles, group = {}, {}, nil
  for line in io.lines(path) do
    if line:match "^g " then
      assert(not seen[line])
      seen[line], group = true, table.concat({ line:match "^g regions_(%d+)_(%d+)$" }, " ")
    elseif line:match "^f " then
      triangles[#triangles + 1] = line:sub(3) .. " " .. group
    end
  end
  table.sort(triangles)
  check.equal(triangles, sorted_triangles(mesh, 5))
end)

check.test("the OBJ of a region reads back as a closed map", function()
  local mesh, path = region:mesh(), check.temporary "region.OBJ"
  mesh:write(path)
  check.equal(brin.read_polygons(path):euler_characteristic(), mesh:euler_characteristic())
end)

check.test("a further .gz compresses", function()
  local path = check.temporary "packed.ply"
  region:mesh():write(path)
  region:mesh():write(path .. ".gz")
  check.equal(select(2, check.shell(check.command("gzip", { "-dc", path .. ".gz" }))), check.read(path))
end)

check.test("a refused write leaves the file as it was", function()
  local mesh = region:mesh()
  local path = check.write(check.temporary "kept.stl", "before")
  local huge = brin.map(brin.image { shape = { 1, 1, 1 }, spacing = 1e60 }):mesh()
  check.raises("too large for STL", huge.write, huge, path)
  check.equal(check.read(path), "before")
  check.raises("must end in .stl, .ply, .obj or .vtu", mesh.write, mesh, check.temporary "mesh.txt")
  check.raises("missing/mesh.stl", mesh.write, mesh, check.temporary "missing/mesh.stl")
end)

check.done()
