-- Objects and the collector: memory stays flat, and no trick with a finalizer or a metatable crashes.
local check = require "check"
local samples = require "misuse.samples"

local tissue = brin.phantom("tissue", { size = 8, cells = 6 })
local small = brin.image { shape = { 2, 2 }, data = { 1, 2, 3, 4 } }
local map = brin.map(tissue, { level = 1 })
local solid = brin.encoder "cubical" (tissue)

local function square(z) return { z = z, { 0, 0 }, { 1, 0 }, { 1, 1 }, { 0, 1 } } end

local contours = brin.contours { square(0), square(1), square(2), square(3), square(4), square(5) }
local corners = {}
for k = 1, 400 do corners[k] = { k, k * k, 0 } end

local line = brin.image { shape = { 1, 1000 } }
local block = brin.image { shape = { 8, 16, 16 } }
local blank = brin.image { shape = { 64, 32, 32 } }

-- Each is tens of kilobytes, and quick to make.
local makers = {
  Image = function() return brin.image { shape = { 256, 256 } } end,
  Map = function() return brin.encoder "grid" (block) end,
  ["editable Map"] = function() return brin.gmap(3):add_polygon(1000).map end,
  Pyramid = function() return brin.pyramid(line) end,
  Mesh = function() return map:mesh() end,
  Complex = function() return brin.encoder "cubical" (blank) end,
  Strata = function()
    local strata = brin.strata()
    strata:add_polyline(corners)
    return strata
  end,
  Kernel = function() return map:kernel(0) end,
  ["unfinished loop"] = function() return map:cells(0):cursor() end,
}

local function settled()
  for _ = 1, 3 do collectgarbage() end
  return brin.memory()
end

for name, make in pairs(makers) do
  check.test("a thousand of them stay flat in memory: " .. name, function()
    make() -- some tables are made once
    local before = settled()
    local kept = { make() }
    local each = settled() - before
    table.remove(kept)
    for _, mode in ipairs { "generational", "incremental" } do
      collectgarbage(mode)
      local most = 0
      for _ = 1, 500 do
        make()
        most = math.max(most, brin.memory() - before)
      end
      assert(most < 100 * each, ("%s: %d bytes each, and %d at once"):format(mode, each, most))
    end
    check.equal(settled(), before)
  end)
end

check.test("a stopped collector stays stopped", function()
  local before = settled()
  collectgarbage "stop"
  for _ = 1, 100 do makers.Image() end
  collectgarbage "restart"
  assert(brin.memory() - before >= 100 * 256 * 256)
end)

check.test("an object that dies while a hook runs is released", function()
  local before = settled()
  local kept = { makers.Image() }
  debug.sethook(function()
    table.remove(kept)
    collectgarbage()
  end, "l")
  debug.sethook()
  check.equal(brin.memory(), before)
end)

check.test("only the collector releases an object", function()
  local image = small:copy()
  check.raises("only the collector", getmetatable(image).__gc, image)
  local pyramid = brin.pyramid(image)
  check.raises("only the collector", pyramid.merge, pyramid, function() getmetatable(pyramid).__gc(pyramid) end)
  check.equal({ image:get(1, 1), pyramid.height }, { 4, 2 })
end)

check.test("what a finalizer saves is refused", function()
  local image = samples.resurrected(small.copy, small)
  check.raises("got a collected Image", image.get, image, 0, 0)
  local dart = samples.resurrected(function() return brin.gmap(1):add_dart() end)
  check.raises("has outlived its map", dart.alpha, dart, 0)
  check.raises("collected", samples.resurrected(function() return map:cells(0):cursor() end))
  local cell = samples.resurrected(function() return brin.reconstruct(contours):cells(0):first() end)
  check.raises("got a collected Strata", cell.point, cell)
end)

check.test("a finalizer can use the objects that die with it", function()
  local kernel, volume
  setmetatable({ map:copy(), solid:surface() }, { __gc = function(holder)
    kernel, volume = holder[1]:kernel(0), holder[2]:volume()
  end })
  settled()
  check.equal({ kernel:validate(), volume }, { true, solid:surface():volume() })
end)

check.test("a metatable does not make a type", function()
  local image = small:copy()
  debug.setmetatable(image, getmetatable(map))
  check.raises("Map expected", map.count, image, 0)
  check.raises("Map expected", map.count, setmetatable({}, { __name = "Map" }), 0)
  check.raises("Map expected", map.count, io.stdout, 0)
  debug.setmetatable(image, getmetatable(small))
end)

check.test("the length of a list with gaps is not trusted", function()
  local strata = brin.strata()
  check.equal(#samples.with_gaps(1), 1 << 62)
  check.raises("without gaps", strata.add_polyline, strata, samples.with_gaps { 0, 0, 0 })
  check.raises("without gaps", brin.gmap, { samples.with_gaps(1) })
end)

check.test("a field ignores what else it is given", function()
  local face = map:cells(2):first()
  check.equal(require("brin.fields").Cell.area(face, -1), face.area)
end)

check.test("a long name leaves room for the cause", function()
  check.raises("describes no dart", brin.dart_number, ("long"):rep(1000))
  check.raises("read-only", function() map[("long"):rep(1000)] = 1 end)
end)

check.test("endless recursion through C is an error", function()
  local triangle = brin.gmap(2):add_polygon(3).map
  for _, call in ipairs {
    function(again) brin.image { shape = { 1 }, fill = again } end,
    function(again) brin.pyramid(small):merge(again) end,
    function(again) triangle:kernel(0, again) end,
    function(again) coroutine.wrap(again)() end,
  } do
    local function again() call(again) end
    check.raises("stack overflow", again)
  end
end)

check.test("so is a long chain of coroutines that close each other", function()
  local chain = coroutine.create(print)
  for _ = 1, 50000 do
    local inner = chain
    chain = coroutine.create(function()
      local _ <close> = setmetatable({}, { __close = function() error(select(2, coroutine.close(inner)), 0) end })
      coroutine.yield()
    end)
    coroutine.resume(chain)
  end
  check.contains(select(2, coroutine.close(chain)), "stack overflow")
end)

check.done()
