local check = require "check"

local criteria = brin.criteria
local row, sizes = require("labels").row, require("labels").sizes

local function noise(seed, shape, values, spacing)
  math.randomseed(seed)
  return brin.image { shape = shape, spacing = spacing, fill = function() return math.random(0, values - 1) end }
end

local function steps(merges)
  return merges:map(function(a, b) return a, b end):list()
end

check.test("each built-in criterion equals the same rule in Lua", function()
  for seed = 1, 12 do
    local shape = seed % 3 == 0 and { 9, 8 } or { 5, 4, 4 }
    local grey, edges = noise(seed, shape, 9, seed % 2 == 0 and 2 or 1), noise(-seed, shape, 50)
    local p = brin.pyramid(grey, { labels = noise(seed + 99, shape, 4) }):attach("edges", edges)
    local function gap(a, b) return select(2, a:moments()) * b.size - select(2, b:moments()) * a.size end
    local function growth(a, b) return gap(a, b) ^ 2 / (a.size * b.size * (a.size + b.size)) end
    local function cost(f, below) return brin.criterion { cost = f, below = below } end
    for built_in, in_lua in pairs {
      [criteria.ward(40)] = cost(growth, 40),
      [criteria.mean_difference(2)] = cost(function(a, b) return math.abs(gap(a, b)) / (a.size * b.size) end, 2),
      [criteria.mumford_shah(3)] = cost(function(a, b, c) return growth(a, b) / c.area end, 3),
      [criteria.contact_mean(edges, 25)] = cost(function(_, _, c) return c.edges end, 25),
      [criteria.contact_mean("edges", 20) | criteria.smallest_size(2)] = cost(function(_, _, c) return c.edges end, 20)
        | function(a, b) return a.size < 2 or b.size < 2 end,
      [criteria.fill_cavities()] = function(a, b) return a:encloses(b) or b:encloses(a) end,
      [criteria.no_tunnel()] = function(a, b, c)
        return select(2, c:betti()) <= select(2, a:betti()) + select(2, b:betti())
      end,
    } do
      for _, order in ipairs { "best", "simultaneous" } do
        local options = { order = order }
        check.equal(steps(p:plan(built_in, options)), steps(p:plan(in_lua, options)), tostring(built_in))
      end
    end
  end
end)

check.test("a criterion sees the last pair as a map of that moment would", function()
  for seed = 1, 6 do
    local grey, dye = noise(seed, { 4, 4, 4 }, 3, { 1, 2, 4 }), noise(seed + 9, { 4, 4, 4 }, 99)
    local function start()
      return brin.pyramid(grey):attach("dye", dye)
        :attach("parts", { initial = function() return 1 end, merge = function(x, y) return x + y end })
    end
    local function facts(r)
      return { r.size, r.mean, r.error, r.area, r.dye, r.parts, { r:betti() }, { r:moments "dye" } }
    end
    local seen = {}
    local plan = start():plan(function(a, b, contact)
      seen[#seen + 1] = { facts(a), facts(b), contact.surfels, contact.area, contact.faces, { contact:betti() } }
      return true
    end)
    local p, step = start(), 0
    for first, second in plan do
      local a, b = p:level(2):region(first):became(), p:level(2):region(second):became()
      local contact = a:contact(b)
      step = step + 1
      check.equal(seen[step], { facts(a), facts(b), contact.surfels, contact.area, contact.faces,
        { p:merge { a, b }:region(a.id):betti() } })
    end
    check.equal(p.top:region(1).parts, #p:level(2):regions())
  end
end)

check.test("the mean along a contact is that of the voxels on its two sides", function()
  local p = brin.pyramid(brin.image { shape = { 2, 2 }, data = { 1, 2, 1, 2 } })
  local edges = brin.image { shape = { 2, 2 }, data = { 1, 2, 4, 9 } }
  check.equal(p:plan(criteria.contact_mean(edges)):list(), { { 1, 2, 4, 1 } })
  check.raises("has shape 3x1x1", p.merge, p, criteria.contact_mean(row(1, 2, 3)))
  check.raises("unknown attached image 'edge'", p.merge, p, criteria.contact_mean "edge")
end)

check.test("cavities are filled, and no tunnel is made", function()
  local function shell(x, y, z) return math.max(math.abs(x - 2), math.abs(y - 2), math.abs(z - 2)) end
  local nested = brin.image { shape = { 6, 5, 5 }, fill = shell }
  check.equal(sizes(brin.pyramid(nested):merge(criteria.fill_cavities())), { 125, 25 })
  local horseshoe = brin.image { shape = { 3, 3, 1 }, data = { 1, 2, 1, 1, 99, 1, 1, 1, 1 } }
  check.equal(sizes(brin.pyramid(horseshoe):merge(criteria.ward(5))), { 8, 1 })
  check.equal(sizes(brin.pyramid(horseshoe):merge(criteria.ward(5) & criteria.no_tunnel())), { 7, 1, 1 })
end)

check.test("a lazy cost is exact where costs only rise, and asks less", function()
  local p, calls = brin.pyramid(noise(1, { 14, 14, 14 }, 2)), 0
  local function cost(a, b)
    calls = calls + 1
    return (a.size + b.size) * 1e-9 + math.sin(math.max(a.id, b.id)) + 2 + (a.size > 50 and b.size > 50 and 9 or 0)
  end
  local eager = steps(p:plan(brin.criterion { cost = cost, below = 5 }))
  local eager_calls = calls
  check.equal(steps(p:plan(brin.criterion { cost = cost, below = 5, lazy = true })), eager)
  assert(#eager > 30 and calls - eager_calls < eager_calls / 2)
end)

check.test("values attached late follow the history, and pop", function()
  local p = brin.pyramid(row(1, 2, 9, 10))
  p:merge(criteria.ward(1))
  p:merge(criteria.ward())
  p:attach("name", {
    initial = function(r) return tostring(r.label) end,
    merge = function(x, y) return x .. "+" .. y end,
  })
  check.equal({ p.top:region(1).name, p:pop():region(2).name, p:level(0):region(3).name }, { "1+2+9+10", "9+10", "9" })
  check.raises("have 'size' already", p.attach, p, "size", row(1, 2, 3, 4))
  check.raises("merge must be a function", p.attach, p, "x", { initial = print })
  check.raises("unknown Region field 'name'", function() return p:attach("name", nil).top:region(1).name end)
end)

check.test("what is kept from a question cannot be asked later", function()
  local kept
  brin.pyramid(row(1, 2)):merge(function(a, _, contact) kept = { a, contact } end)
  check.equal({ kept[1].size, kept[2].surfels }, { 1, 1 })
  check.raises("only of the pair", kept[1].betti, kept[1])
  check.raises("only of the pair", function() return kept[2].faces end)
end)

check.test("schedules give rising thresholds", function()
  local function climb(...) return brin.pyramid(row(0, 1, 5, 20, 100)):climb(criteria.ward, ...) end
  check.equal(climb { 1, 50 }, { 1, 50 })
  check.equal(climb("times_level", { first = 10 }), { 10, 20, 60, 240, 1200, 7200 })
  check.equal(climb("squared", { first = 10, steps = 2, order = "simultaneous" }), { 10, 100 })
  check.equal(climb(function(k, previous, top) return k < 3 and (previous or 0) + #top:regions() or nil end), { 5, 9 })
  check.equal(climb(), { 0.6, 20, 300 })
  check.raises("above 1", climb, "squared", { first = 1 })
  check.raises("did you mean 'squared'", climb, "square")
end)

check.test("chosen regions merge if faces join them", function()
  local p = brin.pyramid(row(1, 2, 3, 4, 5))
  check.raises("regions 1 and 3 are not joined", p.merge, p, { 1, 3 })
  check.raises("outside never merges", p.merge, p, { p.top.outside, p.top:region(1) })
  check.raises("from 1 to 5, got 6", p.merge, p, { 5, 6 })
  local old = p.top:region(1)
  check.equal(sizes(p:merge { { 1, 2 }, p.top:regions():where(function(r) return r.id > 3 end) }), { 2, 1, 2 })
  check.raises("not of the top level", p.merge, p, { old })
  check.equal(p:history():list(), { { 1, 2, 0.5, 0.5, 1 }, { 4, 5, 0.5, 0.5, 1 } })
end)

check.test("pop undoes a segmentation, whose maps stay usable", function()
  local p = brin.pyramid(row(1, 2, 9))
  local first, popped = p.top, p:merge(criteria.ward(1))
  assert(p:pop() == first and first:darts():first():up() == nil)
  check.equal({ p.height, #p:history(), popped:validate(), #popped:region(1):merged(0) }, { 2, 0, true, 2 })
  check.equal(sizes(p:merge(criteria.ward())), { 3 })
  p:pop()
  check.raises("cannot be popped", p.pop, p)
end)

check.test("whatever goes wrong, the pyramid stays as it was", function()
  local p = brin.pyramid(row(1, 2, 9, 10))
  p:push(p.top:kernel(2, p.top:region(1):faces(p.top:region(2))))
  local top = p.top
  for _, change in ipairs {
    p.pop, p.simplify, function() p:attach("x", row(1, 2, 3, 4)) end, function() p:push(top:kernel(0)) end,
  } do
    check.raises("cannot change the pyramid", p.merge, p, function() return change(p) end)
  end
  check.raises("third", p.climb, p, criteria.ward, function(k) return k < 4 and k or error "third" end)
  assert(not require("brin.native.system").within(0.01, p.merge, p, function() repeat until false end))
  p:attach("sum", {
    initial = function() return 1 end,
    merge = function(x, y) return x + y < 3 and x + y or error "full" end,
  })
  check.raises("full", p.merge, p, criteria.ward())
  assert(p.top == top and p.height == 3)
  check.equal(sizes(p:merge(criteria.ward(1))), { 2, 2 })
end)

check.test("a pyramid can start from single pixels", function()
  local grey = brin.image { shape = { 3, 2 }, data = { 5, 5, 9, 5, 5, 9 } }
  local p = brin.pyramid(grey, { labels = "pixels" })
  check.equal({ #p.top:regions(), check.counts(p:level(0)) }, { 6, { 68, 12, 17, 7 } })
  check.equal(sizes(p:merge(criteria.squared_error(1))), { 4, 2 })
end)

check.test("without a threshold, an infinite cost merges last", function()
  local line = brin.image { shape = { 4, 1 }, data = { 1, 2, 3, 4 } }
  local function cost(_, b) return b.id == 2 and math.huge or 1 end
  for _, lazy in ipairs { false, true } do
    local pyramid = brin.pyramid(line)
    check.equal(#pyramid:plan(brin.criterion { cost = cost, below = 1e300, lazy = lazy }), 2)
    check.equal(#pyramid:merge(brin.criterion { cost = cost, lazy = lazy }, { regions = 1 }):regions(), 1)
    check.equal(pyramid:history():map(function(_, _, paid) return paid end):list(), { 1, 1, math.huge })
  end
end)

check.test("a built-in cost that overflows is an error, unless a threshold refuses it", function()
  local pyramid = brin.pyramid(brin.image { shape = { 4, 4 }, fill = function(x, y) return (x - y) * 1e200 end })
  for _, name in ipairs { "ward", "squared_error", "mumford_shah" } do
    check.raises(name .. " overflows", pyramid.merge, pyramid, brin.criteria[name](), { regions = 2 })
    check.equal({ pyramid.height, #pyramid:plan(brin.criteria[name](10)) }, { 2, 0 })
  end
end)

check.test("mistakes with a pyramid are named for what they are", function()
  local image, other = brin.image { shape = { 2, 1 }, data = { 1, 2 } }, brin.image { shape = { 3, 3 } }
  local pyramid = brin.pyramid(image)
  local shapes = "the pyramid has shape 2x1, but the image has shape 3x3"
  check.raises(shapes, pyramid.attach, pyramid, "x", other)
  check.raises(shapes, pyramid.merge, pyramid, brin.criteria.contact_mean(other, 1))
  check.raises("smallest_size has none", pyramid.climb, pyramid, brin.criteria.smallest_size, "automatic")
  check.raises("got Map: give map:labels()", brin.pyramid, image, { labels = pyramid.top })
  check.raises("'parent' is not available while merging", pyramid.merge, pyramid, function(a) return a.parent end)
  check.raises("did you mean 'area'", pyramid.merge, pyramid, function(a) return a.arae end)
end)

check.done()
