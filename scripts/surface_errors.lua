-- Prints the tables of docs/measures.md: the errors of `surface_area` and `mean_curvature` on exact shapes, which
-- are sampled at the centres of voxels. Usage: brin scripts/surface_errors.lua
local TRIALS, PI = 12, math.pi
local random, abs = math.random, math.abs

---@alias Vector number[]

---@type fun(a: Vector, b: Vector): number
local function dot(a, b) return a[1] * b[1] + a[2] * b[2] + a[3] * b[3] end

---@type fun(a: Vector, b: Vector): Vector
local function cross(a, b)
  return { a[2] * b[3] - a[3] * b[2], a[3] * b[1] - a[1] * b[3], a[1] * b[2] - a[2] * b[1] }
end

---@type fun(s: number, a: Vector, t: number, b: Vector): Vector
local function combine(s, a, t, b) return { s * a[1] + t * b[1], s * a[2] + t * b[2], s * a[3] + t * b[3] } end

---@type fun(a: Vector): Vector
local function unit(a) return combine(dot(a, a) ^ -0.5, a, 0, a) end

---@return Vector
local function random_direction()
  local z, angle = 2 * random() - 1, 2 * PI * random()
  return { math.cos(angle) * (1 - z * z) ^ 0.5, math.sin(angle) * (1 - z * z) ^ 0.5, z }
end

---@class Shape
---@field name string
---@field dimension integer
---@field reach number the greatest distance of a point from its centre
---@field area number
---@field curvature number?
---@field holds fun(u: number, v: number, w: number): boolean in its own frame

---@type fun(dimension: integer, r: number): Shape
local function ball(dimension, r)
  return { name = (dimension == 3 and "ball" or "disc") .. " of radius " .. r, dimension = dimension, reach = r,
    area = dimension == 3 and 4 * PI * r * r or 2 * PI * r, curvature = 1 / r,
    holds = function(u, v, w) return u * u + v * v + w * w < r * r end }
end

---@type fun(dimension: integer, side: number): Shape
local function cube(dimension, side)
  return { name = (dimension == 3 and "cube" or "square") .. " of side " .. side, dimension = dimension,
    reach = side * dimension ^ 0.5 / 2, area = 2 * dimension * side ^ (dimension - 1),
    holds = function(u, v, w) return abs(u) < side / 2 and abs(v) < side / 2 and abs(w) < side / 2 end }
end

---@type fun(long: number, short: number): Shape
local function spheroid(long, short)
  local e = (1 - (short / long) ^ 2) ^ 0.5
  return { name = ("ellipsoid of radii %d, %d, %d"):format(long, short, short), dimension = 3, reach = long,
    area = 2 * PI * short * (short + long * math.asin(e) / e),
    holds = function(u, v, w) return (u / long) ^ 2 + (v * v + w * w) / short ^ 2 < 1 end }
end

---Samples a shape at a random position and angle. The last axis has the spacing `step`, and the others 1.
---@param shape Shape
---@param step number
---@return number area
---@return number curvature
local function measure(shape, step)
  local half, angle, flat = math.ceil(shape.reach + 2 * step), 2 * PI * random(), shape.dimension == 2
  local u = flat and { math.cos(angle), math.sin(angle), 0 } or random_direction()
  local v = unit(cross(u, flat and { 0, 0, 1 } or random_direction()))
  local u1, u2, u3, v1, v2, v3, w1, w2, w3 = u[1], u[2], u[3], v[1], v[2], v[3], table.unpack(cross(u, v))
  local x0, y0, z0, holds = half - random(), half - step * random(), half - step * random(), shape.holds
  local sizes, spacing = { 2 * half, 2 * half }, { 1, 1 }
  sizes[shape.dimension], spacing[shape.dimension] = math.ceil(2 * half / step), step
  local map = brin.map(brin.image { shape = sizes, spacing = spacing, type = "uint8", fill = function(x, y, z)
    x, y, z = x - x0, y * spacing[2] - y0, z and z * step - z0 or 0
    return holds(u1 * x + u2 * y + u3 * z, v1 * x + v2 * y + v3 * z, w1 * x + w2 * y + w3 * z) and 1 or 0
  end })
  return map:segment(1).surface_area, -map:contacts():first().mean_curvature
end

---@param errors number[]
---@return string text the mean and the worst, in percent
local function summary(errors)
  local sum, worst = 0, 0
  for _, value in ipairs(errors) do sum, worst = sum + value, math.max(worst, abs(value)) end
  return ("%+.1f (%.1f)"):format(100 * sum / #errors, 100 * worst)
end

math.randomseed(1)
print "| shape | area, step 1 | step 1.5 | step 3 | curvature, step 1 |\n| --- | --- | --- | --- | --- |"
for _, shape in ipairs { ball(3, 2), ball(3, 3), ball(3, 5), ball(3, 10), ball(3, 20), ball(3, 40), spheroid(30, 15),
  cube(3, 10), cube(3, 20), cube(3, 40), ball(2, 3), ball(2, 10), ball(2, 20), cube(2, 20), cube(2, 40) } do
  local row, curvatures = { shape.name }, {}
  for _, step in ipairs { 1, 1.5, 3 } do
    local errors = {}
    for trial = 1, TRIALS do
      local area, curvature = measure(shape, step)
      errors[trial] = area / shape.area - 1
      if step == 1 and shape.curvature then curvatures[trial] = curvature / shape.curvature - 1 end
    end
    row[#row + 1] = summary(errors)
  end
  print(("| %s | %s |"):format(table.concat(row, " | "), shape.curvature and summary(curvatures) or ""))
end

---The part of a convex polygon where dot(point, normal) <= limit.
---@type fun(polygon: Vector[], normal: Vector, limit: number): Vector[]
local function clip(polygon, normal, limit)
  local kept = {}
  for k, p in ipairs(polygon) do
    local q = polygon[k % #polygon + 1]
    local s, t = dot(p, normal) - limit, dot(q, normal) - limit
    if s <= 0 then kept[#kept + 1] = p end
    if s * t < 0 then kept[#kept + 1] = combine(t / (t - s), p, s / (s - t), q) end
  end
  return kept
end

---The area of the face between two Voronoi cells, inside the cube from 0 to `side`.
---@type fun(seeds: Vector[], a: Vector, b: Vector, side: number): number
local function voronoi_area(seeds, a, b, side)
  local middle, normal = combine(0.5, a, 0.5, b), unit(combine(1, b, -1, a))
  local u = unit(cross(normal, random_direction()))
  local v, far = cross(normal, u), 4 * side
  local polygon = { combine(1, middle, far, u), combine(1, middle, far, v), combine(1, middle, -far, u),
    combine(1, middle, -far, v) }
  for _, c in ipairs(seeds) do
    if c ~= a and c ~= b then polygon = clip(polygon, combine(1, c, -1, a), (dot(c, c) - dot(a, a)) / 2) end
  end
  for _, axis in ipairs { { 1, 0, 0 }, { 0, 1, 0 }, { 0, 0, 1 } } do
    polygon = clip(clip(polygon, axis, side), combine(-1, axis, 0, axis), 0)
  end
  local area = 0
  for k, p in ipairs(polygon) do area = area + dot(normal, cross(p, polygon[k % #polygon + 1])) / 2 end
  return area
end

print "\n| width of the cells | contacts | median error | 90th percentile |\n| --- | --- | --- | --- |"
for _, width in ipairs { 9, 21, 39 } do
  local side, seeds, data = 4 * width, {}, {}
  for k = 1, 64 do seeds[k] = { side * random(), side * random(), side * random() } end
  for z = 0.75, side, 1.5 do
    for y = 0.5, side do
      local rest = {}
      for k, seed in ipairs(seeds) do rest[k] = (y - seed[2]) ^ 2 + (z - seed[3]) ^ 2 end
      for x = 0.5, side do
        local least, nearest = math.huge, 0
        for k = 1, #seeds do
          local distance = rest[k] < least and rest[k] + (x - seeds[k][1]) ^ 2 or least
          if distance < least then least, nearest = distance, k end
        end
        data[#data + 1] = nearest
      end
    end
  end
  local map = brin.map(brin.image { shape = { side, side, side * 2 // 3 }, spacing = { 1, 1, 1.5 }, data = data })
  local areas, errors = {}, {}
  for contact in map:contacts() do
    local key = math.min(contact.a.label, contact.b.label) << 8 | math.max(contact.a.label, contact.b.label)
    areas[key] = (areas[key] or 0) + contact.surface_area
  end
  for key, area in pairs(areas) do
    local exact = voronoi_area(seeds, seeds[key >> 8], seeds[key & 255], side)
    if exact > 0 then errors[#errors + 1] = abs(area / exact - 1) end
  end
  table.sort(errors)
  print(("| %d | %d | %.1f%% | %.0f%% |"):format(width, #errors, 100 * errors[#errors // 2],
    100 * errors[#errors * 9 // 10]))
end
