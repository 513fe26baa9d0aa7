-- brin segment --objects, --truth and --print-script.
local check = require "check"
local json = require "json"

local WALLS = { shape = { 72, 64, 20 }, spacing = { 0.5, 0.5, 1 }, diameter = 10, seed = 3 }
local walls = brin.phantom("walls", WALLS)
WALLS.truth = true
local cells = brin.phantom("walls", WALLS)
local walls_file, cells_file = check.saved("walls.nii", walls), check.saved("cells.nii", cells)

local function segment(...)
  local status, output, errors = check.brin { "segment", "--json", "-o", check.temporary "out", ... }
  check.equal({ status, errors }, { 0, "" })
  local result = json.decode(output)
  return result, brin.read(check.temporary(("out/labels-%d.nii.gz"):format(result.recommended or 0)))
end

check.test("it finds the cells, and scores each level as brin.compare does", function()
  local result, labels = segment(walls_file, "--objects", "walls", "--truth", cells_file)
  local scores = brin.compare(labels, cells, { unlabelled = 0 })
  assert(#result.segmentations <= 9 and scores.f1 > 0.8)
  check.near(result.segmentations[result.recommended + 1].scores.variation_of_information,
    scores.variation_of_information, 1e-12)
  local _, output = check.brin { "segment", walls_file, "-o", check.temporary "out", "--objects", "walls",
    "--truth", cells_file }
  check.contains(output, ("%.3f  recommended"):format(scores.f1))
end)

check.test("--dark finds the same cells in the inverted image, and --size is taken as given", function()
  local dark_file = check.saved("dark.nii", 255 - walls)
  local result, labels = segment(dark_file, "--objects", "walls", "--dark", "--size", "11")
  check.equal({ result.settings.size, result.settings.dark }, { 11, true })
  assert(brin.compare(labels, cells).f1 > 0.8)
end)

check.test("blobs lie on a background of 0, also in a volume that is one voxel thick", function()
  local options = { shape = { 120, 100 }, diameter = 16, noise = 20 }
  local plane = brin.phantom("blobs", options)
  options.truth = true
  local truth = brin.phantom("blobs", options)
  for _, shape in ipairs { { 120, 100 }, { 120, 100, 1 }, { 120, 1, 100 } } do
    local function laid_out(image)
      return brin.image { shape = shape, fill = function(x, y, z) return image:get(x, y + (z or 0)) end }
    end
    local _, labels = segment(check.saved("blobs.nii", laid_out(plane)), "--objects", "blobs")
    assert(brin.compare(labels, laid_out(truth), { background = 0 }).f1 > 0.85)
    assert(brin.compare(labels:threshold(1), laid_out(truth):threshold(1), { background = 0 }).f1 == 1)
  end
end)

check.test("the printed script gives the labels of the command", function()
  local film = check.saved("fi\"lm.nii", brin.image { shape = { 72, 64, 1, 3 }, type = "uint8",
    fill = function(x, y, _, t) return walls:get(x, y, 5 * t) end })
  for _, words in ipairs { { walls_file }, { walls_file, "--spacing", "1,1,2.5" }, { film, "--frame", "2" },
    { film, "--frame", "1", "--spacing", "0.25,0.5" } } do
    local _, labels = segment("--objects", "walls", table.unpack(words))
    local status, script = check.brin { "segment", "--print-script", "--objects", "walls", table.unpack(words) }
    check.equal(status, 0)
    local file = assert(io.open(check.temporary "recipe.lua", "w"))
    assert(file:write(script)):close()
    check.equal(check.brin { check.temporary "recipe.lua", check.temporary "script.nii" }, 0)
    local again = brin.read(check.temporary "script.nii")
    assert(again:equals(labels))
    check.equal(again.spacing, labels.spacing)
  end
end)

check.test("without --objects it says what the image looks like", function()
  local status, _, errors = check.brin { "segment", walls_file, "-o", check.temporary "out", "--truth", cells_file }
  check.equal(status, 0)
  check.contains(errors, "add --objects walls")
end)

check.test("options that do not go together are refused, and nothing is written", function()
  local out = { "-o", check.temporary "never" }
  for message, words in pairs {
    ["--dark needs --objects"] = { "--dark", table.unpack(out) },
    ["--print-script needs --objects"] = { "--print-script" },
    ["voxel (0.5) and the whole image (36)"] = { "--objects", "walls", "--size", "40", table.unpack(out) },
    ["give --objects or --classes"] = { "--objects", "walls", "--classes", "3", table.unpack(out) },
    ["-o DIR is missing"] = { "--objects", "walls" },
    ["has shape 3x3"] = { "--truth", check.saved("small.nii", brin.image { shape = { 3, 3 } }), table.unpack(out) },
  } do
    local status, _, errors = check.brin { "segment", walls_file, table.unpack(words) }
    assert(status ~= 0 and not io.open(out[2]))
    check.contains(errors, message)
  end
end)

check.done()
