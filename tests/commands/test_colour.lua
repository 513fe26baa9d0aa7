-- brin segment on files with several channels.
local check = require "check"
local json = require "json"

-- Writes a NRRD file of 24x16 pixels. `colour` gives the bytes of a pixel.
local function picture(name, kind, colour)
  local bytes = {}
  for k = 0, 24 * 16 - 1 do bytes[k + 1] = string.char(colour(k % 24, k // 24)) end
  local file <close> = assert(io.open(check.temporary(name), "wb"))
  file:write(("NRRD0004\ntype: uint8\ndimension: 3\nsizes: %d 24 16\nkinds: %s domain domain\nencoding: raw\n\n")
    :format(#bytes[1], kind), table.concat(bytes))
  return check.temporary(name)
end

local function segment(...)
  local status, output, errors = check.brin { "segment", "--json", "-o", check.temporary "out", ... }
  assert(status == 0, errors)
  return json.decode(output), errors
end

local function means(k)
  local lines = {}
  for line in check.read(check.temporary(("out/regions-%d.csv"):format(k))):gmatch "[^\n]+" do
    lines[#lines + 1] = line:match(("[^,]*,"):rep(12) .. "(.*)")
  end
  return lines
end

-- Three stripes of equal brightness, of which the first two are alike.
local function stripes(x) return table.unpack(({ { 200, 50, 50 }, { 180, 70, 50 }, { 50, 50, 200 } })[x // 8 + 1]) end
local rgb = picture("stripes.nrrd", "RGB-color", stripes)

check.test("colours of equal brightness are told apart, and the nearest merge first", function()
  for _, more in ipairs { {}, { "--slab", "3" }, { "--channel", "all" }, { "--classes", "3" } } do
    local result = segment(rgb, "--regions", "2", table.unpack(more))
    check.equal({ result.channels, result.type, result.classes }, { 3, "uint8", 3 * 2 * 2 })
    check.equal(means(0), { "mean_1,mean_2,mean_3", "200,50,50", "180,70,50", "50,50,200" })
    check.equal(means(1), { "mean_1,mean_2,mean_3", "190,60,50", "50,50,200" })
    check.equal(result.segmentations[2].error, 256 * 2 * 10 ^ 2)
    local slices = brin.read(check.temporary "out/slices-1.png", { channel = "all" })
    local function at(y) return { slices[1]:get(50, y), slices[2]:get(50, y), slices[3]:get(50, y) } end
    check.equal({ at(50), at(slices[1].shape[2] - 50) }, { { 200, 50, 50 }, { 190, 60, 50 } })
  end
end)

check.test("--channel takes one, and alpha is left out", function()
  local result = segment(rgb, "--channel", "2")
  check.equal({ result.segmentations[1].regions, result.channels, #means(0) }, { 2, nil, 0 })
  result = segment(picture("alpha.nrrd", "RGBA-color", function(x, y) return 9, x // 12, 9, y end))
  check.equal({ result.segmentations[1].regions, result.channels }, { 2, 3 })
end)

check.test("labels and a truth go with a colour picture", function()
  local halves = check.saved("halves.nrrd",
    brin.image { shape = { 24, 16 }, fill = function(x) return 1 + x // 16 end })
  check.equal(segment(rgb, "--labels", halves, "--truth", halves).segmentations[1].scores.f1, 1)
  check.equal(means(0), { "mean_1,mean_2,mean_3", "190,60,50", "50,50,200" })
end)

check.test("many channels get a warning, and too many combinations an error", function()
  local many = picture("many.nrrd", "list", function(x) return string.char(x):rep(20):byte(1, -1) end)
  local result = segment(many)
  check.equal({ result.channels, result.segmentations[1].regions }, { 20, 6 })
  check.contains(result.warnings[1], "all 20 channels")
  local status, _, errors = check.brin { "segment", many, "-o", check.temporary "no", "--classes", "8" }
  check.equal(status, 1)
  check.contains(errors, "too many combinations")
end)

check.test("--objects works on the mean of the channels, and so does its script", function()
  local spots = picture("spots.nrrd", "RGB-color", function(x, y)
    local inside = (x % 12 - 6) ^ 2 + (y - 8) ^ 2 < 16
    return inside and x < 12 and 210 or 0, inside and x >= 12 and 210 or 0, 0
  end)
  local result = segment(spots, "--objects", "blobs", "--size", "8", "--print-script")
  local k, labels = result.recommended, check.temporary "labels.nrrd"
  check.equal(result.segmentations[k + 1].regions, 2)
  check.equal((table.concat(means(k), " "):gsub("[1-9][%d.]*", "+")), "mean_+,mean_+,mean_+ +,0,0 0,+,0")
  local print_nothing = setmetatable({ print = function() end }, { __index = _G })
  assert(load(result.script, "script", "t", print_nothing))(labels)
  check.equal(brin.compare(brin.read(labels), brin.read(check.temporary(("out/labels-%d.nii.gz"):format(k)))).f1, 1)
end)

check.done()
