-- The implicit reduction of a 4D image of eight Voronoi cells, beside release b318942.
local bench = require "bench"

local SIDE, CELLS = 32, 8

local function voronoi()
  math.randomseed(1)
  local centres = {}
  for cell = 1, CELLS do
    centres[cell] = { math.random() * SIDE, math.random() * SIDE, math.random() * SIDE, math.random() * SIDE }
  end
  return brin.image { shape = { SIDE, SIDE, SIDE, SIDE }, type = "uint8", fill = function(x, y, z, t)
    local nearest, least = 0, math.huge
    for cell, at in ipairs(centres) do
      local distance = (x - at[1]) ^ 2 + (y - at[2]) ^ 2 + (z - at[3]) ^ 2 + (t - at[4]) ^ 2
      if distance < least then nearest, least = cell, distance end
    end
    return nearest
  end }
end

bench.serve {
  reduce = function()
    local image, map = voronoi(), nil
    local seconds = bench.best(1, function() map = brin.encoder "implicit" (image) end)
    return { seconds = seconds, darts = #map, regions = #map:regions() }
  end,
}

local name = ("%d^4 in %d Voronoi cells"):format(SIDE, CELLS)
local ours = bench.job "reduce"
print(("The implicit reduction of %s: %d darts in %.2f s"):format(name, ours.darts, ours.seconds))
if bench.has_release(name .. ", against the release") then
  local release = bench.release_job "reduce"
  assert(ours.regions == release.regions, "the numbers of regions differ")
  bench.compare(("against release b318942, of %d darts"):format(release.darts), ours.seconds, release.seconds, "s",
    1 / 20)
end
