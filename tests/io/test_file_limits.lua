-- A file that passes a limit of docs/limits.md, or promises more than it holds, is refused at once.
local check = require "check"
local crc32 = require "crc32"

-- The sanitizers need more addresses than any cap leaves.
local CAPS = check.sanitized and "ulimit -t 10" or "ulimit -t 1 && ulimit -v 300000"
local SIDE = 1000 -- of a cube that does not fit under the cap

local function file(name, content) return check.write(check.temporary(name), content) end

-- Zeros follow the content, and take no room on the disk.
local function sparse(name, content, size)
  local output <close> = assert(io.open(check.temporary(name), "wb"))
  assert(output:write(content):seek("set", size - 1) and output:write "\0")
  return check.temporary(name)
end

local function refused(words, path, reader)
  local code = ("brin.%s %q"):format(reader or "read", path)
  local status, _, problem = check.shell(CAPS .. " && " .. check.command(check.executable, { "-e", code }))
  check.equal(status, 1, problem)
  check.contains(problem, words)
end

local function filter(command, content)
  check.needs(command:match "%S+")
  return (select(2, check.shell(command, content)))
end

local function written(name) return check.read(check.saved(name, brin.image { shape = { 2, 2, 2 } })) end
local function patched(text, offset, patch) return text:sub(1, offset) .. patch .. text:sub(offset + #patch + 1) end

local function nrrd(lines, sizes)
  sizes = sizes or ("%d "):format(SIDE):rep(3)
  local _, dimension = sizes:gsub("%S+", "")
  return ("NRRD0005\ntype: uint8\ndimension: %d\nsizes: %s\n%s\n\n"):format(dimension, sizes, lines)
end

local function metaimage(lines)
  return ("NDims = 3\nDimSize = %s\nElementType = MET_UCHAR\n%s\nElementDataFile = LOCAL\n")
    :format((SIDE .. " "):rep(3), lines)
end

local function npy(shape)
  return ("<c8s2"):pack("\x93NUMPY\1", ("{'descr': '|u1', 'fortran_order': False, 'shape': (%s)}"):format(shape))
end

-- `tags` is a text of "tag=number", in order.
local function tiff(tags, data)
  local entries, count = tags:gsub("(%d+)=(%d+) ?", function(tag, value) return ("<HHI4I4"):pack(tag, 4, 1, value) end)
  return ("<c4I4"):pack("II*\0", 8 + #data) .. data .. ("<H"):pack(count) .. entries .. "\0\0\0\0"
end

local function zarr(shape, chunks, compressor)
  check.shell("mkdir " .. check.quote(check.temporary "a.zarr"))
  file("a.zarr/.zarray", ([[{"zarr_format": 2, "shape": [%s], "chunks": [%s], "dtype": "|u1", "order": "C",
    "fill_value": 0, "compressor": %s}]]):format(shape, chunks, compressor or "null"))
  return check.temporary "a.zarr"
end

check.test("a header promises a gigabyte of voxels that are not there", function()
  local nifti = patched(written "a.nii", 42, ("<hhh"):pack(SIDE, SIDE, SIDE))
  local mrc = patched(("<i4i4i4c52i4i4i4c948"):pack(SIDE, SIDE, SIDE, "", 1, 2, 3, ""), 208, "MAP ")
  local header = (">c4I4I4c5"):pack("IHDR", SIDE * SIDE, SIDE, "\8")
  for name, content in pairs {
    ["a.nii"] = nifti,
    ["a.nii.gz"] = filter("gzip", nifti),
    ["a.mrc"] = mrc .. "abc",
    ["a.npy"] = npy((SIDE .. ","):rep(3)) .. "abc",
    ["raw.nrrd"] = nrrd "encoding: raw" .. "abc",
    ["text.nrrd"] = nrrd "encoding: ascii" .. "1 2 3",
    ["hex.nrrd"] = nrrd "encoding: hex" .. "abcd",
    ["last.nrrd"] = nrrd "encoding: gzip\nbyte skip: -1" .. filter("gzip", "abc"),
    ["bzip2.nrrd"] = nrrd "encoding: bzip2" .. filter("bzip2", "abc"),
    ["a.mha"] = metaimage "CompressedData = True" .. filter("gzip", "abc"),
    ["raw.tif"] = tiff("256=1000000 257=1000 258=8 273=8 279=4", "abcd"),
    ["lzw.tif"] = tiff("256=1000000 257=1000 258=8 259=5 273=8 279=4", "abcd"),
    ["a.png"] = "\x89PNG\r\n\x1a\n\0\0\0\13" .. header .. crc32(header):reverse() .. "\0\0\0\4IDATabcd",
  } do
    refused("cut off", file(name, content))
  end
  local store = zarr("10", SIDE * SIDE * SIDE, '{"id": "zstd"}')
  file("a.zarr/0", "abc")
  refused("it holds 3 bytes", store)
end)

check.test("a count promises what is not there", function()
  refused("promises 4000000000 vertices", file("a.off", "OFF\n4000000000 4000000000 0\n0 0 0\n"), "read_polygons")
  refused("runs past the end", file("a.dcm", "DICM" .. ("<HHI4"):pack(0x3006, 0x39, 1 << 31)), "structures")
  local saved = check.read(check.source .. "/tests/saved/map-1.brin")
  for words, lengths in pairs { ["cut off"] = { 1 << 30, 1 << 30 }, ["would unpack to"] = { #saved - 36, 1 << 30 } } do
    local header = saved:sub(1, 12) .. ("<I8I8"):pack(table.unpack(lengths))
    refused(words, file("a.brin", header .. crc32(header) .. saved:sub(33)), "load")
  end
end)

check.test("dimensions and voxels", function()
  refused("8 dimensions", file("a.nrrd", nrrd("encoding: raw", ("1 "):rep(8)) .. "a"))
  refused("more than 7 dimensions", file("a.npy", npy(("1,"):rep(9)) .. "a"))
  refused("the limit is 2^48", file("a.npy", npy(("%d,"):format((1 << 48) + 1))))
  refused("the limit is 2^48", zarr("16777217, 16777216", "1, 1"))
  refused("out of memory", zarr("16777216, 16777216", "1, 1"))
end)

check.test("headers and their lines", function()
  local comment = ("#"):rep(1 << 24)
  refused("longer than 16 MiB", file("a.nrrd", nrrd(comment)))
  refused("longer than 16 MiB", file("a.mha", metaimage(comment)))
  refused("'sizes' is too long", file("a.nrrd", nrrd("encoding: raw", ("0"):rep(2048) .. "1") .. "a"))
  refused("too long", file("a.npy", npy("1," .. (" "):rep(10000)) .. "a"))
  local store = zarr(("["):rep(100000), "1")
  refused("not valid JSON", store)
  sparse("a.zarr/.zarray", "{", (1 << 26) + 1)
  refused("at most 64 MiB", store)
  local nested = ("<HHI4HHI4"):pack(0x3006, 0x39, 0xffffffff, 0xfffe, 0xe000, 0xffffffff)
  refused("more than 32 deep", file("a.dcm", "DICM" .. nested:rep(100000)), "structures")
end)

check.test("blocks that are held whole", function()
  refused("2 GiB or more", zarr("1", 1 << 31))
  local tiled = tiff("256=1 257=1 258=8 259=50000 322=65536 323=32768 324=8 325=4", ("a"):rep(9000))
  refused("2 GiB or more", file("a.tif", tiled))
  refused("4 GiB or more", sparse("a.obj", ("#\n"):rep(1 << 16), 1 << 32), "read_polygons")
  refused("4 GiB or more", sparse("a.dcm", "DICM", 1 << 32), "structures")
end)

check.test("a compressed stream goes on for gigabytes after the voxels", function()
  local zeros = filter("gzip", ("\0"):rep(1 << 22))
  refused("over 64 MiB more", file("a.nii.gz", filter("gzip", written "a.nii") .. zeros:rep(1000)))
end)

check.done()
