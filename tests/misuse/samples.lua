-- Objects in the states that the help's examples do not reach. Each use makes a new one, because
-- the first question to a streamed level loads its planes for good.
local samples = {}

local function labels(shape)
  return brin.image { shape = shape, fill = function(x, y, z) return (x // 2 + y // 2 + (z or 0) // 2) % 3 end }
end

local function lazy(shape)
  local name = ("sample-%d.nii"):format(#shape)
  labels(shape):write(name)
  return brin.open(name, { slab = 1 })
end

local function merged(image)
  local pyramid = brin.pyramid(image)
  pyramid:merge(brin.criteria.ward(), { regions = 3 })
  return pyramid
end

local function cube()
  local map = brin.gmap(3)
  return map, map:add_hexahedron()
end

local function removed(handle)
  local map, dart = cube()
  local kept = handle(map, dart)
  map:remove(dart:cell(3 - 1))
  return kept
end

local function popped()
  local pyramid = merged(labels { 4, 4 })
  local top = pyramid.top
  pyramid:pop()
  return top
end

local function tetrahedron()
  local strata = brin.strata()
  return strata, strata:add_tetrahedron({ 0, 0, 0 }, { 1, 0, 0 }, { 0, 1, 0 }, { 0, 0, 1 })
end

local function gone(handle)
  local strata, cell = tetrahedron()
  local kept = handle(cell)
  strata:remove(cell)
  return kept
end

-- What a finalizer saves after the collector has given up on it.
function samples.resurrected(make, ...)
  local saved
  setmetatable({ make(...) }, { __gc = function(holder) saved = holder[1] end })
  collectgarbage()
  return saved
end

-- A small table whose length is 2^62.
function samples.with_gaps(item)
  local fields = {}
  for power = 62, 0, -1 do fields[#fields + 1] = ("[%d] = ..."):format(1 << power) end
  for key = 3, 30 do fields[#fields + 1] = ("[%d] = ..."):format(key) end
  return load("return {" .. table.concat(fields, ",") .. "}")(item)
end

local function attributed(map)
  for i = 0, map.dimension do
    local numbers = map:attribute(i, "number", { merge = math.max, split = function(n) return n, n end })
    for cell in map:cells(i) do numbers[cell] = cell.id end
  end
  return map
end

-- Those that calls can change.
samples.founders = {
  function() return (cube()) end,
  function() return attributed((cube())) end,
  function() return brin.map(labels { 4, 4 }, { level = 1 }):copy() end,
  function() return merged(labels { 4, 4 }) end,
  function() return merged(lazy { 3, 2, 3 }) end,
  function() return (tetrahedron()) end,
  brin.strata,
}

-- By the class of a founder: changes that leave its handles stale and move its arrays.
samples.upheavals = {}

function samples.upheavals.Map(map)
  for _, cell in ipairs(map:cells(map.dimension - 1):list()) do pcall(map.remove, map, cell) end
  for _ = 1, 2 do map:add_cube() end
end

function samples.upheavals.Strata(strata)
  for _, stratum in ipairs(strata:strata():map(function(one) return one:cells(one.dimension):list() end):list()) do
    for _, cell in ipairs(stratum) do pcall(strata.remove, strata, cell) end
  end
  for z = 1, 4 do strata:add_tetrahedron({ 0, 0, z }, { 1, 0, z }, { 0, 1, z }, { 0, 0, z + 1 }) end
end

function samples.upheavals.Pyramid(pyramid)
  while pyramid.height > 2 do pyramid:pop() end
  if math.random(2) == 1 then pyramid:merge(brin.criteria.ward(), { regions = 2 }) end
end

local maps = {
  function() return brin.gmap(0) end,
  function() return brin.gmap(4) end,
  function() return (cube()) end,
  popped,
  function() return brin.map(labels { 3, 3 }, { outside = 0 }) end,
  function() return brin.map(brin.image { shape = { 2, 2, 2 } }, { outside = 0 }) end,
  function() return brin.map(labels { 3, 3 }, { bounded = true }) end,
  function() return brin.encoder "implicit" (labels { 3 }) end,
  function() return brin.encoder "grid" (lazy { 3, 2, 3 }) end,
  function() return brin.map(lazy { 3, 2, 3 }, { level = 1 }) end,
  function() return brin.map(lazy { 3, 2, 3 }) end,
  function() return brin.map(lazy { 4, 4 }, { level = 1 }) end,
  function() return merged(lazy { 3, 2, 3 }):level(0) end,
  function() return merged(lazy { 3, 2, 3 }).top end,
  function() return merged(lazy { 4, 4 }):level(1) end,
}

local function of_maps(handle, stale)
  local makers = { stale and function() return removed(stale) end }
  for _, make in ipairs(maps) do makers[#makers + 1] = function() return handle(make()) end end
  return makers
end

local function first_dart(map) return map:darts():first() end

-- By class. A maker that raises or gives nil, such as a dart of an empty map, is passed over.
samples.makers = {
  Map = maps,
  Dart = of_maps(first_dart, function(_, dart) return dart end),
  Cell = of_maps(function(map) return map:cells(math.random(0, map.dimension)):first() end,
    function(_, dart) return dart:cell(2) end),
  Orbit = of_maps(function(map) return first_dart(map):orbit(0, 1) end, function(_, dart) return dart:orbit(0) end),
  Kernel = of_maps(function(map) return map:kernel(math.random(0, map.dimension - 1), "all") end,
    function(map, dart) return map:kernel(2, dart:cell(2)) end),
  CombinatorialMap = of_maps(function(map) return map:combinatorial() end,
    function(map) return map:combinatorial() end),
  Involution = of_maps(function(map) return (map:involutions()) end),
  Attribute = of_maps(function(map) return map:attribute(0, "name") end),
  Region = of_maps(function(map) return map:region(math.random(0, #map:regions())) end),
  Contact = of_maps(function(map) return map:contacts():first() end),
  Pyramid = {
    function() return merged(lazy { 3, 2, 3 }) end,
    function() return brin.pyramid(lazy { 4, 4 }, { labels = "pixels" }) end,
    function() return brin.pyramid(brin.image { shape = { 1, 1 } }) end,
  },
  Image = {
    function() return lazy { 3, 2, 3 } end,
    function() return lazy { 4, 4 }:threshold(1) end,
    function() return brin.map(lazy { 3, 2, 3 }):labels() end,
    function() return brin.phantom("tissue", { size = 4, cells = 2, slab = 1 }) end,
    function() return brin.image { shape = { 1 } } end,
    function() return labels { 2, 1, 1, 2 } end,
    function() return brin.image { shape = { 2, 2 }, data = { 0 / 0, 1 / 0, -1 / 0, 0.5 } } end,
    function() return brin.image { shape = { 2, 1, 1 }, data = { math.mininteger, math.maxinteger } } end,
    function() return brin.image { shape = { 2, 2, 2 }, fill = 1, spacing = { 1e-300, 1, 1e300 } } end,
    function()
      local image = lazy { 4, 4 }
      assert(io.open("sample-2.nii", "w")):close()
      return image
    end,
  },
  Mesh = {
    function() return brin.mesh { vertices = {}, triangles = {} } end,
    function() return brin.mesh { vertices = { { 0, 0, 0 } }, triangles = { { 1, 1, 1 } } } end,
    function() return brin.map(lazy { 3, 2, 3 }):mesh() end,
  },
  Complex = {
    function() return brin.encoder "wellcomposed" (lazy { 3, 2, 3 }) end,
    function() return brin.encoder "cubical" (brin.image { shape = { 1, 1, 1 } }) end,
  },
  Contours = { function() return brin.contours { { z = 0, { 0, 0 }, { 1, 0 }, { 0, 1 } } } end },
  Strata = { brin.strata, function() return (tetrahedron()) end },
  LocalCell = { function() return gone(function(cell) return cell end) end },
  GlobalCell = { function() return gone(function(cell) return cell:global() end) end },
  Stratum = { function() return gone(function(cell) return cell:stratum() end) end },
  Output = {
    function() return require("brin.output").open "open.txt" end,
    function()
      local closed <close> = require("brin.output").open "closed.txt"
      return closed
    end,
  },
  Staging = {
    function() return (require("brin.system").staging "staged") end,
    function()
      local closed = require("brin.system").staging "unstaged"
      closed:close()
      return closed
    end,
  },
}

return samples
