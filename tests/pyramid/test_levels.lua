-- The levels of the pyramids of images: in any dimension, with one for each segmentation, and pushed by hand.
local check = require "check"
local criteria = brin.criteria

local function random_image(shape, values)
  return brin.image { shape = shape, fill = function() return math.random(values) end }
end

local function texts(items)
  local found = {}
  for a, b, c, d, e in items do found[#found + 1] = table.concat({ a, b, c, d, e }, " ") end
  table.sort(found)
  return found
end

local function ids(items) return items:map "id":list() end

check.test("the pyramid of a 1D or 4D image has the regions and surfaces of its labels", function()
  for seed = 1, 8 do
    math.randomseed(seed)
    local nested = brin.image { shape = { 3, 3, 3, 3 }, fill = function(x, y, z, t)
      return x * y * z * t == 1 and 9 or x + y + z + t == 0 and 2 or 1
    end }
    local grey = seed == 8 and nested or random_image(seed % 2 == 0 and { 30 } or { 2, 3, 2, 2 }, 4)
    local n, p = grey.dimension, brin.pyramid(grey, { levels = seed % 3 == 0 and 1 or nil })
    for k = 0, 2 do
      local top = k == 0 and p.top or p:merge(criteria.ward(), { regions = (#p.top:regions() + 1) // 2 })
      local fresh = brin.pyramid(grey, { labels = top:labels() }):level(0)
      assert(top:validate() and p:segmentation(k) == top)
      check.equal(top.level, seed % 3 == 0 and k or n * (k + 1) - 1)
      check.equal({ top:count(n), #top:components() }, { fresh:count(n), #fresh:components() }, "seed " .. seed)
      for region in top:regions() do
        local same = fresh:region(region.id)
        check.equal({ region.mean, region.area, region.parent.id }, { same.mean, same.area, same.parent.id })
      end
      for wall in top:cells(n - 1) do
        local contact = wall:dart():region():contact(wall:dart():alpha(n):region())
        assert(#wall:surfels() > 0 and #wall:surfels() <= contact.surfels)
      end
    end
    check.equal(p:cut(1e9):copy():equals(p.top:labels()), true)
  end
end)

check.test("a 4D pyramid takes kernels that keep the surfaces", function()
  local p = brin.pyramid(brin.image { shape = { 3, 2, 2, 2 }, fill = function(x) return x end })
  p:push(p.top:kernel(3, p.top:region(1):faces(p.top:region(2))))
  check.equal({ p.height, #p.top:regions(), p:simplify().level }, { 4, 2, 7 })
  p:pop()
  check.raises("2D or 3D image", p.merge, p, criteria.fill_cavities())
  local line = brin.pyramid(brin.image { shape = { 3 }, data = { 1, 2, 3 } })
  check.raises("brin.pyramid(level)", line.push, line, line.top:contraction(1, line.top:region(2):boundaries()))
end)

check.test("retrieval through a contraction of a 4D image is that of a pyramid on its map", function()
  math.randomseed(1)
  local p = brin.pyramid(random_image({ 2, 2, 2, 2 }, 4))
  local plain = brin.pyramid(p.top)
  local edge = p.top:contraction(1, "all"):cells():where(function(e) return #e:incident(0) == 2 end):first()
  local walls = ids(p.top:region(1):faces(p.top:region(1):neighbors():first()))
  for _, pyramid in ipairs { p, plain } do
    pyramid:push(pyramid.top:contraction(1, pyramid.top:dart(edge.id):cell(1)))
    local below = pyramid:level(pyramid.height - 1)
    pyramid:push(pyramid.top:kernel(3, brin.query(walls):map(function(id) return below:dart(id):cell(3):became() end)))
  end
  local joined = 0
  for i = 0, 3 do
    for cell in p.top:cells(i) do
      local twin = plain.top:dart(cell.id):cell(i)
      check.equal({ ids(cell:merged(3)), ids(cell:generalized(3)) }, { ids(twin:merged(0)), ids(twin:generalized(0)) })
      joined = joined + #cell:merged(3) - 1
    end
  end
  assert(joined > 0 and p.top:validate() and #p.top:cells(0):first():voxels() > 0)
  check.raises("off the grid", function() return #p.top:cells(3):first():surfels() end)
end)

check.test("with levels = 1, each level is the last level of a segmentation", function()
  for seed = 1, 8 do
    math.randomseed(seed)
    local grey = random_image(seed % 2 == 0 and { 6, 5 } or { 4, 3, 3 }, 5)
    local usual, one = brin.pyramid(grey), brin.pyramid(grey, { levels = 1 })
    check.equal(one:climb(criteria.ward), usual:climb(criteria.ward))
    check.equal({ one.height, texts(one:history()) }, { usual.height // 3, texts(usual:history()) })
    assert(one:cut(2):equals(usual:cut(2)))
    for k = 0, one.height do
      local level, same = one:level(k), usual:segmentation(k)
      assert(level == one:segmentation(k) and level.level == k)
      check.equal({ level:tables(), check.counts(level) }, { same:tables(), check.counts(same) })
      for dart in level:darts() do
        assert(k == 0 and dart:down() == nil or dart:down():up() == dart and dart:down().map == one:level(k - 1))
      end
      for i = 0, grey.dimension do
        for cell in level:cells(i):take(6) do
          local twin = same:dart(cell.id):cell(i)
          check.equal(ids(cell:merged()), ids(twin:merged(2)))
          check.equal(ids(cell:generalized(0)), ids(twin:generalized(2)))
          check.equal((cell:became() or {}).id, (twin:became() or {}).id)
          check.equal(texts(cell:voxels()), texts(twin:voxels()))
          check.equal(texts(cell:pointels()), texts(twin:pointels()))
        end
      end
      for region in level:regions() do check.equal({ region:betti() }, { same:region(region.id):betti() }) end
    end
    local height = one.height
    check.equal({ one:simplify().level, one:pop().level }, { height, height - 1 })
  end
end)

check.test("after any pushes, simplify leaves one face for each separate contact and no needless vertex", function()
  for seed = 1, 60 do
    math.randomseed(seed)
    local grey = random_image(seed % 4 == 0 and { 5, 4 } or { 3, 3, 2 }, 6)
    local n, p = grey.dimension, brin.pyramid(grey, { levels = seed % 5 == 0 and 1 or nil })
    for _ = 1, math.random(6) do
      local top, i = p.top, math.random(0, n)
      local contact = top:contacts():first()
      if i >= n - 1 and contact then
        p:push(top:kernel(n - 1, contact.a:faces(contact.b)))
      elseif i < n - 1 then
        local cells = top:kernel(i, "all"):cells():take(1)
        if not pcall(p.push, p, top:kernel(i, cells)) then p:push(top:kernel(i)) end
      end
    end
    local top = p:simplify()
    assert(top:validate() and p:simplify() == top)
    assert(seed % 5 == 0 or top == p:segmentation(p.height // 3))
    check.equal(top:count(n - 1), brin.map(top:labels()):count(n - 1), "seed " .. seed)
    check.equal(check.counts(p:merge(function() return false end)), check.counts(top), "seed " .. seed)
  end
end)

check.test("a kernel of several dimensions is one level", function()
  local pushed = 0
  for seed = 1, 30 do
    math.randomseed(seed)
    local grey = random_image(seed % 2 == 0 and { 5, 4 } or { 4, 3, 2 }, 9)
    local n, p = grey.dimension, brin.pyramid(grey)
    local first, last = p.top:contacts():first(), p.top:contacts():list()[#p.top:contacts()]
    local ids_of_last = { p.top:region(last.a.id), p.top:region(last.b.id) }
    p:push(p.top:kernel(n - 1, first.a:faces(first.b)))
    local top, a, b = p.top, ids_of_last[1]:became(), ids_of_last[2]:became()
    local kernel = top:kernel(a:faces(b))
    pcall(kernel.add, kernel, top:kernel(n - 2, "all"):cells():first())
    if kernel.dimension == nil and pcall(p.push, p, kernel) then
      pushed = pushed + 1
      check.equal({ p.height, p.top:tables(), #p.top:regions() }, { 4, kernel:apply():tables(), #top:regions() - 1 })
      check.equal(check.counts(p.top), check.counts(p.top:copy()))
      check.equal(p:simplify():count(n - 1), brin.map(p.top:labels()):count(n - 1))
    end
  end
  assert(pushed > 15, pushed)
end)

check.test("on an image, the attributes that have a merge hook climb", function()
  for _, levels in ipairs { 1, 3 } do
    math.randomseed(levels)
    local p = brin.pyramid(random_image({ 4, 3, 3 }, 5), { levels = levels })
    local area = p.top:attribute(2, "area", { merge = function(x, y) return x + y end })
    for face in p.top:cells(2) do area[face] = face.area end
    p.top:cells(0):first():set("plain", true)
    for _, regions in ipairs { 8, 3 } do
      local top = p:merge(criteria.ward(), { regions = regions })
      for face in top:cells(2) do check.equal(face:get "area", face.area) end
    end
    check.equal(p.top:attributes():map "name":list(), { "area" })
  end
end)

check.test("a report has each segmentation, whatever their levels are", function()
  local path = check.temporary "levels.html"
  local p = brin.pyramid(brin.image { shape = { 4, 1 }, data = { 1, 2, 4, 8 } }, { levels = 1 })
  p:climb(criteria.ward, { 1, 5, 50 })
  brin.report(p, path, { recommended = 3 })
  check.raises("from 0 to 3", brin.report, p, path, { recommended = 4 })
  p = brin.pyramid(brin.from_polygons { { 1, 2, 3 }, { 1, 3, 4 } })
  p:merge { 1, 2 }
  brin.report(p, path)
  check.contains(check.read(path), tostring(p))
end)

check.done()
