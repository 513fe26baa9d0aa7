local check = require "check"

local MARGIN = 8

local function same_pixels(a, b)
  if a.width ~= b.width or a.height ~= b.height then return false end
  for y = 0, a.height - 1, 13 do
    for x = 0, a.width - 1, 13 do
      if a:get(x, y) ~= b:get(x, y) then return false end
    end
  end
  return true
end

check.test("slices keep their aspect ratio", function()
  local picture = brin.picture(brin.image { shape = { 10, 20, 5 }, spacing = { 1, 1, 3 } })
  check.equal({ picture.width, picture.height }, { 600 + 300 + 300 + 4 * MARGIN, 600 + 2 * MARGIN })
  local thin = brin.picture(brin.image { shape = { 100000, 2 } })
  check.equal({ thin.width, thin.height }, { 2048 + 2 * MARGIN, 1 + 2 * MARGIN })
end)

check.test("right, front and top are drawn right and up, however the voxels are stored", function()
  local function world(r, a, s) return r + 5 * a + 25 * s end
  local plain = brin.picture(brin.image { shape = { 5, 5, 5 }, fill = world })
  for panel = 0, 2 do
    local left = MARGIN + panel * (600 + MARGIN)
    assert(plain:get(left + 500, 300) > plain:get(left + 100, 300))
    assert(plain:get(left + 300, 100) > plain:get(left + 300, 500))
  end
  local turned = brin.image { shape = { 5, 5, 5 },
    direction = { { 0, -1, 0.2 }, { 0, 0.2, 1 }, { -1, 0, 0 } },
    fill = function(x, y, z) return world(4 - z, 4 - x, y) end }
  assert(same_pixels(plain, brin.picture(turned)))
  assert(same_pixels(plain, brin.picture(turned, { at = { 2, 2, 2 } })))
  assert(not same_pixels(plain, brin.picture(turned, { at = { 0, 2, 2 } })))
end)

check.test("an outlier or NaN does not spoil the window", function()
  local image = brin.image { shape = { 100, 100 }, fill = function(x) return x + 0.5 end }
  image:set(0, 0, 1e30)
  image:set(1, 0, 0 / 0)
  check.near(brin.picture(image):get(MARGIN + 300, 300), 128, 3)
end)

check.test("labels add boundaries and a row of regions", function()
  local grey = brin.image { shape = { 3, 3 }, fill = function(x) return 10 * x end }
  local labels = brin.image { shape = { 3, 3 }, fill = function(x) return x < 2 and 1 or 2 end }
  local picture = brin.picture(grey, { labels = labels })
  check.equal(tostring(picture), "picture: 616x1224 pixels")
  for x = 0, 599 do
    local red, _, blue = picture:get(MARGIN + x, 300)
    check.equal(red ~= blue, x == 399)
  end
  check.equal({ picture:get(100, 900) }, { picture:get(300, 900) })
  assert(picture:get(100, 900) ~= picture:get(500, 900))
  local paint = brin.image { shape = { 3, 3 }, fill = 5 }
  local painted = brin.picture(grey, { labels = labels, paint = paint })
  check.equal({ painted:get(100, 900) }, { 64, 64, 64 })
end)

check.test("a picture is written as PNG", function()
  local picture, path = brin.picture(brin.phantom("head", { size = 16 })), check.temporary "a.png"
  picture:write(path)
  local signature, _, chunk, width, height = (">c8I4c4I4I4"):unpack(check.read(path))
  check.equal({ signature, chunk }, { "\137PNG\r\n\26\n", "IHDR" })
  check.equal({ width, height }, { picture.width, picture.height })
  check.raises("must end in .png", picture.write, picture, check.temporary "a.jpg")
end)

check.test("misuse names its cause", function()
  local grey, other = brin.image { shape = { 3, 3 } }, brin.image { shape = { 3, 4 } }
  check.raises("label image is 3x4, but the grey image is 3x3", brin.picture, grey,
    { labels = other })
  check.raises("paint image is 3x4", brin.picture, grey, { labels = grey, paint = other })
  check.raises("needs labels", brin.picture, grey, { paint = grey })
  check.raises("labels must be an Image", brin.picture, grey, { labels = 1 })
  check.raises("from 0 to 2, got 3", brin.picture, grey, { at = { 3, 0 } })
  check.raises("2D or 3D", brin.picture, brin.image { shape = { 2, 2, 2, 2 } })
end)

local function row_of(values, type) return brin.image { shape = { #values, 1 }, data = values, type = type } end

-- The colours in the middle of each voxel of such a row, in the first or the second row of the picture.
local function colours(picture, count, second)
  local found = {}
  for k = 1, count do
    found[k] = { picture:get(MARGIN + (2 * k - 1) * 300 // count, second and picture.height - 20 or 20) }
  end
  return found
end

check.test("three channels are red, green and blue in one window", function()
  local function rgb(type)
    return brin.picture { row_of({ 200, 100 }, type), row_of({ 40, 80 }, type), row_of({ 30, 60 }, type) }
  end
  check.equal(colours(rgb "uint8", 2), { { 200, 40, 30 }, { 100, 80, 60 } })
  check.equal(colours(rgb "float32", 2), { { 255, 15, 0 }, { 105, 75, 45 } })
end)

check.test("other channels have distinct hues, and each its own window", function()
  check.equal(colours(brin.picture { row_of { 0, 9, 0, 9 }, row_of { 5, 5, 5000, 5000 } }, 4),
    { { 0, 0, 0 }, { 0, 255, 0 }, { 255, 0, 255 }, { 255, 255, 255 } })
  for count = 4, 6 do
    local channels, seen = {}, { ["0 0 0"] = true }
    for k = 1, count do
      channels[k] = brin.image { shape = { count, 1 }, fill = function(x) return x + 1 == k and 10 ^ k or 0 end }
    end
    for _, colour in ipairs(colours(brin.picture(channels), count)) do
      assert(not seen[table.concat(colour, " ")])
      seen[table.concat(colour, " ")] = true
    end
  end
  local head = brin.phantom("head", { size = 9 })
  assert(same_pixels(brin.picture { head }, brin.picture(head)))
end)

check.test("a photograph has its first row at the top", function()
  local rows = brin.image { shape = { 1, 2 }, data = { 200, 0 } }
  check.equal({ brin.picture { rows, rows, rows }:get(20, 20) }, { 200, 200, 200 })
  check.equal({ brin.picture(rows):get(20, 20) }, { 0, 0, 0 })
end)

check.test("regions are filled with their mean colour", function()
  local picture_of_means = require "brin.native.regions".picture_of_means
  local channels = { row_of({ 10, 30, 7, 9 }, "uint8"), row_of({ 200, 100, 8, 9 }, "uint8"),
    row_of({ 0, 2, 90, 9 }, "uint8") }
  local pyramid = brin.pyramid(row_of { 1, 2, 50, 0 }, { background = 0 })
  local map = pyramid:merge(brin.criteria.ward(), { regions = 2 })
  check.equal(colours(picture_of_means(map, channels, map:labels()), 4, true),
    { { 20, 150, 1 }, { 20, 150, 1 }, { 7, 8, 90 }, { 0, 0, 0 } })
  local painted = brin.picture(channels, { labels = map:labels(), paint = { channels[3], channels[2], channels[1] } })
  check.equal(colours(painted, 4, true)[1], { 0, 200, 10 })
  check.raises("3x1", picture_of_means, map, { channels[1], row_of { 1, 2, 3 } }, map:labels())
end)

check.test("a faulty list of channels is refused", function()
  local grey, other = brin.image { shape = { 3, 3 } }, brin.image { shape = { 3, 4 } }
  check.raises("got an empty table", brin.picture, {})
  check.raises("item 2 is 7", brin.picture, { grey, 7 })
  check.raises("image 3 of the list is 3x4, and the first is 3x3", brin.picture, { grey, grey, other })
  check.raises("which has 2, but it has 1", brin.picture, { grey, grey }, { labels = grey, paint = grey })
  check.raises("paint image is 3x4", brin.picture, { grey, grey }, { labels = grey, paint = { grey, other } })
end)

check.done()
