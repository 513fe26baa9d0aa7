-- A background, main labels and segments, on drawn cases and against answers found voxel by voxel.
local check = require "check"
local labels = require "labels"

local ward, NAN = brin.criteria.ward, 0 / 0
local SHAPES = { { 14 }, { 9, 8 }, { 5, 5, 6 }, { 3, 2, 2, 3 } }

local function values(image)
  local all = {}
  labels.each(image.shape, function(position) all[#all + 1] = image:get(table.unpack(position)) end)
  return all
end

local function lazy(image, name)
  return brin.open(check.saved(name .. ".nrrd", image), { slab = 2 })
end

local function reloaded(object)
  local path = check.temporary "object.brin"
  brin.save(object, path)
  return brin.load(path)
end

local function written(map, method, name, options)
  local path = check.temporary(name)
  map[method](map, path, options)
  return check.read(path)
end

local function sorted_keys(set)
  local keys = {}
  for key in pairs(set) do keys[#keys + 1] = key end
  table.sort(keys)
  return keys
end

-- Random grey values, which are NaN or infinite on the background.
local function grey_for(image, background)
  return brin.image { shape = image.shape, type = "float32", fill = function(...)
    if image:get(...) == background then return math.random(2) == 1 and NAN or math.huge end
    return math.random(0, 40) / 4
  end }
end

-- Measures the voxels of each key, where `key_at` gives nil for the background.
local function measure(image, grey, key_at)
  local found = {}
  labels.each(image.shape, function(position)
    local key = key_at(position)
    if not key then return end
    local value = grey:get(table.unpack(position))
    found[key] = found[key] or { size = 0, area = 0, sum = 0, squares = 0, x = 0, min = value, max = value,
      last = 0, on_border = false, touches = {} }
    local own = found[key]
    own.size, own.sum, own.squares, own.x = own.size + 1, own.sum + value, own.squares + value ^ 2, own.x + position[1]
    own.min, own.max, own.last = math.min(own.min, value), math.max(own.max, value), math.max(own.last, position[1])
    for axis, side in ipairs(image.shape) do
      for step = -1, 1, 2 do
        local beside = labels.moved(position, axis, step)
        local beyond = beside[axis] < 0 or beside[axis] >= side
        local other = not beyond and key_at(beside)
        own.on_border, own.area = own.on_border or beyond, own.area + (other ~= key and 1 or 0)
        if other and other ~= key then own.touches[other] = (own.touches[other] or 0) + 1 end
      end
    end
  end)
  return found
end

local function check_measures(item, plain, key)
  check.equal({ item.size, item.area, item.on_border, item.box.to[1], item:neighbors():map(key):list() },
    { plain.size, plain.area, plain.on_border, plain.last, sorted_keys(plain.touches) })
  check.near(item.centroid[1], plain.x / plain.size, 1e-9)
end

check.test("cells have their neighbours and the image's border in one map", function()
  local m = brin.map(labels.drawn "000000 012000 012033 000033", { background = 0 })
  check.equal(m:regions():map(function(r) return { r.id, #r:neighbors(), r.on_border } end):list(),
    { { 1, 1, false }, { 2, 1, false }, { 3, 0, true } })
  local piece = m:region_at(0, 0)
  check.equal({ m.background, piece.is_background, piece.id, piece.label, m:region(1).is_background },
    { 0, true, 4, 0, false })
  check.equal({ tostring(piece), piece.mean, m:region(1):contact(piece).surfels },
    { "region 4: 16 pixels, background", nil, 4 })
  check.equal(brin.map(labels.drawn "01 11").background, nil)
  check.contains(tostring(m), "; 3 regions")
end)

check.test("the background swallows no cell, and keeps its label", function()
  local image = brin.image { shape = { 7, 1 }, type = "uint16", data = { 0, 500, 700, 700, 0, 900, 0 } }
  local grey = brin.image { shape = { 7, 1 }, data = { 12, 100, 103, 103, 12, 14, 12 } }
  for _, order in ipairs { "best", "simultaneous" } do
    local p = brin.pyramid(grey, { labels = image, background = 0 })
    local top = p:merge(brin.criteria.mean_difference(5), { order = order })
    check.equal(values(top:paint "main_label"), { 0, 700, 700, 700, 0, 900, 0 })
    check.equal(values(top:labels()), { 0, 1, 1, 1, 0, 2, 0 })
    check.equal(values(top:means()), { 0, 102, 102, 102, 0, 14, 0 })
  end
end)

check.test("the background is painted as its label, and as 0 among ids", function()
  local image = labels.drawn "9999 9119 9191 9119"
  for _, options in ipairs { { background = 9 }, { background = 9, outside = 9 } } do
    local m = brin.map(image, options)
    check.equal(values(m:paint "label"), values(image))
    check.equal(values(m:paint "main_label"), values(image))
    check.equal(values(m:means()), values(image))
    check.equal(values(m:paint "id"), values(m:labels()))
    check.equal({ m:labels():get(0, 0), m:labels():get(2, 2), #m:regions() }, { 0, 0, 2 })
  end
end)

check.test("merges by hand refuse the background", function()
  local p = brin.pyramid(labels.drawn "0120 0120", { background = 0 })
  local top = p.top
  check.raises("background, which never merges", p.merge, p, { 1, 3 })
  check.raises("background, which never merges", p.merge, p, { top:region_at(3, 0), top:region(2) })
  check.raises("bounds the background", p.push, p, top:kernel(1, top:region(1):faces(top:region(3))))
  check.equal(p.height, 2)
  check.equal(#p:push(top:kernel(1, top:region(1):faces(top:region(2)))):regions(), 1)
end)

check.test("a number of regions counts objects, and a climb ends when none touch", function()
  local image = labels.drawn "12304 00000 56078"
  check.equal(#brin.pyramid(image, { background = 0 }):merge(ward(), { regions = 6 }):regions(), 6)
  local p = brin.pyramid(image, { background = 0 })
  check.equal(#p:climb(ward, "times_level", { first = 100 }), 1)
  check.equal(#p.top:regions(), 4)
  check.equal(#p:climb(ward), 0)
end)

check.test("an image of background only has no objects", function()
  local p = brin.pyramid(brin.image { shape = { 2, 2 }, data = { NAN, NAN, 1, 2 } },
    { labels = labels.drawn "33 33", background = 3 })
  local top = reloaded(p):merge(ward())
  check.equal({ #top:regions(), #top:segments(), values(top:paint "size") }, { 0, 0, { 3, 3, 3, 3 } })
  check.equal(written(top, "write_regions", "t.csv", { columns = { "max" }, grey = top:labels() }), "max\n")
end)

check.test("NaN is allowed only in the background", function()
  local image = labels.drawn "0112"
  local grey = brin.image { shape = { 4, 1 }, data = { NAN, 1, 2, 4 } }
  local p = brin.pyramid(grey, { labels = image, background = 0 }):attach("dye", grey)
  check.equal({ p.top:region(1).mean, p.top:region(1).dye, p.top:region(3).dye }, { 1.5, 1.5 })
  check.equal(select(3, p:plan(brin.criteria.contact_mean "dye"):first()), 3)
  check.raises("voxel (0, 0) is NaN", brin.pyramid, grey, { labels = image, background = 2 })
  check.raises("voxel (0, 0) is NaN", p.attach, brin.pyramid(image, { background = 2 }), "dye", grey)
end)

check.test("bad options are refused", function()
  local image = labels.drawn "01 11"
  local m = brin.map(image)
  check.raises("background must be a whole number", brin.map, image, { background = 0.5 })
  check.raises("background must be a whole number", brin.pyramid, image, { background = math.huge })
  check.raises("needs an Image of labels", brin.pyramid, image, { background = 0, labels = "pixels" })
  check.raises("must be a whole number", m.segment, m, 1.5)
  check.raises("needs the option grey", written, m, "write_regions", "t.csv", { columns = { "min" } })
  check.raises("grey image has shape 3x1", written, m, "write_regions", "t.csv", { grey = labels.drawn "123" })
  check.raises("no nodes", written, m, "write_graph", "t.csv", { grey = image })
end)

check.test("a parent is the nearest object that encloses", function()
  local image = labels.drawn "000000000 011111110 010000010 010222010 010202010 010222010 010000010 011111110 000000000"
  local m = brin.map(image, { background = 0 })
  local shell, core = m:region(1), m:region(2)
  check.equal({ shell.parent.id, core.parent.id, m:region_at(4, 4).parent.id, shell:encloses(core) }, { 0, 1, 2, true })
  check.equal({ m.outside:children():map "id":list(), shell:children():map "id":list(), #core:children() },
    { { 1 }, { 2 }, 0 })
  check.equal({ core:betti() }, { 1, 1, 0 })
end)

check.test("every kind of map agrees with the voxels, and with the map without a background", function()
  for n, shape in ipairs(SHAPES) do
    for seed = 1, n < 4 and 6 or 2 do
      local image, background = labels.random(seed, shape), seed // 2 % 2
      local regions, id_at = labels.regions(image)
      local ids, firsts, painted = {}, {}, {}
      for id, voxels in ipairs(regions) do
        if image:get(table.unpack(voxels[1])) ~= background then ids[id], firsts[#firsts + 1] = #firsts + 1, id end
      end
      local plain = measure(image, image, function(position) return ids[id_at(position)] end)
      labels.each(shape, function(position) painted[#painted + 1] = ids[id_at(position)] or 0 end)
      local kinds = { { "grid" }, { "implicit" } }
      for level = 1, (n == 2 or n == 3) and 2 * n - 1 or 0 do table.insert(kinds, { "topological", level }) end
      for _, kind in ipairs(kinds) do
        local whole = brin.encoder(kind[1], { level = kind[2] })(image)
        local encoder = brin.encoder(kind[1], { level = kind[2], background = background, measure = seed % 2 == 0 })
        for _, m in ipairs { encoder(image), reloaded(encoder(n > 1 and lazy(image, "labels") or image)),
          n > 1 and encoder(lazy(image, "again")) or nil } do
          check.equal({ #m, #m:regions(), values(m:labels()) }, { #whole, #firsts, painted })
          check.equal(values(encoder:decode(m)), values(image))
          for r in m:regions() do
            check_measures(r, plain[r.id], "id")
            local same = whole:region(firsts[r.id])
            local parent = same.parent
            while parent.label == background do parent = parent.parent end
            check.equal(r.parent.id, ids[parent.id] or 0)
            if n < 4 then check.equal({ r:betti() }, { same:betti() }) end
            check.equal(#r:voxels():list(), r.size)
          end
        end
      end
    end
  end
end)

-- The label with the most voxels under each id, and of equals the first in scan order.
local function main_labels(image, ids)
  local counts, order, main = {}, {}, {}
  local all = values(image)
  for index, id in ipairs(values(ids)) do
    counts[id], order[id] = counts[id] or {}, order[id] or {}
    if not counts[id][all[index]] then table.insert(order[id], all[index]) end
    counts[id][all[index]] = (counts[id][all[index]] or 0) + 1
  end
  for id, met in pairs(order) do
    for _, label in ipairs(met) do
      if not main[id] or counts[id][label] > counts[id][main[id]] then main[id] = label end
    end
  end
  return main
end

local function check_segments(top, image, grey, source, background)
  local ids = top:labels():copy()
  local main, painted = main_labels(image, ids), {}
  for index, id in ipairs(values(ids)) do painted[index] = main[id] end
  check.equal(values(top:paint "main_label"), painted)
  check.equal(main[0] or background, background)
  for r in top:regions() do check.equal(r.main_label, main[r.id]) end
  local plain = measure(image, grey, function(position)
    local label = main[ids:get(table.unpack(position))]
    return label ~= background and label or nil
  end)
  check.equal(top:segments():map "label":list(), sorted_keys(plain))
  local next_row = written(top, "write_regions", "t.csv",
    { by_label = true, grey = source, columns = { "mean", "std", "min", "max" } }):gmatch "\n(.-),(.-),(.-),([^\n]*)"
  local edges = { "label_a,label_b,surfels" }
  for s in top:segments() do
    local own = plain[s.label]
    local mean, error = own.sum / own.size, own.squares - own.sum ^ 2 / own.size
    check_measures(s, own, "label")
    local actual = { s.mean, s.dye, s.error, s.voxel_count, s:regions():sum "size", next_row() }
    for k, value in ipairs { mean, mean, error, own.size, own.size, mean, (math.abs(error) / own.size) ^ 0.5,
      own.min, own.max } do
      check.near(tonumber(actual[k]), value, 1e-6)
    end
    for _, other in ipairs(sorted_keys(own.touches)) do
      if other > s.label then table.insert(edges, labels.key(s.label, other, own.touches[other])) end
    end
  end
  local graph = written(top, "write_graph", "g.csv", { by_label = true }):gsub(",[^,]*,[^,]*\n", "\n")
  check.equal(graph, table.concat(edges, "\n") .. "\n")
end

check.test("merged levels agree with the voxels, in memory, lazy and reloaded", function()
  for seed = 1, 24 do
    math.randomseed(seed)
    local image = brin.image { shape = SHAPES[2 + seed % 2], fill = function() return math.random(0, 4) end }
    local background = seed % 3 > 0 and seed % 5 or nil
    local grey = grey_for(image, background)
    local source = seed > 12 and lazy(grey, "grey") or grey
    local p = brin.pyramid(source, { labels = seed > 12 and lazy(image, "labels") or image, background = background })
    p:attach("dye", source)
    p:attach("voxel_count", { initial = function(r) return r.size end, merge = function(x, y) return x + y end })
    p:merge(function(a, b, contact)
      assert(a.label ~= background and b.label ~= background)
      return contact.dye < 2
    end, { order = "simultaneous" })
    local unions = {}
    p:merge(ward() & function(a, b, contact)
      unions[a.size + b.size .. ":" .. labels.key(contact:betti())] = true
      return true
    end, { regions = #p.top:regions() // 2 })
    for r in p.top:regions() do
      assert(#r:merged(5) == 1 or unions[r.size .. ":" .. labels.key(r:betti())])
    end
    for k = 0, 2 do check_segments(p:segmentation(k), image, grey, source, background) end
    local again = reloaded(p)
    check.equal(again.top.background, background)
    check.equal(written(again.top, "write_regions", "t.csv"), written(p.top, "write_regions", "t.csv"))
    local by_dye = brin.criteria.contact_mean "dye"
    check.equal(values(again:merge(by_dye):labels()), values(p:merge(by_dye):labels()))
    check.equal(#p.top:contacts(), 0)
  end
end)

check.test("a speck does not rename its cell", function()
  local p = brin.pyramid(labels.drawn "7111 1111 2222 2282")
  local top = p:merge(brin.criterion { below = 0, cost = function(a, b, contact)
    return math.min(a.size, b.size) < 5 and -contact.surfels or 0
  end })
  check.equal({ top:region(1).label, top:region(1).main_label, top.outside.main_label }, { 7, 1 })
  check.equal(values(top:paint "main_label"), values(labels.drawn "1111 1111 2222 2222"))
  check.equal(top:paint("main_label", "int32").type, "int32")
  check.contains(written(top, "write_graph", "g.csv"), "faces,main_label_a,main_label_b\n1,2,7,2,4,4,1,1,2\n")
  check.contains(written(top, "write_graph", "g.graphml"), '<data key="main_label">1</data>')
  check.contains(written(top, "write_regions", "t.csv"), "parent,main_label\n")
  check.raises("not available while merging", p.merge, p, function(a) return a.main_label == 1 end)
end)

check.test("labels of 64 bits stay exact", function()
  local a, b, c = "18446744073709551613", "18446744073709551614", "18446744073709551615"
  local function row(...)
    local path, wrapped = check.temporary "row.raw", { [a] = -3, [b] = -2, [c] = -1 }
    check.write(path, table.concat(brin.query { ... }:map(function(x) return ("<i8"):pack(wrapped[x]) end):list()))
    return brin.read(path, { shape = { 5, 1 }, type = "uint64" })
  end
  local p = reloaded(brin.pyramid(labels.drawn "11111", { labels = row(b, a, a, c, b), background = c }))
  local top = p:merge(ward())
  check.equal(top:paint "main_label".type, "uint64")
  assert(top:paint "main_label":equals(row(a, a, a, c, b)))
  check.equal({ top:segment(a).size, top:segment(b).size, top:segment(c) }, { 3, 1 })
  check.equal(written(top, "write_regions", "t.csv", { by_label = true, columns = { "label" } }),
    ("label\n%s\n%s\n"):format(a, b))
end)

check.test("a label in several pieces is one segment", function()
  local m = brin.map(labels.drawn "7704 0004 4407", { background = 0 })
  check.equal(m:segments():map(tostring):list(),
    { "segment 4: 4 pixels in 2 regions", "segment 7: 3 pixels in 2 regions" })
  assert(m:segment(4.0) == m:segments():first())
  check.equal({ m:segment(4):betti() }, { 2, 0, 0 })
  check.equal(m:segment(7).box, { from = { 0, 0 }, to = { 3, 2 }, shape = { 4, 3 } })
  check.equal({ m:segment(0), m:segment(5), m:segment(7).name }, {})
  check.contains(written(m, "write_regions", "t.csv", { by_label = true }), "label,regions,size,volume,area,centroid_x")
  local graph = written(m, "write_graph", "g.graphml", { by_label = true, grey = labels.drawn "1300 0000 0008" })
  check.contains(graph, '<data key="min">1</data><data key="max">8</data>')
  check.contains(graph, '<edge source="4" target="7"><data key="surfels">1</data>')
end)

check.test("a grey image is turned to match the labels", function()
  local m = brin.map(brin.image { shape = { 2, 1, 1 }, data = { 1, 2 }, spacing = 2 })
  local mirrored = brin.image { shape = { 2, 1, 1 }, data = { 10, 100 }, spacing = 2, origin = { 2, 0, 0 },
    direction = { { -1, 0, 0 }, { 0, 1, 0 }, { 0, 0, 1 } } }
  check.equal(written(m, "write_regions", "t.csv", { grey = mirrored, columns = { "label", "mean" } }),
    "label,mean\n1,100\n2,10\n")
end)

check.test("what a script attaches as main_label comes first", function()
  local p = brin.pyramid(labels.drawn "12")
  p:attach("main_label", { initial = function() return 5 end, merge = math.max })
  check.equal({ p.top:region(1).main_label, reloaded(p).top:paint "main_label":get(0, 0) }, { 5, 5 })
end)

check.done()
