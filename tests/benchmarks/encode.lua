-- The minimal map with its inclusion tree, beside scikit-image's labelling of the same volume and
-- beside release b318942; its memory; and how its time grows with the image.
local bench = require "bench"

-- The sides take turns for ROUNDS rounds. In a turn, a new process warms up and then times RUNS runs.
local ROUNDS, RUNS = 2, 3
-- docs/benchmarks.md says where the cortex can be had.
local CORTEX = os.getenv "BRIN_CORTEX" or bench.folder .. "/../../../shared/data/volumes/cortex-512.nii.gz"
local AAL = (os.getenv "MRICRON_DATA" or "/usr/share/mricron") .. "/templates/aal.nii.gz"

local function encode(image)
  local map = brin.map(image)
  assert(map:region(1).parent == map.outside)
  return map
end

bench.serve {
  encode = function(path)
    local image = brin.read(path)
    local before = bench.mib "VmRSS"
    local regions = #encode(image):regions()
    local mib = bench.mib() - before
    return { regions = regions, mib = mib, seconds = bench.best(RUNS, encode, image) }
  end,
  -- The phantom's cells have the same width at every size.
  tissue = function(side)
    local image = brin.phantom("tissue", { size = tonumber(side) })
    return { voxels = image.size, seconds = bench.best(RUNS, encode, image) }
  end,
}

-- `targets` has the highest ratios to the `peer` and to the `release` that meet the goal.
local function compare(name, image, targets)
  local stem = os.tmpname()
  local path = stem .. ".nii"
  local _ <close> = setmetatable({}, { __close = function()
    os.remove(stem)
    os.remove(path)
  end })
  image:write(path)
  local sides = {
    function() return bench.job("encode", path) end,
    function() return bench.python("skimage_label.py", path, RUNS) end,
    bench.has_release(name .. ", against the release")
      and function() return bench.release_job("encode", path) end or nil,
  }
  local ours, peer, release = bench.alternate(ROUNDS, table.unpack(sides))
  assert(ours.regions == peer.regions and ours.regions == (release or ours).regions,
    name .. ": the numbers of regions differ")
  bench.compare(("%s, %d regions"):format(name, ours.regions), ours.seconds, peer.seconds, "s", targets.peer)
  if not peer.huge_pages then print "  scikit-image got no huge pages, so it was not at its best" end
  if release then bench.compare("  against release b318942", ours.seconds, release.seconds, "s", targets.release) end
  return ours
end

local function compare_file(name, path, targets)
  local file <close> = io.open(path)
  if not file then return print(("%-44s skipped: there is no %s"):format(name, path)) end
  return compare(name, brin.read(path), targets)
end

print(("The minimal map on %d threads, against skimage.measure.label; best of %d"):format(brin.threads(),
  ROUNDS * RUNS))
local cortex = compare_file("cortex-512", CORTEX, { peer = 1 / 3, release = 1 / 2 })
compare("tissue at 512^3", brin.phantom("tissue", { size = 512 }), { peer = 1 / 3, release = 1 })
compare_file("aal", AAL, { peer = 1, release = 1 })
compare("checkerboard at 400^3", brin.image { shape = { 400, 400, 400 }, type = "uint8",
  fill = function(x, y, z) return (x // 20 + y // 20 + z // 20) % 2 end }, {})

if cortex then bench.compare("peak memory beyond the image, cortex-512", cortex.mib, 1024, "MiB", 1) end
local large, small = bench.job("tissue", 517), bench.job("tissue", 240)
bench.compare(("%.2f times the voxels of tissue"):format(large.voxels / small.voxels), large.seconds, small.seconds,
  "s", 12)
