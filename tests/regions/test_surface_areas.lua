-- Smooth areas and curvatures: against exact shapes, and the sweep of all contacts against the walk over one face.
local check = require "check"
local random, abs, PI = math.random, math.abs, math.pi
math.randomseed(19)

local function within(actual, expected, share)
  assert(abs(actual - expected) <= share * abs(expected), ("%.17g is not %.17g"):format(actual, expected))
end

local SHEARED = { { 1, 0, 0 }, { 0.28, 0.96, 0 }, { 0, 0.6, -0.8 } } -- and left-handed
local STRAIGHT = { { 1, 0, 0 }, { 0, 1, 0 }, { 0, 0, 1 } }

-- Samples a function of world coordinates about a random point near the middle of the image.
local function sample(shape, spacing, direction, label)
  local centre, a, b, c = {}, table.unpack(direction)
  for axis, size in ipairs(shape) do centre[axis] = size / 2 - random() end
  return brin.image { shape = shape, spacing = spacing,
    direction = #shape == 3 and direction or { { a[1], a[2] }, { b[1], b[2] } },
    fill = function(i, j, k)
      i, j, k = (i - centre[1]) * spacing[1], (j - centre[2]) * spacing[2], k and (k - centre[3]) * spacing[3] or 0
      return label(i * a[1] + j * b[1] + k * c[1], i * a[2] + j * b[2] + k * c[2], i * a[3] + j * b[3] + k * c[3])
    end }
end

local function ball(r) return function(x, y, z) return x * x + y * y + z * z < r * r and 1 or 0 end end

check.test("balls and discs, on any grid", function()
  for _, grid in ipairs { { { 44, 44, 44 }, { 1, 1, 1 }, STRAIGHT }, { { 44, 30, 44 }, { 1, 1.5, 1 }, STRAIGHT },
    { { 86, 86, 30 }, { 0.5, 0.5, 1.5 }, STRAIGHT }, { { 50, 58, 46 }, { 1, 1, 1.2 }, SHEARED },
    { { 44, 44 }, { 1, 1 }, STRAIGHT }, { { 48, 32 }, { 1, 1.5 }, SHEARED } } do
    local m = brin.map(sample(grid[1], grid[2], grid[3], ball(20)))
    local region, contact = m:region(2), m:contacts():first()
    within(region.surface_area, m.dimension == 3 and 4 * PI * 400 or 2 * PI * 20, 0.01)
    within(contact.mean_curvature, -1 / 20, 0.05)
    within(region.sphericity, 1, 0.015)
    check.equal(m:segment(1).surface_area, region.surface_area)
  end
end)

check.test("the curvature is positive where the region of the lower id is convex", function()
  local labels = sample({ 24, 24, 24 }, { 0.1, 0.1, 0.1 }, STRAIGHT, ball(1))
  local m = brin.map(labels, { outside = 0 })
  local region = m:region(1)
  within(region:faces():first().mean_curvature, -1, 0.05)
  m = brin.map(labels, { background = 0 })
  within(m:region(1):faces():first().mean_curvature, 1, 0.05)
  within(m:region(1).surface_area, region.surface_area, 1e-12)
end)

check.test("a cap has the curvature of its ball, and a cylinder half of that", function()
  local cap = brin.map(sample({ 44, 44, 44 }, { 1, 1, 1 }, STRAIGHT, function(x, y, z)
    return ball(40)(x + 19.2, y + 25.6, z + 24)
  end))
  within(cap:contacts():first().mean_curvature, 1 / 40, 0.1)
  local rod = brin.map(sample({ 44, 44, 30 }, { 1, 1, 1 }, STRAIGHT, function(x, y) return ball(20)(x, y, 0) end))
  within(rod:contacts():first().mean_curvature, -1 / 40, 0.12)
end)

check.test("boxes at any angle", function()
  for _ = 1, 12 do
    local s, t = 2 * PI * random(), 2 * PI * random()
    local cos_s, sin_s, cos_t, sin_t = math.cos(s), math.sin(s), math.cos(t), math.sin(t)
    local m = brin.map(sample({ 48, 48, 48 }, { 1, 1, 1 }, STRAIGHT, function(x, y, z)
      x, y = cos_s * x + sin_s * y, cos_s * y - sin_s * x
      y, z = cos_t * y + sin_t * z, cos_t * z - sin_t * y
      return abs(x) < 10 and abs(y) < 12 and abs(z) < 15 and 1 or 0
    end))
    within(m:segment(1).surface_area, 2 * (20 * 24 + 20 * 30 + 24 * 30), 0.03)
  end
end)

local function block(a, b, c)
  return brin.map(brin.image { shape = { a + 2, b + 2, c + 2 }, spacing = { 1, 1.5, 2 }, fill = function(x, y, z)
    return x % (a + 1) > 0 and y % (b + 1) > 0 and z % (c + 1) > 0 and 1 or 0
  end })
end

check.test("boxes along the axes and the border of the image are exact", function()
  local m = block(3, 7, 20)
  for region in m:regions() do check.equal(region.surface_area, region.area) end
  within(m:contacts():first().mean_curvature, -PI * (3 + 10.5 + 40) / m:region(2).area, 1e-6)
  local border = m:region(1):contact(m:region(0))
  check.equal({ border.surface_area, border.mean_curvature }, { border.area, 0 })
  check.equal(m:region(0).sphericity, nil)
end)

check.test("voxels, lines and plates", function()
  for _, sides in ipairs { { 1, 1, 1 }, { 2, 1, 1 }, { 30, 1, 1 }, { 1, 1, 30 }, { 20, 20, 1 }, { 1, 20, 20 } } do
    local region = block(table.unpack(sides)):region(2)
    within(region.surface_area, 0.85 * region.area, 0.18)
    assert(region.sphericity > 0 and region.sphericity <= 1 and region:contacts():first().mean_curvature < 0)
  end
end)

local function random_labels(shape)
  local image = brin.image { shape = shape, type = "float32", fill = function() return random() end }
  local smooth, steps = image:smooth(0.3 + 2 * random()), random(4, 30)
  return brin.image { shape = shape, spacing = table.move({ 1, 0.7, 1.5 }, 1, #shape, 1, {}),
    fill = function(...) return math.floor(smooth:get(...) * steps) % 3 end }
end

local function all_measures(m)
  local list = {}
  for region in m:regions() do list[#list + 1] = region.surface_area end
  for contact in m:contacts() do list[#list + 1] = { contact.surface_area, contact.mean_curvature } end
  return list
end

local SHAPES = { { 70, 9, 8 }, { 6, 70, 9 }, { 5, 6, 270 }, { 63, 30 }, { 130, 20 }, { 9, 300 }, { 12, 12, 1 } }

check.test("faces add up to contacts, and contacts to regions", function()
  local compared = 0
  for place, shape in ipairs(SHAPES) do
    local m = brin.map(random_labels(shape), { outside = place % 2 == 0 and 0 or nil })
    for region in m:regions() do
      local sum, others = 0, region:neighbors():list()
      if region.on_border then others[#others + 1] = m:region(0) end
      for _, other in ipairs(others) do
        local contact, faces, area = region:contact(other), region:faces(other):list(), 0
        assert(contact.surface_area > 0 and contact.surface_area <= contact.area)
        for _, face in ipairs(faces) do area = area + face.surface_area end
        within(area, contact.surface_area, #faces == 1 and 1e-12 or 1e-3)
        if #faces == 1 then check.near(faces[1].mean_curvature, contact.mean_curvature, 1e-12) end
        sum, compared = sum + contact.surface_area, compared + 1
      end
      within(region.surface_area, sum, 1e-12)
    end
  end
  assert(compared > 500)
end)

check.test("batches, threads and the kind of map change no bit", function()
  for place, shape in ipairs(SHAPES) do
    local labels = random_labels(shape)
    local path = check.saved(place .. ".nii", labels)
    brin.threads(1)
    local whole = brin.map(brin.read(path))
    local expected, lazy = all_measures(whole), brin.map(brin.open(path, { slab = 3 }))
    brin.threads(3)
    check.equal(all_measures(lazy), expected)
    check.equal(all_measures(brin.encoder "implicit" (brin.read(path))), expected)
    check.equal(lazy:region(1):faces():first().surface_area, whole:region(1):faces():first().surface_area)
  end
end)

check.test("an image with more walls than are held at once equals its mirror image", function()
  local function area(first, step)
    return brin.map(brin.image { shape = { 250, 250, 300 }, type = "uint8", fill = function(x, y, z)
      return x % 9 < 8 and (x // 9 + y + (first + step * z) // 7) % 2 or 0
    end }):segment(1).surface_area
  end
  within(area(0, 1), area(299, -1), 1e-7)
end)

check.test("merged and edited regions and segments measure as the map of their labels", function()
  for _, shape in ipairs { { 24, 20, 16 }, { 70, 50 } } do
    local tissue = brin.phantom("tissue", { shape = shape, cells = 30 })
    local p = brin.pyramid(tissue)
    p:merge(brin.criteria.ward(), { regions = 9 })
    for _, edits in ipairs { false, true } do
      if edits then p:join { p.top:region(1), p.top:region(1):neighbors():first() } end
      if edits then p:split(p.top:region(1), { by = tissue }) end
      local plain = brin.map(p.top:labels())
      for region in p.top:regions() do within(region.surface_area, plain:segment(region.id).surface_area, 1e-12) end
      local face = p.top:region(1):faces():first()
      assert(face.surface_area > 0 and face.surface_area <= face.area * (1 + 1e-12))
    end
  end
  local p = brin.pyramid(brin.image { shape = { 7, 1 }, data = { 1, 1, 2, 1, 1, 3, 3 } })
  p:merge(function(a, b) return a.id + b.id == 3 end)
  check.equal({ #p.top:segment(1):regions(), p.top:segment(1).surface_area }, { 2, 12 })
end)

check.test("attached names come first, and what cannot be measured says why", function()
  local image = brin.image { shape = { 3, 1 }, data = { 1, 2, 3 } }
  local p = brin.pyramid(image)
  check.raises("'surface_area' is not available while merging", p.merge, p, function(a) return a.surface_area > 0 end)
  check.raises("'mean_curvature' is not available while merging", p.merge, p,
    function(_, _, contact) return contact.mean_curvature > 0 end)
  p:attach("sphericity", image)
  check.equal({ p.top:region(2).sphericity, p.top:segment(3).sphericity }, { 2, 3 })
  local line = brin.encoder "implicit" (brin.image { shape = { 2, 1, 1, 1 }, data = { 1, 2 } })
  check.raises("need a 2D or 3D image", function() return line:region(1).surface_area end)
  check.raises("vertices have no mean_curvature", function() return p.top:cells(0):first().mean_curvature end)
end)

check.test("a junction with unequal angles does not bend the face that ends there", function()
  --- The mean curvature of the largest contact between the labels 1 and 0, as seen from 1.
  local function curvature(label_at)
    local m = brin.map(sample({ 46, 46, 32 }, { 1, 1, 1.5 }, STRAIGHT, function(x, y, z)
      return label_at(0.36 * x + 0.48 * y + 0.8 * z, x * x + y * y + z * z < 400)
    end))
    local largest
    for contact in m:contacts() do
      if contact.a.label + contact.b.label == 1 and (not largest or contact.area > largest.area) then
        largest = contact
      end
    end
    return largest.mean_curvature * (largest.a.label == 1 and 1 or -1)
  end
  within(curvature(function(height, inside) return not inside and 0 or height > 10 and 1 or 2 end), 1 / 20, 0.12)
  check.near(curvature(function(height, inside) return height > 0 and 0 or inside and 1 or 2 end), 0, 0.12 / 20)
end)

check.done()
