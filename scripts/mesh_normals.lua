#!/usr/bin/env brin
-- Usage: brin scripts/mesh_normals.lua [MESH.off [THRESHOLD [PATCHES.off]]]
-- Segments the faces of a mesh into nearly flat patches, by Ward's criterion on their normals.

-- A cube whose sides are each cut into 6 x 6 squares, with noise on every point.
local function rough_cube()
  local SIDE, faces, points, numbers = 6, {}, {}, {}
  math.randomseed(1)
  local function point(axis, height, u, v)
    local at = { [axis] = height, [axis % 3 + 1] = u, [(axis + 1) % 3 + 1] = v }
    local key = table.concat(at, " ")
    if not numbers[key] then
      for k = 1, 3 do at[k] = at[k] + 0.2 * (math.random() - 0.5) end
      points[#points + 1], numbers[key] = at, #points + 1
    end
    return numbers[key]
  end
  for axis = 1, 3 do
    for square = 0, SIDE * SIDE - 1 do
      local u, v = square % SIDE, square // SIDE
      faces[#faces + 1] = { point(axis, 0, u, v), point(axis, 0, u, v + 1), point(axis, 0, u + 1, v + 1),
        point(axis, 0, u + 1, v) }
      faces[#faces + 1] = { point(axis, SIDE, u, v), point(axis, SIDE, u + 1, v), point(axis, SIDE, u + 1, v + 1),
        point(axis, SIDE, u, v + 1) }
    end
  end
  return brin.from_polygons(faces, points)
end

local mesh = arg[1] and brin.read_polygons(arg[1]) or rough_cube()
local position = mesh:attribute(0, "position")

-- The unit normal of a face, by Newell's method. A face's first dart runs the way that its corners were listed.
local function normal(face)
  local sum, dart = { 0, 0, 0 }, face:dart()
  repeat
    local from, to = position[dart], position[dart:alpha(0)]
    for k = 1, 3 do
      local u, v = k % 3 + 1, (k + 1) % 3 + 1
      sum[k] = sum[k] + (from[u] or 0) * (to[v] or 0) - (from[v] or 0) * (to[u] or 0)
    end
    dart = dart:alpha(0, 1)
  until dart == face:dart()
  local length = math.max(math.sqrt(sum[1] ^ 2 + sum[2] ^ 2 + sum[3] ^ 2), 1e-300)
  return { sum[1] / length, sum[2] / length, sum[3] / length }
end

for face in mesh:cells(2) do face:set("normal", normal(face)) end
local p = brin.pyramid(mesh, { values = "normal" })
print(p.top)
print(p:merge(brin.criteria.ward(tonumber(arg[2]) or 2)))

for patch in p.top:regions():sort("size", { descending = true }):take(10) do
  print(("%d faces, normal %5.2f %5.2f %5.2f"):format(patch.size, table.unpack(patch.means)))
end

-- Level 1 has one polygon for each patch, and still all the vertices along their borders.
if arg[3] then p:level(1):write(arg[3]) end
