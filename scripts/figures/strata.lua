-- The figure of the Morse operators: the five cases of gluing two edges of surfaces.
local drawing = require "figures.drawing"
local space = require "figures.space"

---@class figures.Sheet a grid of squares, each cut into two triangles
---@field columns integer
---@field rows integer
---@field hole integer[]? the column and row of a square to leave out
---@field place (fun(column: integer, row: integer): number[])? of a grid point; by default the sheet is flat
---@field cuts integer[][] edges to unglue, each as the column and row of its two ends. The first is glued again

---@param sheet figures.Sheet
---@return brin.Strata
---@return brin.GlobalCell[] edges those of the cuts
local function build(sheet)
  local strata, vertices, cuts = brin.strata(), {}, {}
  ---@type fun(column: integer, row: integer): brin.GlobalCell
  local function vertex(column, row)
    local at = sheet.place and sheet.place(column, row) or { column, row, 0 }
    local key = table.concat(at, " ")
    vertices[key] = vertices[key] or strata:add_vertex(table.unpack(at))
    return vertices[key]
  end
  for row = 0, sheet.rows - 1 do
    for column = 0, sheet.columns - 1 do
      if not (sheet.hole and sheet.hole[1] == column and sheet.hole[2] == row) then
        strata:add_polygon { vertex(column, row), vertex(column + 1, row), vertex(column + 1, row + 1),
          vertex(column, row + 1) }
      end
    end
  end
  strata:glue_all()
  for k, cut in ipairs(sheet.cuts) do
    local from, to = vertex(cut[1], cut[2]), vertex(cut[3], cut[4])
    cuts[k] = from:star(1):where(function(edge) return #edge:faces(0):where(function(v) return v == to end) > 0 end)
      :first()
    strata:unglue(cuts[k]:locals():first())
  end
  return strata, cuts
end

---Where to draw a local vertex or the middle of a local edge. Local cells that share a global cell lie
---in one place, so each is moved towards its own triangles to show that they are not glued.
---@param cell brin.LocalCell
---@return number[]?
local function parted(cell)
  if not cell:global().singular then return nil end
  local middles = cell:star(2):map(function(triangle) return { triangle:point() } end):list()
  return space.between({ cell:point() }, space.mean(middles), 0.62)
end

---@param strata brin.Strata
---@param marked brin.GlobalCell an edge to highlight
---@param solid boolean whether to draw in space, and not flat on the page
---@return figures.Drawing
local function draw(strata, marked, solid)
  local triangles, picture = {}, drawing.new()
  ---@type fun(points: number[][]): figures.Point[]
  local function project(points)
    if solid then return space.project(points, 40) end
    return brin.query(points):map(function(at) return { at[1] * 36, at[2] * 36 } end):list()
  end
  for triangle in strata:cells(2):map(function(cell) return cell:locals():first() end) do
    local vertices, corners, sides = triangle:faces(0):list(), {}, {}
    for k, from in ipairs(vertices) do
      local to = vertices[k % 3 + 1]
      local edge = triangle:face(from:global(), to:global())
      local path = { parted(from) or { from:point() }, parted(to) or { to:point() } }
      -- Two edges with the same two ends can only be shown apart by bending them.
      if parted(edge) and not (parted(from) or parted(to)) then table.insert(path, 2, parted(edge)) end
      table.move(path, 1, #path - 1, #corners + 1, corners)
      sides[k] = { path = path, edge = edge }
    end
    triangles[#triangles + 1] = { corners = corners, sides = sides }
  end
  local marks = drawing.new()
  for _, triangle in ipairs(solid and space.back_to_front(triangles) or triangles) do
    local fill = drawing.FILLS[2]
    picture:polygon(project(triangle.corners), solid and space.shade(fill, triangle.corners) or fill, "#e8f1fa")
    for _, side in ipairs(triangle.sides) do
      if side.edge:global() == marked then
        marks:line(project(side.path), drawing.ACCENT, 3)
      elseif side.edge.free then
        (solid and picture or marks):line(project(side.path), drawing.INK, 1.8)
      end
    end
  end
  picture:place(marks, 0, 0)
  return picture
end

local AROUND, ACROSS = 9, 6

---@type fun(column: integer, row: integer): number[]
local function torus(column, row)
  local turn, tube = (column % AROUND / AROUND - 0.14) * 2 * math.pi, row % ACROSS / ACROSS * 2 * math.pi
  local radius = 1.35 + 0.45 * math.cos(tube)
  local x, y, z = radius * math.cos(turn), radius * math.sin(turn), 0.45 * math.sin(tube)
  return { x, 0.9 * y - 0.44 * z, 0.44 * y + 0.9 * z } -- tilted towards the viewer
end

---@type figures.Sheet[]
local SHEETS = {
  { columns = 2, rows = 1, cuts = { { 1, 0, 1, 1 } } },
  { columns = AROUND, rows = ACROSS, place = torus,
    cuts = { { 0, 0, 0, 1 }, { 0, 1, 0, 2 }, { 0, 2, 0, 3 }, { 0, 3, 0, 4 }, { 0, 4, 0, 5 }, { 0, 5, 0, 6 } } },
  { columns = 3, rows = 3, hole = { 1, 1 }, cuts = { { 1, 0, 1, 1 } } },
  { columns = 2, rows = 2, cuts = { { 1, 0, 1, 1 } } },
  { columns = 2, rows = 3, cuts = { { 1, 1, 1, 2 } } },
}

local figure = drawing.new()
for k, sheet in ipairs(SHEETS) do
  local strata, cuts = build(sheet)
  local x, solid = ({ 0, 156, 330, 470, 596 })[k], sheet.place ~= nil
  figure:place(drawing.panel(draw(strata, cuts[1], solid)), x, 0)
  local case, changes = strata:glue(table.unpack(cuts[1]:locals():list()))
  figure:place(drawing.panel(draw(strata, cuts[1], solid)), x, 166)
  figure:arrow { { x, 72 }, { x, 96 } }
  figure:text({ x, -82 }, case, { size = 14, bold = true })
  local y = 250
  for _, count in ipairs { "strata", "boundaries", "genus" } do
    if changes[count] ~= 0 then
      figure:text({ x, y }, (("%s %+d"):format(count, changes[count]):gsub("-", "−")), { colour = drawing.GREY })
      y = y + 17
    end
  end
  if y == 250 then figure:text({ x, y }, "no change", { colour = drawing.GREY }) end
end

return { ["morse-operators"] = figure }
