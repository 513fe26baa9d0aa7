-- The smooth mesh of all regions at a tolerance of one voxel, beside VTK's discrete flying edges, windowed sinc and
-- quadric decimation to a tenth. Both sides start from labels in memory, so brin's time includes the map.
local bench = require "bench"

local ROUNDS = 1
local AAL = (os.getenv "MRICRON_DATA" or "/usr/share/mricron") .. "/templates/aal.nii.gz"

bench.serve {
  mesh = function(path, output)
    local image = brin.read(path)
    local seconds, mesh = bench.time(function() return brin.map(image):mesh { tolerance = 1 } end)
    mesh:write(output)
    return { seconds = seconds, triangles = mesh.triangle_count }
  end,
}

local stem = os.tmpname()
local cells, output = stem .. ".nii", stem .. ".vtu"
bench.python("vtk_mesh.py", "voronoi", cells)

for _, case in ipairs { { "aal", AAL }, { "Voronoi cells", cells } } do
  local name, path = table.unpack(case)
  local ours, theirs = bench.alternate(ROUNDS,
    function() return bench.job("mesh", path, output) end,
    function() return bench.python("vtk_mesh.py", "peer", path) end)
  local judged = bench.python("vtk_mesh.py", "judge", path, output)
  bench.compare("mesh of " .. name .. ", against VTK", ours.seconds, theirs.seconds, "s", 1)
  bench.compare("  triangles, against those of the surfels", ours.triangles,
    brin.map(brin.read(path)):mesh().triangle_count, "", 0.1)
  bench.compare("  share with an angle under 15 degrees", judged.slivers, 1, "", 0.01)
  bench.compare("  worst volume error, labels of 1000 voxels", judged.volume_error, 1, "", 0.02)
end
for _, path in ipairs { stem, cells, output } do os.remove(path) end
