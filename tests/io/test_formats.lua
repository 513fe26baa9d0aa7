local check = require "check"
local opened = require "opened"

local function save(name, content) return check.write(check.temporary(name), content) end
local function read(name, content, options) return opened.read(save(name, content), options) end
local function refused(words, ...) check.raises(words, read, ...) end

local function filter(command, content)
  check.needs(command:match "%S+")
  return (select(2, check.shell(command, content)))
end

local function pack(format, values)
  return string.pack(format:sub(1, 1) .. format:sub(2):rep(#values), table.unpack(values))
end

local function near(actual, expected)
  check.equal(#actual, #expected)
  for k, value in ipairs(expected) do
    if type(value) == "table" then near(actual[k], value) else check.near(actual[k], value, 1e-6) end
  end
end

local function holds(image, shape, data)
  check.equal(image.shape, shape)
  assert(image:equals(brin.image { shape = shape, data = data }), "the voxels differ")
end

local function python(module, script, ...)
  if check.shell(("/usr/bin/python3 -c 'import %s'"):format(module)) ~= 0 then
    check.skip(module .. " is not installed")
  end
  local status, out, problem = check.shell(check.command("/usr/bin/python3", { "-c", script, ... }))
  check.equal(status, 0, problem)
  return out
end

local VALUES = { 1, -2, 300, 4, 5, -6000 }
local LITTLE, BIG = pack("<i2", VALUES), pack(">i2", VALUES)
local TYPES = { "uint8", "int8", "uint16", "int16", "uint32", "int32", "uint64", "int64", "float32", "float64" }

local function nrrd(lines, sizes)
  sizes = sizes or "3 2"
  return ("NRRD0005\n# note\nkey:=a: b\ntype: short\ndimension: %d\nsizes: %s\n%s\n\n"):format(
    select(2, sizes:gsub("%S+", "")), sizes, lines)
end
local RAW = "endian: little\nencoding: raw"

local function meta(lines, file, sizes)
  return ("ObjectType = Image\nNDims = 2\nDimSize = %s\nElementType = MET_SHORT\n%s\nElementDataFile = %s\n"):format(
    sizes or "3 2", lines, file or "LOCAL")
end

-- The words are numbered from 1, as in the specification.
local function mrc(order, words)
  local usual = { 3, 2, 1, 1, [17] = 1, [18] = 2, [19] = 3 }
  local parts = {}
  for k = 1, 256 do
    local value = words[k] or usual[k] or 0
    parts[k] = k == 53 and "MAP " or string.pack(order .. (math.type(value) == "float" and "f" or "i4"), value)
  end
  return table.concat(parts)
end

local function npy(code, shape)
  local header = ("{'descr': '%s', 'fortran_order': False, 'shape': (%s), }\n"):format(code, shape)
  return "\x93NUMPY\1\0" .. string.pack("<s2", header)
end

local function oblique(shape, type)
  return brin.image { shape = shape, type = type, unit = "um", origin = { 1.5, -2, 1 / 3 },
    spacing = { table.unpack({ 0.1, 2, 3.5, 7, 9 }, 1, #shape) },
    direction = { { 0.6, 0.8, 0 }, { 0, 0, 1 }, { 0.8, -0.6, 0 } },
    fill = function(x, y, z) return x + 5 * (y or 0) + 20 * (z or 0) end }
end

check.test("the reference files give the reference answers", function()
  for name, expected in pairs(check.expected "formats") do
    local image = opened.read(check.source .. "/../shared/data/formats/" .. name)
    check.equal(image.shape, expected.shape, name)
    check.equal({ image:range() }, { expected.min, expected.max }, name)
    local shape, sum, weighted = image.shape, 0, 0
    for t = 0, (shape[4] or 1) - 1 do
      for z = 0, (shape[3] or 1) - 1 do
        for y = 0, shape[2] - 1 do
          local rest = { table.unpack({ y, z, t }, 1, #shape - 1) }
          for x = 0, shape[1] - 1 do
            local value = image:get(x, table.unpack(rest))
            sum, weighted = sum + value, weighted + value * (x + 2 * y + 3 * z + 4 * t)
          end
        end
      end
    end
    check.near(sum, expected.sum, 1e-3)
    check.near(weighted, expected.weighted_sum, 1e-3)
    for axis, spacing in ipairs(expected.spacing or {}) do check.near(image.spacing[axis], spacing, 1e-5) end
  end
end)

check.test("NRRD in every encoding, attached and detached", function()
  local hex = BIG:gsub(".", function(byte) return ("%02X\n"):format(byte:byte()) end)
  for lines, data in pairs {
    [RAW] = LITTLE,
    [RAW .. "\nline skip: 2\nbyteskip: 3"] = "a\nb\nxyz" .. LITTLE,
    [RAW .. "\nbyte skip: -1"] = "anything" .. LITTLE,
    ["endian: big\nencoding: hex"] = hex,
    ["endian: big\nencoding: ASCII"] = "1 -2\r\n300\t4 5 -6000",
    ["endian: big\nencoding: gz\nline skip: 1\nbyte skip: 2"] = "a\n" .. filter("gzip", "xy" .. BIG),
    ["endian: big\nencoding: gzip"] = filter("gzip", BIG:sub(1, 5)) .. filter("gzip", BIG:sub(6)),
    ["endian: big\nencoding: bzip2\nbyte skip: -1"] = filter("bzip2", "xy") .. filter("bzip2", BIG),
  } do
    holds(read("unnamed", nrrd(lines) .. data), { 3, 2 }, VALUES)
    save("the voxels", data)
    holds(read("a.nhdr", (nrrd(lines .. "\ndata file: the voxels"):gsub("\n", "\r\n"))), { 3, 2 }, VALUES)
  end
end)

check.test("NRRD's spaces become RAS", function()
  for space, sign in pairs { RAS = { 1, 1 }, LAS = { -1, 1 }, ["left-posterior-superior"] = { -1, -1 } } do
    local lines = "\nspace: %s\nspace directions: (0,2,0) ( 3, 0, 0 ) (0,0,-4)\nspace origin: (5,6,7)"
    local image = read("a.nrrd", nrrd(RAW .. lines:format(space), "3 2 1") .. LITTLE)
    check.equal({ image.spacing, image.origin, image.direction },
      { { 2, 3, 4 }, { 5 * sign[1], 6 * sign[2], 7 }, { { 0, sign[2], 0 }, { sign[1], 0, 0 }, { 0, 0, -1 } } })
  end
end)

check.test("NRRD and MetaImage keep voxels and geometry, and NumPy voxels", function()
  local images = { brin.image { shape = { 3, 2 }, spacing = { 2, 3 }, origin = { 4, 5 }, data = VALUES },
    oblique { 5 }, oblique { 5, 4 }, oblique { 5, 4, 3, 2, 2 } }
  for _, type in ipairs(TYPES) do images[#images + 1] = oblique({ 5, 4, 3 }, type) end
  for _, image in ipairs(images) do
    for _, name in ipairs { "a.nrrd", "a.nhdr", "a.mha", "a.npy", "a.npy.gz" } do
      image:write(check.temporary(name))
      local back = opened.read(check.temporary(name))
      assert(back:equals(image) and back.type == image.type, name)
      if not name:find "npy" then
        check.equal(back.unit, image.unit)
        near({ back.spacing, back.origin }, { image.spacing, image.origin })
        for axis = 1, math.min(3, image.dimension) do near(back.direction[axis], image.direction[axis]) end
      end
    end
  end
end)

check.test("a full disk is reported", function()
  for _, name in ipairs { "full.nrrd", "full.nhdr", "full.mhd", "full.npy" } do
    check.shell("ln -s /dev/full " .. check.quote(check.temporary(name)))
    local image = oblique { 5, 4 }
    check.raises("the disk is full", image.write, image, check.temporary(name))
  end
end)

check.test("MetaImage", function()
  holds(read("unnamed", meta "" .. LITTLE), { 3, 2 }, VALUES)
  holds(read("a.mha", meta "CompressedData = True\nElementByteOrderMSB = True" .. filter("gzip", BIG)),
    { 3, 2 }, VALUES)
  holds(read("a.mha", meta "BinaryData = False" .. table.concat(VALUES, " ")), { 3, 2 }, VALUES)
  save("a.raw", "xyz" .. LITTLE)
  for _, skip in ipairs { 3, -1 } do holds(read("a.mhd", meta("HeaderSize = " .. skip, "a.raw")), { 3, 2 }, VALUES) end
  local image = read("a.mha", meta "Offset = 5 6\nElementSpacing = 2 3\nTransformMatrix = 0 1 -1 0" .. LITTLE)
  check.equal({ image.spacing, image.origin, image.direction },
    { { 2, 3 }, { -5, -6, 0 }, { { 0, -1, 0 }, { 1, 0, 0 }, { 0, 0, 1 } } })
end)

check.test("headers as editors save them", function()
  save("a.raw", LITTLE)
  for name, header in pairs {
    ["a.mhd"] = meta("", "a.raw"),
    ["a.nhdr"] = nrrd(RAW .. "\ndata file: a.raw"),
    ["a.nrrd"] = nrrd "encoding: text" .. table.concat(VALUES, " "),
  } do
    local wide = "\xff\xfe" .. header:gsub(".", "%0\0")
    for _, saved in ipairs { "\u{feff}" .. header, wide, (header:gsub("\n", "\r")) } do
      holds(read(name, saved), { 3, 2 }, VALUES)
    end
  end
  refused("plain text with line feeds", "a.nrrd", nrrd(RAW):gsub("\n", "\r") .. ("ab"):rep(6))
end)

check.test("MRC's modes, byte orders and axis orders", function()
  holds(read("unnamed", mrc("<", {}) .. LITTLE), { 3, 2 }, VALUES)
  holds(read("a.mrc.gz", filter("gzip", mrc(">", { [24] = 3 }) .. "xyz" .. BIG)), { 3, 2 }, VALUES)
  holds(read("a.mrc", mrc(">", { 2, 1, 1, 2 }) .. pack(">f", { 0.5, -3 })), { 2, 1 }, { 0.5, -3 })
  holds(read("a.mrc", mrc("<", { 1, 1, 1, 0 }) .. "\255"), { 1, 1 }, { -1 })
  holds(read("a.mrc", mrc("<", { 1, 1, 1, 0, [39] = 1146047817 }) .. "\255"), { 1, 1 }, { 255 })
  holds(read("a.mrc", mrc("<", { 1, 1, 1, 6 }) .. "\255\255"), { 1, 1 }, { 65535 })
  holds(read("a.mrc", mrc("<", { 3, 1, 1, 12 }) .. pack("<I2", { 0xc100, 1, 0x7c00 })), { 3, 1 },
    { -2.5, 2 ^ -24, math.huge })
  holds(read("a.mrc", mrc("<", { 1, 1, 6, [10] = 3, [23] = 401 }) .. LITTLE), { 1, 1, 3, 2 }, VALUES)
  check.equal(read("a.mrc", mrc("<", { 348, 1, 1, 0 }) .. ("x"):rep(348)).shape, { 348, 1 })
  local image = read("a.map", mrc("<", { 3, 2, 1, 1, 10, 20, 30, 2, 1, 3, 4.0, 3.0, 12.0, 90.0, 90.0, 90.0, 3, 1, 2 })
    .. LITTLE)
  holds(image, { 2, 1, 3 }, { 1, 4, -2, 5, 300, -6000 })
  check.equal({ image.spacing, image.origin }, { { 2, 3, 4 }, { 40, 90, 40 } })
  image = read("a.map", mrc("<", { [5] = 9, [14] = 90.0, [15] = 90.0, [16] = 120.0, [51] = 2.5 }) .. LITTLE)
  near({ image.origin, image.direction[2] }, { { 0, 2.5, 0 }, { -0.5, 0.75 ^ 0.5, 0 } })
end)

check.test("raw data", function()
  local options = { shape = { 3, 2 }, type = "int16", endian = "big", offset = 2, spacing = { 2, 3 } }
  holds(read("a.bin", "\x1f\x8b" .. BIG, options), { 3, 2 }, VALUES)
  holds(read("a.raw.gz", filter("gzip", "xy" .. BIG), options), { 3, 2 }, VALUES)
  check.equal(read("a.bin", "xy" .. BIG, options).spacing, { 2, 3 })
  refused("make 14 bytes, but it holds 15", "a.bin", "xyz" .. BIG, options)
  refused("make 14 bytes, but it holds 12", "a.gz", filter("gzip", BIG), options)
  refused("both a shape and a type", "a.bin", BIG, { shape = { 6 } })
  refused("2 dimensions, but the spacing has 3", "a.mha", meta "" .. LITTLE, { spacing = { 1, 2, 3 } })
end)

local function nifti(datatype, dim, voxels)
  local path = check.temporary "model.nii"
  brin.image { shape = { 1 } }:write(path)
  local header = check.read(path)
  return header:sub(1, 40) .. pack("=i2", dim) .. header:sub(41 + 2 * #dim, 70) .. string.pack("=i2", datatype)
    .. header:sub(73, 352) .. voxels
end

check.test("a channel is chosen, and is never an axis", function()
  local planar = pack("<i2", { 1, 4, 2, 5, 3, 6 })
  local mixed = pack("<i2", { 1, 2, 3, 4, 5, 6 })
  for _, content in ipairs {
    nrrd(RAW .. "\nkinds: RGB-color domain domain", "3 2 1") .. mixed,
    nrrd(RAW .. "\nkinds: space list space", "2 3 1") .. planar,
    nrrd(RAW .. "\nspace: RAS\nspace directions: none (1,0,0) (0,1,0)", "3 2 1") .. mixed,
    meta("ElementNumberOfChannels = 3", nil, "2 1") .. mixed,
    mrc("<", { 2, 1, 1, 16 }) .. "\1\2\3\4\5\6",
    nifti(128, { 2, 2, 1 }, "\1\2\3\4\5\6"),
    nifti(2, { 5, 2, 1, 1, 1, 3 }, "\1\4\2\5\3\6"),
  } do
    refused("choose one from 0 to 2, with --channel", "unnamed", content)
    refused("no channel 3", "unnamed", content, { channel = 3 })
    for channel = 0, 2 do
      local image = read("unnamed", content, { channel = channel })
      holds(image, image.dimension == 2 and { 2, 1 } or { 2, 1, 1 }, { channel + 1, channel + 4 })
    end
  end
  refused("3 channels (along its last axis)", "a.npy", npy("|u1", "16, 16, 3") .. ("x"):rep(768))
  holds(read("a.npy", npy("<i2", "1, 2, 3") .. mixed, { channel = 1 }), { 2, 1 }, { 2, 5 })
  refused("its only channel is 0", "a.mha", meta "" .. LITTLE, { channel = 1 })
end)

check.test("a narrow volume is not taken for a colour picture once brin has written it", function()
  for _, width in ipairs { 3, 4 } do
    local image = brin.image { shape = { width, 16, 17 }, fill = function(x, y, z) return x + 5 * y + z end }
    for _, name in ipairs { "narrow.npy", "narrow.zarr", "narrow.h5" } do
      assert(brin.read(check.saved(name, image)):equals(image), name)
    end
  end
end)

check.test("cut-off, mislabelled and boastful files are refused", function()
  for name, content in pairs {
    ["a.nrrd"] = nrrd(RAW) .. LITTLE,
    ["gz.nrrd"] = nrrd "endian: big\nencoding: gzip" .. filter("gzip", BIG),
    ["bz.nrrd"] = nrrd "endian: big\nencoding: bzip2" .. filter("bzip2", BIG),
    ["a.mha"] = meta "" .. LITTLE,
    ["a.mrc"] = mrc("<", {}) .. LITTLE,
    ["a.npy"] = npy("<i2", "2, 3") .. LITTLE,
  } do
    holds(read("misnamed.nii", content), { 3, 2 }, VALUES)
    refused("cut off", name, content:sub(1, -2))
    for length = 1, #content - 1, #content > 1000 and 97 or 3 do
      refused("cannot read", name, content:sub(1, length))
    end
    refused("it is not a", name, ("plain words\n"):rep(100))
  end
  local huge = "1000000 1000000"
  for _, content in ipairs {
    nrrd(RAW, huge) .. LITTLE, nrrd("encoding: text", huge) .. "1", meta("", nil, huge) .. LITTLE,
    nrrd("endian: big\nencoding: bzip2", huge) .. filter("bzip2", BIG),
    mrc("<", { 1000000, 1000000 }) .. LITTLE, npy("<i2", "1000000, 1000000") .. LITTLE,
  } do
    refused("header promises", "unnamed", content)
  end
  refused("than can be counted", "a.nrrd", nrrd(RAW, "4294967296 4294967296"))
  refused("lacks 'endian'", "a.nrrd", nrrd "encoding: raw" .. LITTLE)
  refused("'byte skp' is not a field", "a.nrrd", nrrd(RAW .. "\nbyte skp: 1") .. LITTLE)
  refused("not compressed with gzip", "a.nrrd", nrrd "endian: big\nencoding: gzip" .. BIG)
  refused("int16 cannot hold 0.5", "a.nrrd", nrrd "encoding: text" .. "1 2 3 4 5 0.5")
  refused("not independent", "a.mha", meta "TransformMatrix = 1 0 1 0" .. LITTLE)
  refused("absent.raw': No such file", "a.mhd", meta("", "absent.raw"))
  refused("several files", "a.mhd", meta("", "LIST"))
  refused("mode is 101", "a.mrc", mrc("<", { [4] = 101 }))
  refused("its type is '<c8'", "a.npy", npy("<c8", "1,"))
end)

check.test("the commands take the options for reading", function()
  local path = save("two.raw", "xy" .. ("\0\1\1\0"):rep(6))
  for _, words in ipairs {
    { "info" }, { "map" }, { "segment", "--classes", "2", "-o", check.temporary "out" },
    { "repair", "--label", "1", "-o", check.temporary "a.stl" },
    { "reconstruct", "--label", "1", "-o", check.temporary "b.stl" },
  } do
    local command = check.command(check.executable, words) .. " " .. check.quote(path)
    local status, _, problem = check.shell(command .. " --shape 4,3,2 --type uint8 --offset 2 --channel 0")
    check.equal(status, 0, problem)
    status, _, problem = check.shell(command .. " --shape 4,3,2")
    check.equal(status, 2)
    check.contains(problem, "both --shape and --type")
  end
  check.contains(select(3, check.brin { "info", "a.off", "--channel", "1" }), "applies only to images")
end)

check.test("NumPy and brin read each other", function()
  local image = oblique { 5, 4, 3 }
  for _, type in ipairs(TYPES) do image:convert(type):write(check.temporary(type .. ".npy")) end
  local names = python("numpy", [[
import numpy, os, sys
os.chdir(sys.argv[1])
array = numpy.arange(60).reshape(3, 4, 5)
numpy.save("bool.npy", array >= 7)
for name in sys.argv[2:]:
    read = numpy.load(name + ".npy")
    assert read.dtype == name and numpy.array_equal(read, array), name
for name in sys.argv[2:] + ["float16"]:
    for version, order, endian in (1, "C", ">"), (2, "F", "<"), (3, "F", ">"):
        with open(f"{name}-{version}.npy", "wb") as file:
            typed = array.astype(numpy.dtype(name).newbyteorder(endian), order=order)
            numpy.lib.format.write_array(file, typed, (version, 0))
            print(file.name)
]], check.temporary "", table.unpack(TYPES))
  check.equal(select(2, names:gsub("%S+", function(name) assert(opened.read(check.temporary(name)):equals(image)) end)),
    33)
  assert(opened.read(check.temporary "bool.npy"):equals(image:threshold(7)))
end)

check.test("nibabel and brin read each other", function()
  local image = oblique({ 5, 4, 3 }, "int16")
  image:write(check.temporary "a.nrrd")
  opened.read(check.temporary "a.nrrd"):write(check.temporary "a.nii.gz")
  image:write(check.temporary "pair.hdr")
  local names = python("nibabel", [[
import nibabel, numpy, os, sys
os.chdir(sys.argv[1])
array = numpy.arange(60).reshape(3, 4, 5).T
affine = [ [.06, 0, 2.8, 1.5], [.08, 0, -2.1, -2], [0, 2, 0, 1 / 3], [0, 0, 0, 1] ]
for name in "a.nii.gz", "pair.hdr":
    read = nibabel.load(name)
    assert numpy.array_equal(read.dataobj, array) and numpy.allclose(read.affine, affine, atol=1e-6)
for kind in nibabel.Nifti1Image, nibabel.Nifti2Image, nibabel.Nifti1Pair, nibabel.Nifti2Pair:
    for endian in "<>":
        image = kind((2 * array + 6).astype("i2"), numpy.array(affine), kind.header_class(endianness=endian))
        image.set_data_dtype("i2")
        image.header.set_slope_inter(0.5, -3)
        name = kind.__name__ + str(ord(endian)) + kind.valid_exts[0]
        image.to_filename(name)
        print(name)
]], check.temporary "")
  check.equal(select(2, names:gsub("%S+", function(name)
    local back = opened.read(check.temporary(name))
    assert(back:equals(image), name)
    near({ back.spacing, back.origin, back.direction }, { image.spacing, image.origin, image.direction })
  end)), 8)
end)

check.done()
