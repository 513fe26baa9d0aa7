-- Splitting regions of the cortex and reading their parts, beside building its pyramid.
local bench = require "bench"

-- docs/benchmarks.md says where the cortex can be had. Without it, a phantom of that size stands in.
local CORTEX = os.getenv "BRIN_CORTEX" or bench.folder .. "/../../../shared/data/volumes/cortex-512.nii.gz"
local SPLITS = 25

local found = io.open(CORTEX)
if found then found:close() end
local image = found and brin.read(CORTEX) or brin.phantom("tissue", { size = 512, cells = 30000 })
local building = bench.best(2, brin.pyramid, image)
local p = brin.pyramid(image)

local function split(seeds)
  local read = 0
  for _, part in ipairs(p:split(p.top:region_at(table.unpack(seeds[1])), { seeds = seeds })) do
    for contact in part:contacts() do read = read + contact.area + contact.faces end
    read = read + part:betti()
  end
  assert(read > 0)
end

local chosen = p.top:regions():where(function(region) return region.size > 2000 and region.size < 8000 end):list()
local all_seeds, times = {}, {}
for k = 1, SPLITS do
  local voxels = chosen[k * #chosen // SPLITS]:voxels():map(function(...) return { ... } end):list()
  all_seeds[k] = { voxels[#voxels // 4], voxels[3 * #voxels // 4] }
end
for k, seeds in ipairs(all_seeds) do times[k] = bench.time(split, seeds) end
local first = times[1]
table.sort(times)

print(("%d splits of regions of 2000 to 8000 voxels of the %s, with the parts' contacts and Betti numbers")
  :format(SPLITS, found and "cortex" or "phantom"))
bench.compare("the first, against building the pyramid", first, building, "s", 1 / 20)
bench.compare("the median", times[SPLITS // 2 + 1], building, "s", 1 / 20)
bench.compare("the slowest", times[SPLITS], building, "s", 1 / 20)
bench.compare("counting the top's faces afterwards", bench.time(p.top.count, p.top, 2), building, "s")
