-- brin segment --objects, from its start to its files: its quality on labelled images, its memory, and how its time
-- grows with the image.
local bench = require "bench"
local json = dofile(bench.folder .. "/../support/json.lua")

local VOLUMES = (os.getenv "BRIN_VOLUMES" or bench.folder .. "/../../../shared/data/volumes") .. "/"

-- Gives the seconds, the peak memory in bytes, and what --json printed.
local function segment(...)
  local stem = os.tmpname()
  local seconds, kib = bench.time(bench.run, "sh", "-c", '/usr/bin/time -f %M "$@" 2>&1 >"$0" | tail -n 1', stem,
    arg[-1], "segment", "-o", stem .. ".out", "--quiet", "--json", ...)
  local file <close> = assert(io.open(stem))
  assert(os.execute(bench.command("rm", "-r", stem, stem .. ".out")))
  return seconds, kib * 1024, json.decode(file:read "a")
end

-- The peer's figures are those of scikit-image's watershed, tuned on the truth. Each is an error: the variation of
-- information for walls, and 1 - F1 for blobs.
print "Error against the truth (walls: variation of information; blobs: 1 - F1), beside scikit-image's"
for _, case in ipairs {
  { "ovule-raw", "ovule-label", "walls", 0.408 }, { "em-boundary", "em-truth", "walls", 0.438 },
  { "nuclei-2d-raw", "nuclei-2d-label", "blobs", 1 - 0.823 }, { "plant-raw", "plant-label", "blobs", 1 - 0.747 },
  { "nuclei-3d-raw", "nuclei-3d-label", "blobs", 1 - 0.607 },
} do
  local name, truth, kind, peer = table.unpack(case)
  local file <close> = io.open(VOLUMES .. name .. ".nii.gz")
  if file then
    local _, _, result =
      segment(VOLUMES .. name .. ".nii.gz", "--objects", kind, "--truth", VOLUMES .. truth .. ".nii.gz")
    local errors, walls = {}, kind == "walls"
    for k, row in ipairs(result.segmentations) do
      errors[k] = walls and row.scores.variation_of_information or 1 - row.scores.f1
    end
    bench.compare(name .. ", best level", math.min(table.unpack(errors)), peer, "", walls and 1.15 or 1 + 0.03 / peer)
    bench.compare("  recommended level", errors[result.recommended + 1], peer, "", walls and 1.5 or 1 + 0.08 / peer)
  else
    print(("%-44s skipped: it is not installed"):format(name))
  end
end

local function segment_walls(side)
  local stem = os.tmpname()
  brin.phantom("walls", { size = side }):write(stem .. ".nii")
  collectgarbage()
  local seconds, bytes = segment(stem .. ".nii", "--objects", "walls")
  os.remove(stem .. ".nii")
  os.remove(stem)
  return seconds, bytes / side ^ 3
end

local before = segment_walls(238)
local large, bytes = segment_walls(512)
bench.compare("walls, 512^3 against 238^3", large, (before + segment_walls(238)) / 2, "s", 12)
bench.compare("  its peak memory, in bytes a voxel", bytes, 30, "B", 1)
