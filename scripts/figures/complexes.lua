-- The figure of a critical vertex and its repair.
local drawing = require "figures.drawing"
local space = require "figures.space"

local SCALE = 17 -- pixels for a step of the code, which is a quarter of a voxel
local COLOURS = { cube = "#f08a3c", pyramid = drawing.FILLS[1], p1 = drawing.FILLS[3] }

---The corners of a face, in order round it.
---@param face brin.ComplexCell
---@return number[][]
local function corners_of(face)
  local edges, corners = face:facets():list(), {}
  local vertex = edges[1]:vertices():first()
  while #edges > 0 do
    for k, edge in ipairs(edges) do
      local a, b = table.unpack(edge:vertices():list())
      if a == vertex or b == vertex then
        corners[#corners + 1], vertex = { vertex:point() }, a == vertex and b or a
        table.remove(edges, k)
        break
      end
    end
  end
  return corners
end

---@param complex brin.Complex with one critical vertex
---@param spread number how far to move each polyhedron from that vertex, as a share of its distance
---@return figures.Drawing
local function polyhedra(complex, spread)
  local centre, solids, picture = { complex:critical():first():point() }, {}, drawing.new()
  for polyhedron in complex:cells(3) do
    local place, faces = { polyhedron:point() }, {}
    for face in polyhedron:facets():where(function(face) return spread > 0 or #face:cofaces() == 1 end) do
      local corners = corners_of(face)
      for _, at in ipairs(corners) do
        for axis = 1, 3 do at[axis] = at[axis] - centre[axis] + (place[axis] - centre[axis]) * spread end
      end
      faces[#faces + 1] = { corners = corners }
    end
    solids[#solids + 1] = { corners = { place }, faces = faces, colour = COLOURS[polyhedron.kind] or drawing.FILLS[2] }
  end
  for _, solid in ipairs(space.back_to_front(solids)) do
    for _, face in ipairs(space.back_to_front(solid.faces)) do
      picture:polygon(space.project(face.corners, SCALE), space.shade(solid.colour, face.corners), drawing.INK)
    end
  end
  return picture
end

local mask = brin.image { shape = { 2, 2, 2 }, data = { 1, 0, 0, 0, 0, 0, 0, 1 } }
local cubical, repaired = brin.encoder "cubical" (mask), brin.encoder "wellcomposed" (mask)

local before, apart = polyhedra(cubical, 0), polyhedra(repaired, 1.25)
before:dot({ 0, 0 }, 6, drawing.ACCENT)
local pictures = { before, polyhedra(repaired, 0), apart }
for _, picture in ipairs(pictures) do picture.top, picture.bottom = apart.top, apart.bottom end

return { ["critical-vertex"] = drawing.row({
  drawing.panel(pictures[1], "Q(I)", ("%d voxels, %d critical vertex"):format(cubical:count(3), #cubical:critical())),
  drawing.step(),
  drawing.panel(pictures[2], "P(I)", "Its surface is a manifold"),
  drawing.panel(pictures[3], "P(I), taken apart", ("%d polyhedra"):format(repaired:count(3))),
}, 16) }
