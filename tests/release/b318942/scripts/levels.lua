#!/usr/bin/env brin
-- Usage: brin scripts/levels.lua [LABELS]
-- The size of each level of the topological map of a 2D or 3D label image; by default a phantom.
-- "held" is what brin keeps for the level, and "explicit" what an array of its involutions would take.
local image = arg[1] and brin.read(arg[1]) or brin.phantom("tissue", { size = 96 })
local n = image.dimension
if n ~= 2 and n ~= 3 then error(("the levels are those of a 2D or 3D image, not of a %dD one"):format(n), 0) end

local function row(...)
  print(("%5s" .. ("%13s"):rep(select("#", ...) - 1)):format(...))
end

local function measure(level)
  collectgarbage()
  local before, start = brin.memory(), brin.clock()
  local map = brin.map(image, { level = level })
  local seconds, held = brin.clock() - start, brin.memory() - before
  local columns = { #map * (n + 1) * 4, held, ("%.3f"):format(seconds), #map }
  for i = 0, n do table.insert(columns, map:count(i)) end
  row(level, table.unpack(columns))
end

print(image)
row("level", "explicit (B)", "held (B)", "time (s)", "darts",
  table.unpack({ "vertices", "edges", "faces", "volumes" }, 1, n + 1))
brin.map(image:crop({ 0, 0, n == 3 and 0 or nil }, { 1, 1, n == 3 and 1 or nil })) -- makes the engine's tables
for level = 0, 2 * n - 1 do measure(level) end
