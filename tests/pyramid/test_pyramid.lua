local check = require "check"

local squared_error = brin.criteria.squared_error
local row, sizes = require("labels").row, require("labels").sizes

-- A cube of 1 in a cube of 0, with a centre of 2.
local function nested()
  return brin.image { shape = { 5, 5, 5 }, fill = function(x, y, z)
    return 2 - math.max(math.abs(x - 2), math.abs(y - 2), math.abs(z - 2))
  end }
end

check.test("a merge adds three levels, linked by their darts", function()
  local pyramid = brin.pyramid(row(1, 2, 9))
  check.equal({ pyramid.height, tostring(pyramid) }, { 2, "pyramid: 3 levels, 1 segmentation of 3 regions" })
  local top = pyramid:merge(squared_error(1))
  assert(top == pyramid.top and top == pyramid:segmentation(1) and top == pyramid:level(5))
  check.equal({ pyramid.height, top.level, sizes(top) }, { 5, 5, { 2, 1 } })
  for level = 1, 5 do
    local survivors = pyramid:level(level - 1):darts():map(function(dart) return dart:up() end)
    check.equal(#survivors, #pyramid:level(level))
    for dart in survivors do assert(dart.map == pyramid:level(level) and dart:down():up() == dart) end
  end
  check.equal({ top:darts():first():up(), pyramid:level(0):darts():first():down() }, {})
  check.raises("from 0 to 5, got 6", pyramid.level, pyramid, 6)
  check.raises("from 0 to 1, got 2", pyramid.segmentation, pyramid, 2)
end)

check.test("a level keeps its pyramid alive", function()
  local pyramid = brin.pyramid(row(1, 2))
  pyramid:merge(squared_error())
  local dart = pyramid.top:darts():first():down():down():down()
  pyramid = nil -- luacheck: no unused
  collectgarbage()
  collectgarbage()
  check.equal(dart:up():up():up().map.level, 5)
end)

check.test("one region is a sphere with one face", function()
  local pyramid = brin.pyramid(row(1, 2))
  check.equal(check.counts(pyramid.top), { 12, 1, 1, 3, 3 })
  local top = pyramid:merge(squared_error())
  check.equal({ check.counts(top), check.counts(top:copy()) }, { { 8, 2, 1, 1, 2 }, { 8, 2, 1, 1, 2 } })
  check.equal(#top:cells(2):first():surfels(), 10)
end)

check.test("the threshold is strict, and exact", function()
  for _, shift in ipairs { 0, 1 << 60, -(1 << 62) } do
    local image = row(shift, shift + 2)
    check.equal(sizes(brin.pyramid(image):merge(squared_error(2))), { 1, 1 })
    check.equal(sizes(brin.pyramid(image):merge(squared_error(2.0000000000000004))), { 2 })
  end
end)

check.test("simultaneous chains may exceed the threshold; best-first ones may not", function()
  local image = row(0, 1, 2, 3, 4)
  check.equal(sizes(brin.pyramid(image):merge(squared_error(1), { order = "simultaneous" })), { 5 })
  check.equal(sizes(brin.pyramid(image):merge(squared_error(1))), { 2, 2, 1 })
  check.equal(sizes(brin.pyramid(image):merge(squared_error(), { regions = 2 })), { 2, 3 })
  local pyramid = brin.pyramid(image)
  check.equal(pyramid:plan(squared_error(3)):list(), { { 1, 2, 0.5, 0.5 }, { 3, 4, 0.5, 0.5 }, { 3, 5, 2, 1.5 } })
  check.equal(pyramid.height, 2)
end)

check.test("a function sees the regions as they stand", function()
  local grey = brin.image { shape = { 2, 2, 1 }, data = { 1, 3, 10, 10 }, spacing = { 1, 2, 5 } }
  local seen = {}
  local top = brin.pyramid(grey):merge(function(a, b, contact)
    seen[#seen + 1] = { a.id, b.id, a.size, a.mean, a.error, a.volume, a.area, contact.surfels, contact.area }
    return b.mean < 5
  end)
  check.equal(seen, { { 1, 2, 1, 1, 0, 10, 34, 1, 10 }, { 1, 3, 2, 2, 2, 20, 48, 2, 10 } })
  check.equal({ top:region(1):moments() }, { 2, 4, 10 })
  check.equal(tostring(top:region(1)), "region 1: 2 voxels, mean 2")
end)

check.test("criteria combine", function()
  local image = row(0, 1, 5, 7, 20)
  local function late(a) return a.id >= 3 end
  local apart = brin.criterion { cost = function(a, b) return b.mean - a.mean end, below = 3 }
  check.equal(sizes(brin.pyramid(image):merge(apart)), { 2, 2, 1 })
  check.equal(sizes(brin.pyramid(image):merge(apart & late)), { 1, 1, 2, 1 })
  check.equal(sizes(brin.pyramid(image):merge(squared_error(1) | late)), { 2, 3 })
  check.equal(tostring(~apart | squared_error(5)), "criterion (~cost(3) | squared_error(5))")
end)

check.test("a criterion that fails leaves the pyramid as it was", function()
  local pyramid = brin.pyramid(row(0, 1, 2))
  local function merge(criterion, options) return pyramid:merge(criterion, options) end
  local thrown = {}
  assert(select(2, pcall(merge, function() error(thrown) end)) == thrown)
  check.raises("got NaN", merge, brin.criterion { cost = function() return 0 / 0 end })
  check.raises("true or false", merge, function() return 3 end)
  check.raises("cannot change the pyramid", merge, function() return merge(squared_error()) end)
  check.raises("yield", coroutine.wrap(merge), coroutine.yield)
  check.raises("call the criterion", merge, squared_error)
  check.raises("a criterion or a function", merge, 100)
  check.raises("did you mean 'simultaneous'", merge, squared_error(), { order = "simultanous" })
  check.raises("did you mean 'regions'", merge, squared_error(), { region = 2 })
  check.equal(pyramid.height, 2)
  check.equal(sizes(merge(squared_error())), { 3 })
end)

check.test("regions form the inclusion tree, at every level", function()
  local pyramid = brin.pyramid(nested())
  for level = 0, 2 do
    local map = pyramid:level(level)
    local shell, middle, centre = map:region_at(0, 0, 0), map:region_at(1, 1, 1), map:region_at(2, 2, 2)
    assert(centre.parent == middle and middle.parent == shell and shell.parent == map.outside)
    check.equal({ map.outside.parent, map.outside.mean, map.outside.size }, { nil, nil, 0 })
    check.equal({ middle:children():list(), map.outside:children():list() }, { { centre }, { shell } })
    check.equal({ middle:neighbors():list(), shell:neighbors():list() }, { { shell, centre }, { middle } })
    check.equal({ shell.on_border, middle.on_border, middle:betti() }, { true, false, 1, 0, 1 })
    check.equal(middle:boundaries():map(function(surface) return #surface:surfels() end):list(), { 54, 6 })
    check.equal({ #middle:faces(), middle:dart():region() }, { level == 0 and 60 or 2, middle })
  end
end)

check.test("merged finds the parts, those in cavities too", function()
  local pyramid = brin.pyramid(nested())
  local top = pyramid:merge(function(a) return a.label == 0 and a.size < 100 end)
  local region = top:region(1)
  check.equal(region:merged(0):map "label":list(), { 0, 1 })
  check.equal({ region:merged(5):first(), region:merged(2):first().map }, { region, pyramid:level(2) })
  local surface = region:boundaries():first()
  check.equal({ #surface:generalized(0), #surface:merged(0) }, { 1, 4 })
  local voxels = 0
  for x, y, z in region:voxels() do
    voxels = voxels + 1
    assert(top:region_at(x, y, z) == region and top:labels():get(x, y, z) == 1)
  end
  check.equal(voxels, 124)
  check.raises("from 0 to 2, got 5", region.merged, pyramid:level(2):region(1), 5)
end)

check.test("generalized includes the removed cells, and merged does not", function()
  local pyramid = brin.pyramid(row(1, 2))
  local face = pyramid:merge(squared_error()):cells(2):first()
  check.equal({ #face:merged(2), #face:merged(0) }, { 2, 10 })
  pyramid = brin.pyramid(row(1, 2, 9))
  local top = pyramid:merge(squared_error(1))
  face = top:region(1):faces():sort(function(f) return -#f:surfels() end):first()
  check.equal({ #face:merged(0), #face:generalized(0), #face:generalized(0):darts() }, { 9, 10, 160 })
end)

check.test("a 2D image has a pyramid too", function()
  local ring = brin.image { shape = { 3, 3 }, data = { 1, 1, 1, 1, 5, 1, 1, 1, 1 } }
  local pyramid = brin.pyramid(ring)
  check.equal({ check.counts(pyramid.top), { pyramid.top:region(1):betti() } }, { { 8, 2, 2, 4 }, { 1, 1, 0 } })
  check.equal(check.counts(pyramid:merge(squared_error())), { 4, 1, 1, 2 })
end)

check.test("bad images are refused", function()
  local grey = row(1, 2)
  check.raises("labels have shape 3x1x1, but the image has shape 2x1x1", brin.pyramid, grey, { labels = row(1, 2, 3) })
  check.raises("voxel (1, 0, 0) is NaN", brin.pyramid, row(1, 0 / 0), { labels = grey })
  check.raises("use classify", brin.pyramid, row(0.5, 1))
  check.raises("levels must be 1", brin.pyramid, grey, { levels = 2 })
  check.raises("did you mean 'labels'", brin.pyramid, grey, { label = grey })
end)

check.done()
