-- The recipe for walls: its quality on real volumes, its memory, and how its time grows.
local bench = require "bench"

local VOLUMES = bench.folder .. "/../../../shared/data/volumes/"

local function segment(image)
  local settings = require("brin.objects.walls").estimate(image)
  return assert(load(require("brin.recipes").walls, "=walls"))(image, settings)
end

bench.serve {
  phantom = function(side)
    local image = brin.phantom("walls", { size = tonumber(side) })
    local seconds, pyramid = bench.time(segment, image)
    local fragments = #pyramid:segmentation(0):regions()
    return { seconds = seconds, bytes = bench.mib() * 2 ^ 20 / image.size, fragments = fragments }
  end,
}

print "Variation of information against the truth: brin against scikit-image's watershed, tuned on the truth"
for _, case in ipairs { { "ovule-raw", "ovule-label", 0.408 }, { "em-boundary", "em-truth", 0.438 } } do
  local found, truth = pcall(brin.read, VOLUMES .. case[2] .. ".nii.gz")
  if found then
    local pyramid, recommended = segment(brin.read(VOLUMES .. case[1] .. ".nii.gz"))
    local scores = {}
    for k = 0, pyramid.height // 3 do
      scores[k + 1] = brin.compare(pyramid:segmentation(k), truth, { unlabelled = 0 }).variation_of_information
    end
    bench.compare(case[1] .. ", best level", math.min(table.unpack(scores)), case[3], "bit", 1.15)
    bench.compare(case[1] .. ", recommended level", scores[recommended + 1], case[3], "bit", 1.5)
  else
    print(("%-44s skipped: the volume is absent"):format(case[1]))
  end
end

local tenth, whole = bench.job("phantom", 238), bench.job("phantom", 512)
print(("A 512^3 phantom of walls, from %d fragments"):format(whole.fragments))
bench.compare("peak bytes a voxel, against the limit", whole.bytes, 30, "B", 1)
bench.compare("time, against a tenth of the voxels", whole.seconds, tenth.seconds, "s", 12)
