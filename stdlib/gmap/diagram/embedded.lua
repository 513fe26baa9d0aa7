-- Lays a map out by its own geometry: the positions of its vertices, or its pixels. Each gives a
-- layout, or nil and why there is none.
local _ENV = require "brin.core.globals"
local native_maps = require "brin.native.maps"
local plane = require "brin.gmap.diagram.plane"
local polygons = require "brin.gmap.polygons"

local point, cross = plane.point, plane.cross
local PIXEL, SHORTEST_EDGE, THINNEST_FACE, LARGEST_PAGE = 104, 100, 39, 6000
local SHADES = { "#fdf1dc", "#e3eefa", "#e4f3e4", "#f8e5ee", "#ece7f6", "#f6f5d8", "#dff3f2", "#ececec" }

local embedded = {}

---@type fun(x: integer, y: integer, axis: integer): string
local function linel_key(x, y, axis) return ("%d %d %d"):format(x, y, axis) end

---The corners of the first half of a dart's edge.
---@param dart brin.Dart
---@return { path: brin.PagePoint[], side: integer }
local function follow_linels(dart)
  local linels, count = {}, 0
  for x, y, axis in dart:cell(1):linels() do linels[linel_key(x, y, axis)], count = true, count + 1 end
  local x, y = dart:cell(0):pointel()
  local dx, dy, side = native_maps.dart_heading(dart)
  local path = { point(x, y) * PIXEL }
  for left = count / 2, 0.5, -1 do
    -- Where an edge touches itself, it keeps to the dart's pixel.
    local steps = { { -dy * side, dx * side }, { dx, dy }, { dy * side, -dx * side } }
    for _, step in ipairs(left < count / 2 and steps or {}) do
      if linels[linel_key(x + math.min(step[1], 0), y + math.min(step[2], 0), math.abs(step[2]))] then
        if step[1] == dx then path[#path] = nil end
        dx, dy = step[1], step[2]
        break
      end
    end
    path[#path + 1] = (point(x, y) + point(dx, dy) * math.min(left, 1)) * PIXEL
    x, y = x + dx, y + dy
  end
  return { path = path, side = side }
end

---@param sketch brin.Sketch
---@return brin.DiagramLayout?
---@return string?
function embedded.pixels(sketch)
  local map = sketch.map
  if map.dimension ~= 2 or not native_maps.is_image_map(map) then return nil, "this is not the map of a 2D image" end
  local width, height = table.unpack(map.shape)
  if math.max(width, height) * PIXEL > LARGEST_PAGE then
    return nil, ("an image of %d by %d pixels is too large to read"):format(width, height)
  end
  local layout = { shades = {} }
  for k, dart in ipairs(sketch.darts) do layout[k] = follow_linels(dart) end
  for y = 0, height - 1 do
    for x = 0, width - 1 do
      local colour = SHADES[(map:region_at(x, y).id - 1) % #SHADES + 1]
      table.insert(layout.shades, { corner = point(x, y) * PIXEL, size = PIXEL, colour = colour })
    end
  end
  return layout
end

---@type fun(a: number[], b: number[]): number
local function dot3(a, b) return a[1] * b[1] + a[2] * b[2] + a[3] * b[3] end

---@type fun(a: number[], b: number[], factor: number): number[]
local function add3(a, b, factor) return { a[1] + b[1] * factor, a[2] + b[2] * factor, a[3] + b[3] * factor } end

---@type fun(a: number[], b: number[]): number[]
local function cross3(a, b)
  return { a[2] * b[3] - a[3] * b[2], a[3] * b[1] - a[1] * b[3], a[1] * b[2] - a[2] * b[1] }
end

---@type fun(a: number[]): number[]
local function unit3(a) return add3({ 0, 0, 0 }, a, 1 / math.sqrt(dot3(a, a))) end

---@class brin.Outline
---@field darts integer[] one of each edge, all running the same way round
---@field closed boolean
---@field component { open: boolean? }

---@param sketch brin.Sketch whose darts are not free for alpha 0
---@return brin.Outline[]
local function outlines(sketch)
  local alpha, faces, seen, components = sketch.alpha, {}, {}, {}
  for first, handle in ipairs(sketch.darts) do
    local id = handle:component().id
    components[id] = components[id] or {}
    if alpha[2][first] == first then components[id].open = true end
    if not seen[first] then
      local face = { darts = {}, closed = true, component = components[id] }
      for way, start in ipairs { first, alpha[1][first] } do
        local dart = start
        while not seen[dart] do
          local other = alpha[0][dart]
          seen[dart], seen[other], face.darts[#face.darts + 1] = true, true, way == 1 and dart or other
          dart = alpha[1][other]
          face.closed = face.closed and dart ~= other
        end
      end
      faces[#faces + 1] = face
    end
  end
  return faces
end

---The ways to look at points of space: down the z axis, square on to the largest face, and through
---that face from ever closer, which gives the Schlegel diagram of a convex polyhedron.
---@param alpha integer[][]
---@param faces brin.Outline[]
---@param points number[][] by dart
---@return (fun(at: number[]): brin.PagePoint)[]
local function views(alpha, faces, points)
  local found = { function(at) return point(at[1], -at[2]) end }
  local largest, normal, centre, along = 0, nil, nil, nil
  for _, face in ipairs(faces) do
    local area, sum, origin = { 0, 0, 0 }, { 0, 0, 0 }, points[face.darts[1]]
    for _, dart in ipairs(face.darts) do
      area = add3(area, cross3(add3(points[dart], origin, -1), add3(points[alpha[0][dart]], origin, -1)), 1)
      sum = add3(sum, points[dart], 1 / #face.darts)
    end
    if dot3(area, area) > largest then
      largest, normal, centre = dot3(area, area), unit3(area), sum
      along = add3(points[alpha[0][face.darts[1]]], origin, -1)
    end
  end
  if not normal then return found end
  local up, depth = unit3(cross3(normal, along)), 0
  local right = cross3(up, normal)
  for _, at in ipairs(points) do
    local height = dot3(add3(at, centre, -1), normal)
    if math.abs(height) > math.abs(depth) then depth = height end
  end
  for _, closeness in ipairs { 0, 1.5, 3, 6, 12, 24 } do
    found[#found + 1] = function(at)
      at = add3(at, centre, -1)
      local distance = 1 + (depth ~= 0 and closeness * dot3(at, normal) / depth or 0)
      return point(dot3(at, right), -dot3(at, up)) * (1 / distance)
    end
  end
  return found
end

---Whether two edges share more than an end.
---@type fun(a: brin.PagePoint, b: brin.PagePoint, c: brin.PagePoint, d: brin.PagePoint): boolean
local function edges_meet(a, b, c, d)
  local along = plane.direction(a, b)
  local c_off, d_off = cross(along, c - a), cross(along, d - a)
  local c_at, d_at, length = plane.dot(along, c - a), plane.dot(along, d - a), plane.distance(a, b)
  if math.abs(c_off) < 1 and math.abs(d_off) < 1 then
    return math.min(length, math.max(c_at, d_at)) - math.max(0, math.min(c_at, d_at)) > 1
  end
  local crossing = c_at + (d_at - c_at) * c_off / (c_off - d_off)
  return c_off * d_off <= 0 and crossing > 1 and crossing < length - 1
end

---@param alpha integer[][]
---@param layout brin.DiagramLayout
---@return boolean
local function is_plane(alpha, layout)
  local edges = {}
  for dart, stroke in ipairs(layout) do
    local other, across = alpha[0][dart], alpha[2][dart]
    if across ~= dart and layout[across].side == stroke.side then return false end
    if dart <= math.min(other, across, alpha[0][across]) then
      local a, b = stroke.path[1], layout[other].path[1]
      local low, high = plane.bounds { a, b }
      for _, edge in ipairs(edges) do
        local apart = edge.low.x > high.x + 1 or low.x > edge.high.x + 1 or edge.low.y > high.y + 1
          or low.y > edge.high.y + 1
        if not apart and (edges_meet(a, b, edge.a, edge.b) or edges_meet(edge.a, edge.b, a, b)) then return false end
      end
      edges[#edges + 1] = { a = a, b = b, low = low, high = high }
    end
  end
  return true
end

---@param alpha integer[][]
---@param faces brin.Outline[]
---@param at brin.PagePoint[] by dart
---@return brin.DiagramLayout? unless some part is too small beside the whole
local function project(alpha, faces, at)
  local scale, areas, outer = 0, {}, {}
  for _, face in ipairs(faces) do
    local area, perimeter, origin = 0, 0, at[face.darts[1]]
    for _, dart in ipairs(face.darts) do
      local length = plane.distance(at[dart], at[alpha[0][dart]])
      area, perimeter = area + cross(at[dart] - origin, at[alpha[0][dart]] - origin), perimeter + length
      scale = math.max(scale, SHORTEST_EDGE / length)
    end
    areas[face] = area
    if face.closed and (area ~= 0 or face.component.open) then
      scale = math.max(scale, THINNEST_FACE * perimeter / math.abs(area))
    end
    -- The largest face of a closed component is the rest of the plane.
    local rival = outer[face.component]
    if not face.component.open and (not rival or math.abs(area) > math.abs(areas[rival])) then
      outer[face.component] = face
    end
  end
  local low, high = plane.bounds(at)
  local readable = plane.distance(low, high) * scale < LARGEST_PAGE -- false for NaN too
  if not readable then return nil end
  local layout = { shades = {} }
  for _, face in ipairs(faces) do
    local is_outer = outer[face.component] == face
    local side = (areas[face] >= 0) ~= is_outer and 1 or -1
    for _, dart in ipairs(face.darts) do
      local from, to = (at[dart] - low) * scale, (at[alpha[0][dart]] - low) * scale
      layout[dart] = { path = { from, plane.middle(from, to) }, side = side }
      layout[alpha[0][dart]] = { path = { to, plane.middle(from, to) }, side = -side }
    end
  end
  return layout
end

---@param sketch brin.Sketch
---@param may_cross boolean? where no view is free of crossings
---@return brin.DiagramLayout?
---@return string?
function embedded.positions(sketch, may_cross)
  local alpha, points = sketch.alpha, {}
  local by_vertex, why = polygons.points(sketch.map)
  if not by_vertex then return nil, why end
  for k, dart in ipairs(sketch.darts) do
    if alpha[0][k] == k then return nil, ("dart %d is free for alpha 0, so it has no direction"):format(dart.id) end
    points[k] = add3({ 0.0, 0.0, 0.0 }, by_vertex[dart:cell(0).id], 1.0)
  end
  local faces, crossed = outlines(sketch), nil
  for _, view in ipairs(views(alpha, faces, points)) do
    local at = {}
    for k, position in ipairs(points) do at[k] = view(position) end
    local layout = project(alpha, faces, at)
    if layout and is_plane(alpha, layout) then return layout end
    crossed = crossed or layout
  end
  return may_cross and crossed or nil, "an edge or a face is too small to see"
end

return embedded
