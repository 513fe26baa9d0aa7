-- The figures of generalized maps: darts, cells, sewing, removal and contraction.
local colours = require "brin.gmap.diagram.colours"
local diagram = require "figures.diagram"
local drawing = require "figures.drawing"

local panel, row = drawing.panel, drawing.row

---@type fun(map: brin.Map): string
local function cell_counts(map) return tostring(map):match "darts, (.*)" end

---@type fun(cell: brin.Cell): fun(dart: brin.Dart): boolean
local function darts_of(cell)
  return function(dart) return cell:contains(dart) end
end

---A square and a triangle that share an edge, and a dart of the square on that edge.
---@return brin.Map
---@return brin.Dart
local function square_and_triangle()
  local map = brin.from_polygons({ { 1, 2, 3, 4 }, { 2, 5, 3 } },
    { { 0, 0 }, { 2, 0 }, { 2, 2 }, { 0, 2 }, { 3.7, 1 } })
  return map, map:darts():where(function(dart) return not dart:free(2) end):first()
end

---@return figures.Drawing
local function darts()
  local map, d = square_and_triangle()
  local picture = diagram(map, { ids = true, legend = true, width = 470, marked = function(e) return e == d end })
  local key = drawing.new()
  key:text({ 0, 0 }, ("From dart %d"):format(d.id), { size = 14, bold = true })
  local changes = { "the other vertex of its edge", "the other edge at its corner", "the face across its edge" }
  for i, change in ipairs(changes) do
    key:text({ 0, i * 48 - 12 }, ("α%d leads to dart %d,"):format(i - 1, d:alpha(i - 1).id),
      { size = 14, colour = colours[i - 1] })
    key:text({ 0, i * 48 + 6 }, "in " .. change, { colour = drawing.GREY })
  end
  return row({ panel(picture), panel(key) }, 10)
end

---@return figures.Drawing
local function cells()
  local map, d = square_and_triangle()
  local panels = {}
  for i, words in ipairs { { "vertex", "α1 and α2" }, { "edge", "α0 and α2" }, { "face", "α0 and α1" } } do
    local cell = d:cell(i - 1)
    panels[i] = panel(diagram(map, { width = 235, marked = darts_of(cell) }),
      ("The %s of dart %d"):format(words[1], d.id), ("%d darts, reached by %s"):format(#cell, words[2]))
  end
  return row(panels, 14)
end

---@return figures.Drawing
local function sewing()
  local map = brin.gmap(2)
  local d, e = map:add_polygon(4), map:add_polygon(4)
  ---@type fun(first: brin.Dart, corners: number[][])
  local function set_positions(first, corners)
    for _, at in ipairs(corners) do
      first:cell(0):set("position", at)
      first = first:alpha(0, 1)
    end
  end
  ---@type fun(dart: brin.Dart): boolean
  local function marked(dart) return d:cell(1):contains(dart) or e:cell(1):contains(dart) end
  set_positions(d, { { 1, 1 }, { 1, 0 }, { 0, 0 }, { 0, 1 } })
  set_positions(e, { { 1.3, 1 }, { 1.3, 0 }, { 2.3, 0 }, { 2.3, 1 } })
  local before = panel(diagram(map, { ids = true, width = 345, marked = marked }), "Two squares", cell_counts(map))
  map:sew(2, d, e)
  set_positions(e, { { 1, 1 }, { 1, 0 }, { 2, 0 }, { 2, 1 } })
  local after = panel(diagram(map, { ids = true, width = 302, marked = marked }),
    ("Darts %d and %d sewn by α2"):format(d.id, e.id), cell_counts(map))
  return row({ before, drawing.step(), after }, 14)
end

---@return figures.Drawing
local function removal()
  local map = brin.from_polygons({ { 5, 6, 4, 1 }, { 6, 5, 2, 3 }, { 1, 2, 5 }, { 3, 4, 6 } },
    { { 0, 0 }, { 3, 0 }, { 3, 3 }, { 0, 3 }, { 1.5, 1 }, { 1.5, 2 } })
  local edge = map:darts():first():cell(1)
  local removed, contracted = map:kernel(1, edge):apply(), map:contraction(1, edge):apply()
  contracted:cells(0):where(function(vertex) return not vertex.on_boundary end):first():set("position", { 1.5, 1.5 })
  return row({
    panel(diagram(map, { width = 235, marked = darts_of(edge) }), "An edge", cell_counts(map)),
    panel(diagram(removed, { width = 235 }), "Removed: two faces join", cell_counts(removed)),
    panel(diagram(contracted, { width = 235 }), "Contracted: two vertices join", cell_counts(contracted)),
  }, 14)
end

return { darts = darts(), cells = cells(), sewing = sewing(), removal = removal() }
