-- Large gzip files, which are unpacked in one call where they allow it, and else as a stream.
local check = require "check"

local image = brin.phantom("head", { size = 150, noise = 3 }):convert "uint16"
local plain = check.saved("head.nii", image)
local packed = check.read(check.saved("head.nii.gz", image))

local function file_of(bytes)
  local path = check.temporary "other.nii.gz"
  local file <close> = assert(io.open(path, "wb"))
  file:write(bytes)
  return path
end

local function output_of(command)
  local pipe <close> = assert(io.popen(command:format(check.quote(plain))))
  return pipe:read "a"
end

local function flipped(place)
  return packed:sub(1, place - 1) .. string.char(packed:byte(place) ~ 4) .. packed:sub(place + 1)
end

check.test("every kind of gzip file gives the same voxels", function()
  for _, bytes in ipairs {
    packed,
    output_of "gzip -1 -c %s",
    output_of "head -c 3000000 %s | gzip -1" .. output_of "tail -c +3000001 %s | gzip -1", -- two members
    output_of "(cat %s; echo more) | gzip -1",
    packed .. "\0\0\0",
    packed .. packed:sub(-4), -- trailing bytes that look like the length
  } do
    assert(brin.read(file_of(bytes)):equals(image))
  end
end)

check.test("damage is found and named", function()
  check.raises("incorrect data check", brin.read, file_of(flipped(#packed - 6)))
  check.raises("incorrect length check", brin.read, file_of(flipped(#packed - 2)))
  check.raises("the gzip stream is corrupt", brin.read, file_of(flipped(#packed // 2)))
  check.raises("cut off", brin.read, file_of(packed:sub(1, #packed // 2) .. packed:sub(-4)))
  check.raises("the gzip stream is corrupt", brin.read, file_of(packed .. flipped(#packed - 6)))
end)

check.test("an image can be read whole and then in slabs", function()
  local lazy = brin.open(file_of(packed), { slab = 40 })
  assert(lazy:copy():equals(image) and lazy:equals(image) and lazy:copy():equals(image))
end)

check.done()
