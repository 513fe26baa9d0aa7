-- An explicit grid of 64^3 cubes, beside CGAL's Generalized_map; and the cost of d:alpha(i).
local bench = require "bench"

local SIDE = 64

local function low_side(dart, axis)
  return axis == 0 and dart or axis == 1 and dart:alpha(2) or dart:alpha(1, 2)
end

local function grid(side)
  local map, cubes, strides = brin.gmap(3), {}, { [0] = 1, side, side * side }
  for index = 0, side ^ 3 - 1 do
    local cube = map:add_hexahedron()
    cubes[index % strides[2]], cubes.below = cube, cubes[index % strides[2]]
    for axis = 0, 2 do
      if index // strides[axis] % side > 0 then
        local before = axis == 2 and cubes.below or cubes[(index - strides[axis]) % strides[2]]
        map:sew(3, low_side(cube, axis), low_side(before, axis):alpha(2, 1, 0, 1, 2))
      end
    end
  end
  return map
end

-- Ways in which a script might remove the inner faces one at a time.
local loops = {}

function loops.cells(map)
  for face in map:cells(2) do
    if not face:dart():free(3) then map:remove(face) end
  end
end

function loops.darts(map)
  for dart in map:darts() do
    if not dart:free(3) then map:remove(dart:cell(2)) end
  end
end

function loops.asking(map)
  for face in map:cells(2) do
    if not face.on_boundary and map:can_remove(face) then map:remove(face) end
  end
end

bench.serve {
  grid = function()
    local map = grid(SIDE)
    local result = { darts = #map }
    result.count, result.cells = bench.time(function()
      return { map:count(0), map:count(1), map:count(2), map:count(3) }
    end)
    result.validate, result.valid = bench.time(map.validate, map)
    result.remove = bench.time(function() map:remove(map:kernel(2, "all")) end)
    result.left, result.mib = #map, bench.mib()
    return result
  end,
  singly = function(loop, attribute)
    local map = grid(SIDE)
    if attribute then
      local values = map:attribute(2, attribute)
      for face in map:cells(2) do values[face] = face.id end
    end
    return { seconds = bench.time(loops[loop], map), left = #map }
  end,
}

local program = os.tmpname()
assert(os.execute(("c++ -O3 -DNDEBUG -o '%s' '%s/cgal_grid.cpp' -lgmp"):format(program, bench.folder)))

local function totalled(side)
  side.seconds = side.count + side.validate + side.remove
  return side
end

local function singly(...)
  local arguments = { ... }
  return function() return bench.job("singly", table.unpack(arguments)) end
end

-- CGAL removes the faces one at a time too. Its best time for that may come in any round but
-- the first, which warms every side up.
local removals = {}
local cgal, ours, cells, darts, asking, attributed = bench.alternate(3, function()
  local result = bench.run(program, SIDE)
  removals[#removals + 1] = result.remove
  return totalled(result)
end, function()
  return totalled(bench.job "grid")
end, singly "cells", singly "darts", singly "asking", singly("cells", "weight"))
os.remove(program)
local removal = math.min(table.unpack(removals, 2))
assert(ours.valid and cgal.valid and ours.darts == cgal.darts)
assert(table.concat(ours.cells, " ") == table.concat(cgal.cells, " "))
for _, side in ipairs { ours, cells, darts, asking, attributed } do assert(side.left == cgal.left) end

print(("The grid of %d darts: brin, from Lua, against CGAL"):format(ours.darts))
bench.compare("count all cells", ours.count, cgal.count, "s")
bench.compare("validate", ours.validate, cgal.validate, "s")
bench.compare("remove the inner faces, as a kernel", ours.remove, cgal.remove, "s")
bench.compare("all three", ours.seconds, cgal.seconds, "s", 1 / 5)
bench.compare("peak memory", ours.mib, cgal.mib, "MiB", 1 / 2)
bench.compare("remove them one at a time in a Lua loop", cells.seconds, removal, "s", 1.5)
bench.compare("  in a loop over darts", darts.seconds, removal, "s", 1.5)
bench.compare("  asking can_remove first", asking.seconds, removal, "s", 1.5)
bench.compare("  with a value on each face (CGAL has none)", attributed.seconds, removal, "s")

local CALLS = 4000000
local Plain = {}
Plain.__index = Plain
function Plain:alpha() return self end

local function nanoseconds(dart, steps)
  return bench.best(3, function()
    for k = 1, CALLS do dart = dart:alpha(steps[k % #steps + 1]) end
  end) / CALLS * 1e9
end

local map = grid(SIDE)
map:close()
-- Through 40 cubes in a row, and then round a corner.
local steps = {}
for k = 1, 20000 do
  local turn = k % 40 == 0 and (k * k % 7 < 3 and { 2, 3 } or { 1, 2, 3 }) or { 2, 1, 0, 1, 2, 3 }
  table.move(turn, 1, #turn, #steps + 1, steps)
end
print "d:alpha(i) against a plain Lua method call"
local plain = nanoseconds(setmetatable({}, Plain), steps)
bench.compare("round one face", nanoseconds(map:dart(1), { 0, 1 }), plain, "ns", 10)
bench.compare("wandering, to darts that have no handle yet", nanoseconds(map:dart(1), steps), plain, "ns", 10)
