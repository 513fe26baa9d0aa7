-- Points of space, and how they are seen: from the front right and above, with z up and y into the page.
local space = {}

local RIGHT, UP, TO_VIEWER = { 0.906, 0.423, 0 }, { -0.185, 0.397, 0.899 }, { 0.380, -0.815, 0.438 }
local TO_LIGHT = { -0.1, -0.55, 0.83 }

---@type fun(a: number[], b: number[]): number
local function dot(a, b) return a[1] * b[1] + a[2] * b[2] + a[3] * b[3] end

---The point that lies a fraction of the way from a to b.
---@type fun(a: number[], b: number[], fraction: number): number[]
function space.between(a, b, fraction)
  local at = {}
  for axis = 1, 3 do at[axis] = a[axis] + (b[axis] - a[axis]) * fraction end
  return at
end

---@type fun(points: number[][]): number[]
function space.mean(points)
  local mean = points[1]
  for k = 2, #points do mean = space.between(mean, points[k], 1 / k) end
  return mean
end

---@param points number[][]
---@param scale number pixels for a unit of length
---@return figures.Point[]
function space.project(points, scale)
  local seen = {}
  for k, at in ipairs(points) do seen[k] = { dot(at, RIGHT) * scale, -dot(at, UP) * scale } end
  return seen
end

---The colour of a polygon, darker as it turns from the light.
---@param colour string as "#rrggbb"
---@param corners number[][]
---@return string
function space.shade(colour, corners)
  local normal = { 0, 0, 0 }
  for k, a in ipairs(corners) do
    local b = corners[k % #corners + 1]
    for axis = 1, 3 do
      local u, v = axis % 3 + 1, (axis + 1) % 3 + 1
      normal[axis] = normal[axis] + a[u] * b[v] - a[v] * b[u]
    end
  end
  local facing = dot(normal, TO_VIEWER) < 0 and -1 or 1
  local light = 0.84 + 0.19 * facing * dot(normal, TO_LIGHT) / math.sqrt(dot(normal, normal))
  return (colour:gsub("%x%x", function(hex)
    return ("%02x"):format(math.min(255, math.floor(tonumber(hex, 16) * light)))
  end))
end

---Sorts polygons so that each is painted over those behind it.
---@generic T: { corners: number[][] }
---@param polygons T[]
---@return T[]
function space.back_to_front(polygons)
  local ranks = {}
  for k, polygon in ipairs(polygons) do
    ranks[polygon] = math.floor(dot(space.mean(polygon.corners), TO_VIEWER) * 1000 + 0.123) * #polygons + k
  end
  table.sort(polygons, function(a, b) return ranks[a] < ranks[b] end)
  return polygons
end

return space
