local check = require "check"
local places = require "brin.maps.places"

local function noise(shape, count)
  return brin.image { shape = shape, fill = function() return math.random(count) end }
end

-- A ring and a ball that touch nothing else, and two bumps on a face: closed faces, handles and holes.
local function fictive()
  return brin.image { shape = { 9, 7, 5 }, fill = function(x, y, z)
    if z == 1 and x >= 1 and x <= 5 and y >= 1 and y <= 3 and (y ~= 2 or x % 2 == 1) then return 2 end
    if z == 1 and x == 7 and y == 5 then return 3 end
    if z == 3 and y == 5 and x % 3 == 1 then return 4 end
    return z == 4 and 5 or 1
  end }
end

local function marked(map, dimension)
  for i = dimension or 0, dimension or map.dimension do
    for cell in map:cells(i) do cell:set("id", cell.id) end
  end
  return map
end

local function same_cells(from, to, context)
  check.equal(places.restore(to, places.describe(marked(from))), 0, context)
  for i = 0, to.dimension do
    for cell in to:cells(i) do check.equal(cell:get "id", cell.id, context) end
  end
end

check.test("every cell of every encoder's map is found at its place", function()
  math.randomseed(1)
  for _, labels in ipairs { fictive(), noise({ 3, 3, 3 }, 2), noise({ 4, 3, 2 }, 3), noise({ 6, 5 }, 3),
    noise({ 9 }, 2), noise({ 2, 2, 2, 2 }, 2) } do
    for _, options in ipairs { {}, { bounded = true, outside = 1 } } do
      for _, name in ipairs { "grid", "implicit" } do
        local encode = brin.encoder(name, options)
        same_cells(encode(labels), encode(labels), name)
      end
      for level = 1, ({ [2] = 3, [3] = 5 })[labels.dimension] or 0 do
        options.level = level
        same_cells(brin.map(labels, options), brin.map(labels, options), "level " .. level)
      end
    end
  end
end)

check.test("the maps of an image on disk give and find the same places", function()
  local labels = fictive()
  local function lazy() return brin.open(check.saved("labels.nrrd", labels), { slab = 1 }) end
  for _, make in ipairs { brin.map, function(image) return brin.pyramid(image).top end } do
    same_cells(make(lazy()), make(labels))
    same_cells(make(labels), make(lazy()))
  end
end)

check.test("every cell of a pyramid is found, with its turned spheres", function()
  for seed = 1, 12 do
    math.randomseed(seed)
    local image = seed == 1 and brin.image { shape = { 2, 1, 1 }, data = { 1, 2 } } or noise({ 3, 3, seed % 3 + 1 }, 3)
    local p, q = brin.pyramid(image), brin.pyramid(image)
    for _, regions in ipairs { 3, 1 } do
      p:merge(brin.criteria.ward(), { regions = regions })
      q:merge(brin.criteria.ward(), { regions = regions })
    end
    for level = 0, p.height do same_cells(p:level(level), q:level(level), seed) end
  end
end)

check.test("faces and volumes are found in a map with other fictive cells and other dart numbers", function()
  local function surfels(cell)
    local all = {}
    for x, y, z, axis in cell:surfels() do all[#all + 1] = ((z * 16 + y) * 16 + x) * 4 + axis end
    table.sort(all)
    return table.concat(all, " ") .. (cell.dimension == 3 and " in " .. cell:dart():region().id or "")
  end
  math.randomseed(2)
  for _, labels in ipairs { fictive(), noise({ 4, 4, 3 }, 2), noise({ 4, 3, 3 }, 3) } do
    local makers = { brin.map, brin.encoder "implicit", function(image) return brin.pyramid(image).top end }
    for _, make_first in ipairs(makers) do
      for _, make_second in ipairs(makers) do
        local from, to = make_first(labels), make_second(labels)
        for i = 2, 3 do
          for cell in from:cells(i) do cell:set("surfels", surfels(cell)) end
        end
        check.equal(places.restore(to, places.describe(from)), 0)
        for i = 2, 3 do
          for cell in to:cells(i) do check.equal(cell:get "surfels", surfels(cell)) end
        end
      end
    end
  end
end)

check.test("after the labels change, a value goes to the cell that holds its place", function()
  local function map(data) return brin.pyramid(brin.image { shape = { 4, 2 }, data = data }).top end
  local before = map { 1, 2, 3, 3, 1, 2, 3, 3 }
  for face in before:cells(2) do face:set("ids", tostring(face:dart():region().id)) end
  local records, after = places.describe(before), map { 1, 1, 3, 3, 1, 1, 3, 3 }
  local function ids(id) return after:region(id):dart():cell(2):get "ids" end
  check.equal({ places.restore(after, records), ids(2) }, { 1, "3" })
  records[1].hooks = { merge = function(a, b) return a < b and a .. b or b .. a end }
  check.equal({ places.restore(after, records), ids(1) }, { 0, "12" })
  -- The edge between the two regions is gone, and so are its two vertices.
  local inner = before:region(1):faces(before:region(2)):first()
  check.equal(places.find(after, 1, places.name(before, 1, { inner.id })), { 0 })
  for vertex in before:cells(0) do
    local found = places.find(after, 0, places.name(before, 0, { vertex.id }))[1]
    local x, y = vertex:pointel()
    check.equal(found ~= 0 and { after:dart(found):cell(0):pointel() }, x == 2 and { x, y })
  end
end)

check.test("a map of no image names cells by darts, and wrong places are refused", function()
  local cube = brin.gmap(3)
  cube:add_hexahedron()
  local copy = cube:copy()
  same_cells(cube, copy)
  local map = brin.map(noise({ 3, 3 }, 2))
  check.raises("incomplete", places.find, map, 0, "x")
  check.raises("outside the image", places.find, map, 0, ("<i8i8I4I4"):pack(0, 4, 0, 0))
  check.raises("no cube has", places.find, map, 0, ("<i8i8I4I4"):pack(0, 0, 8, 0))
  check.equal(places.find(map, 0, ("<i8i8I4I4"):pack(0, 0, 0, 1)), { 0 })
end)

check.done()
