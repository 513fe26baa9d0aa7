-- Makes the inputs of commands.txt in the current folder.
local function write(path, ...)
  local file <close> = assert(io.open(path, "wb"))
  assert(file:write(...))
end

local head = brin.phantom("head", { size = 20 })
head:write "head.nii.gz"
head:threshold(60):write "mask.nii.gz"
brin.phantom("head", { size = 56, noise = 12 }):write "noisy.nii"
brin.phantom("head", { shape = { 48, 40 } }):write "slice.png"
brin.phantom("tissue", { size = 20, cells = 30, seed = 2 }):write "fragments.nii.gz"
brin.phantom("tissue", { shape = { 30, 24 }, cells = 12 }):write "flat.npy"
brin.image { shape = { 3, 3, 2, 2 }, fill = function(x, y, z, t) return (x + y * z + t) // 2 end }:write "film.nii"
brin.image { shape = { 4, 4, 4 } }:write "empty.nii"

local tissue = brin.phantom("tissue", { shape = { 20, 16, 12 }, cells = 10 })
local cells = brin.image { shape = tissue.shape, type = "uint16", spacing = { 0.5, 0.75, 2 }, unit = "um",
  origin = { 10, -4, 2.5 }, direction = { { -1, 0, 0 }, { 0, 1, 0 }, { 0, 0, 1 } },
  fill = function(x, y, z) return x < 2 and 0 or tissue:get(x, y, z) end }
for _, suffix in ipairs { "nii.gz", "hdr", "nrrd", "npy", "tif", "zarr", "h5:/labels" } do
  cells:write("cells." .. suffix)
end
brin.save(brin.map(cells), "cells.brin")

-- 6x5x4 voxels with a NaN, 6x5x4 of 16 bits, and 6x5x4 in two channels.
brin.image { shape = { 6, 5, 4 }, fill = function(x, y, z) return x + y + z == 0 and 0 / 0 or x / 4 - y * z end }
  :write "float.nii"
local little, big, channels = {}, {}, {}
for k = 0, 119 do
  local value = k % 6 // 2 * 300 - k // 60 * 7
  little[k + 1], big[k + 1] = ("<i2"):pack(value), (">i2"):pack(value)
  channels[k + 1] = string.char(k // 30, k * 37 % 101)
end
write("scan.raw", table.concat(little))
write("big.raw", "header", table.concat(big))
write("scan.mhd", "ObjectType = Image\nNDims = 3\nDimSize = 6 5 4\nElementType = MET_SHORT\n",
  "ElementSpacing = 1 2 3\nElementDataFile = scan.raw\n")
write("channels.nrrd", "NRRD0004\ntype: uint8\ndimension: 4\nsizes: 2 6 5 4\nkinds: list domain domain domain\n",
  "encoding: raw\n\n", table.concat(channels))
write("broken.nii", "not an image")

write("tetrahedron.off", "OFF\n4 4 6\n0 0 0\n1 0 0\n0 1 0\n0 0 1\n3 0 2 1\n3 0 1 3\n3 1 2 3\n3 2 0 3\n")
write("square.obj", "v 0 0 0\nv 1 0 0\nv 1 1 0\nv 0 1 0\nf 1 2 3 4\n")

-- Contours: a wedge, and a tube beside a trunk that forks.
write("wedge.csv", "x,y,z\n0,0,0\n4,0,0\n0,3,0\n0,0,2\n5,0,2\n0,3,2\n")
local rows, count = { "structure,contour,x,y,z\n" }, 0
local function quadrilateral(structure, x, y, side, z)
  count = count + 1
  for _, corner in ipairs { { 0, 0 }, { side, 0.25 }, { side + 0.5, side }, { 0.125, side } } do
    rows[#rows + 1] = ("%s,%d,%g,%g,%g\n"):format(structure, count, x + corner[1], y + corner[2], z)
  end
end
for z = 0, 2 do
  quadrilateral("Tube", 0, 0, 10 + z, z * 2.5)
  quadrilateral("Tube", 3, 3, 4, z * 2.5)
end
quadrilateral("Fork", 0, 0, 10, 0)
quadrilateral("Fork", 0, 1, 3, 3)
quadrilateral("Fork", 6, 5, 3, 3)
write("structures.csv", table.concat(rows))

-- The wedge as a DICOM RTSTRUCT in implicit little endian, with an open contour to skip.
local function element(group, number, value)
  return ("<I2I2s4"):pack(group, number, value .. (" "):rep(#value % 2))
end
local function item(...) return element(0xfffe, 0xe000, table.concat { ... }) end
local function contour(kind, points)
  return item(element(0x3006, 0x42, kind), element(0x3006, 0x46, "3"), element(0x3006, 0x50, (points:gsub(" ", "\\"))))
end
write("rtss.dcm", element(8, 0x60, "RTSTRUCT"),
  element(0x3006, 0x20, item(element(0x3006, 0x22, "1"), element(0x3006, 0x26, "Heart"))),
  element(0x3006, 0x39, item(element(0x3006, 0x40, contour("CLOSED_PLANAR", "0 0 0 4 0 0 0 3 0")
    .. contour("OPEN_PLANAR", "0 0 1 1 0 1 0 1 1") .. contour("CLOSED_PLANAR", "0 0 2 5 0 2 0 3 2")),
  element(0x3006, 0x84, "1"))))

write("arguments.lua", "#!/usr/bin/env brin\nprint(arg[0], #arg, ...)\n")
write("marked.lua", "\u{FEFF}print 'marked'\n")
write("wide.lua", "\xff\xfe", (("print 'wide'\n"):gsub(".", "%0\0")))
write("answer.lua", "return { value = 42 }\n")
