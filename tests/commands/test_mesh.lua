local check = require "check"
local json = require "json"

-- A ball in a background of 0, cut into the labels 17 and 53.
local atlas = check.saved("atlas.nii", brin.image { shape = { 24, 24, 16 }, spacing = { 1, 1, 1.5 },
  fill = function(x, y, z)
    return (x - 12) ^ 2 + (y - 12) ^ 2 + (1.5 * z - 12) ^ 2 > 100 and 0 or x < 12 and 17 or 53
  end })
local map = brin.map(brin.read(atlas), { background = 0 })
local volume = map:segment(17).volume + map:segment(53).volume

local function run(...)
  local status, output, errors = check.brin { "mesh", "--json", ... }
  check.equal(status, 0, errors)
  return json.decode(output)
end

local function refused(status, words, ...)
  local own, _, errors = check.brin { "mesh", ... }
  check.equal(own, status, errors)
  check.contains(errors, words)
end

check.test("the background is left out, and the default tolerance is a voxel's longest side", function()
  local path = check.temporary "atlas.vtu"
  local result = run(atlas, "-o", path, "--background", "0")
  local exact = run(atlas, "-o", path, "--background=0", "--tolerance=0")
  check.equal({ result.tolerance, result.labels, result.regions, result.files }, { 1.5, 2, 2, { path } })
  check.near(exact.volume, volume, 1e-6)
  check.near(result.volume, volume, 0.02 * volume)
  assert(result.triangles < exact.triangles / 4)
end)

check.test("without --background, label 0 is meshed, with a warning", function()
  local result = run(atlas, "-o", check.temporary "box.msh")
  check.near(result.volume, 24 ^ 3, 1e-6)
  check.contains(result.warnings[1], "--background 0")
end)

check.test("a folder gets the STL of each label, named by --names or by the table beside the image", function()
  local folder = check.temporary "parts"
  local names = check.write(check.temporary "names.csv", "label,name\n17,Left half\n99,Other\n")
  local result = run(atlas, "-o", folder, "--background", "0", "--names", names)
  check.equal({ result.named, result.files }, { 1, { folder .. "/17_Left_half.stl", folder .. "/53.stl" } })
  check.write(atlas .. ".txt", "17 Left 2001\n53 Right 2002\n")
  local _, output = check.brin { "mesh", atlas, "-o", folder .. "/", "--background", "0" }
  check.contains(output, "2, from " .. atlas .. ".txt")
  check.contains(output, "wrote 2 STL files in " .. folder .. "/\n")
  assert(check.exists(folder .. "/53_Right.stl") and not check.exists(folder .. "/53.stl"))
  check.write(atlas .. ".txt", "Notes on the scan\n")
  check.contains(run(atlas, "-o", folder, "--background", "0").warnings[1], "get no names")
  os.remove(atlas .. ".txt")
end)

check.test("--solid fills each label but the background, and keeps the names", function()
  local path, names = check.temporary "solid.msh", check.write(check.temporary "names.csv", "17,Left half\n")
  local status, output, errors = check.brin { "mesh", atlas, "-o", path, "--background=0", "--names", names, "--solid" }
  if errors:find "libgmsh" then check.skip "Gmsh's library is not installed" end
  check.equal(status, 0, errors)
  assert(output:find "\ntetrahedra +[1-9]%d*, of which")
  local groups = check.read(path):match "%$PhysicalNames(.-)%$EndPhysicalNames"
  check.contains(groups, '3 17 "Left half"\n3 53 "label_53"\n')
  assert(not groups:find "label_0")
end)

check.test("the file depends neither on the threads nor on streaming", function()
  local first, second = check.temporary "first.vtu", check.temporary "second.vtu"
  run(atlas, "-o", first, "--threads", "1")
  run(atlas, "-o", second, "--threads", "3", "--slab", "4")
  assert(check.read(first) == check.read(second))
end)

check.test("small voxels far from the origin are refused only for STL", function()
  local far = check.saved("far.nrrd", brin.image { shape = { 4, 4, 4 }, spacing = { 0.004, 0.004, 0.04 },
    origin = { 1e5, 2e5, 3e4 }, fill = function(x, y) return (x + y) // 3 + 1 end })
  for _, suffix in ipairs { "vtu", "msh", "ply", "obj" } do
    check.near(run(far, "-o", check.temporary("far." .. suffix)).volume, 64 * 0.004 ^ 2 * 0.04, 1e-11)
  end
  refused(1, "single precision is too coarse", far, "-o", check.temporary "far.stl")
  refused(1, "single precision is too coarse", far, "-o", check.temporary "far")
end)

check.test("wrong usage and unsuitable images are refused", function()
  local out = check.temporary "refused.vtu"
  refused(2, "-o OUT is missing", atlas)
  refused(2, "-o takes a folder, or a name that ends in", atlas, "-o", "atlas.xyz")
  refused(2, "with --solid", atlas, "-o", check.temporary "parts", "--solid")
  refused(2, "--tolerance takes a number of at least 0", atlas, "-o", out, "--tolerance", "-1")
  refused(1, "there is no folder", atlas, "-o", check.temporary "missing/a.vtu")
  refused(1, "absent.csv", atlas, "-o", out, "--names", check.temporary "absent.csv")
  refused(1, "needs a 3D image", check.saved("flat.nii", brin.image { shape = { 3, 3 } }), "-o", out)
  refused(1, "whole", check.saved("grey.nii", brin.image { shape = { 2, 2, 2 }, type = "float32", fill = 0.5 }),
    "-o", out)
  refused(1, "only the background", check.saved("zero.nii", brin.image { shape = { 2, 2, 2 } }),
    "-o", out, "--background=0")
  assert(not check.exists(out))
end)

check.done()
