-- Points and vectors of the page, where y runs down.
local _ENV = require "brin.core.globals"

local plane = {}

---@class brin.PagePoint
---@field x number
---@field y number
local meta = {}

---@param x number
---@param y number
---@return brin.PagePoint
function plane.point(x, y)
  return setmetatable({ x = x, y = y }, meta)
end
local point = plane.point

---@type fun(a: brin.PagePoint, b: brin.PagePoint): brin.PagePoint
meta.__add = function(a, b) return point(a.x + b.x, a.y + b.y) end

---@type fun(a: brin.PagePoint, b: brin.PagePoint): brin.PagePoint
meta.__sub = function(a, b) return point(a.x - b.x, a.y - b.y) end

---@type fun(a: brin.PagePoint, factor: number): brin.PagePoint
meta.__mul = function(a, factor) return point(a.x * factor, a.y * factor) end

---@type fun(a: brin.PagePoint, b: brin.PagePoint): number
plane.dot = function(a, b) return a.x * b.x + a.y * b.y end

---@type fun(a: brin.PagePoint, b: brin.PagePoint): number
plane.cross = function(a, b) return a.x * b.y - a.y * b.x end

---@type fun(a: brin.PagePoint, b: brin.PagePoint): number
plane.distance = function(a, b) return math.sqrt((a.x - b.x) ^ 2 + (a.y - b.y) ^ 2) end

---@type fun(a: brin.PagePoint, b: brin.PagePoint): boolean
plane.near = function(a, b) return plane.distance(a, b) < 0.01 end

---@type fun(a: brin.PagePoint, b: brin.PagePoint): brin.PagePoint
plane.middle = function(a, b) return (a + b) * 0.5 end

---The unit vector from one point towards another.
---@type fun(from: brin.PagePoint, to: brin.PagePoint): brin.PagePoint
plane.direction = function(from, to)
  local length = plane.distance(from, to)
  return length > 0 and (to - from) * (1 / length) or point(1, 0)
end

---A quarter turn: for side 1, the way that makes the cross product positive.
---@type fun(vector: brin.PagePoint, side: integer): brin.PagePoint
plane.normal = function(vector, side) return point(-vector.y * side, vector.x * side) end

---@type fun(vector: brin.PagePoint, angle: number): brin.PagePoint
plane.turn = function(vector, angle) return vector * math.cos(angle) + plane.normal(vector, 1) * math.sin(angle) end

---@param points brin.PagePoint[]
---@return brin.PagePoint low
---@return brin.PagePoint high
function plane.bounds(points)
  local first = points[1] or point(0, 0)
  local low, high = first * 1, first * 1
  for _, p in ipairs(points) do
    low.x, low.y = math.min(low.x, p.x), math.min(low.y, p.y)
    high.x, high.y = math.max(high.x, p.x), math.max(high.y, p.y)
  end
  return low, high
end

return plane
