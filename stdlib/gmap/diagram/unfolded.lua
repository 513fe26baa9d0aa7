-- Lays a map out with no geometry but its own: faces are regular polygons, unfolded side by side as
-- long as they fit, and the pieces are set in rows.
local _ENV = require "brin.core.globals"
local plane = require "brin.gmap.diagram.plane"

local point, near = plane.point, plane.near
local SIDE, MARGIN, ARC_STEPS = 136, 64, 12

---@class brin.Side the darts at the start and the end of a face's edge; a half edge lacks one
---@field head integer?
---@field tail integer?

---@class brin.Tile
---@field sides brin.Side[]
---@field count integer the sides of its polygon; an open face leaves some out
---@field corners brin.PagePoint[]? once placed
---@field turn integer? the side on which its inside lies

---@param alpha integer[][]
---@param dart integer
---@return brin.Tile
local function trace(alpha, dart)
  -- An open face starts at one of its free ends.
  local first, i = dart, 1
  while alpha[i][first] ~= first do
    first, i = alpha[i][first], 1 - i
    if first == dart and i == 1 then break end
  end
  local closed, sides, at = alpha[i][first] ~= first, {}, first
  if i == 0 and alpha[1][first] ~= first then sides[1], at = { tail = first }, alpha[1][first] end
  repeat
    local tail = alpha[0][at] ~= at and alpha[0][at] or nil
    sides[#sides + 1] = { head = at, tail = tail }
    at = tail and alpha[1][tail]
  until not at or at == tail or at == first
  return { sides = sides, count = closed and #sides or math.max(#sides + 1, 4) }
end

---The corners of a regular polygon whose side `index` runs between two points.
---@param count integer
---@param index integer
---@param from brin.PagePoint
---@param to brin.PagePoint
---@param turn integer
---@return brin.PagePoint[]
local function polygon(count, index, from, to, turn)
  local corners, step = {}, to - from
  for k = 0, count - 1 do
    corners[(index + k - 1) % count + 1] = from
    from, step = from + step, plane.turn(step, turn * 2 * math.pi / count)
  end
  corners[count + 1] = corners[1]
  return corners
end

---@param tile brin.Tile
---@param other brin.Tile
---@return boolean
local function has_side_between(tile, other)
  for k = 1, tile.count do
    local from = tile.corners[k]
    local outward, clear = plane.normal(plane.direction(from, tile.corners[k + 1]), -tile.turn), true
    for _, corner in ipairs(other.corners) do clear = clear and plane.dot(corner - from, outward) > -0.01 end
    if clear then return true end
  end
  return false
end

---@param tile brin.Tile
---@param index integer
---@param at brin.PagePoint one end of that side
---@return integer? dart
local function dart_at(tile, index, at)
  local side = tile.sides[index] or {}
  if near(tile.corners[index], at) then return side.head end
  return side.tail
end

---Tiles may not overlap, nor seem glued along a side where they are not.
---@param alpha integer[][]
---@param tile brin.Tile
---@param other brin.Tile
---@return boolean
local function clash(alpha, tile, other)
  if plane.distance(tile.corners[1], other.corners[1]) > (tile.count + other.count) * SIDE / 2 then return false end
  if not (has_side_between(tile, other) or has_side_between(other, tile)) then return true end
  for k = 1, tile.count do
    local from, to = tile.corners[k], tile.corners[k + 1]
    for j = 1, other.count do
      if plane.distance(plane.middle(from, to), plane.middle(other.corners[j], other.corners[j + 1])) < SIDE / 4 then
        for _, at in ipairs { from, to } do
          local dart = dart_at(tile, k, at)
          if (dart and alpha[2][dart]) ~= dart_at(other, j, at) then return true end
        end
      end
    end
  end
  return false
end

---Places all the tiles that fit around a first one.
---@param alpha integer[][]
---@param places table<integer, { tile: brin.Tile, index: integer }> by dart
---@param first brin.Tile
---@return brin.Tile[]
local function unfold(alpha, places, first)
  local piece = { first }
  first.turn, first.corners = -1, polygon(first.count, 1, point(0, 0), point(SIDE, 0), -1)
  for _, tile in ipairs(piece) do
    for k, side in ipairs(tile.count > 2 and tile.sides or {}) do
      local image = alpha[2][side.head or side.tail]
      local other, index = places[image].tile, places[image].index
      if not other.corners and other.count > 2 then
        local from, to = tile.corners[k], tile.corners[k + 1]
        other.turn = -tile.turn
        if (other.sides[index].head == image) ~= (side.head ~= nil) then from, to, other.turn = to, from, tile.turn end
        other.corners = polygon(other.count, index, from, to, other.turn)
        local fits = true
        for _, placed in ipairs(piece) do fits = fits and not clash(alpha, other, placed) end
        if fits then piece[#piece + 1] = other else other.corners = nil end
      end
    end
  end
  return piece
end

---The points along half a side, from one of its ends. A face of one or two sides is round.
---@param tile brin.Tile
---@param index integer
---@param from integer 0 for the start of the side, 1 for its end
---@return brin.PagePoint[]
local function half_side(tile, index, from)
  local corners = tile.corners
  if tile.count > 2 then return { corners[index + from], plane.middle(corners[index], corners[index + 1]) } end
  local path, radius = {}, point(-SIDE * (tile.count + 2) / 8, 0)
  for step = 0, ARC_STEPS do
    local along = index - 1 + from + (0.5 - from) * step / ARC_STEPS
    path[step + 1] = plane.turn(radius, tile.turn * 2 * math.pi * along / tile.count)
  end
  return path
end

---@param piece brin.Tile[]
---@param layout brin.DiagramLayout
---@return { darts: integer[], low: brin.PagePoint, size: brin.PagePoint }
local function draw(piece, layout)
  local darts, points = {}, {}
  for _, tile in ipairs(piece) do
    for k, side in ipairs(tile.sides) do
      for from, dart in pairs { [0] = side.head, side.tail } do
        local path = half_side(tile, k, from)
        layout[dart], darts[#darts + 1] = { path = path, side = tile.turn * (1 - 2 * from) }, dart
        table.move(path, 1, #path, #points + 1, points)
      end
    end
  end
  local low, high = plane.bounds(points)
  return { darts = darts, low = low, size = high - low + point(MARGIN, MARGIN) }
end

---@param sketch brin.Sketch
---@return brin.DiagramLayout
return function(sketch)
  local alpha, places, layout, pieces, area = sketch.alpha, {}, { shades = {} }, {}, 0
  for dart in ipairs(sketch.darts) do
    local tile = not places[dart] and trace(alpha, dart)
    for index, side in ipairs(tile and tile.sides or {}) do
      for _, member in pairs(side) do places[member] = { tile = tile, index = index } end
    end
  end
  for dart in ipairs(sketch.darts) do
    if not layout[dart] then
      local piece = draw(unfold(alpha, places, places[dart].tile), layout)
      pieces[#pieces + 1], area = piece, area + piece.size.x * piece.size.y
    end
  end
  local width, corner, bottom = math.max(7 * SIDE, 1.4 * math.sqrt(area)), point(0, 0), 0
  for _, piece in ipairs(pieces) do
    if corner.x > 0 and corner.x + piece.size.x > width then corner = point(0, bottom) end
    for _, dart in ipairs(piece.darts) do
      for k, at in ipairs(layout[dart].path) do layout[dart].path[k] = at - piece.low + corner end
    end
    corner, bottom = corner + point(piece.size.x, 0), math.max(bottom, corner.y + piece.size.y)
  end
  return layout
end
