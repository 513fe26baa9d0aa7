-- Seeded objects to save, with a value on many of their cells. With `newer` false, release b318942 can make them.
local random = { newer = true }

local function noise(dimension, count, type)
  local shape = {}
  for axis = 1, dimension do shape[axis] = math.random(2, ({ 12, 7, 4, 2 })[dimension]) end
  return brin.image { shape = shape, type = type, fill = function() return math.random(count) end }
end

local function like(image, type)
  return brin.image { shape = image.shape, type = type,
    fill = function() return type == "float32" and math.random() or math.random(200) end }
end

function random.marked(map)
  for i = 0, map.dimension do
    for cell in map:cells(i) do
      if math.random(4) > 1 then cell:set("mark", math.random(8) > 1 and math.random(1000)) end
    end
  end
  return map
end

function random.encoded()
  local dimension = ({ 1, 2, 2, 3, 3, 3, 3, 4 })[math.random(8)]
  local names = dimension % 3 == 1 and { "grid", "implicit", "implicit" }
    or { "implicit", "border", "topological", "topological", "topological" }
  local name = names[math.random(#names)]
  local options = { bounded = math.random(3) == 1, outside = math.random(4) == 1 and 1 or nil,
    background = random.newer and math.random(4) == 1 and 2 or nil,
    level = name == "topological" and math.random(2) == 1 and math.random(0, 2 * dimension - 1) or nil }
  local map = brin.encoder(name, options)(noise(dimension, math.random(2, 4)))
  local dart = math.random(5) == 1 and map:darts():first()
  return random.marked(dart and dart:down() and dart:down().map or map)
end

-- Pushes a kernel of one i-cell, if the pyramid takes one of the first few that are tried.
local function push_one(p, i)
  local cells = p.top:cells(i):list()
  for _ = 1, math.min(#cells, 20) do
    local cell = cells[math.random(#cells)]
    if pcall(function() p:push(p.top:kernel(i, { cell })) end) then return end
  end
end

function random.pyramid()
  local labels = noise(math.random(2, 3), math.random(2, 5))
  local grey = ({ labels, like(labels, "uint8"), like(labels, "float32") })[math.random(3)]
  local p = brin.pyramid(random.newer and math.random(4) == 1 and { grey, like(labels, "float32") } or grey,
    { labels = labels, background = random.newer and math.random(4) == 1 and 1 or nil })
  p:attach("dye", like(labels, "float32"))
  p:attach("parts", { initial = function() return 1 end, merge = function(x, y) return x + y end })
  for _ = 1, math.random(0, 7) do
    local choice = math.random(7)
    if choice == 1 then
      p:merge(brin.criteria.ward(), { regions = #p.top:regions() // 2 + 1 })
    elseif choice == 2 then
      p:simplify()
    else
      push_one(p, choice <= 5 and labels.dimension - 1 or math.random(0, labels.dimension - 2))
    end
  end
  for level = 0, p.height do random.marked(p:level(level)) end
  return p
end

-- Pushes a kernel of up to three cells, of any dimensions, if the pyramid takes one of the first few that are tried.
local function push_any(p)
  local make = math.random(3) == 1 and p.top.contraction or p.top.kernel
  for _ = 1, 20 do
    local cells, i = {}, nil
    for k = 1, math.random(0, 3) do
      i = math.random(0, p.top.dimension)
      local all = p.top:cells(i):list()
      cells[k] = all[math.random(math.max(#all, 1))]
    end
    if #cells == 0 and math.random(4) == 1 then i = math.random(0, p.top.dimension) end
    local arguments = #cells <= 1 and i and { i, cells } or { cells }
    if (#cells > 0 or math.random(6) == 1) and pcall(function() p:push(make(p.top, table.unpack(arguments))) end) then
      return
    end
  end
end

-- A pyramid on a map, of an image of 1 to 4 dimensions, or with one level for each segmentation.
function random.general()
  local dimension, options = ({ 1, 2, 2, 2, 3, 3, 3, 4 })[math.random(8)], { levels = math.random(3) == 1 and 1 or nil }
  local labels = noise(dimension, dimension == 4 and 2 or 3)
  local p
  if math.random(2) == 1 then
    options.labels = labels
    p = brin.pyramid(like(labels, "float32"), options):attach("dye", like(labels, "uint8"))
  else
    local map = brin.encoder(dimension < 3 and "grid" or "implicit", { bounded = math.random(2) == 1 })(labels)
    local readers = { function() return math.random(9) end, function() return { math.random(), 2 } end }
    options.values = readers[math.random(3)]
    p = brin.pyramid(math.random(2) == 1 and map or map:copy(), options)
  end
  p:attach("parts", { initial = function() return 1 end, merge = function(x, y) return x + y end })
  random.marked(p.top):attribute(dimension, "mark", { merge = function(x, y) return x or y end })
  for _ = 1, math.random(0, 5) do
    local choice = math.random(6)
    if choice == 1 then
      p:merge(brin.criterion { cost = function(a, b) return a.size + b.size end },
        { regions = #p.top:regions() // 2 + 1 })
    elseif choice == 2 then
      p:simplify()
    else
      push_any(p)
    end
  end
  random.marked(p.top)
  return p
end

function random.level()
  local p = random.pyramid()
  return p:level(math.random(0, p.height))
end

function random.map()
  local map = brin.map(noise(math.random(2, 3), 3)):copy()
  for cell in brin.query(map:cells(map.dimension - 1):take(3):list()) do pcall(map.remove, map, cell) end
  return random.marked(map)
end

function random.image() return like(noise(math.random(4), 2), "float32") end
function random.mesh() return brin.map(noise(3, 3)):mesh() end

function random.complex()
  return brin.encoder(math.random(2) == 1 and "cubical" or "wellcomposed")(noise(3, 2):threshold(2))
end

return random
