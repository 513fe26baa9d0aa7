-- Pyramid:split, join, assign, undo and redo.
local check = require "check"
local edits = require "edits"

local PARTS = { initial = function() return 1 end, merge = function(x, y) return x + y end }
local ATTACHED = { "parts", "dye" }

local function noise(shape, fill, type)
  return brin.image { shape = shape, type = type, fill = fill,
    spacing = { table.unpack({ 0.3, 0.7, 1.1 }, 1, #shape) } }
end

-- Seeds differ in dimension, background, the type and the channels of the grey image, streaming and `levels`.
local function sample(seed)
  math.randomseed(seed)
  local shape = seed % 2 == 0 and { 7, 6 } or { 4, 3, 4 }
  local grey = seed % 3 == 0 and noise(shape, function() return math.random() end, "float32")
    or noise(shape, function() return math.random(0, 200) end, "uint8")
  local dye = noise(shape, function() return math.random() end, "float64")
  local labels = noise(shape, function(x, y)
    return math.random(4) == 1 and math.random(0, 3) or (x // 3 + y // 2) % 4
  end, "uint8")
  if seed % 5 == 0 then
    labels = brin.open(check.saved(("labels%d.nrrd"):format(seed), labels), { slab = 1 })
    grey = brin.open(check.saved(("grey%d.nrrd"):format(seed), grey), { slab = 2 })
  end
  local channels = seed % 7 == 0 and { grey, dye } or grey
  local options = { labels = labels, background = seed % 4 < 2 and 1 or nil, levels = seed % 6 == 1 and 1 or nil }
  local p = brin.pyramid(channels, options)
  for _, regions in ipairs { 7, 3 } do p:merge(brin.criteria.ward(), { regions = regions }) end
  p:attach("parts", PARTS):attach("dye", dye)
  return p, grey, function(edited)
    return edits.afresh(edited, channels, options):attach("parts", PARTS):attach("dye", dye)
  end
end

check.test("after each of many edits, the pyramid equals one built afresh", function()
  local made = {}
  for seed = 1, check.sanitized and 7 or 30 do
    local p, grey, afresh = sample(seed)
    for step = 1, 20 do
      made[edits.random(p, grey) or "none"] = true
      edits.check_equal(p, afresh(p), ATTACHED, step % 4 == 0)
      if step % 7 == 0 then
        local labels = p:segmentation(0):paint "label"
        check.equal(#brin.map(labels, { background = p.top.background }):regions(), #p:segmentation(0):regions())
      end
    end
  end
  assert(made.join and made.split_by and made.split_seeds and made.assign)
end)

check.test("an edited pyramid merges on, tells its history, and is cut, as one built afresh", function()
  for seed = 1, 6 do
    local p, grey, afresh = sample(seed)
    for _ = 1, 8 do edits.random(p, grey) end
    local fresh = afresh(p)
    check.equal(#p:history(), #fresh:history())
    check.equal(brin.compare(p:cut(50), fresh:cut(50)).adapted_rand_error, 0)
    local function cost(a, b, contact) return contact:quantile("dye", 0.3) + contact.dye + a.parts * b.dye end
    for _, pyramid in ipairs { p, fresh } do pyramid:merge(brin.criterion { cost = cost }, { regions = 2 }) end
    edits.check_equal(p, fresh, ATTACHED, true)
  end
end)

check.test("edits go on after saving and loading", function()
  for seed = 1, check.sanitized and 3 or 10 do
    local p, grey, afresh = sample(seed)
    for _ = 1, 3 do
      for _ = 1, 4 do edits.random(p, grey) end
      edits.check_equal(p, afresh(p), { "dye" })
      brin.save(p, check.temporary "edited.brin")
      local loaded = brin.load(check.temporary "edited.brin")
      edits.check_equal(loaded, p, ATTACHED, true)
      p = loaded
    end
  end
end)

check.test("undo and redo walk through the edits, and a new edit ends what could be redone", function()
  for seed = 1, 6 do
    local p, grey, afresh = sample(seed)
    local states = { edits.ids(p) }
    while #states < 8 do states[#states + 1] = edits.random(p, grey) and edits.ids(p) end
    for step = #states - 1, 1, -1 do
      p:undo()
      check.equal(edits.ids(p), states[step])
      edits.check_equal(p, afresh(p), ATTACHED, step % 2 == 0)
    end
    check.raises("no edit to undo", p.undo, p)
    for step = 2, #states do
      p:redo()
      check.equal(edits.ids(p), states[step])
    end
    edits.check_equal(p, afresh(p), ATTACHED, true)
    p:undo()
    repeat until edits.random(p, grey)
    check.raises("no edit to redo", p.redo, p)
  end
end)

local function row(data, options)
  return brin.pyramid(brin.image { shape = { #data, 1 }, data = data }, options)
end

check.test("undo keeps what was attached since, and waits for later levels to be popped", function()
  local p = row { 1, 1, 2, 3 }
  p:split(p.top:region(1), { seeds = { { 0, 0 }, { 1, 0 } } })
  p:attach("parts", PARTS):attach("dye", brin.image { shape = { 4, 1 }, data = { 2, 4, 0, 0 } })
  p:merge { 2, 3 }
  check.raises("pop", p.undo, p)
  p:pop()
  p:undo()
  check.equal({ #p.top:regions(), p.top:region(1).parts, p.top:region(1).dye }, { 3, 1, 3 })
  p:merge { 1, 2 }
  check.raises("pop", p.redo, p)
end)

check.test("an edit takes no attached values from levels that were popped and collected", function()
  local p = brin.pyramid(brin.image { shape = { 60, 1 }, fill = function(x) return x end }):attach("parts", PARTS)
  p:merge { 1, 2 }
  for step = 1, 10 do
    for _ = 1, 30 do p:merge { 1, 2 } end
    for _ = 1, 30 do p:pop() end
    collectgarbage()
    collectgarbage()
    p:join { 1, 2 }
    check.equal(p.top:region(1).parts, 2 + step)
  end
end)

check.test("a refused edit leaves all as it was", function()
  local p = row({ 1, 1, 2, 3, 0, 4 }, { background = 0 })
  p:merge { 1, 2 }
  local fine, top, before = p:segmentation(0), p.top, edits.ids(p)
  local first, seeds = fine:region(1), { { 0, 0 }, { 1, 0 } }
  for message, edit in pairs {
    ["seed 2, at (2, 0), lies outside region 1"] = function() p:split(first, { seeds = { { 0, 0 }, { 2, 0 } } }) end,
    ["at least two seeds"] = function() p:split(first, { seeds = { { 0, 0 } } }) end,
    ["both at (0, 0)"] = function() p:split(first, { seeds = { { 0, 0 }, { 0, 0 } } }) end,
    ["2 coordinates"] = function() p:split(first, { seeds = { { 0, 0, 0 }, { 1, 0, 0 } } }) end,
    ["either `seeds` or `by`"] = function() p:split(first, {}) end,
    ["shape"] = function() p:split(first, { seeds = seeds, relief = brin.image { shape = { 2, 2 } } }) end,
    ["whole numbers"] = function() p:split(first, { by = fine:labels() / 2 }) end,
    ["never split"] = function() p:split(fine:region_at(4, 0), { by = fine:labels() }) end,
    ["the outside"] = function() p:split(fine.outside, { by = fine:labels() }) end,
    ["regions 1 and 3 do not touch"] = function() p:join { first, fine:region(3) } end,
    ["two segmentations"] = function() p:join { fine:region(3), top:region(1) } end,
    ["never joined"] = function() p:join { fine:region(3), fine:region_at(4, 0) } end,
    ["at least two regions"] = function() p:join { first } end,
    ["another pyramid"] = function() p:join { first, row { 1, 2 }.top:region(2) } end,
    ["voxel (5, 0) does not touch region 1"] = function() p:assign(first, { { 2, 0 }, { 5, 0 } }) end,
    ["from 0 to 5"] = function() p:assign(first, { { 6, 0 } }) end,
    ["cannot change the pyramid"] = function() p:merge(function() p:join { first, fine:region(2) } end) end,
  } do
    check.raises(message, edit)
    assert(p.top == top, message)
    check.equal(edits.ids(p), before)
  end
  p:attach("once", { initial = function(region) return assert(region.map == fine, "a value failed") end,
    merge = rawequal })
  check.raises("a value failed", p.split, p, first, { seeds = seeds })
  assert(p.top == top)
  check.raises("no edit to undo", p.undo, p)
end)

check.test("levels and regions from before an edit stay whole and old", function()
  local p = row { 1, 1, 2, 3 }
  p:merge { 1, 2 }
  local old, region, text = p.top, p:segmentation(0):region(1), tostring(p.top)
  p:join { p.top:region(1), p.top:region(2) }
  local between = p.top
  p:split(p:segmentation(0):region(1), { seeds = { { 0, 0 }, { 1, 0 } } })
  collectgarbage()
  check.equal({ tostring(old), region.size, region:became().size, #between:region(1):merged() }, { text, 2, 3, 3 })
  assert(between:validate() and between:darts():first():down():up().map == between)
  check.raises("from before an edit", p.split, p, region, { seeds = { { 0, 0 }, { 1, 0 } } })
end)

check.test("without a relief, a split cuts at the neck, wherever the seeds lie", function()
  local function within(x, y, z, centre, radius) return (x - centre) ^ 2 + (y - 12) ^ 2 + (z - 12) ^ 2 <= radius ^ 2 end
  local balls = brin.image { shape = { 40, 25, 25 },
    fill = function(x, y, z) return (within(x, y, z, 12, 11) or within(x, y, z, 28, 7)) and 1 or 0 end }
  local p = brin.pyramid(balls, { background = 0 })
  for _, seeds in ipairs { { { 12, 12, 12 }, { 28, 12, 12 } }, { { 2, 12, 12 }, { 28, 12, 12 } },
    { { 19, 14, 12 }, { 28, 18, 13 } } } do
    local parts = p:split(p.top:region(1), { seeds = seeds })
    assert(math.abs(parts[1].box.to[1] - 22) <= 1 and math.abs(parts[2].box.from[1] - 23) <= 1)
    p:undo()
  end
  p = brin.pyramid(balls:crop({ 0, 0, 0 }, { 25, 25, 25 }):apply(math.min, brin.image { shape = { 25, 25, 25 },
    fill = function(x, y, z) return within(x, y, z, 12, 11) and 1 or 0 end }), { background = 0 })
  local halves = p:split(p.top:region(1), { seeds = { { 8, 12, 12 }, { 17, 12, 12 } } })
  assert(halves[1].size < 1.5 * halves[2].size and halves[2].size < 1.5 * halves[1].size)
end)

check.test("a split finds the neck of a region that reaches through a thin stack", function()
  for _, rest in ipairs { { 1 }, { 3 }, { 2, 2 } } do
    local p = brin.pyramid(brin.image { shape = { 40, 25, table.unpack(rest) }, fill = function(x, y)
      return ((x - 12) ^ 2 + (y - 12) ^ 2 <= 121 or (x - 28) ^ 2 + (y - 12) ^ 2 <= 49) and 1 or 0
    end }, { background = 0 })
    local t = rest[2] and 0
    local parts = p:split(p.top:region(1), { seeds = { { 3, 12, 0, t }, { 28, 12, 0, t } } })
    assert(math.abs(parts[1].box.to[1] - 22) <= 1 and math.abs(parts[2].box.from[1] - 23) <= 1)
  end
end)

check.test("the seeds may be a label image, of which only the region counts", function()
  local p = row { 5, 5, 5, 5, 5, 5, 6 }
  local function image(data) return brin.image { shape = { 7, 1 }, data = data } end
  local function split(data) return p:split(p.top:region(1), { seeds = image(data) }) end
  check.raises("one label in region 1", split, { 1, 0, 0, 0, 0, 1, 2 })
  check.raises("whole numbers", split, { 1, 0, 0, 0, 0, 0.5, 0 })
  local parts = split { 9, 9, 9, 0, 0, 4, 2 }
  check.equal({ #parts, parts[1].size, parts[2].size, parts[2].id }, { 2, 2, 4, 1 })
end)

-- Saving leaves out a grey image that has changed, so the result is as from a file of version 1.
local function loaded_without_grey(grey, options)
  local changed = grey:apply(function(value) return value end, { type = grey.type })
  local p = brin.pyramid(changed, options)
  p:merge(brin.criteria.ward(), { regions = math.min(2, #p.top:regions()) })
  for x, y in p.top:region(1):voxels() do changed:set(x, y, 99) end
  brin.save(p, check.temporary "no-grey.brin")
  return brin.load(check.temporary "no-grey.brin")
end

check.test("without the grey voxels, an edit works if the moments tell its result, and else is refused", function()
  local made, refused = 0, 0
  for seed = 1, 24 do
    math.randomseed(seed)
    local labels = noise({ 5, 4 }, function() return math.random(0, 2) end, "uint8")
    local grey = noise({ 5, 4 }, function(x, y)
      return labels:get(x, y) * (seed % 2 == 0 and -7 or 0.25) + (labels:get(x, y) == 0 and math.random(9) or 0)
    end, "float32")
    local p = loaded_without_grey(grey, { labels = labels, background = seed % 3 == 0 and 0 or nil })
    for _ = 1, 10 do
      local before = edits.ids(p)
      local ok, problem = pcall(edits.random, p, grey)
      if not ok then
        check.contains(problem, "needs the voxels of the grey image")
        check.equal(edits.ids(p), before)
      end
      made, refused = made + (ok and 1 or 0), refused + (ok and 0 or 1)
      local fresh = edits.afresh(p, grey):segmentation(0)
      for region in p:segmentation(0):regions() do
        local other = fresh:region(region.id)
        assert(region.size == other.size and math.abs(region.mean - other.mean) < 1e-9)
        assert(math.abs(region.error - other.error) < 1e-9)
      end
    end
  end
  assert(made > 2 * refused and refused > 0)
end)

check.test("without the grey voxels, the labels take their place if the moments show that they are the same", function()
  local labels = brin.image { shape = { 4, 1 }, data = { 2, 2, 8, 8 } }
  local p = loaded_without_grey(labels, { labels = labels })
  p:join(p:segmentation(0):regions())
  local parts = p:split(p:segmentation(0):region(1), { by = brin.image { shape = { 4, 1 }, data = { 1, 2, 2, 2 } } })
  check.equal({ parts[1].mean, parts[2].mean }, { 2, 6 })
end)

check.test("a relief decides the cut, and a seed may have several voxels", function()
  local p = row { 5, 5, 5, 5, 5, 5 }
  local relief = brin.image { shape = { 6, 1 }, data = { 0, 1, 2, 3, 9, 4 } }
  local parts = p:split(p.top:region(1), { seeds = { { 5, 0 }, { { 0, 0 }, { 1, 0 } } }, relief = relief })
  check.equal({ parts[1].size, parts[2].size, parts[1].label, parts[2].label }, { 1, 5, 6, 5 })
  p = brin.pyramid(brin.image { shape = { 20, 20 } })
  brin.warnings()
  p:split(p.top:region(1), { seeds = { { 0, 0 }, { 19, 19 } },
    relief = brin.image { shape = { 20, 20 }, fill = function(x, y) return x + y end } })
  check.contains(brin.warnings()[1], "seed 2 got no voxel but its own")
end)

check.test("new pieces get labels that keep them apart, in a wider type if need be", function()
  local p = row { 255, 255, 255, 7, 255 }
  p:split(p.top:region(1), { by = brin.image { shape = { 5, 1 }, data = { 1, 2, 2, 2, 2 } } })
  check.equal(p.top:regions():map "label":list(), { 256, 255, 7, 255 })
  check.equal(p:join { 2, 3 }.label, 257)
  local last = brin.image { shape = { 3, 1 }, type = "uint64", fill = 1 }
  last:set(0, 0, "18446744073709551615")
  p = brin.pyramid(last)
  check.equal(p:split(p.top:region(2), { seeds = { { 1, 0 }, { 2, 0 } } })[2].label, 2)
end)

check.test("assign takes a mask or a query, erases into the background, and lets a region vanish", function()
  local p = row({ 1, 2, 2, 0, 3, 0 }, { background = 0 })
  check.equal(p:assign(p.top:region(1), p.top:region(2):voxels()).size, 3)
  check.equal(p:assign(p.top:region_at(3, 0), brin.image { shape = { 6, 1 }, data = { 1, 0, 0, 0, 1, 0 } }).size, 3)
  check.equal(edits.ids(p), { { 0, 1, 1, 0, 0, 0 } })
end)

check.test("an edit refuses a grey image that has changed, or has no value where an object is to be", function()
  local grey = brin.image { shape = { 3, 1 }, type = "float32", data = { 1, 3, 0 / 0 } }
  local p = brin.pyramid(grey, { labels = brin.image { shape = { 3, 1 }, data = { 1, 1, 0 } }, background = 0 })
  check.raises("NaN", p.assign, p, p.top:region(1), { { 2, 0 } })
  grey:set(0, 0, 2)
  check.raises("has been changed", p.split, p, p.top:region(1), { seeds = { { 0, 0 }, { 1, 0 } } })
end)

check.test("attributes and pushed kernels stay at their places, and undo brings back those that were lost", function()
  local p = brin.pyramid(brin.image { shape = { 5, 1, 1 }, data = { 1, 2, 3, 4, 4 } })
  p:push(p.top:kernel(2, p.top:region(1):faces(p.top:region(2))))
  local top = p.top
  assert(top:cells(1):where(function(edge) return pcall(p.push, p, top:kernel(1, edge)) end):first())
  local pushed = #p:level(3) - #p:level(4)
  p:simplify()
  local function wall(x) return p.top:region_at(x, 0, 0):faces(p.top:region_at(x + 1, 0, 0)):first() end
  wall(1):set("note", "left")
  wall(2):set("note", "right")
  p:split(p.top:region(3), { seeds = { { 3, 0, 0 }, { 4, 0, 0 } } })
  check.equal({ wall(1):get "note", wall(2):get "note", wall(3):get "note" }, { "left", "right" })
  check.equal(#p:level(3) - #p:level(4), pushed)
  p:join { p.top:region(1), p.top:region(2) }
  check.equal(#p.top:attribute(2, "note"), 1)
  p:undo()
  check.equal(wall(1):get "note", "left")
end)

check.test("an attribute does not follow a voxel that is assigned away", function()
  local p = brin.pyramid(brin.image { shape = { 3, 2 }, data = { 1, 2, 2, 1, 2, 3 } })
  for region in p.top:regions() do region:boundaries():first():set("name", region.label) end
  p:assign(p.top:region(1), { 1, 0 })
  for region in p.top:regions() do
    assert(region.label == 2 or region:boundaries():first():get "name" == region.label)
  end
  check.equal(#p.top:attribute(2, "name"), 3)
end)

check.test("a segmentation that merged nothing is edited apart from the one below", function()
  for seed = 1, 12 do
    math.randomseed(seed)
    local grey = noise({ 4, 3 }, function() return math.random(3) end, "uint8")
    local p = brin.pyramid(grey):attach("parts", PARTS)
    for _ = 1, 3 do p:push(p.top:kernel(0, {})) end
    for _ = 1, 6 do
      edits.random(p, grey)
      edits.check_equal(p, edits.afresh(p, grey):attach("parts", PARTS), { "parts" })
      assert(p.top:validate())
    end
  end
end)

check.test("every field and method answers the same before the darts are built as after", function()
  local function edited()
    local p = sample(1)
    p:split(p.top:region(1), { by = noise({ 4, 3, 4 }, function(x) return x // 2 end, "uint8") })
    return p
  end
  local function text_of(member, subject)
    local ok, value = pcall(member, subject)
    if ok and require("brin.core.query").is(value) then value = value:map(tostring):list() end
    return brin.inspect(value)
  end
  local built, asked = edited(), 0
  assert(built.top:validate())
  for class, find in pairs {
    Map = function(p) return p.top end,
    Region = function(p) return p.top:region(2) end,
    Contact = function(p) return p.top:region(2):contacts():first() end,
  } do
    for _, members in ipairs { require("brin.fields")[class], require("brin.methods")[class] } do
      for name, member in pairs(members) do
        local expected = text_of(member, find(built))
        check.equal(text_of(member, find(edited())), expected, class .. " " .. name)
        asked = asked + 1
      end
    end
  end
  assert(asked > 100)
end)

check.done()
