-- The options `axes`, `series` and `channel = "all"`.
local check = require "check"
local opened = require "opened"
local stores = require "stores"

local read, ramp = stores.read, stores.ramp

local function reversed(list)
  local result = {}
  for k = #list, 1, -1 do result[#result + 1] = list[k] end
  return result
end

-- Voxel k holds k, in the order of the file.
local function counting(lengths)
  local size, values = 1, {}
  for _, length in ipairs(lengths) do size = size * length end
  for k = 1, size do values[k] = k - 1 end
  return values, string.pack("<" .. ("I2"):rep(size), table.unpack(values))
end

local function npy(name, lengths, bytes, fortran)
  local header = ("{'descr': '<u2', 'fortran_order': %s, 'shape': (%s,), }\n")
    :format(fortran and "True" or "False", table.concat(lengths, ", "))
  return check.write(check.temporary(name), "\x93NUMPY\1\0" .. ("<s2"):pack(header) .. bytes)
end

-- Each stores an array of these lengths, the slowest first, and gives its path and any options that it needs.
local WRITERS = {
  function(lengths, bytes) return npy("c.npy", lengths, bytes) end,
  function(lengths, bytes) return npy("f.npy", reversed(lengths), bytes, true), { fortran = true } end,
  function(lengths, bytes)
    return check.write(check.temporary "a.raw", bytes), { shape = reversed(lengths), type = "uint16" }
  end,
  function(lengths, bytes)
    return check.write(check.temporary "a.nrrd",
      ("NRRD0004\ntype: uint16\ndimension: %d\nsizes: %s\nendian: little\nencoding: raw\n\n")
      :format(#lengths, table.concat(reversed(lengths), " ")) .. bytes)
  end,
}
for _, name in ipairs { "a.nii", "a.nii.gz", "a.h5", "a.zarr" } do
  WRITERS[#WRITERS + 1] = function(lengths, _, values)
    return check.saved(name, brin.image { shape = reversed(lengths), type = "uint16", data = values })
  end
end

-- Every sequence of distinct letters.
local function orders(prefix, list)
  if prefix:find "[xyz]" then list[#list + 1] = prefix end
  for letter in ("tczyx"):gmatch "." do
    if not prefix:find(letter) then orders(prefix .. letter, list) end
  end
  return list
end

local function compare(image, letters, lengths, channel)
  local length, stride, step = {}, {}, 1
  for k = #letters, 1, -1 do
    length[letters:sub(k, k)], stride[letters:sub(k, k)], step = lengths[k], step, step * lengths[k]
  end
  local shape = {}
  for axis, letter in ipairs { "x", "y", "z", "t" } do
    shape[axis] = length[letter] or 1
    check.equal(image.shape[axis] or 1, shape[axis], letters)
  end
  local expected = brin.image { shape = image.shape, type = "uint16", fill = function(x, y, z, t)
    return x * (stride.x or 0) + (y or 0) * (stride.y or 0) + (z or 0) * (stride.z or 0) + (t or 0) * (stride.t or 0)
      + channel * (stride.c or 0)
  end }
  assert(image:equals(expected), letters)
end

check.test("every order of axes gives what plain indexing does, in every format", function()
  math.randomseed(15)
  for count, letters in ipairs(orders("", {})) do
    -- An axis of length 1 is either named or left out: a mixture could be ambiguous.
    local names_ones = math.random(2) == 1
    local lengths, stored = {}, {}
    for k = 1, #letters do
      lengths[k] = math.random(names_ones and 1 or 2, 4)
      if not names_ones and #stored - k < 1 and math.random(4) == 1 then stored[#stored + 1] = 1 end
      stored[#stored + 1] = lengths[k]
    end
    local values, bytes = counting(stored)
    for index, write in ipairs(WRITERS) do
      -- What brin must write first is slow, so those formats take turns.
      local path, options
      if index <= 4 or index == 5 + count % 4 then path, options = write(stored, bytes, values) end
      -- brin would give this NIfTI file a sixth axis, to tell it from one of vectors.
      if path and not (path:find "%.nii" and #stored == 5 and stored[2] == 1) then
        options = options or {}
        options.axes, options.fortran = options.fortran and letters:reverse() or letters, nil
        options.channel = "all"
        local all = (math.random(2) == 1 and brin.read or brin.open)(path, options)
        check.equal(#all, lengths[letters:find "c"] or 1, path)
        for channel, image in ipairs(all) do compare(image, letters, lengths, channel - 1) end
        options.channel = math.random(0, #all - 1)
        local reader = math.random(8) == 1 and opened.read or brin.read
        compare(reader(path, options), letters, lengths, options.channel)
      end
    end
  end
end)

check.test("labels of 32x32x4 are taken for colour, and the message says how to read them", function()
  local path = npy("labels.npy", { 32, 32, 4 }, select(2, counting { 32, 32, 4 }))
  check.raises("`axes =` or --axes", brin.read, path)
  compare(opened.read(path, { axes = "zyx" }), "zyx", { 32, 32, 4 }, 0)
  compare(opened.read(path, { axes = "YXZ" }), "yxz", { 32, 32, 4 }, 0)
  check.equal(#brin.read(path, { channel = "all" }), 4)
  local status, out = check.brin { "info", path, "--axes", "yxz" }
  check.equal(status, 0)
  check.contains(out, "32 x 32 x 4")
  check.equal(check.brin { "info", path, "--axes", "yxy" }, 2)
end)

check.test("a short last axis of four gets a warning, unless brin wrote it", function()
  brin.warnings()
  local path = npy("short.npy", { 5, 6, 8, 2 }, select(2, counting { 5, 6, 8, 2 }))
  local image = brin.read(path)
  check.contains(brin.warnings()[1], "--axes zyxc")
  brin.read(check.saved("own.npy", image))
  brin.read(path, { axes = "zyxc", channel = 1 })
  check.equal(brin.warnings(), {})
end)

check.test("steps, origin and directions stay with their stored axes", function()
  local turned = { { 0, 1, 0 }, { -1, 0, 0 }, { 0, 0, -1 } }
  for _, name in ipairs { "g.nii", "g.nrrd", "g.h5", "g.zarr" } do
    check.saved(name, ramp({ 4, 3, 2 }, { spacing = { 1, 2, 4 }, origin = { 5, 6, 7 }, direction = turned,
      unit = "mm" }))
    local image = read(name, { axes = "yxz" })
    local expected = { { 2, 4, 1 }, { 5, 6, 7 }, { turned[2], turned[3], turned[1] }, "mm" }
    check.equal({ image.spacing, image.origin, image.direction, image.unit }, expected, name)
    image = brin.read(check.saved("back.nii", image))
    check.equal({ image.spacing, image.origin, image.direction, image.unit }, expected, name)

    local film = read(name, { axes = "tyx" })
    check.equal({ film.shape, film.spacing, film.spacing_known[3] }, { { 4, 3, 1, 2 }, { 1, 2, 1, 1 }, false }, name)
    check.equal(read(name, { axes = "tyx", spacing = 3 }).spacing_known, { true, true, true, true })
    check.equal(read(name, { axes = "ycx", channel = 0 }).spacing, { 1, 4 }, name)

    check.saved(name, ramp({ 4, 3, 1, 2 }, { spacing = { 0.5, 2, 4, 30 }, unit = "mm" }))
    local stack = read(name, { axes = "zyx" })
    check.equal({ stack.spacing, stack.spacing_known }, { { 0.5, 2, 1 }, { true, true, false } }, name)
    check.equal(read(name, { axes = "tyx" }).spacing, { 0.5, 2, 4, 30 }, name)
  end
  check.saved("plain.h5", ramp({ 4, 3, 2 }, { spacing = { 1, 2, 4 }, origin = { 5, 6, 7 } }))
  local image = read("plain.h5", { axes = "xyz" })
  check.equal({ image.spacing, image.origin, image.oriented }, { { 4, 2, 1 }, { 7, 6, 5 }, false })
end)

check.test("letters that do not fit are refused with the file's lengths", function()
  local path = npy("ones.npy", { 1, 5, 1, 6, 8 }, select(2, counting { 5, 6, 8 }))
  check.raises("the lengths of its axes are 1, 5, 1, 6, 8: give a letter for each", brin.read, path, { axes = "yx" })
  check.raises("fit in several ways", brin.read, path, { axes = "tzyx" })
  check.equal(brin.read(path, { axes = "zyx" }).shape, { 8, 6, 5 })
  check.equal(brin.read(path, { axes = "ctzyx" }).shape, { 8, 6, 1, 5 })
  path = npy("flat.npy", { 1, 6, 8, 1 }, select(2, counting { 6, 8 }))
  check.equal(brin.read(path, { axes = "zyx" }).shape, { 8, 6, 1 })
  check.raises("are 1, 6, 8, 1", brin.read, path, { axes = "tczyx" })
  for _, axes in ipairs { "zyxx", "zyq", "tczyxt" } do
    check.raises("each at most once", brin.read, path, { axes = axes })
  end
  for _, axes in ipairs { "", "tc" } do check.raises("must include x, y or z", brin.read, path, { axes = axes }) end
end)

check.test("a format without series refuses the option", function()
  for _, name in ipairs { "s.npy", "s.nii", "s.nrrd", "s.h5", "s.zarr" } do
    local path = check.saved(name, ramp { 3, 2 })
    for _, series in ipairs { 1, "a" } do check.raises("has no series", brin.read, path, { series = series }) end
  end
  check.raises("series", brin.read, check.temporary "s.npy", { series = 0 })
  check.equal(check.brin { "info", check.temporary "s.npy", "--series", "0" }, 2)
end)

check.test("a pipe cannot give all its channels", function()
  local path = npy("piped.npy", { 2, 3 }, select(2, counting { 2, 3 }))
  local _, _, problem = check.shell("cat " .. check.quote(path) .. " | " .. check.command(check.executable,
    { "-e", "brin.read('/dev/stdin', { axes = 'cx', channel = 'all' })" }))
  check.contains(problem, "only one of its 2 channels")
end)

check.done()
