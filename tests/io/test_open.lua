-- Opened files. The suites of the formats compare each of their variants with brin.read.
local check = require "check"
local opened = require "opened"

local WRITTEN = { "a.nii", "a.nii.gz", "a.hdr", "a.img.gz", "a.nrrd", "a.nhdr", "a.npy", "a.npy.gz", "a.tif", "a.btf" }
local COMPANIONS = { ["a.hdr"] = "a.img", ["a.img.gz"] = "a.hdr.gz", ["a.nhdr"] = "a.raw.gz" }

local function tissue(shape, seed) return brin.phantom("tissue", { shape = shape, seed = seed, cells = 40 }) end

local function shell(command)
  local status, out, problem = check.shell("cd " .. check.quote(check.temporary "") .. " && " .. command)
  check.equal(status, 0, problem)
  return out
end

local function written(image, name)
  return check.read(check.saved(name, image)) .. check.read(check.temporary(COMPANIONS[name] or name))
end

local function load(image) return image:copy() end

local function folder(name, depth)
  shell("mkdir " .. name)
  for z = 1, depth do check.saved(("%s/%d.tif"):format(name, z), brin.image { shape = { 3, 2 }, fill = z }) end
  return check.temporary(name)
end

check.test("what can stay on disk does", function()
  local image = tissue { 9, 8, 7 }
  for _, name in ipairs(WRITTEN) do assert(brin.open(check.saved(name, image)).lazy, name) end
  assert(brin.open(folder("lazy", 3)).lazy)
  local path = check.saved("a.png", tissue { 9, 8 })
  check.equal({ brin.open(path).lazy, brin.open(path, { slab = 3 }).lazy, brin.read(path).lazy },
    { false, true, false })
  check.raises("slab", brin.open, path, { slab = 0 })
  check.raises("unknown option 'slab'", brin.read, path, { slab = 1 })
end)

check.test("a file is the same bytes, whether it is written from memory or in slabs", function()
  -- The first is longer than the blocks in which voxels are compressed, and no multiple of them.
  for _, case in ipairs { { tissue { 211, 199, 29 }:convert "int32", 1, 26 }, { tissue { 9, 8, 7 }, 2, 7 } } do
    local source = check.saved("source.nii", case[1])
    for _, name in ipairs(WRITTEN) do
      local expected = written(brin.read(source), name)
      for k = 2, 3 do assert(written(brin.open(source, { slab = case[k] }), name) == expected, name) end
    end
  end
  for _, shape in ipairs { { 20 }, { 20, 15 }, { 20, 15, 1 } } do
    local image = brin.image { shape = shape, type = "int32", fill = function(x, y) return x + 19 * (y or 0) end }
    local source = check.saved("source.npy", image)
    for _, slab in ipairs { 1, 7 } do
      assert(written(brin.open(source, { slab = slab }), "a.png") == written(image, "a.png"))
    end
  end
end)

check.test("an image outlives its file's name, and can be written over it", function()
  local image, other = tissue({ 9, 8, 7 }, 1), tissue({ 9, 8, 7 }, 2)
  for _, name in ipairs(WRITTEN) do
    local path = check.saved(name, image)
    local first = brin.open(path, { slab = 2 })
    first:write(path)
    assert(brin.read(path):equals(image), name)
    other:write(path)
    assert(os.remove(path) and first:equals(image), name)
  end
  local slices = brin.open(folder("before", 3))
  shell "mv before after"
  check.equal(slices:get(0, 0, 2), 3)
end)

check.test("a file that is cut off is refused at once, or named when that happens later", function()
  local image = tissue { 30, 30, 30 }
  for _, name in ipairs(WRITTEN) do
    local path = check.saved(name, image)
    local voxels = name ~= "a.img.gz" and COMPANIONS[name] or name
    local first = brin.open(path, { slab = 2 })
    shell("touch -d 2001-01-01 " .. voxels)
    check.raises("changed after it was opened", load, first)
    shell("truncate -s -300 " .. voxels)
    check.raises(("cannot read '%s': "):format(path), load, first)
    check.raises("cut off after it was opened", load, first)
    check.raises(voxels, load, first)
    if name:find "gz" or name:find "n[rh][rd]" then
      check.raises("cut off", function() brin.open(path):copy() end)
    else
      check.raises("cut off", brin.open, path)
    end
    local kept = check.write(check.temporary "kept.nii", "old")
    check.raises("cut off", first.write, first, kept)
    check.equal(check.read(kept), "old")
  end
  local slices = brin.open(folder("gap", 3), { slab = 1 })
  shell "rm gap/2.tif"
  check.equal(slices:get(0, 0, 2), 3)
  check.raises("gap': slice '2.tif': No such file", load, slices)
end)

check.test("a checksum is verified with the last slice, each time", function()
  local path = check.saved("a.nii.gz", tissue { 30, 30, 30 })
  local packed = check.read(path)
  local image = brin.open(check.write(path, packed:sub(1, -9) .. "oops" .. packed:sub(-4)), { slab = 1 })
  for _ = 1, 2 do
    assert(image:get(0, 0, 3))
    check.raises("a.nii.gz': the gzip stream is corrupt", image.get, image, 0, 0, 29)
  end
end)

check.test("long streams are read in any order", function()
  check.needs "bzip2"
  -- Noise keeps the blocks of bzip2 apart, and the rest keeps this quick.
  local noise = {}
  for k = 1, 30000 do noise[k] = string.pack("j", math.random(0)) end
  noise = table.concat(noise)
  local parts = {}
  for k = 1, 9 do parts[k] = noise:sub(k * 1000, k * 1000 + 99999) .. string.char(k):rep(900000) end
  local options = { shape = { 500, 400, 45 }, type = "uint8" }
  local expected = brin.read(check.write(check.temporary "long.raw", table.concat(parts)), options)
  for _, packer in ipairs { "gzip", "bzip2" } do
    shell(("(head -c 5000001 long.raw | %s -1; tail -c +5000002 long.raw | %s -1) >long.z"):format(packer, packer))
    local header = "NRRD0004\ntype: uint8\ndimension: 3\nsizes: 500 400 45\nencoding: %s\ndata file: long.z\n"
    local path = check.write(check.temporary "long.nhdr", header:format(packer))
    local image = brin.open(path, { slab = 1 })
    for _, z in ipairs { 44, 25, 40, 0, 20, 21, 41, 30, 5 } do
      check.equal(image:get(7, 9, z), expected:get(7, 9, z), packer)
    end
    assert(image:equals(expected), packer)
    local packed = check.read(check.temporary "long.z")
    for _, place in ipairs { #packed // 2, #packed - 2 } do
      local damaged = packed:sub(1, place - 1) .. string.char(packed:byte(place) ~ 1) .. packed:sub(place + 1)
      check.write(check.temporary "long.z", damaged)
      check.raises("corrupt", brin.read, path)
    end
  end
end)

check.test("large arrays in any order, and large pages, are read in parts", function()
  if check.shell "/usr/bin/python3 -c 'import tifffile'" ~= 0 then check.skip "tifffile is not installed" end
  shell(check.command("/usr/bin/python3", { "-c", [[
import gzip, numpy as np, tifffile as tf
a = (np.arange(9 * 401 * 353) * 7919 % 1000003).astype("u4").reshape(9, 401, 353)
np.save("volume.npy", a)
np.save("fortran.npy", np.asfortranarray(a.astype(">u4")))
np.save("colour.npy", np.stack([a + 1, a], -1))
tf.imwrite("pages.tif", a, photometric="minisblack")
flat = a.reshape(-1, 353)
np.save("plane.npy", flat)
tf.imwrite("tiles.tif", flat, tile=(48, 64))
tf.imwrite("strips.tif", flat, rowsperstrip=11)
np.save(gzip.open("small.npy.gz", "wb"), np.asfortranarray(a[:, :5, :6]))
]] }))
  local volume, plane = brin.read(check.temporary "volume.npy"), brin.read(check.temporary "plane.npy")
  for name, expected in pairs { ["fortran.npy"] = volume, ["colour.npy"] = volume, ["pages.tif"] = volume,
    ["tiles.tif"] = plane, ["strips.tif"] = plane, ["small.npy.gz"] = volume:crop({ 0, 0, 0 }, { 6, 5, 9 }) } do
    local options = { channel = name == "colour.npy" and 1 or nil }
    assert(opened.read(check.temporary(name), options):equals(expected), name)
  end
end)

check.test("a pipe is read at once", function()
  local image = tissue { 30, 30, 30 }
  for _, name in ipairs { "a.nii", "a.nii.gz", "a.npy" } do
    local path = check.saved(name, image)
    local script = ("print(brin.open('/dev/stdin', { slab = 2 }):equals(brin.read %q))"):format(path)
    local command = ("cat %s | %s"):format(check.quote(path), check.command(check.executable, { "-e", script }))
    check.equal({ check.shell(command) }, { 0, "true\n", "" })
  end
end)

check.test("forgotten images do not use up the descriptors", function()
  local script = ([[
    local path, kept, ballast = %q, {}, ("x"):rep(1 << 24)
    for _ = 1, 500 do assert(brin.open(path) and io.open(path):close()) end
    print(#ballast, pcall(function() for k = 1, 500 do kept[k] = brin.open(path) end end))
  ]]):format(check.saved("a.nii", tissue { 9, 8, 7 }))
  local status, out, problem = check.shell("ulimit -n 40; " .. check.command(check.executable, { "-e", script }))
  check.equal(status, 0, problem)
  check.contains(out, "a.nii': too many files are open")
end)

check.done()
