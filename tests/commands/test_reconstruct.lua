local check = require "check"
local json = require "json"

local rows = { "structure,contour,x,y,z" }
for contour, place in ipairs { { "left", 0, 0 }, { "left", 0, 2 }, { "right", 9, 0 }, { "right", 9, 2 } } do
  for _, point in ipairs { { 0, 0 }, { 4, 0 }, { 0, 3 } } do
    rows[#rows + 1] = table.concat({ place[1], contour, place[2] + point[1], point[2], place[3] }, ",")
  end
end
rows[#rows + 1] = "left,5,1,1,2\n"
local input = check.temporary "wedges.csv"
check.write(input, table.concat(rows, "\n"))

check.test("a structure becomes a solid, with a report and its warnings", function()
  for _, name in ipairs { "left.vtu", "left.msh", "left.stl" } do
    local path = check.temporary(name)
    local status, output, errors = check.brin { "reconstruct", input, "--structure", "left", "-o", path, "--json" }
    local result = json.decode(output)
    check.equal({ status, result.volume, result.betti, result.singular, check.exists(path) },
      { 0, 12, { 1, 0, 0 }, { 0, 0, 0 }, true })
    check.contains(errors, "warning: ")
  end
  local _, output = check.brin { "reconstruct", input, "--structure", "right", "--cap", "-o", check.temporary "r.obj" }
  check.contains(output, "24 (12 by the trapezoid rule)")
end)

check.test("a label of an image is taken by its slices", function()
  local path = check.temporary "labels.nii"
  brin.image { shape = { 2, 1, 2 }, data = { 1, 2, 1, 2 }, spacing = { 1, 2, 3 } }:write(path)
  local _, output = check.brin { "reconstruct", path, "--label", "2", "--cap", "--json", "-o", path .. ".ply" }
  check.near(json.decode(output).volume, 12, 1e-12)
end)

check.test("several structures and no name are listed", function()
  local path = check.temporary "none.vtu"
  local status, _, errors = check.brin { "reconstruct", input, "-o", path }
  check.equal({ status, check.exists(path) }, { 1, false })
  check.contains(errors, "left")
  check.contains(errors, "right")
  check.equal(check.brin { "reconstruct", input, "-o", "solid.png" }, 2)
end)

check.test("an image without --label, and a spacing of 0, are wrong usage", function()
  local path = check.saved("unlabelled.nii", brin.image { shape = { 2, 2, 2 }, fill = 1 })
  for words, extra in pairs { ["with --label L"] = {}, ["above 0"] = { "--label", "1", "--spacing", "1,0,1" } } do
    local status, _, errors = check.brin { "reconstruct", path, "-o", path .. ".vtu", table.unpack(extra) }
    check.equal(status, 2)
    check.contains(errors, words)
  end
  check.equal(check.brin { "reconstruct", path, "-o", path .. ".vtu", "--label", "1", "--slab", "1" }, 0)
end)

check.done()
