local check = require "check"
local json = require "json"

local saved = check.saved

local function diagonal(name, background, first, second)
  return saved(name, brin.image { shape = { 2, 2, 1 }, data = { first, background, background, second } })
end

local function run(...)
  local status, output, errors = check.brin { "repair", ... }
  check.equal(status, 0, errors)
  return output
end

check.test("a mask is repaired, checked and written", function()
  local mesh = check.temporary "mask.stl"
  local result = json.decode(run(diagonal("mask.nii", 0, 255, 255), "-o", mesh, "--json"))
  check.equal({ result.critical, result.betti, result.cells, result.files, result.automatic },
    { 2, { 1, 0, 0 }, { 28, 74, 68, 21 }, { mesh }, false })
  check.equal(#check.read(mesh), 84 + 50 * result.triangles)
end)

check.test("--label takes a fraction in an image of floats", function()
  local path = saved("halves.nii", brin.image { shape = { 2, 1, 2 }, data = { 1.5, 2, 1.5, 2 } })
  check.equal(json.decode(run(path, "--label", "1.5", "-o", check.temporary "half.stl", "--json")).cells[4], 2)
  check.equal((check.brin { "reconstruct", path, "--label", "1.5", "-o", check.temporary "half.vtu" }), 0)
end)

check.test("--label tells apart labels that are one float", function()
  local low, high = "18446744073709551614", "18446744073709551615"
  local image = brin.image { shape = { 3, 1, 2 }, type = "uint64" }
  for k = 0, 5 do image:set(k % 3, 0, k // 3, k % 3 == 0 and low or high) end
  local path = saved("wide.nii", image)
  for label, volume in pairs { [low] = 2, [high] = 4 } do
    local result = json.decode(run(path, "--label", label, "-o", check.temporary "wide.stl", "--json"))
    check.equal({ result.label, result.cells[4] }, { label, volume })
    check.near(brin.reconstruct(brin.contours(brin.read(path), { label = label })):volume(), volume / 2, volume / 4)
  end
end)

check.test("the commands take the suffixes that the engine writes, with or without .gz", function()
  local mask = diagonal("suffixes.nii", 0, 1, 1)
  local solid = brin.reconstruct(brin.contours(brin.image { shape = { 1, 1, 2 }, fill = 1 }))
  for command, object in pairs { repair = solid:surface(), reconstruct = solid } do
    local _, engine = pcall(object.write, object, check.temporary "unknown")
    local status, _, usage = check.brin { command, mask, "-o", "unknown" }
    check.equal({ status, usage:match "ends in (.-), got" }, { 2, engine:match "end in ([^;]*)" })
  end
  run(mask, "-o", check.temporary "packed.stl.gz")
  check.equal(check.read(check.temporary "packed.stl.gz"):sub(1, 2), "\31\139")
end)

check.test("a grey image gets a threshold, and the command says so", function()
  local grey, mesh = diagonal("grey.nii", 10, 90, 100), check.temporary "grey.ply"
  check.contains(run(grey, "-o", mesh), "at least 90, an automatic threshold")
  check.equal(json.decode(run(grey, "-o", mesh, "--threshold", "95", "--json")).volume, 1)
  check.equal(json.decode(run(grey, "-o", mesh, "--label", "10", "--smooth", "3", "--json")).critical, 2)
end)

check.test("an empty mask and wrong usage get messages, and nothing is written", function()
  local empty, mesh = diagonal("empty.nii", 0, 0, 0), check.temporary "none.stl"
  for _, case in ipairs {
    { 1, "the mask is empty", { empty, "-o", mesh } },
    { 1, "is equal to 3", { empty, "-o", mesh, "--label", "3" } },
    { 2, "--label", { empty, "-o", mesh, "--label", "3", "--threshold", "1" } },
    { 2, ".stl", { empty, "-o", mesh .. ".png" } },
  } do
    local status, _, errors = check.brin { "repair", table.unpack(case[3]) }
    check.equal({ status, check.exists(mesh) }, { case[1], false })
    check.contains(errors, case[2])
  end
end)

check.test("admesh finds nothing to repair in the STL of ch2", function()
  check.needs "admesh"
  local mesh = check.temporary "ch2.stl"
  run(check.volume "ch2", "--threshold", "100", "-o", mesh)
  local _, report = check.shell(check.command("admesh", { mesh }))
  for _, fault in ipairs { "Total disconnected facets", "Degenerate facets", "Edges fixed", "Facets removed",
    "Facets added", "Facets reversed", "Backwards edges", "Normals fixed" } do
    check.equal(report:match(fault .. "%s*:%s*(%d+)"), "0", fault)
  end
  check.equal(report:match "Number of parts%s*:%s*(%d+)", tostring(408 + 351))
end)

check.done()
