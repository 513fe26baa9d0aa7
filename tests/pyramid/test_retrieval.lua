local check = require "check"

local function key(...)
  return table.concat({ ... }, " ")
end

local function set(items)
  local found = {}
  for name in items:map(key) do
    assert(not found[name], name .. " comes twice")
    found[name] = true
  end
  return found
end

local function random_pyramid(seed)
  math.randomseed(seed)
  local shape = seed % 3 == 0 and { 7, 6 } or { 4, 3, 4 }
  local p = brin.pyramid(brin.image { shape = shape, fill = function() return math.random(0, 3) end })
  for _ = 1, 2 do p:merge(brin.criteria.ward(), { regions = #p.top:regions() // 3 + 1 }) end
  return p
end

check.test("at every level, voxels, surfels and parts agree with the label images", function()
  for seed = 1, 9 do
    local p = random_pyramid(seed)
    for level = 0, p.height do
      local map, lower = p:level(level), p:level(math.random(0, level))
      local labels, lower_labels, voxels, walls = map:labels(), lower:labels(), 0, {}
      for region in map:regions() do
        local parts, own = {}, {}
        for voxel in brin.query(region:voxels():list()) do
          voxels = voxels + 1
          check.equal(labels:get(table.unpack(voxel)), region.id)
          parts[tostring(lower_labels:get(table.unpack(voxel)))] = true
          for axis = 1, #voxel do
            for step = 0, 1 do
              local side = { table.unpack(voxel) }
              side[axis], side[#voxel + 1] = side[axis] + step, axis - 1
              own[key(table.unpack(side))] = not own[key(table.unpack(side))] or nil
            end
          end
        end
        check.equal(set(region:merged(lower.level):map "id"), parts)
        check.equal(set(region:surfels()), own)
        for part in region:merged(lower.level) do assert(part:became(level) == region) end
        for name in pairs(own) do walls[name] = true end
      end
      check.equal(voxels, labels.size)
      local faces = map:cells(map.dimension - 1)
      local surfels = require("brin.core.query").flatten("surfels", faces, function(face) return face:surfels() end)
      check.equal(set(surfels), walls)
    end
  end
end)

check.test("a cell became the one that it was merged into, or was removed", function()
  for seed = 1, 9 do
    local p = random_pyramid(seed)
    local upper = math.random(1, p.height)
    local lower = math.random(0, upper)
    for i = 1, p.top.dimension - 1 do
      local into = {}
      for cell in p:level(upper):cells(i) do
        for part in cell:merged(lower) do into[part] = cell end
      end
      for part in p:level(lower):cells(i) do assert(part:became(upper) == into[part]) end
    end
    for vertex in p:level(upper):cells(0) do
      check.equal({ vertex:merged(lower):first():became(upper):pointel() }, { vertex:pointel() })
    end
  end
end)

-- Figure 1: two cubes in a row. Six regions round them make every edge of their box a real one.
local function two_cubes()
  local p = brin.pyramid(brin.image { shape = { 4, 3, 3 }, fill = function(x, y, z)
    return z ~= 1 and 10 + z or y ~= 1 and 20 + y or x
  end })
  return p, p.top:region_at(1, 1, 1), p.top:region_at(2, 1, 1)
end

local function box_cells(p)
  local box = p.top:region_at(1, 1, 1):boundaries():first()
  return { #box:incident(0), #box:incident(1), #box:incident(2) }
end

check.test("figure 1: a face, four edges and four vertices go, and connecting walks link the rest", function()
  local p, left, right = two_cubes()
  p:push(p.top:kernel(2, left:faces(right)))
  check.equal(box_cells(p), { 12, 20, 10 })
  local edges = p.top:kernel(1, function(edge) return edge:local_degree() == 2 and not edge.fictive end)
  local removed = edges:cells():first():dart()
  local before, beyond = removed:alpha(1), removed:alpha(2, 1)
  p:push(edges)
  check.equal({ #edges, box_cells(p) }, { 4, { 12, 16, 6 } })
  assert(before:up():alpha(1) == beyond:up() and removed:up() == nil)
  local vertices = p.top:kernel(0, function(vertex) return vertex:pointel() == 2 and vertex:degree() == 2 end)
  p:push(vertices)
  check.equal({ #vertices, box_cells(p), p.top:validate() }, { 4, { 8, 12, 6 }, true })
  assert(p:segmentation(1) == p.top and #p:pop():regions() == #left.map:regions())
end)

check.test("figures 1c and 3: the generalized face holds the removed face, and the merged faces do not", function()
  local p, left, right = two_cubes()
  local between = left:faces(right):first()
  local top = p:merge { left, right }
  local lid = top:region_at(1, 1, 1):faces(top:region_at(1, 1, 2)):first()
  for level, count in pairs { [2] = 3, [3] = 2, [4] = 1 } do check.equal(#lid:generalized(level), count) end
  check.equal({ #lid:merged(2), #lid:generalized(2):where(function(face) return face == between end) }, { 2, 1 })
  check.equal(set(lid:surfels()), { ["1 1 2 2"] = true, ["2 1 2 2"] = true })
  check.equal(set(lid:dart():orbit(0, 1, 3):generalized(2):map "id"), set(lid:generalized(2):darts():map "id"))
  check.equal({ #lid:linels(), #lid:pointels(), #lid:voxels() }, { 6, 6, 4 })
end)

check.test("figure 2: the boundary of a cube becomes two vertices, an edge and a face", function()
  local p = brin.pyramid(brin.image { shape = { 1, 1, 1 }, fill = 1 })
  check.equal({ check.counts(p:level(0)), check.counts(p.top) }, { { 96, 8, 12, 6, 2 }, { 8, 2, 1, 1, 2 } })
  local cube = p:level(0):copy()
  for edge in brin.query(cube:cells(1):list()) do
    if not edge.fictive then cube:remove(edge) end
  end
  check.equal(check.counts(cube), { 56, 8, 7, 1, 2 })
  -- An edge between two others would disconnect the face, until its neighbour has gone.
  local function dangles(edge) return edge:incident(0):where(function(v) return v:degree() == 1 end):first() end
  local held = cube:copy()
  held:remove(held:cells(1):where(function(edge) return not dangles(edge) end):first())
  check.equal(held:count(2), 2)
  while cube:count(1) > 1 do cube:remove(cube:cells(1):where(dangles):first()) end
  check.equal(check.counts(cube), { 8, 2, 1, 1, 2 })
end)

check.test("push takes only kernels that keep the pyramid sound", function()
  local p = brin.pyramid(brin.image { shape = { 3, 3, 1 }, data = { 1, 2, 1, 1, 9, 1, 1, 1, 1 } })
  local function push(...) return p:push(p.top:kernel(...)) end
  check.raises("bounds the outside", push, 2, p.top.outside:faces())
  check.raises("local degree 3", push, 1, p.top:cells(1):where(function(e) return e:local_degree() == 3 end))
  check.raises("top level", p.push, p, p:level(1):kernel(0))
  check.raises("removal kernels only", p.push, p, p.top:contraction(1))
  check.equal(#p.top:region(1):faces(p.top:region(2)), 2)
  push(2, { p.top:region(1):faces(p.top:region(2)):first() })
  check.equal({ p.height, #p.top:regions(), #p.top:region(1):faces(p.top:region(1)) }, { 3, 2, 0 })
  check.raises("a face would be disconnected", push, 1, "all")
  check.equal({ p:merge(brin.criteria.ward()).level, p:segmentation(1):region(1):betti() }, { 8, 1, 1, 0 })
end)

check.test("an image is painted with any region value", function()
  local top = brin.pyramid(brin.image { shape = { 3, 1 }, data = { 1, 2, 9 }, spacing = 2 }):merge { 1, 2 }
  assert(top:paint "mean":equals(brin.image { shape = { 3, 1 }, data = { 1.5, 1.5, 9 } }))
  local mask = top:paint(function(region) return region.size > 1 end, "uint16")
  check.equal({ mask.type, mask.spacing, mask:get(0, 0), mask:get(2, 0) }, { "uint16", { 2, 2 }, 1, 0 })
  check.raises("for region 1 it is nil", top.paint, top, function() end)
end)

check.test("compare counts pairs and bits", function()
  local function row(...) return brin.image { shape = { select("#", ...) }, data = { ... } } end
  local result = brin.compare(row(1, 1, 2, 2, 3, 3), row(5, 5, 5, 5, 6, 0), { ignore = { 0 } })
  check.equal(result, { variation_of_information = 0.8, split = 0.8, merge = 0, precision = 1, recall = 1 / 3,
    adapted_rand_error = 0.5, voxels = 5, pair_precision = 1, pair_recall = 1 / 3,
    objects = 3, true_objects = 2, matches = 1, object_precision = 1 / 3, object_recall = 0.5, f1 = 0.4 })
  check.equal(brin.compare(row(0, 1), row(4, 3)).adapted_rand_error, 0)
  check.raises("different shapes", brin.compare, row(1), row(1, 2))
  check.raises("every voxel", brin.compare, row(1), row(2), { ignore = 2 })
end)

check.test("the two vertices of a turned sphere come from one, which became one of them", function()
  local pyramid = brin.pyramid(brin.image { shape = { 2, 1, 1 }, data = { 1, 2 } })
  local vertices = pyramid:merge(brin.criteria.ward()):cells(0):list()
  local lower = vertices[1]:merged(2):first()
  check.equal({ #vertices, vertices[2]:merged(2):list() }, { 2, { lower } })
  assert(lower:became(5) == vertices[1] or lower:became(5) == vertices[2])
end)

check.test("a level that a map lacks is refused with a remedy", function()
  local region = brin.map(brin.image { shape = { 2, 1, 1 }, data = { 1, 2 } }):region(1)
  check.raises("use a level of brin.pyramid(image)", region.merged, region, 0)
end)

check.done()
