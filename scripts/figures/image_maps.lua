-- The figures of the maps of images: the parts of a voxel, levels, a fictive edge, and a pyramid.
local diagram = require "figures.diagram"
local drawing = require "figures.drawing"
local space = require "figures.space"

local panel, row, column = drawing.panel, drawing.row, drawing.column
local INK, ACCENT, FILLS = drawing.INK, drawing.ACCENT, drawing.FILLS
local HIDDEN = "#80808c"

---The numbers of cells of the dimensions from 0 to `last`, in words.
---@type fun(map: brin.Map, last: integer): string
local function cell_counts(map, last)
  return tostring(map):match("darts, (" .. ("[^,;]+"):rep(last + 1, ", ") .. ")")
end

---A copy of a point, one step further along an axis from 0.
---@type fun(at: integer[], axis: integer): integer[]
local function step(at, axis)
  local moved = table.move(at, 1, #at, 1, {})
  moved[axis + 1] = moved[axis + 1] + 1
  return moved
end

---@type fun(at: integer[], axis: integer): integer[][]
local function surfel_corners(at, axis)
  local u, v = (axis + 1) % 3, (axis + 2) % 3
  return { at, step(at, u), step(step(at, u), v), step(at, v) }
end

---A 3D image as a block in the colours of its regions, with the edges and vertices of its map. Those
---inside or behind the block are dotted.
---@param map brin.Map
---@param scale number pixels for the side of a voxel
---@param mark_fictive boolean?
---@return figures.Drawing
local function block(map, scale, mark_fictive)
  local shape, picture, front = map.shape, drawing.new(), drawing.new()
  local sides_in_view = { shape[1], 0, shape[3] }
  ---@type fun(points: integer[][]): boolean
  local function in_view(points)
    local middle = space.mean(points)
    return middle[1] == sides_in_view[1] or middle[2] == sides_in_view[2] or middle[3] == sides_in_view[3]
  end
  for face in map:cells(2) do
    for x, y, z, axis in face:surfels() do
      local corners = surfel_corners({ x, y, z }, axis)
      if corners[1][axis + 1] == sides_in_view[axis + 1] then
        local region = face:regions():list()[2] -- the first is the outside
        picture:polygon(space.project(corners, scale), space.shade(FILLS[region.id], corners))
      end
    end
  end
  for edge in map:cells(1) do
    local marked = mark_fictive and edge.fictive
    for x, y, z, axis in edge:linels() do
      local ends = { { x, y, z }, step({ x, y, z }, axis) }
      if in_view(ends) then
        front:line(space.project(ends, scale), marked and ACCENT or INK, marked and 4 or 1.8)
      else
        picture:line(space.project(ends, scale), marked and ACCENT or HIDDEN, 1.1, true)
      end
    end
  end
  for vertex in map:cells(0) do
    local at = { { vertex:pointel() } }
    local seen = space.project(at, scale)[1]
    if in_view(at) then front:dot(seen, 4, INK) else picture:dot(seen, 2.5, HIDDEN) end
  end
  picture:place(front, 0, 0)
  return picture
end

---The surfels of the map of a 3D image but for those on top, so that the faces inside can be seen.
---@param map brin.Map
---@param scale number pixels for the side of a voxel
---@return figures.Drawing
local function open_block(map, scale)
  local surfels, picture = {}, drawing.new()
  for face in map:cells(2) do
    local regions = face:regions():where(function(region) return region ~= map.outside end):list()
    for x, y, z, axis in face:surfels():where(function(_, _, z) return z < map.shape[3] end) do
      -- A surfel between two regions takes the colour of the voxel on the viewer's side.
      local region = #regions == 1 and regions[1] or map:region_at(x, axis == 1 and y - 1 or y, z)
      surfels[#surfels + 1] = { corners = surfel_corners({ x, y, z }, axis), colour = FILLS[region.id] }
    end
  end
  for _, surfel in ipairs(space.back_to_front(surfels)) do
    picture:polygon(space.project(surfel.corners, scale), space.shade(surfel.colour, surfel.corners), INK)
  end
  return picture
end

---@return figures.Drawing
local function voxel_parts()
  local map, scale = brin.map(brin.image { shape = { 1, 1, 1 } }, { level = 0 }), 70
  local voxel, surfel, linel, pointel = block(map, scale), block(map, scale), block(map, scale), block(map, scale)
  local origin = { 0, 0, 0 }
  surfel:polygon(space.project(surfel_corners(origin, 1), scale), ACCENT, INK)
  linel:line(space.project({ origin, step(origin, 2) }, scale), ACCENT, 6)
  pointel:dot(space.project({ origin }, scale)[1], 7, ACCENT)
  return row({ panel(voxel, "A voxel"), panel(surfel, "A surfel"), panel(linel, "A linel"),
    panel(pointel, "A pointel") }, 44)
end

---@return figures.Drawing
local function levels_2d()
  local image = brin.image { shape = { 3, 2 }, data = { 1, 1, 2, 1, 2, 2 } }
  local panels = {}
  for k, title in ipairs { "the grid", "no edges inside regions", "edges in line joined", "the minimal map" } do
    local map = brin.map(image, { level = k - 1 })
    panels[k] = panel(diagram(map, { width = 300 }), ("Level %d: %s"):format(k - 1, title),
      ("%d darts, %s"):format(#map, cell_counts(map, 1)))
  end
  return column({ row({ panels[1], panels[2] }, 30), row({ panels[3], panels[4] }, 30) }, 18)
end

---@return figures.Drawing
local function levels_3d()
  local image = brin.image { shape = { 3, 2, 2 }, data = { 1, 2, 2, 1, 2, 2, 1, 3, 3, 1, 2, 2 } }
  local panels = {}
  for k, title in ipairs { "the grid", "no faces inside regions", "coplanar faces joined", "edges in line joined",
    "a face for each contact", "the minimal map" } do
    local map = brin.map(image, { level = k - 1 })
    local picture = k <= 2 and open_block(map, 50) or block(map, 50)
    panels[k] = panel(picture, ("Level %d: %s"):format(k - 1, title), cell_counts(map, 2))
  end
  return column({ row({ table.unpack(panels, 1, 3) }, 6, 240), row({ table.unpack(panels, 4, 6) }, 6, 240) }, 26)
end

---@return figures.Drawing
local function fictive_edge()
  local ring = brin.from_polygons({ { 1, 2, 3, 4, 1, 5, 8, 7, 6, 5 } },
    { { 0, 0 }, { 3, 0 }, { 3, 3 }, { 0, 3 }, { 1, 1 }, { 2, 1 }, { 2, 2 }, { 1, 2 } })
  local layers = brin.image { shape = { 2, 2, 4 }, fill = function(_, _, z) return (z + 1) // 2 end }
  local holed = diagram(ring, { width = 236, marked = function(dart) return not dart:free(2) end })
  local tube, middle = block(brin.pyramid(layers).top, 46, true), (holed.left + holed.right) / 2
  holed:text({ middle, middle }, "hole", { colour = drawing.GREY })
  holed:text({ middle, middle - 72 }, "face", { colour = drawing.GREY })
  local excess = (tube.bottom - tube.top - (holed.bottom - holed.top)) / 2
  holed.top, holed.bottom = holed.top - excess, holed.bottom + excess
  return row({
    panel(holed, "A face with a hole", "One edge joins its two borders"),
    panel(tube, "A face that is a tube", "The side of the middle region"),
  }, 60)
end

---A 2D map along its linels, over its regions with their means.
---@param map brin.Map
---@param colours table<integer, string> by region id
---@return figures.Drawing
local function flat(map, colours)
  local picture, scale = drawing.new(), 32
  ---@type fun(x: number, y: number): figures.Point
  local function at(x, y) return { x * scale, y * scale } end
  for region in map:regions() do
    for x, y in region:voxels() do
      picture:polygon({ at(x, y), at(x + 1, y), at(x + 1, y + 1), at(x, y + 1) }, colours[region.id])
    end
  end
  for region in map:regions() do
    local x, y = region:voxels():first()
    picture:text(at(x + 0.5, y + 0.5), ("%.0f"):format(region.mean), { size = 12 })
  end
  for edge in map:cells(1) do
    for x, y, axis in edge:linels() do picture:line({ at(x, y), at(table.unpack(step({ x, y }, axis))) }, INK, 1.8) end
  end
  for vertex in map:cells(0) do picture:dot(at(vertex:pointel()), 4, INK) end
  return picture
end

---@return figures.Drawing
local function pyramid()
  local p = brin.pyramid(brin.image { shape = { 5, 3 }, data = {
    10, 10, 14, 50, 50,
    10, 14, 14, 56, 50,
    90, 90, 90, 56, 56,
  } })
  p:merge(brin.criteria.mean_difference(10))
  p:merge(brin.criteria.mean_difference(40))
  local segmentations = {}
  for k = 0, 2 do
    local colours = {}
    for region in p:level(3 * k):regions() do colours[region.id] = FILLS[region:merged(0):first().id] end
    local first, last = p:level(3 * k), p:level(3 * k + 2)
    local heading, down = drawing.new(), drawing.new()
    heading:text({ 0, 0 }, ("Segmentation %d: %d regions"):format(k, #first:regions()), { size = 14, bold = true })
    down:arrow { { 0, 0 }, { 0, 22 } }
    segmentations[k + 1] = column({ heading,
      panel(flat(first, colours), nil, "", ("level %d: %s"):format(first.level, cell_counts(first, 1))), down,
      panel(flat(last, colours), nil, "", ("level %d: %s"):format(last.level, cell_counts(last, 1))) }, 14)
  end
  local figure = drawing.new()
  for k, segmentation in ipairs(segmentations) do
    local x = (k - 1) * 270
    figure:place(segmentation, x, 0)
    if k > 1 then
      figure:arrow { { x - 178, 256 }, { x - 135, 256 }, { x - 135, 76 }, { x - 92, 76 } }
      figure:text({ x - 135, 63 }, "merge", { colour = drawing.GREY })
    end
    figure:text({ x + 34, 182 }, "simplify", { colour = drawing.GREY })
  end
  return figure
end

return { ["voxel-parts"] = voxel_parts(), ["levels-2d"] = levels_2d(), ["levels-3d"] = levels_3d(),
  ["fictive-edge"] = fictive_edge(), pyramid = pyramid() }
