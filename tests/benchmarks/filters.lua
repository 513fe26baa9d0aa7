-- The watershed and the distance transform on the ch2 MRI, beside VIGRA; and the watershed's memory,
-- and how its time grows with the image.
local bench = require "bench"

local ROUNDS, RUNS = 2, 3
local CH2 = (os.getenv "MRICRON_DATA" or "/usr/share/mricron") .. "/templates/ch2.nii.gz"

bench.serve {
  -- One method of the image in a file, with a depth for the watershed.
  method = function(name, path, depth)
    local image = brin.read(path)
    local options = depth and { depth = tonumber(depth) }
    local before = bench.mib "VmRSS"
    image[name](image, options)
    local bytes = (bench.mib() - before) * 2 ^ 20 / image.size
    return { voxels = image.size, bytes = bytes, seconds = bench.best(RUNS, image[name], image, options) }
  end,
}

local stem = os.tmpname()
local path = stem .. ".nii"

local function beside_vigra(what, name, image, target)
  image:write(path)
  local ours, theirs = bench.alternate(ROUNDS,
    function() return bench.job("method", name, path) end,
    function() return bench.python("vigra_filters.py", name, path, RUNS) end)
  bench.compare(what, ours.seconds, theirs.seconds, "s", target)
  return theirs
end

local ch2 = brin.read(CH2)
local plain = beside_vigra("watershed of ch2's gradient, against VIGRA", "watershed", ch2:gradient(1), 0.5)
bench.compare("  with depth 2, against VIGRA without", bench.job("method", "watershed", path, 2).seconds,
  plain.seconds, "s")
beside_vigra("distance in ch2's head, against VIGRA", "distance", ch2:threshold(40), 0.25)

local function walls(side)
  brin.phantom("walls", { size = side }):smooth(1):write(path)
  collectgarbage()
  return bench.job("method", "watershed", path, 5)
end
local small, large = walls(238), walls(512)
bench.compare("watershed of walls, 512^3 against 238^3", large.seconds, small.seconds, "s", 12)
bench.compare("  its bytes a voxel, with the result", large.bytes, 10, "B", 1)
os.remove(path)
os.remove(stem)
