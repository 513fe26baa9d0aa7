-- The share of slivers, tetrahedra with a dihedral angle under 5 degrees: in aal and in every real structure, each at
-- a tolerance of 1 mm.
local bench = require "bench"

local AAL = (os.getenv "MRICRON_DATA" or "/usr/share/mricron") .. "/templates/aal.nii.gz"
local FOLDER = bench.folder .. "/../../../shared/data/contours/"

local function exists(path)
  local file <close> = io.open(path)
  return file ~= nil
end

local function report(name, volume, make)
  local seconds, solid = bench.time(make)
  local angles = solid:dihedral_angles()
  print(("%s: %d tetrahedra in %.1f s, least angle %.1f degrees, volume %+.2f%%"):format(name, solid.tetrahedron_count,
    seconds, angles.least, 100 * (solid:volume() / volume - 1)))
  bench.compare("  slivers, against all tetrahedra", angles.slivers, solid.tetrahedron_count, "", 0.01)
end

if exists(AAL) then
  local mesh = brin.map(brin.read(AAL)):mesh { tolerance = 1 }:without(0)
  report("aal", mesh:volume(), function() return mesh:solid() end)
end

for _, name in ipairs(exists(FOLDER .. "rtss.csv") and { "rtss.csv", "EclipseProstate.csv" } or {}) do
  for structure in (brin.structures(FOLDER .. name)) do
    local surface = brin.reconstruct(brin.contours(FOLDER .. name, { structure = structure.name })):surface()
    report(name:sub(1, 4) .. " " .. structure.name, surface:volume(),
      function() return surface:remesh { tolerance = 1 }:solid() end)
  end
end
