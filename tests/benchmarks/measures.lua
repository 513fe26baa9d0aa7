-- All the measures of cortex-512, beside the time of its map, in memory and streamed.
local bench = require "bench"

-- docs/benchmarks.md says where the cortex can be had.
local CORTEX = os.getenv "BRIN_CORTEX" or bench.folder .. "/../../../shared/data/volumes/cortex-512.nii.gz"
local ROUNDS, SLAB = 2, 32

-- The first question about a measure finds it for the whole map.
local MEASURES = {
  { "smooth areas and curvatures", function(map) return map:region(1).sphericity end },
  { "junctions", function(map) return map:junctions():first().angles end },
  { "principal axes", function(map) return map:region(1).axes end },
}

local function open(path, how) return how == "streamed" and brin.open(path, { slab = SLAB }) or brin.read(path) end

bench.serve {
  measures = function(path, how)
    local image = open(path, how)
    local of_map = bench.best(2, brin.map, image)
    collectgarbage()
    local map = brin.map(image)
    local result = { map = of_map, seconds = 0, parts = {} }
    for k, measure in ipairs(MEASURES) do
      result.parts[k] = bench.time(measure[2], map)
      result.seconds = result.seconds + result.parts[k]
    end
    result.mib = bench.mib()
    return result
  end,
  -- The cortex has no grey image, so a pattern stands in.
  grey = function(path, grey_path, how)
    local region = brin.pyramid(open(grey_path, how), { labels = open(path, how) }).top:region(1)
    return { extremes = bench.time(function() return region.max end),
      seconds = bench.time(region.quantile, region, 0.5) }
  end,
}

local file <close> = io.open(CORTEX)
if not file then return print(("%-44s skipped: there is no %s"):format("the measures of cortex-512", CORTEX)) end

local stem = os.tmpname()
local path, grey_path = stem .. ".nii", stem .. "-grey.nii"
local _ <close> = setmetatable({}, { __close = function()
  for _, name in ipairs { stem, path, grey_path } do os.remove(name) end
end })
do
  local labels = brin.read(CORTEX)
  labels:write(path)
  brin.image { shape = labels.shape, type = "uint8", fill = function(x, y, z) return (x * 7 + y * z) % 251 end }
    :write(grey_path)
end
collectgarbage()

print(("The measures of cortex-512 on %d threads, against its map; best of %d"):format(brin.threads(), ROUNDS))
for _, how in ipairs { "in memory", "streamed" } do
  local best, of_map = nil, math.huge
  for _ = 1, ROUNDS do
    local result = bench.job("measures", path, how)
    best, of_map = best and best.seconds < result.seconds and best or result, math.min(of_map, result.map)
  end
  local grey = bench.job("grey", path, grey_path, how)
  bench.compare(("%s, with a peak of %.0f MiB"):format(how, best.mib), best.seconds, of_map, "s",
    how == "in memory" and 5 or nil)
  for k, measure in ipairs(MEASURES) do bench.compare("  " .. measure[1], best.parts[k], of_map, "s") end
  bench.compare("  with a grey image: extremes", grey.extremes, of_map, "s")
  bench.compare("  with a grey image: the median", grey.seconds, of_map, "s")
end
