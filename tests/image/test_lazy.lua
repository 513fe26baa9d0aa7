-- Lazy images give what images in memory give, whatever the height of their slabs.
local check = require "check"
local native_image = require "brin.native.image"
local native_io = require "brin.native.io"

local SHAPES = { { 23 }, { 6, 17 }, { 5, 4, 16 }, { 3, 2, 4, 9 }, { 7, 5, 1 }, { 1, 1, 11 } }
local FILLS = {
  uint8 = function() return math.random(0, 3) end,
  int16 = function() return math.random(-300, 300) end,
  uint64 = function() return math.random(0, 40) << 50 end,
  float32 = function() return math.random() * 100 - 50 end,
}

local files = 0
local function opened(image, slab)
  files = files + 1
  return brin.open(check.saved(files .. ".nrrd", image), { slab = slab })
end

local cases = {}
for seed, shape in ipairs(SHAPES) do
  for _, type in ipairs { "uint8", "int16", "uint64", "float32" } do
    math.randomseed(seed)
    local path = check.saved(("%d-%s.nrrd"):format(seed, type),
      brin.image { shape = shape, type = type, fill = FILLS[type], spacing = 0.5, origin = { 1, 2, 3 } })
    for _, slab in ipairs { 1, 2, 7, shape[#shape] } do
      cases[#cases + 1] = { brin.open(path, { slab = slab }), brin.read(path), slab }
    end
  end
end

local function property(name, holds)
  check.test(name, function()
    math.randomseed(1)
    for _, case in ipairs(cases) do holds(table.unpack(case)) end
  end)
end

local function facts(image)
  return { image.shape, image.size, image.type, image.spacing, image.origin, image.direction, image.unit }
end

local function same(result, expected)
  check.equal(facts(result), facts(expected))
  assert(result:copy():equals(expected), tostring(result))
end

local function same_lazily(result, expected)
  assert(result.lazy and not expected.lazy)
  same(result, expected)
  assert(result:equals(expected), "read in batches")
end

local function random_box(shape)
  local from, size = {}, {}
  for axis, length in ipairs(shape) do
    from[axis] = math.random(0, length - 1)
    size[axis] = math.random(length - from[axis])
  end
  return from, size
end

property("fields, copies and voxels", function(lazy, whole)
  same_lazily(lazy, whole)
  check.equal(tostring(lazy), tostring(whole) .. ", lazy")
  assert(not lazy:copy().lazy)
  for _ = 1, 20 do
    local position = random_box(whole.shape)
    check.equal(lazy:get(table.unpack(position)), whole:get(table.unpack(position)))
  end
end)

property("a crop that fits is in memory", function(lazy, whole)
  for _ = 1, 4 do
    local from, size = random_box(whole.shape)
    local crop = lazy:crop(from, size)
    assert(not crop.lazy)
    same(crop, whole:crop(from, size))
  end
end)

property("threshold, convert and classify", function(lazy, whole)
  same_lazily(lazy:threshold(1, 30), whole:threshold(1, 30))
  for _, type in ipairs { "float64", whole.type } do same_lazily(lazy:convert(type), whole:convert(type)) end
  for _, options in ipairs { { classes = 3 }, { thresholds = { 20, 1, -5 } }, { thresholds = {} } } do
    same_lazily(lazy:classify(options), whole:classify(options))
  end
end)

property("smoothing, with halos within and beyond the image", function(lazy, whole)
  for _, sigma in ipairs { 0, 0.3, 1, 7 } do same_lazily(lazy:smooth(sigma), whole:smooth(sigma)) end
  same_lazily(lazy:smooth(0.6):classify { classes = 4 }, whole:smooth(0.6):classify { classes = 4 })
end)

property("ranges, thresholds, surveys and samples", function(lazy, whole)
  check.equal({ lazy:range() }, { whole:range() })
  check.equal(lazy:otsu(4), whole:otsu(4))
  check.equal({ native_image.statistics(lazy) }, { native_image.statistics(whole) })
  for _, most in ipairs { 3, 1000 } do
    check.equal(native_image.count_values(lazy, most), native_image.count_values(whole, most))
  end
  for step = 1, 3 do
    check.equal(native_io.sample_bytes(lazy, step, 2, -50, 3), native_io.sample_bytes(whole, step, 2, -50, 3))
  end
end)

property("equality sees one voxel, and comparisons agree", function(lazy, whole, slab)
  local changed, position = whole:copy(), random_box(whole.shape)
  position[#position + 1] = 77
  changed:set(table.unpack(position))
  assert(whole:equals(lazy) and lazy:equals(lazy))
  assert(not lazy:equals(changed) and not changed:equals(lazy) and not lazy:equals(opened(changed, slab + 1)))
  if whole.type == "float32" then return end
  local expected = brin.compare(whole, changed:threshold(2))
  check.equal(brin.compare(lazy, changed:threshold(2)), expected)
  check.equal(brin.compare(changed:threshold(2), lazy), brin.compare(changed:threshold(2), whole))
end)

property("saved files are the same", function(lazy, whole)
  if whole.type ~= "int16" then return end
  local a, b = check.temporary "a.brin", check.temporary "b.brin"
  brin.save(lazy, a)
  brin.save(whole, b)
  assert(check.read(a) == check.read(b))
end)

property("a lazy result can be written", function(lazy, whole)
  if whole.type == "int16" and whole.size > 300 then same(opened(lazy:threshold(0)), whole:threshold(0)) end
end)

local function drawn(grey, options)
  local path = check.temporary "picture.png"
  brin.picture(grey, options):write(path)
  return check.read(path)
end

local function shown(...)
  local path = check.write(check.temporary "show.lua", [[
    local open = load("return " .. ...)()
    local grey, labels = open "head", open "tissue"
    for axis = 0, 2 do show(grey, { axis = axis, labels = labels, width = 30, color = true }) end
    show(labels, { at = { 9, 3, 12 }, span = 4, axis = "y" })
    local map = brin.pyramid(grey, { labels = labels }).top
    show(map, { axis = "x", style = "grey", width = 12 })
    show(map:region(3))]])
  local status, out, err = check.brin { path, ... }
  check.equal({ status, err }, { 0, "" })
  return (out:gsub(", lazy", ""))
end

check.test("pictures, in a file and in the terminal", function()
  for _, shape in ipairs { { 14, 9, 11 }, { 40, 9 }, { 1, 40, 9 }, { 1, 1, 90 } } do
    local grey, labels = brin.phantom("head", { shape = shape }), brin.phantom("tissue", { shape = shape })
    local expected = drawn(grey, { labels = labels, paint = grey })
    for _, slab in ipairs { 1, 7 } do
      local lazy = brin.phantom("head", { shape = shape, slab = slab })
      assert(drawn(lazy, { labels = brin.phantom("tissue", { shape = shape, slab = 2 }), paint = lazy }) == expected)
    end
  end
  local open = "function(name) return brin.phantom(name, { size = 20, slab = %s }) end"
  check.equal(shown(open:format "3"), shown(open:format "nil"))
end)

check.test("lazy phantoms are the same phantoms", function()
  for _, name in ipairs { "head", "tissue" } do
    for _, shape in ipairs { { 20, 15 }, { 12, 10, 15 } } do
      for _, options in ipairs { { lazy = true }, { slab = 1 }, { slab = 7 } } do
        options.shape = shape
        same_lazily(brin.phantom(name, options), brin.phantom(name, { shape = shape }))
      end
    end
  end
end)

check.test("Otsu's thresholds of more values than bins", function()
  math.randomseed(1)
  local whole = brin.image { shape = { 1000, 90 }, type = "float32", fill = FILLS.float32 }
  check.equal(opened(whole, 7):otsu(5), whole:otsu(5))
end)

check.test("labels are counted though they start like grey", function()
  local image = brin.image { shape = { 5000, 6 }, fill = function(x, y) return y == 0 and x or 5000 + y end }
  for _, each in ipairs { image, opened(image, 1) } do
    check.equal({ native_image.statistics(each) }, { 0, 5005, 0, 0, 0, 5005 })
  end
end)

check.test("images of one size but not of one dimension can be compared", function()
  local flat = brin.phantom("tissue", { shape = { 9, 8 }, slab = 3 })
  local thin = brin.phantom("head", { shape = { 9, 8, 1 } })
  check.equal(brin.compare(flat, thin), brin.compare(flat:copy(), thin))
end)

check.test("a bad voxel is named by its place in the whole image, once it is read", function()
  local image = brin.image { shape = { 3, 9 }, type = "float32", fill = 2 }
  for x = 0, 2 do image:set(x, 0, 1) end
  image:set(1, 7, 0 / 0)
  local lazy = opened(image, 2)
  check.equal({ lazy:range() }, { 1, 2 })
  assert(lazy:equals(image))
  check.raises("voxel (1, 7) is NaN", lazy.otsu, lazy, 2)
  check.raises("voxel (1, 7) is NaN", brin.compare, lazy, lazy)
  for _, result in ipairs { lazy:convert "uint8", lazy:classify { thresholds = { 1 } }, lazy:smooth(0.3) } do
    assert(result:get(0, 1) > 0)
    check.raises("voxel (1, 7)", result.get, result, 0, 7)
    check.raises("voxel (1, 7)", result.range, result)
    check.raises("voxel (1, 7)", result.equals, result, result)
    check.raises("voxel (1, 7)", brin.save, result, check.temporary "bad.brin")
    assert(result:get(0, 1) > 0 and not check.exists(check.temporary "bad.brin"))
  end
end)

check.test("a result outlives its input, and cannot be changed", function()
  local mask = brin.phantom("head", { size = 12, slab = 5 }):smooth(1):threshold(60)
  collectgarbage()
  same(mask, brin.phantom("head", { size = 12 }):smooth(1):threshold(60))
  check.raises("image:copy()", mask.set, mask, 0, 0, 0, 1)
end)

check.test("what cannot stream loads the image, or says that it does not fit", function()
  local mask = brin.phantom("head", { size = 12, lazy = true }):threshold(60)
  local encode = brin.encoder "wellcomposed"
  check.equal({ encode(mask):betti() }, { encode(mask:copy()):betti() })
  assert(mask.lazy)
  local vast = brin.phantom("head", { size = 16384, lazy = true })
  check.raises("needs the whole 16384x16384x16384 uint8 image in memory", encode, vast)
  check.raises("needs the whole", vast.copy, vast)
  local crop = vast:crop({ 1, 2, 3 }, { 16000, 16000, 16000 })
  check.equal({ crop.lazy, crop.shape }, { true, { 16000, 16000, 16000 } })
end)

check.test("commands print and write the same with --slab", function()
  local head = check.saved("head.nii.gz", brin.phantom("head", { size = 20 }))
  local tissue = check.saved("tissue.nii", brin.phantom("tissue", { size = 20, cells = 30 }))
  local mask = check.saved("mask.nii", brin.read(head):threshold(90):convert "float32")
  local out = check.temporary "out"
  local function run(words, more)
    local status, printed, err = check.shell(("mkdir -p %s && %s --json %s && ls -A %s && cat %s/* | cksum && rm -r %s")
      :format(out, check.command(check.executable, words), more, out, out, out))
    check.equal(status, 0, err)
    return printed:gsub('"seconds": ?[%d.e-]+', ""), err
  end
  for _, words in ipairs { { "info", head }, { "info", tissue }, { "repair", head, "-o", out .. "/head.stl" },
    { "repair", mask, "-o", out .. "/mask.stl" },
    { "segment", head, "-o", out, "--classes", "3", "--smooth", "1", "--regions", "4" },
    { "segment", head, "-o", out, "--labels", tissue, "--regions", "4" } } do
    local expected, silence = run(words, "")
    assert(not silence:find "streaming")
    local printed, err = run(words, "--slab 7")
    check.equal(printed, expected)
    check.contains(err, ("streaming %s, 7 slices at a time\n"):format(words[2]))
  end
  check.equal(select(3, check.brin { "info", head, "--slab", "1", "--quiet" }), "")
end)

check.test("a command streams by itself within a limit on its memory", function()
  if check.sanitized then check.skip "the sanitizers need all the address space" end
  local path = check.temporary "sparse.raw"
  local file <close> = assert(io.open(path, "wb"))
  assert(file:seek("set", 400 * 1000 * 1000 - 4) and file:write(("<f"):pack(0.5)) and file:flush())
  local status, out, err = check.shell("ulimit -v 350000; " .. check.command(check.executable,
    { "info", path, "--shape", "500,500,400", "--type", "float32", "--threads", "2" }))
  check.equal(status, 0, err)
  check.contains(out, "0 to 0.5")
  check.contains(err, "whole, it would take about 763 MiB")
end)

check.test("the file that holds an input dataset is an input", function()
  local path = check.write(check.temporary "scan.h5", "")
  for _, dataset in ipairs { ":/volumes/raw", ":raw" } do
    local folder = require "brin.cli.folder".open(path:match ".*/", { inputs = { path .. dataset } })
    check.raises("is an input, and would be replaced", folder.file, folder, "scan.h5")
    folder:close()
  end
end)

check.done()
