-- A pyramid whose first regions are the single voxels of a crop of ch2, beside the release; and how its time grows.
local bench = require "bench"

local CH2 = (os.getenv "MRICRON_DATA" or "/usr/share/mricron") .. "/templates/ch2.nii.gz"
-- Two boxes with one centre. The large one has ten times the voxels.
local CROPS = { large = { { 40, 58, 40 }, { 100, 100, 100 } }, small = { { 65, 83, 70 }, { 50, 50, 40 } } }

local function climb(crop)
  local pyramid = brin.pyramid(crop, { labels = "pixels" })
  return tostring(pyramid:merge(brin.criteria.ward(), { regions = 100 }))
end

bench.serve {
  voxels = function(size)
    local crop = brin.read(CH2):crop(table.unpack(CROPS[size]))
    -- Each job is a new process, so it warms itself up. The peak memory is that of this first pyramid.
    local top = climb(crop)
    local mib = bench.mib()
    collectgarbage()
    local seconds, again = bench.time(climb, crop)
    assert(again == top, "a second run finds another top")
    return { seconds = seconds, mib = mib, top = top }
  end,
}

local function side(run, size)
  return function() return run("voxels", size) end
end

print "Single voxels of ch2 to 100 regions by ward, with the top's cell counts"
local sides = { side(bench.job, "large"), side(bench.job, "small") }
if bench.has_release "100^3 voxels, against the release" then sides[3] = side(bench.release_job, "large") end
local large, small, release = bench.alternate(2, table.unpack(sides))
bench.compare("ten times the voxels", large.seconds, small.seconds, "s", 13)
if release then
  assert(large.top == release.top, "the release finds another top")
  bench.compare("100^3 voxels, against the release", large.seconds, release.seconds, "s", 1 / 4)
  bench.compare("peak memory, against the release", large.mib, release.mib, "MiB", 1 / 3)
end
