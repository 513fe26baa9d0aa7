-- Where the cells of a topological map lie in the image.
local check = require "check"
local labels = require "labels"

local function sorted(list)
  table.sort(list)
  return list
end

local function each_map(seeds, shape, levels, visit)
  for seed = 1, seeds do
    local image = labels.random(seed, shape, { spacing = { 2, 3, shape[3] and 5 } })
    for _, level in ipairs(levels) do visit(brin.map(image, { level = level }), image) end
  end
end

local function place_of(dart)
  return labels.key(dart:cell(0):pointel())
end

-- The linels between the consecutive pointels of a path.
local function linels_along(pointels)
  local path, linels = pointels, {}
  for k = 2, #path do
    local steps = 0
    for axis = 1, #path[k] do
      local step = path[k][axis] - path[k - 1][axis]
      steps = steps + math.abs(step)
      if step ~= 0 then linels[k - 1] = labels.key(table.unpack(path[step > 0 and k - 1 or k])) .. "," .. axis - 1 end
    end
    check.equal(steps, 1)
  end
  return linels
end

local function path_of(query)
  return query:map(function(...) return { ... } end):list()
end

check.test("the faces of the last levels are the separate contacts, surfel for surfel", function()
  local function compare(map, image)
    local expected, found = {}, {}
    for _, face in ipairs(labels.faces(labels.walls(image.shape, select(2, labels.regions(image))))) do
      local keys, area = {}, 0
      for k, wall in ipairs(face) do
        keys[k], area = labels.key(table.unpack(wall)), area + (#wall == 4 and 30 or 6) / image.spacing[wall[#wall] + 1]
      end
      expected[table.concat(sorted(keys), " ")] = { face[1].a, face[1].b, area = area }
    end
    for face in map:cells(map.dimension - 1) do
      local facts = face:regions():map "id":list()
      facts.area, found[table.concat(sorted(labels.keys(face:surfels())), " ")] = face.area, facts
    end
    check.equal(found, expected)
  end
  each_map(15, { 5, 4, 4 }, { 4, 5 }, compare)
  each_map(15, { 7, 6 }, { 3 }, compare)
end)

check.test("at every level, each surfel is in one face", function()
  each_map(4, { 4, 3, 4 }, { 1, 2, 3 }, function(map, image)
    local expected, found = {}, {}
    for k, wall in ipairs(labels.walls(image.shape, select(2, labels.regions(image)))) do
      expected[k] = labels.key(table.unpack(wall))
    end
    for face in map:cells(2) do
      for key in face:surfels():map(labels.key) do found[#found + 1] = key end
    end
    check.equal(sorted(found), sorted(expected))
  end)
end)

check.test("an edge's linels run in order from one vertex to the other", function()
  local function follow(map)
    for edge in map:cells(1) do
      local dart = edge:dart()
      local path, linels = path_of(dart:pointels()), labels.keys(dart:linels())
      if map.level == 5 and edge.fictive then
        check.equal({ path, linels }, { {}, {} })
      else
        check.equal(linels_along(path), linels)
        check.equal({ labels.key(table.unpack(path[1])), labels.key(table.unpack(path[#path])) },
          { place_of(dart), place_of(dart:alpha(0)) })
        check.equal(labels.keys(edge:linels()), linels_along(path_of(edge:pointels())))
        local back = labels.keys(dart:alpha(0):linels())
        for k, linel in ipairs(linels) do check.equal(back[#back + 1 - k], linel) end
      end
    end
  end
  each_map(6, { 4, 4, 4 }, { 0, 1, 2, 3, 4, 5 }, follow)
  each_map(6, { 6, 6 }, { 0, 1, 2, 3 }, follow)
end)

check.test("the real edges of the minimal map hold the linels where more than two walls meet", function()
  each_map(12, { 5, 4, 4 }, { 5 }, function(map, image)
    local expected, found = {}, {}
    for edge in brin.map(image, { level = 1 }):cells(1) do
      if #edge > 8 then expected[#expected + 1] = labels.key(edge:linels():first()) end
    end
    for edge in map:cells(1) do
      check.equal(edge.fictive, #edge == 8)
      for key in edge:linels():map(labels.key) do found[#found + 1] = key end
    end
    check.equal(sorted(found), sorted(expected))
  end)
end)

check.test("loops are closed, and hold each side of a face's real edges once", function()
  each_map(9, { 4, 4, 4 }, { 1, 3, 4, 5 }, function(map)
    for face in map:cells(2) do
      local edges = 0
      for loop in face:loops() do
        local path = path_of(loop:pointels())
        path[#path + 1] = path[1]
        check.equal(linels_along(path), labels.keys(loop:linels()))
        check.equal(#loop:edges():where "fictive", 0)
        edges = edges + #loop
      end
      check.equal(4 * edges, #face:darts():where(function(dart) return not dart:cell(1).fictive end))
    end
  end)
end)

check.test("a face with holes has a loop for each, and they turn against the outer one", function()
  local image = labels.drawn("11111 11111 11111", "22222 23242 22222")
  for level = 2, 5 do
    local map = brin.map(image, { level = level })
    local face, turns = map:region(1):faces(map:region(2)):first(), {}
    for loop in face:loops() do
      local path, area = path_of(loop:pointels()), 0
      for k, from in ipairs(path) do
        local to = path[k % #path + 1]
        area = area + (from[1] * to[2] - from[2] * to[1]) / 2
      end
      turns[#turns + 1] = area
    end
    table.sort(turns, function(a, b) return math.abs(a) > math.abs(b) end)
    local sign = turns[1] / math.abs(turns[1])
    check.equal(turns, { 15 * sign, -sign, -sign }, "level " .. level)
    assert(#face:incident(1):where "fictive" >= 2)
  end
end)

check.test("closed faces have fictive edges alone", function()
  local empty = "00000 00000 00000 00000 00000"
  local map = brin.map(labels.drawn(empty, "00000 01110 01010 01110 00000", empty))
  local torus, sphere = map:region(2):faces():first(), map:region(1):faces(map.outside):first()
  for face, cells in pairs { [torus] = { 1, 2 }, [sphere] = { 2, 1 } } do
    check.equal({ #face:incident(0), #face:incident(1):where "fictive" }, cells)
    check.equal(#face:loops(), 0)
    local corners = {}
    for x, y, z, axis in face:surfels() do
      for k = 0, 7 do
        if k >> axis & 1 == 0 then corners[labels.key(x + (k & 1), y + (k >> 1 & 1), z + (k >> 2))] = true end
      end
    end
    for vertex in face:incident(0) do assert(corners[labels.key(vertex:pointel())]) end
  end
end)

check.test("misuse names the cause", function()
  local flat, solid = brin.map(labels.drawn "12"), brin.map(labels.drawn("1", "2"))
  local function first(map, i) return map:cells(i):first() end
  check.raises("only a face of a 3-G-map", function() return first(flat, 2):loops() end)
  check.raises("edges have no surfels", function() return first(solid, 1):surfels() end)
  check.raises("vertices have no linels", function() return first(solid, 0):linels() end)
  check.raises("edges have no area", function() return first(solid, 1).area end)
  check.raises("only a vertex", function() return first(solid, 2):pointel() end)
  check.raises("not the map of an image", function() return first(solid:copy(), 2):surfels() end)
  check.raises("not the map of an image", function() return first(solid:copy(), 2):regions() end)
  check.raises("called with ':'", function() return first(solid, 2):loops():first().linels() end)
end)

check.done()
