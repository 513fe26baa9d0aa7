-- From the mask ch2 >= 100 to its repaired surface, beside scikit-image's marching cubes, and to its
-- Betti numbers, beside GUDHI's cubical complex.
local bench = require "bench"

local RUNS = 3
local CH2 = (os.getenv "MRICRON_DATA" or "/usr/share/mricron") .. "/templates/ch2.nii.gz"
local repair = brin.encoder "wellcomposed"

-- Each job runs its work once before it times it.
bench.serve {
  surface = function()
    local mask = brin.read(CH2):threshold(100)
    local before = bench.mib "VmRSS"
    local triangles = #repair(mask):surface():triangles()
    return { triangles = triangles, mib = bench.mib() - before, voxels = mask.size,
      seconds = bench.best(1, function() return repair(mask):surface() end) }
  end,
  betti = function()
    local mask = brin.read(CH2):threshold(100)
    return { betti = { repair(mask):betti() }, seconds = bench.best(1, function() return repair(mask):betti() end) }
  end,
}

local function compare(work, rounds)
  return bench.alternate(rounds, function() return bench.job(work) end,
    function() return bench.python("mask_peers.py", work, CH2, 100) end)
end

local surface, cubes = compare("surface", RUNS)
local homology, gudhi = compare("betti", 1) -- GUDHI takes over a minute
assert(table.concat(homology.betti, " ") == table.concat(gudhi.betti, " "), "the Betti numbers differ")
print(("ch2 >= 100: %d triangles, Betti numbers %s"):format(surface.triangles, table.concat(homology.betti, ", ")))
bench.compare("mask to surface, against marching_cubes", surface.seconds, cubes.seconds, "s", 1)
bench.compare("mask to Betti numbers, against GUDHI", homology.seconds, gudhi.seconds, "s", 0.01)
bench.compare("peak memory, against J at a byte a point", surface.mib, 64 * surface.voxels / 2 ^ 20, "MiB")
