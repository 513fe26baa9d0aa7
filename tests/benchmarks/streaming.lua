-- A map too large for memory, beside one in memory; and two ranks beside one. It takes 4 GB of
-- temporary files.
local bench = require "bench"
local native_maps = require "brin.native.maps"

local CORTEX = os.getenv "BRIN_CORTEX" or bench.folder .. "/../../../shared/data/volumes/cortex-512.nii.gz"
local MPIRUN = { "mpirun", "--allow-run-as-root", "--mca", "pml", "ob1", "--mca", "btl", "self,vader",
  "--mca", "oob_tcp_if_include", "lo", "--oversubscribe", "-n" }

-- Cells of one width at every size: 30,000 at 2000^3.
local function tissue(side, lazy)
  return brin.phantom("tissue", { size = side, cells = math.floor(30000 * (side / 2000) ^ 3), lazy = lazy })
end

bench.serve {
  streamed = function(side)
    local image = tissue(tonumber(side), true)
    local seconds, map = bench.time(brin.map, image)
    local making, read_at = native_maps.reading_times(image)
    local stitching = brin.clock() - read_at
    local mib = bench.mib()
    local face = map:region(#map:regions() // 2):faces():first()
    local fetching, surfels = bench.time(function() return #face:surfels() end)
    return { voxels = image.size, seconds = seconds - making, making = making, mib = mib, map = tostring(map),
      stitching = stitching, fetching = fetching, surfels = surfels }
  end,
  in_memory = function(side)
    local image = tissue(tonumber(side))
    -- The long run cannot pick its quietest moment, so these short ones are averaged.
    local runs, seconds = 40, 0
    brin.map(image) -- to warm up
    for _ = 1, runs do seconds = seconds + bench.best(1, brin.map, image) end
    return { voxels = image.size, seconds = seconds / runs }
  end,
}

local function temporary(suffix)
  local stem = os.tmpname()
  return setmetatable({ path = stem .. suffix }, { __close = function(file)
    os.remove(stem)
    os.remove(file.path)
  end })
end

-- The whole command, from mpirun's start to its end. Without ranks, it runs by itself.
local function map_command(ranks, path, ...)
  local table_file <close> = temporary ".csv"
  local words = ranks and table.move(MPIRUN, 1, #MPIRUN, 1, {}) or {}
  words[#words + 1] = ranks
  for _, word in ipairs { arg[-1], "map", path, "--quiet", "--json", "-o", table_file.path, ... } do
    words[#words + 1] = word
  end
  local seconds, result = bench.time(bench.run, table.unpack(words))
  local file <close> = assert(io.open(table_file.path))
  return seconds, ("%d %s %s"):format(result.darts, table.concat(result.cells, " "), file:read "a")
end

local before, large, after = bench.job("in_memory", 512), bench.job("streamed", 2000), bench.job("in_memory", 512)
print(("Tissue at 2000^3 on %d threads: %s"):format(brin.threads(), large.map))
print(("%.1f s, of which %.1f s after the last slice; %.1f s more to make the voxels")
  :format(large.seconds, large.stitching, large.making))
print(("%.2f s to fetch a face of %d surfels"):format(large.fetching, large.surfels))
bench.compare("peak memory", large.mib, 2048, "MiB", 1)
bench.compare("time a voxel, against 512^3 in memory", large.seconds / large.voxels * 1e9,
  (before.seconds + after.seconds) / 2 / after.voxels * 1e9, "ns", 1.5)

local volume <close> = temporary ".nii"
tissue(1250, true):write(volume.path)
local function on_ranks(ranks)
  return function()
    local seconds, result = map_command(ranks, volume.path, "--threads", 1, "--slab", 16)
    return { seconds = seconds, result = result }
  end
end
local one, two = bench.alternate(5, on_ranks(1), on_ranks(2))
assert(one.result == two.result, "two ranks give another map")
bench.compare("two ranks against one, a file of 1250^3", two.seconds, one.seconds, "s", 1 / 1.6)

if io.open(CORTEX) then
  local seconds, expected = map_command(nil, CORTEX)
  print(("cortex-512: %.1f s in memory"):format(seconds))
  for _, run in ipairs { { slab = 1 }, { slab = 37 }, { slab = 32, ranks = 2 }, { slab = 1, ranks = 7 } } do
    local result
    seconds, result = map_command(run.ranks, CORTEX, "--slab", run.slab)
    assert(result == expected, "cortex-512 streams to another map")
    print(("  the same with --slab %d on %d ranks: %.1f s"):format(run.slab, run.ranks or 1, seconds))
  end
end
