-- Known spaces, sewn from few cells.
local spaces = {}

-- One polygon for each word, with equal letters glued; a capital runs backwards.
function spaces.word(...)
  local map, seen = brin.gmap(2), {}
  for _, word in ipairs { ... } do
    local dart = map:add_polygon(#word)
    for letter in word:gmatch "." do
      local start, name = letter:match "%u" and dart:alpha(0) or dart, letter:lower()
      if seen[name] then map:sew(2, seen[name], start) end
      seen[name], dart = start, dart:alpha(0, 1)
    end
  end
  return map
end

-- A grid of quadrilaterals that wraps both ways; `flipped` makes it a Klein bottle.
function spaces.quads(width, height, flipped)
  local faces = {}
  local function vertex(x, y)
    if y == height then x, y = flipped and -x or x, 0 end
    return y * width + x % width + 1
  end
  for y = 0, height - 1 do
    for x = 0, width - 1 do
      faces[#faces + 1] = { vertex(x, y), vertex(x + 1, y), vertex(x + 1, y + 1), vertex(x, y + 1) }
    end
  end
  return brin.from_polygons(faces)
end

-- One n-cube with its opposite facets glued by translation.
function spaces.torus(n)
  local map, across = brin.gmap(n), {}
  for k = 1 - n, n - 1 do across[#across + 1] = math.abs(k) end
  map:add_cube(n)
  for dart in map:darts() do
    if dart:free(n) then map:sew(n, dart, dart:alpha(table.unpack(across))) end
  end
  return map
end

-- A ball between two p-gons, which are glued with q steps of a turn.
function spaces.lens(p, q, map)
  map = map or brin.gmap(3)
  local top, bottom = map:add_polygon(p), map:add_polygon(p)
  for _ = 1, p do
    map:sew(2, top, bottom)
    top, bottom = top:alpha(0, 1), bottom:alpha(0, 1)
  end
  for _ = 1, q do bottom = bottom:alpha(0, 1) end
  map:sew(3, top, bottom)
  return map
end

-- The map with one more involution, which is free: a cell that has it as its boundary.
function spaces.cone(map)
  local tables, free = map:tables(), {}
  for k = 1, #map do free[k] = k end
  tables[#tables + 1] = free
  return brin.gmap(tables)
end

return spaces
