-- One object of each kind, as they are in tests/saved, and all that can be observed of an object.
local samples = { make = {} }
local make = samples.make

local function grey(shape, scale)
  local data = {}
  for k = 1, shape[1] * shape[2] * (shape[3] or 1) do data[k] = (k * k * 7 + k // 3) % 11 * (scale or 1) end
  return brin.image { shape = shape, data = data, type = scale and "float64" or "int16", spacing = 0.5 }
end
samples.grey = grey

local function labels() return grey({ 4, 3, 3 }):classify { thresholds = { 3, 7 } } end

local function marked(map)
  for face in map:cells(2):take(5) do face:set("mark", { face.id, 0.5, [true] = "a\0b", deep = { false } }) end
  return map
end

function make.image() return grey({ 3, 2, 2 }, 0.1) end
function make.encoded() return marked(brin.map(labels(), { outside = 0, bounded = true })) end
function make.complex() return brin.encoder "wellcomposed"(grey({ 4, 3, 3 }):threshold(6)) end
function make.mesh() return brin.map(labels()):mesh() end

function make.map()
  local map = brin.gmap(2)
  map:remove(map:add_hexahedron():cell(1))
  return marked(map)
end

function make.pyramid()
  local p = brin.pyramid(grey { 4, 3, 3 }, { labels = labels() })
  p:attach("dye", grey({ 4, 3, 3 }, 0.3))
  p:attach("parts", { initial = function() return 1 end, merge = function(x, y) return x + y end })
  marked(p:merge(brin.criteria.ward(), { regions = 6 }))
  local region = p.top:region(1)
  p:push(p.top:kernel(2, region:faces(region:neighbors():where(function(r) return r.id > 0 end):first())))
  for edge in p.top:cells(1) do
    if pcall(function() p:push(p.top:kernel(1, { edge })) end) then break end
  end
  assert(p.height == 7)
  require("brin.native.pyramid").push_simplified(p, 1) -- the vertices alone, as `simplify` did for version 1
  return p
end

function make.level() return make.pyramid():level(5) end

-- A pyramid on a map whose dart ids have gaps, with a contraction and a kernel of two dimensions.
function make.general()
  local grid = marked(brin.encoder("grid", { bounded = true })(grey { 4, 3 }))
  local p = brin.pyramid(grid, { values = function(face) return { face:dart():region().label, face.id / 7 } end })
  p:attach("parts", { initial = function() return 1 end, merge = function(x, y) return x + y end })
  local function cell(i, x, y, description) return p.top:dart(grid:dart_at({ x, y }, description).id):cell(i) end
  p:push(p.top:contraction(1, { cell(1, 1, 1, "0+1+") }))
  p:push(p.top:kernel { cell(1, 0, 0, "1+0+"), cell(0, 3, 2, "0+1+") })
  p:merge(brin.criteria.ward(), { regions = 5 })
  return p
end

-- A minimal map with a ring, a ball and a face with a hole. Each cell has a value that no dart id enters.
function make.fictive()
  local map = brin.map(brin.image { shape = { 7, 5, 4 }, fill = function(x, y, z)
    if z == 1 and x >= 1 and x <= 3 and y >= 1 and y <= 3 and (x ~= 2 or y ~= 2) then return 2 end
    return x == 5 and y == 2 and z % 2 == 1 and 3 or 1
  end })
  for i = 0, 3 do
    for cell in map:cells(i) do cell:set("shape", { #cell:darts(), #cell:regions(), i > 0 and #cell:linels() }) end
  end
  return map
end

function make.strata()
  local s = brin.strata()
  local a, b, c = s:add_vertex(0, 0, 0), s:add_vertex(1, 0, 0), s:add_vertex(0, 1, 0)
  s:remove(s:add_tetrahedron(a, b, c, { 0, 0, 9 }))
  s:glue(s:add_tetrahedron(a, b, c, { 0, 0, 3 }):face(a, b, c), s:add_tetrahedron(a, b, c, { 0, 0, -3 }):face(a, b, c))
  s:add_polyline { a, { -1, 0, 0 }, { -1, 1, 0 }, c }
  s:add_triangle(b, { 5, 0, 0 }, { 5, 1, 0 })
  s:identify(s:add_point { 7, 7, 7 }:global(), s:add_point { 7, 7, 8 }:global())
  return s
end

local facts = {}

local function try(object, key)
  local found, value = pcall(function() return object[key] end)
  return found and value
end

function facts.Image(image)
  local all = { image.type, image.shape, image.spacing, image.origin, image.direction, image.unit or "" }
  for k = 0, image.size - 1 do
    local position = {}
    for axis, length in ipairs(image.shape) do position[axis], k = k % length, k // length end
    all[#all + 1] = image:get(table.unpack(position))
  end
  return all
end

function facts.Map(map)
  local all = { tostring(map) }
  for dart in map:darts() do
    for i = 0, map.dimension do all[#all + 1] = dart.id .. ">" .. dart:alpha(i).id end
  end
  for attribute in map:attributes() do
    for cell, value in attribute:cells() do all[#all + 1] = { attribute.name, cell.dimension, cell.id, value } end
  end
  if map.editable then return all end
  for r in map:regions() do all[#all + 1] = { r.label, r.size, try(r, "volume"), (r:dart() or {}).id } end
  local of_image, image = pcall(map.labels, map)
  all.labels = of_image and facts.Image(image)
  return all
end

function facts.Pyramid(p)
  local all = { tostring(p) }
  for level = 0, p.height do
    all[#all + 1] = facts.Map(p:level(level))
    for r in p:level(level):regions() do
      all[#all + 1] = { try(r, "mean"), try(r, "error"), try(r, "dye"), try(r, "parts") }
    end
  end
  for a, b, cost, growth, k in p:history() do all[#all + 1] = { a, b, cost, growth, k } end
  return all
end

function facts.Complex(complex) return { tostring(complex), complex:lists() } end
function facts.Strata(s) return { tostring(s), s:volume(), facts.Map(s:gmap()), s:count(0), s:betti() } end
function facts.Mesh(mesh) return { tostring(mesh), mesh:area() } end

function samples.facts(object) return facts[require("brin.core.expect").class_of(object)](object) end

return samples
