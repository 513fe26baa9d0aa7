-- The pyramid of ch2 in 8 classes, beside VIGRA's clustering; memory; and the pyramid of its grey values.
local bench = require "bench"

local CH2 = (os.getenv "MRICRON_DATA" or "/usr/share/mricron") .. "/templates/ch2.nii.gz"
local THRESHOLDS = { 32, 64, 96, 128, 160, 192, 224 }
local ward = brin.criteria.ward

local THREE, TWENTY = { 4000, 400, 10 }, {}
for k = 1, 20 do TWENTY[k] = math.floor(39654 * (10 / 39654) ^ (k / 20) + 0.5) end

local CASES = {
  three = { THREE, ward() },
  twenty = { TWENTY, ward() },
  tunnels = { { 4000, 400 }, ward() & brin.criteria.no_tunnel() },
}

local function climb(grey, labels, counts, criterion)
  local pyramid = brin.pyramid(grey, { labels = labels })
  local read = { tostring(pyramid.top) }
  for k, regions in ipairs(counts) do
    read[k + 1] = tostring(pyramid:merge(criterion, { regions = regions }))
    assert(#pyramid.top:regions() == regions)
  end
  return read
end

bench.serve {
  classes = function(name)
    local grey = brin.read(CH2)
    local labels = grey:classify { thresholds = THRESHOLDS }
    return { seconds = bench.best(3, climb, grey, labels, table.unpack(CASES[name])), mib = bench.mib() }
  end,
  values = function()
    local grey = brin.read(CH2)
    return { seconds = (bench.time(climb, grey, grey, THREE, ward())), mib = bench.mib() }
  end,
}

local grey, stem = brin.read(CH2), os.tmpname()
brin.map(grey:classify { thresholds = THRESHOLDS }):labels():write(stem .. ".nii")
local three, vigra = bench.alternate(1, function() return bench.job("classes", "three") end,
  function() return bench.python("vigra_cluster.py", CH2, stem .. ".nii", 10) end)
os.remove(stem)
os.remove(stem .. ".nii")
assert(vigra.regions == 39654 and vigra.left == 10)

print "ch2 in 8 classes to 4000, 400 and 10 regions, with all cell counts: brin against VIGRA"
bench.compare("ward", three.seconds, vigra.seconds, "s", 1 / 15)
bench.compare("peak memory, against the limit", three.mib, 600, "MiB", 1)
print "Other criteria against ward"
bench.compare("ward & no_tunnel, to 400", bench.job("classes", "tunnels").seconds, three.seconds, "s")
bench.compare("memory of twenty segmentations, against three", bench.job("classes", "twenty").mib, three.mib, "MiB", 2)
local values = bench.job "values"
print(("ch2 with each grey value as a label: %.1f s, %.0f MiB"):format(values.seconds, values.mib))
