-- Distances, expanding and labelling, against searches over all pairs of voxels.
local check = require "check"
local voxels = require "voxels"

local TYPES = { "uint8", "int8", "uint16", "int32", "uint64", "int64", "float32", "float64" }

local function row(data, spacing) return brin.image { shape = { #data }, data = data, spacing = spacing } end

-- Calls `body(grid, values, image, name)` on random images, from nearly empty to nearly uniform.
local function for_random_images(count, body)
  for case = 1, count do
    math.randomseed(case)
    local grid, most, usual, share = voxels.random_grid(120), math.random(3), math.random(0, 1), math.random() ^ 2
    local values = voxels.filled(grid, function() return math.random() < share and math.random(0, most) or usual end)
    body(grid, values, voxels.image(grid, values, TYPES[case % #TYPES + 1]), "case " .. case)
  end
end

-- The distance to the nearest voxel that is wanted, and that voxel: of several, the one of least x, and so on.
local function nearest(grid, v, wanted)
  local least, best, best_rank = math.huge, nil, nil
  for w = 1, grid.size do
    if wanted(w) then
      local square, rank = 0, 0
      for axis, coordinate in ipairs(grid.positions[w]) do
        square = square + ((coordinate - grid.positions[v][axis]) * grid.spacing[axis]) ^ 2
        rank = rank * grid.shape[axis] + coordinate
      end
      if square < least or square == least and rank < best_rank then least, best, best_rank = square, w, rank end
    end
  end
  return math.sqrt(least), best
end

check.test("the distance is that to the nearest voxel of another value", function()
  for_random_images(200, function(grid, values, image, name)
    for v, found in ipairs(voxels.list(grid, image:distance())) do
      local right = values[v] == 0 and 0 or nearest(grid, v, function(w) return values[w] ~= values[v] end)
      assert(found == right or math.abs(found / right - 1) < 3e-7, name)
    end
  end)
end)

check.test("expand gives the nearest label within the distance", function()
  for_random_images(200, function(grid, values, image, name)
    local radius = math.random(4) == 1 and math.huge or math.random(0, 8) / 2
    local grown = image:expand(radius)
    local even = math.min(table.unpack(grid.spacing)) == math.max(table.unpack(grid.spacing))
    check.equal(grown.type, image.type)
    for v, found in ipairs(voxels.list(grid, grown)) do
      local distance, site = nearest(grid, v, function(w) return values[w] ~= 0 end)
      if not site or distance > radius then
        check.equal(found, 0, name)
      elseif even then
        check.equal(found, values[site], name)
      else -- rounding may settle a tie
        assert(found ~= 0 and nearest(grid, v, function(w) return values[w] == found end) == distance, name)
      end
    end
  end)
end)

check.test("label numbers the pieces in scan order, for each connectivity", function()
  for_random_images(200, function(grid, values, image, name)
    local reach, connectivity = math.random(#grid.shape), 0
    for code = 1, 3 ^ #grid.shape - 1 do
      local axes = 0
      for axis = 0, #grid.shape - 1 do axes = axes + math.min(1, code // 3 ^ axis % 3) end
      if axes <= reach then connectivity = connectivity + 1 end
    end
    local function touch(v, w)
      local axes = 0
      for axis, coordinate in ipairs(grid.positions[v]) do
        local gap = math.abs(coordinate - grid.positions[w][axis])
        axes = axes + (gap > 1 and math.huge or gap)
      end
      return axes <= reach
    end
    local labels, count = voxels.filled(grid, 0), 0
    for start = 1, grid.size do
      if values[start] ~= 0 and labels[start] == 0 then
        count = count + 1
        labels[start] = count
        local queue = { start }
        for _, v in ipairs(queue) do
          for w = 1, grid.size do
            if labels[w] == 0 and values[w] == values[v] and touch(v, w) then
              labels[w], queue[#queue + 1] = count, w
            end
          end
        end
      end
    end
    check.equal(voxels.list(grid, image:label { connectivity = connectivity }), labels, name)
    if reach == 1 then check.equal(voxels.list(grid, image:label()), labels, name) end
  end)
end)

check.test("the number of threads changes nothing, and nor does a lazy image", function()
  local classes = brin.phantom("head", { shape = { 70, 70, 60 } }):classify { classes = 4 }
  local lazy = brin.open(check.saved("classes.nrrd", classes), { slab = 7 })
  local threads = brin.threads()
  for method, arguments in pairs { distance = {}, expand = { 4 }, label = { { connectivity = 18 } } } do
    brin.threads(1)
    local alone = classes[method](classes, table.unpack(arguments))
    brin.threads(5)
    assert(alone:equals(lazy[method](lazy, table.unpack(arguments))), method)
  end
  brin.threads(threads)
end)

check.test("a distance that is a whole number of steps is within reach, in any unit", function()
  check.equal(voxels.list(voxels.grid { 5 }, row({ 4, 0, 0, 0, 0 }, 0.1):expand(0.3)), { 4, 4, 4, 4, 0 })
  check.near(row({ 0, 1, 1 }, 1e-25):distance():get(2) * 1e25, 2, 1e-6)
  check.equal(row { 2, 2 }:distance():get(0), math.huge)
  check.equal({ row { 0, 0 }:expand(math.huge):range() }, { 0, 0 })
end)

check.test("a sheared grid gets a warning, and a turned one does not", function()
  local function warnings(y)
    brin.warnings()
    brin.image { shape = { 2, 2, 2 }, direction = { { 0.6, 0.8, 0 }, y, { 0, 0, 1 } } }:distance()
    return brin.warnings()
  end
  check.equal(warnings { -0.8, 0.6, 0 }, {})
  check.contains(warnings { 0, 1, 0 }[1], "sheared by 53.1 degrees")
end)

check.test("bad input is refused with its cause", function()
  local plane, nan = brin.image { shape = { 2, 2 } }, row { 1, 0 / 0 }
  local vast = brin.phantom("tissue", { size = 16000, cells = 8, lazy = true })
  for method, arguments in pairs { distance = {}, expand = { 1 }, label = {} } do
    check.raises("the image has NaN at (1)", nan[method], nan, table.unpack(arguments))
    check.raises(method .. " needs the whole 16000x16000x16000", vast[method], vast, table.unpack(arguments))
  end
  check.raises("of a 2D image must be 4 or 8, got 6", plane.label, plane, { connectivity = 6 })
  check.raises("must be 6, 18 or 26, got 8", vast.label, vast, { connectivity = 8 })
  check.raises("the distance must not be negative", plane.expand, plane, -1)
  check.raises("the distance must be a number", plane.expand, plane)
  check.raises("the spacing is too extreme", plane.distance, brin.image { shape = { 2, 2 }, spacing = { 1e-20, 1e20 } })
end)

check.done()
