-- brin segment --objects walls, from its start to its files: its memory, and how its time grows with the image.
local bench = require "bench"

local function segment(side)
  local stem = os.tmpname()
  brin.phantom("walls", { size = side }):write(stem .. ".nii")
  collectgarbage()
  local seconds, kib = bench.time(bench.run, "sh", "-c", '/usr/bin/time -f %M "$0" "$@" 2>&1 >/dev/null',
    arg[-1], "segment", stem .. ".nii", "--objects", "walls", "-o", stem .. ".out", "--quiet")
  assert(os.execute(bench.command("rm", "-r", stem, stem .. ".nii", stem .. ".out")))
  return seconds, kib * 1024 / side ^ 3
end

segment(238) -- to warm up
local before = segment(238)
local large, bytes = segment(512)
bench.compare("segment --objects walls, 512^3 against 238^3", large, (before + segment(238)) / 2, "s", 12)
bench.compare("  its peak memory, in bytes a voxel", bytes, 30, "B", 1)
