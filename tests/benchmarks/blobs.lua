-- The recipe for blobs: its quality on real volumes, its memory and its time.
local bench = require "bench"

local VOLUMES = bench.folder .. "/../../../shared/data/volumes/"

local function segment(image)
  local settings = require("brin.objects.blobs").estimate(image)
  return assert(load(require("brin.recipes").blobs, "=blobs"))(image, settings)
end

bench.serve {
  phantom = function(side)
    local image = brin.phantom("blobs", { size = tonumber(side) })
    local seconds = bench.time(segment, image)
    return { seconds = seconds, bytes = bench.mib() * 2 ^ 20 / image.size }
  end,
}

print "1 - F1 against the truth: brin against scikit-image's watershed, tuned on the truth"
for _, case in ipairs { { "nuclei-2d", 0.823 }, { "nuclei-3d", 0.607 }, { "plant", 0.747 } } do
  local name, missed = case[1], 1 - case[2]
  local found, truth = pcall(brin.read, VOLUMES .. name .. "-label.nii.gz")
  if found then
    local pyramid, recommended = segment(brin.read(VOLUMES .. name .. "-raw.nii.gz"))
    local scores = {}
    for k = 0, pyramid.height // 3 do
      scores[k + 1] = brin.compare(pyramid:segmentation(k), truth, { background = 0 }).f1
    end
    bench.compare(name .. ", best level", 1 - math.max(table.unpack(scores)), missed, "", 1 + 0.03 / missed)
    bench.compare(name .. ", recommended level", 1 - scores[recommended + 1], missed, "", 1 + 0.08 / missed)
    print("  F1 of each level:" .. (" %.3f"):rep(#scores):format(table.unpack(scores)))
  else
    print(("%-44s skipped: the volume is absent"):format(name))
  end
end

local whole = bench.job("phantom", 256)
print(("A 256^3 phantom of blobs: %.1f s, and a peak of %.0f bytes a voxel"):format(whole.seconds, whole.bytes))
