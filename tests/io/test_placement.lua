-- Steps, units and positions in MRC, NRRD, MetaImage and NIfTI: as read, and as others read what brin writes.
local check = require "check"
local json = require "json"
local opened = require "opened"

local function save(name, content) return check.write(check.temporary(name), content) end
local function read(name, content, options) return opened.read(save(name, content), options) end
local function warnings() return table.concat(brin.warnings(), "\n") end

local function near(actual, expected, context)
  check.equal(#actual, #expected, context)
  for k, value in ipairs(expected) do
    if type(value) == "table" then
      near(actual[k], value, context)
    elseif math.abs(actual[k] - value) > 1e-4 * math.max(math.abs(value), 1) then
      check.equal(actual, expected, context)
    end
  end
end

local function run(program, words)
  local status, out, problem = check.shell(check.command(program, words))
  check.equal(status, 0, out .. problem)
  return out
end

local function python(module, script, ...)
  if check.shell(("/usr/bin/python3 -c 'import %s'"):format(module)) ~= 0 then
    check.skip(module .. " is not installed")
  end
  return run("/usr/bin/python3", { "-c", script, ... })
end

local bytes = {}
for k = 0, 239 do bytes[k + 1] = string.char(k) end
local RAMP = table.concat(bytes)
local IMOD = 1146047817
local WRITTEN = { "out.nrrd", "out.nhdr", "out.mha", "out.mhd", "out.nii", "out.hdr" }

-- 8x6x5 bytes. The words are numbered from 1, as in the specification.
local function mrc(words)
  local usual = { 8, 6, 5, 0, 0, 0, 0, 8, 6, 5, 4.0, 3.0, 10.0, 90.0, 90.0, 90.0, 1, 2, 3, 0.0, 239.0, [53] = "MAP ",
    [54] = "DD\0\0" }
  local parts = {}
  for k = 1, 256 do
    local value = words[k] or usual[k] or 0
    parts[k] = type(value) == "string" and value or string.pack(math.type(value) == "float" and "<f" or "<i4", value)
  end
  return table.concat(parts) .. RAMP
end

local function nrrd(lines, sizes)
  sizes = sizes or "8 6 5"
  return ("NRRD0004\ntype: uchar\ndimension: %d\nsizes: %s\nencoding: raw\n%s\n\n"):format(
    select(2, sizes:gsub("%S+", "")), sizes, lines) .. RAMP
end

local function meta(lines)
  return lines .. "\nElementType = MET_UCHAR\nElementDataFile = LOCAL\n" .. RAMP
end

-- Its fields are replaced by offset.
local function nifti(fields)
  local content = check.read(check.saved("model.nii", brin.image { shape = { 8, 6, 5 }, spacing = { 0.5, 0.5, 2 } }))
  for at, value in pairs(fields) do content = content:sub(1, at) .. value .. content:sub(at + #value + 1) end
  return content
end
local NO_FORMS = "\0\0\0\0"

local function info(path) return json.decode(run(check.executable, { "info", "--json", path })) end

check.test("MRC's bytes are signed or not as IMOD's flag says, or else the range", function()
  check.equal({ read("a.mrc", mrc {}):range() }, { 0, 239 })
  check.equal(read("a.mrc", mrc { [20] = -128.0, [21] = 127.0 }).type, "int8")
  check.equal(read("a.mrc", mrc { [21] = 0.0 }).type, "int8")
  check.equal(read("a.mrc", mrc { [39] = IMOD, [40] = 1 }).type, "int8")
  check.raises("two voxels in a byte", read, "a.mrc", mrc { [39] = IMOD, [40] = 16 })
end)

check.test("MRC's origin has the sign that IMOD gives it", function()
  for sign, headers in pairs {
    [-1] = { { [39] = IMOD, [40] = 1 } },
    [1] = { {}, { [39] = IMOD, [40] = 5 }, { [39] = IMOD, [28] = 20140 } },
  } do
    for _, words in ipairs(headers) do
      words[50], words[51], words[52] = 100.0, 200.0, 300.0
      check.equal(read("a.mrc", mrc(words)).origin, { 100 * sign, 200 * sign, 300 * sign })
    end
  end
  check.equal(read("old.mrc", mrc { [53] = 300.0, [54] = 100.0, [55] = 200.0 }).origin, { -100, -200, -300 })
end)

check.test("MRC with rows from the top is read in stored order", function()
  assert(read("a.mrc", mrc { [18] = -2 }):equals(read("b.mrc", mrc {})))
end)

check.test("an MRC file that starts as DICOM does is described as an image", function()
  check.equal(info(save("a.mrc", mrc {})).shape, { 8, 6, 5 })
  check.equal(info(save("unnamed", mrc { 2, 4, 30 })).shape, { 2, 4, 30 })
  check.equal(info(save("a.mrc", mrc { 2048, 4, 3 } .. ("\0"):rep(24576 - 240))).shape, { 2048, 4, 3 })
end)

check.test("NRRD's limits give steps and an origin", function()
  local image = read("a.nrrd", nrrd "axis mins: 10 20 30\naxis maxs: 14 23 40\ncenters: cell cell cell")
  check.equal({ image.spacing, image.origin }, { { 0.5, 0.5, 2 }, { 10.25, 20.25, 31 } })
  image = read("a.nrrd", nrrd "axis mins: 10 20 30\naxis maxs: 17 30 nan\ncenterings: node node node")
  check.equal({ image.spacing, image.origin, image.spacing_known },
    { { 1, 2, 1 }, { 10, 20, 30 }, { true, true, false } })
end)

check.test("units are kept, unified, or warned of", function()
  local function measures(image) return { image.spacing, image.unit } end
  check.equal(measures(read("a.mrc", mrc {})), { { 0.5, 0.5, 2 }, "angstrom" })
  check.equal(measures(read("a.nrrd", nrrd('space dimension: 3\nspace directions: (4,0,0) (0,4,0) (0,0,40)\n'
    .. 'space units: "nm" "nm" "nm"'))), { { 4, 4, 40 }, "nm" })
  check.equal(measures(read("a.nrrd", nrrd 'spacings: 4 4 2\nunits: "nm" "nm" "microns"')), { { 4, 4, 2000 }, "nm" })
  check.equal(measures(read("a.nrrd", nrrd('kinds: time space space\nspacings: 9 2 3\nunits: "s" "cm" "cm"'))),
    { { 2, 3, 9 }, "cm" })
  check.equal(read("a.mha", meta "NDims = 1\nDimSize = 240\nDistanceUnits = um").unit, "um")
  check.equal(warnings(), "")
  check.equal(read("a.nrrd", nrrd 'spacings: 1 1 2\nunits: "cubit" "cubit" "cubit"').unit, nil)
  check.contains(warnings(), "'cubit'")
end)

check.test("MetaImage's header is read as MetaIO reads it", function()
  check.equal(read("unnamed", "ObjectType: Image\nNDims: 3\nDimSize: 8 6 5\nElementType: MET_UCHAR\n"
    .. "ElementDataFile: LOCAL\n" .. RAMP):get(7, 5, 4), 239)
  local image = read("a.mha", meta "NDims = 2\nDimSize = 8 30 1\nElementSpacing = 2 3 4\nOffset = 1 2 3")
  check.equal({ image.shape, image.spacing, image.origin }, { { 8, 30 }, { 2, 3 }, { -1, -2, 0 } })
  check.raises("must be 2 integers", read, "a.mha", meta "NDims = 2\nDimSize = 8 6 5")
end)

check.test("every unit survives every writer", function()
  for unit, micrometres in pairs { m = 1e6, mm = 1e3, um = 1, nm = 1e-3, angstrom = 1e-4, pm = 1e-6, cm = 1e4, dm = 1e5,
    km = 1e9, ["in"] = 25400, ft = 304800 } do
    local image = brin.image { shape = { 2, 2, 2 }, spacing = { 4, 4, 40 }, origin = { 8, 0, 0 }, unit = unit }
    for _, name in ipairs { "out.png", "out.tif", table.unpack(WRITTEN) } do
      local back = brin.read(check.saved(name, name == "out.png" and image:slice("z", 0) or image))
      local scale = back.unit == unit and 1 or ({ m = 1e6, mm = 1e3, um = 1 })[back.unit] / micrometres
      near({ back.spacing[1] * scale, back.origin[1] * scale }, { 4, 8 }, unit .. " in " .. name)
    end
  end
end)

check.test("an unknown step is said to be unknown, also after writing", function()
  local partly, none = { true, true, false }, { false, false, false }
  for _, case in ipairs {
    { "a.mrc", mrc { [13] = 0.0 }, partly },
    { "a.mrc", mrc { [11] = 0.0, [12] = 0.0, [13] = 0.0 }, none },
    { "a.nrrd", nrrd 'spacings: 4 4 nan\nunits: "nm" "nm" ""', partly },
    { "a.nrrd", nrrd "", none },
    { "a.mha", meta "NDims = 3\nDimSize = 8 6 5\nElementSpacing = 2 2 0", partly },
    { "a.mha", meta "NDims = 3\nDimSize = 8 6 5", none },
    { "a.nii", nifti { [88] = ("f"):pack(0), [252] = NO_FORMS }, partly },
    { "a.npy", check.read(check.saved("plain.npy", brin.image { shape = { 8, 6, 5 } })), none },
  } do
    local path, known = save(case[1], case[2]), case[3]
    check.equal(info(path).spacing_known, known, path)
    check.contains(run(check.executable, { "info", path }), known == partly and "step along z:" or "along x, y, z:")
    check.equal(brin.read(path, { spacing = 3 }).spacing_known, { true, true, true }, path)
    for _, name in ipairs(WRITTEN) do
      check.equal(brin.read(check.saved(name, brin.read(path))).spacing_known, known, path .. " as " .. name)
    end
  end
end)

check.test("a note is ignored once another program has changed the geometry", function()
  local written = check.read(check.saved("out.mha", read("a.mrc", mrc { [13] = 0.0 })))
  local image = read("changed.mha", (written:gsub("ElementSpacing = 0.5 0.5 1", "ElementSpacing = 0.5 0.5 3")))
  check.equal({ image.spacing_known, image.oriented }, { { true, true, true }, true })
end)

local OBLIQUE = { { 0.6, 0.8, 0 }, { 0, 0, 1 }, { 0.8, -0.6, 0 } }
local SHEARED = { { 1, 0, 0 }, { 0, 1, 0 }, { 0, 0.6, 0.8 } }

local function placed(shape, direction)
  return brin.image { shape = shape, type = "uint8", unit = "mm", origin = { 1.5, -2, 3 }, direction = direction,
    spacing = { table.unpack({ 0.5, 2, 3.5, 7 }, 1, #shape) }, fill = function(x, y) return x + 5 * y end }
end

-- Files that ITK reads, most of them without an orientation.
local function sources()
  return {
    save("source.mrc", mrc { [50] = 10.0, [51] = 20.0, [52] = 30.0 }),
    save("steps.nrrd", nrrd "spacings: 0.5 0.5 2\naxis mins: 1 2 3"),
    save("ras.nrrd", nrrd "space: RAS\nspace directions: (0,2,0) (3,0,0) (0,0,4)\nspace origin: (5,6,7)"),
    save("source.mha", meta "NDims = 3\nDimSize = 8 6 5\nElementSpacing = 1 2 3\nOffset = 4 5 6"),
    save("formless.nii", nifti { [252] = NO_FORMS }),
    check.saved("source.tif", brin.image { shape = { 8, 6 }, type = "uint8" }),
    check.saved("source.png", brin.image { shape = { 8, 6 }, type = "uint8" }),
  }
end

check.test("what brin writes comes back as it was", function()
  local images = { placed({ 5, 4 }, OBLIQUE), placed({ 5, 4 }), placed({ 5, 4, 3 }, SHEARED),
    placed({ 5, 4, 3, 2 }, OBLIQUE) }
  for _, path in ipairs(sources()) do images[#images + 1] = brin.read(path) end
  for k, image in ipairs(images) do
    for _, name in ipairs(WRITTEN) do
      local back, context = opened.read(check.saved(name, image)), k .. " as " .. name
      assert(back:equals(image), context)
      check.equal({ back.shape, back.unit }, { image.shape, image.unit }, context)
      near({ back.spacing, back.origin, back.direction }, { image.spacing, image.origin, image.direction }, context)
      if k > 4 then check.equal(back.oriented, image.oriented, context) end
    end
  end
end)

-- The origin, the steps and the directions, as rows of a matrix in LPS.
local function in_itk(path)
  local header, result = run("plastimatch", { "header", path }), {}
  for k, name in ipairs { "Origin", "Spacing", "Direction" } do
    result[k] = {}
    for word in assert(header:match(name .. " = ([^\n]*)"), header):gmatch "%S+" do
      table.insert(result[k], tonumber(word))
    end
  end
  return result
end

check.test("what brin writes lies on its source in ITK", function()
  check.needs "plastimatch"
  for _, path in ipairs(sources()) do
    local expected = in_itk(path)
    for _, name in ipairs { "out.nrrd", "out.mhd", "out.nii" } do
      near(in_itk(check.saved(name, brin.read(path))), expected, path .. " as " .. name)
    end
  end
end)

check.test("an image without orientation keeps its place through every operation, and its mesh says LPS", function()
  local image = read("a.mrc", mrc { [50] = 10.0, [51] = 20.0, [52] = 30.0 })
  local function reloaded(object)
    brin.save(object, check.temporary "a.brin")
    return brin.load(check.temporary "a.brin")
  end
  local bare = brin.image { shape = image.shape }
  local tiff = brin.read(check.saved("a.tif", brin.image { shape = image.shape, type = "uint8" }))
  for name, made in pairs {
    crop = image:crop({ 0, 0, 0 }, { 4, 4, 4 }), slice = image:slice("z", 1), saved = reloaded(image),
    aligned = bare:align(image), lent = image:align(bare), of_tiff = brin.pyramid(tiff, { labels = bare }).top:labels(),
    borrowed = brin.pyramid(read("b.mrc", mrc { [13] = 0.0 }), { labels = read("c.mrc", mrc {}) }).top:labels(),
    code = brin.encoder "wellcomposed" (image:threshold(100)):code(),
  } do
    check.contains(check.read(check.saved("out.mha", made)), "world=lps", name)
  end
  for _, mesh in ipairs { brin.map(image):mesh(), reloaded(brin.map(image):mesh()),
    brin.encoder "wellcomposed" (image:threshold(100)):surface() } do
    check.contains(check.read(check.saved("out.stl", mesh)):sub(1, 80), "SPACE=LPS")
  end
end)

-- The same voxels as a file of ITK's would give them: oriented, and with no note.
local function as_itk_writes(image)
  local written = check.read(check.saved("noted.mha", image))
  return read("itk.mha", (written:gsub("BrinNote = [^\n]*\n", "")))
end

check.test("a file without orientation pairs with its conversions, with no turn and no warning", function()
  local paths = sources()
  -- Mirroring x and y maps a grid that is centred on the origin onto itself.
  paths[#paths + 1] = save("centred.mrc", mrc { [50] = -1.75, [51] = -1.25 })
  for _, path in ipairs(paths) do
    local source = brin.read(path)
    local conversions = { as_itk_writes(source) }
    for k, name in ipairs(WRITTEN) do conversions[k + 1] = brin.read(check.saved(name, source)) end
    brin.warnings()
    for _, converted in ipairs(conversions) do
      assert(converted:align(source):equals(source) and source:align(converted):equals(source), path)
      check.equal(warnings(), "", path)
    end
  end
end)

check.test("a conversion that was stored mirrored is turned, but a bare array never is", function()
  local source = read("a.mrc", mrc {})
  local function mirrored(origin, direction)
    return brin.image { shape = source.shape, type = "uint8", spacing = source.spacing, origin = origin,
      direction = direction, fill = function(x, y, z) return source:get(7 - x, y, z) end }
  end
  assert(mirrored({ -3.5, 0, 0 }, { { 1, 0, 0 }, { 0, -1, 0 }, { 0, 0, 1 } }):align(source):equals(source))
  local las = brin.image { shape = { 2, 1, 1 }, data = { 1, 2 }, origin = { 1, 0, 0 },
    direction = { { -1, 0, 0 }, { 0, 1, 0 }, { 0, 0, 1 } } }
  local bare = brin.image { shape = { 2, 1, 1 } }
  check.equal(las:align(bare):get(0, 0, 0), 1)
  check.equal(las:align(brin.read(check.saved("ras.nii", bare))):get(0, 0, 0), 2)
end)

check.test("a NRRD file without a space has no orientation", function()
  check.equal(info(save("a.nrrd", nrrd "spacings: 1 2 3")).orientation, nil)
  check.equal(info(save("a.nrrd", nrrd "space: RAS\nspace directions: (1,0,0) (0,1,0) (0,0,1)")).orientation, "RAS")
end)

check.test("an MRC file of one section is 2D, unless `axes` names three", function()
  for axes, shape in pairs { zyx = { 8, 30, 1 }, yx = { 8, 30 } } do
    check.equal(read("a.mrc", mrc { 8, 30, 1 }, { axes = axes }).shape, shape)
  end
  check.equal(read("a.mrc", mrc { 8, 30, 1 }).shape, { 8, 30 })
end)

check.test("ITK reads planes, volumes and films that are oblique or sheared", function()
  check.needs "plastimatch"
  for _, image in ipairs { placed({ 5, 4 }, OBLIQUE), placed { 5, 4 }, placed({ 5, 4, 3 }, OBLIQUE),
    placed({ 5, 4, 3 }, SHEARED), placed({ 5, 4, 3, 2 }, OBLIQUE) } do
    local matrix = {}
    for k, sign in ipairs { -1, -1, 1 } do
      for axis = 1, 3 do matrix[#matrix + 1] = sign * image.direction[axis][k] end
    end
    local names = { "out.nrrd", "out.mha", image.direction[3][2] ~= SHEARED[3][2] and "out.nii" or nil }
    for _, name in ipairs(names) do
      local found = in_itk(check.saved(name, image))
      -- plastimatch asks ITK for three dimensions, and so gets no directions from a file of four.
      if image.dimension == 4 then found[3] = nil end
      near(found, { { -1.5, 2, 3 }, { 0.5, 2, image.spacing[3] or 1 }, image.dimension < 4 and matrix or nil },
        tostring(image) .. " as " .. name)
    end
  end
end)

check.test("ITK reads the voxels of a MetaImage file", function()
  check.needs "plastimatch"
  local image = placed({ 5, 4, 3 }, OBLIQUE):convert "int16"
  for _, name in ipairs { "out.mha", "out.mhd" } do
    run("plastimatch", { "convert", "--input", check.saved(name, image), "--output-img", check.temporary "itk.nrrd" })
    assert(brin.read(check.temporary "itk.nrrd"):equals(image), name)
  end
end)

check.test("nibabel finds the affine of planes, sheared volumes and films", function()
  for _, image in ipairs { placed({ 5, 4 }, OBLIQUE), placed({ 5, 4, 3 }, SHEARED), placed({ 5, 4, 3, 2 }, OBLIQUE) } do
    local expected = { [4] = image.origin }
    for axis = 1, 3 do
      local step, direction = image.spacing[axis] or 1, image.direction[axis]
      expected[axis] = { step * direction[1], step * direction[2], step * direction[3] }
    end
    near(json.decode(python("nibabel", "import nibabel, sys; print(nibabel.load(sys.argv[1]).affine[:3].T.tolist())",
      check.saved("out.nii", brin.read(check.saved("out.mha", image))))), expected)
  end
end)

check.test("`axes` renames the axes of each format, and messages name it", function()
  local film = check.saved("film.nii", brin.image { shape = { 4, 3, 2, 5 }, spacing = { 2, 3, 4, 1 } })
  check.contains(run(check.executable, { "info", film }), "--axes")
  check.equal(brin.read(film, { axes = "czyx", channel = 4 }).spacing, { 2, 3, 4 })
  for name, content in pairs {
    ["a.nrrd"] = nrrd "kinds: domain domain list\nspacings: 2 3 nan",
    ["a.mha"] = meta "NDims = 2\nDimSize = 6 5\nElementNumberOfChannels = 8",
  } do
    check.raises("--axes", read, name, content)
    local image = read(name, content, { axes = "zyx" })
    check.equal({ image.shape, image:get(7, 5, 4) }, { { 8, 6, 5 }, 239 }, name)
  end
  local vectors = nifti { [40] = ("i2"):rep(6):pack(5, 8, 6, 1, 1, 5) }
  check.raises("--axes", read, "a.nii", vectors)
  check.equal(read("a.nii", vectors, { axes = "zyx" }).shape, { 8, 6, 5 })
end)

check.done()
