-- Maps and pyramids of images on disk, against the same in memory.
local check = require "check"
local labels = require "labels"

local function rows(query)
  local found = {}
  for a, b, c, d in query do found[#found + 1] = table.concat({ a, b, c, d }, " ") end
  return found
end

local function ids(query)
  return query:map(function(each) return each.id end):list()
end

local function first_darts(cells)
  return ids(cells:map(function(cell) return cell:dart() end))
end

local function darts_of(map)
  local darts = {}
  for dart in map:darts() do
    local facts = { dart.id, dart:region().id }
    for i = 0, map.dimension do facts[#facts + 1] = dart:alpha(i).id end
    darts[#darts + 1] = table.concat(facts, " ")
  end
  return darts
end

local function regions_of(map)
  local regions = {}
  for id = 0, #map:regions() do
    local region = map:region(id)
    regions[id + 1] = { region.label, region.size, region.mean, region.error, region.area, region.box or false,
      region.centroid or false, id > 0 and region.parent.id, { region:betti() }, rows(region:voxels()),
      ids(region:neighbors()) }
  end
  return regions
end

local function contacts_of(map)
  return map:contacts():map(function(c) return { c.a.id, c.b.id, c.surfels, c.area, c.faces } end):list()
end

-- In an order that makes the window jump about.
local function embedding_of(map)
  local found, n = {}, map.dimension
  for i = n, 1, -1 do
    local cells = map:cells(i):list()
    for k = 1, math.min(#cells, 25) do
      local cell = cells[k * 7 % #cells + 1]
      found[#found + 1] = { i >= n - 1 and rows(cell:surfels()), i < n and rows(cell:linels()) }
    end
  end
  return found
end

local function voxels_of(map)
  local found, painted = {}, map:labels()
  labels.each(map.shape, function(at)
    found[#found + 1] = map:region_at(table.unpack(at)).id
    check.equal(painted:get(table.unpack(at)), found[#found])
  end)
  return found
end

local function facts_of(map)
  return { tostring(map), darts_of(map), regions_of(map), contacts_of(map), embedding_of(map), voxels_of(map) }
end

local function on_disk(image, slab)
  return brin.open(check.saved("image.nrrd", image), { slab = slab })
end

local function random_image(seed, dimension)
  math.randomseed(seed)
  local shape = { math.random(1, 5), math.random(2, 5), math.random(2, 14) }
  if dimension == 2 then shape = { math.random(2, 70), shape[3] } end
  return labels.random(seed, shape, { spacing = { table.unpack({ 1, 0.5, 3 }, 1, dimension) } })
end

check.test("a minimal map is the same for any slab height, dart for dart", function()
  for seed = 1, 36 do
    local image = random_image(seed, seed % 4 == 0 and 2 or 3)
    local options = { outside = seed % 5 < 2 and seed % 5 or nil, bounded = seed % 7 == 0 }
    local expected = facts_of(brin.map(image, options))
    for _, slab in ipairs { 1, 2 + seed % 4, 100 } do
      options.measure = (seed + slab) % 2 == 0
      local map = brin.map(on_disk(image, slab), options)
      check.equal(facts_of(map), expected, ("seed %d, slab %d"):format(seed, slab))
      assert(brin.encoder "topological":decode(map):equals(image))
    end
  end
end)

check.test("so is every level and every other encoder", function()
  for seed = 1, 6 do
    local image = random_image(seed, 2 + seed % 2)
    local encoders = { brin.encoder "grid", brin.encoder("implicit", { outside = 0 }) }
    for level = 1, 2 * image.dimension - 2 do
      encoders[#encoders + 1] = brin.encoder("topological", { level = level, outside = seed % 3 == 0 and 0 or nil })
    end
    for _, encoder in ipairs(encoders) do
      local expected, map = encoder(image), encoder(on_disk(image, 1 + seed % 3))
      check.equal({ tostring(map), regions_of(map), darts_of(map) },
        { tostring(expected), regions_of(expected), darts_of(expected) }, seed .. ", " .. tostring(encoder))
    end
  end
end)

check.test("images of one and of four dimensions stream too", function()
  for seed, shape in ipairs { { 9 }, { 2, 2, 2, 4 } } do
    local image, encoder = labels.random(seed, shape), brin.encoder "implicit"
    local expected, map = encoder(image), encoder(on_disk(image, 1))
    check.equal({ tostring(map), darts_of(map) }, { tostring(expected), darts_of(expected) })
    assert(map:labels():equals(expected:labels()))
  end
end)

local function pyramid_of(grey, given)
  local pyramid = brin.pyramid(grey, { labels = given })
  pyramid:merge(brin.criteria.ward(), { regions = 4 })
  return pyramid
end

local function descent_of(pyramid)
  local found = {}
  for level = 0, 1 do found[#found + 1] = tostring(pyramid:level(level)) end
  for region in pyramid.top:regions() do
    found[#found + 1] = region:merged(0):map(function(part) return { part.id, part:betti() } end):list()
  end
  for face in pyramid.top:cells(pyramid.top.dimension - 1):take(3) do
    found[#found + 1] = { first_darts(face:merged(1)), first_darts(face:generalized(0)) }
  end
  found[#found + 1] = ids(pyramid:level(2):darts():take(9):map(function(dart) return dart:down():down() end))
  return found
end

check.test("a pyramid is the same, whichever of its images are on disk", function()
  for seed = 1, 30 do
    local given = random_image(seed, seed % 5 == 0 and 2 or 3)
    local grey = brin.image { shape = given.shape, type = "float32",
      fill = function() return math.random(0, 99) / (1 + seed % 2 * 6) end }
    local expected = pyramid_of(grey, given)
    local slab = 1 + seed % 3
    local pyramid = pyramid_of(seed % 4 == 1 and grey or on_disk(grey, 3),
      seed % 8 == 2 and given or on_disk(given, slab))
    for _, level in ipairs { 2, 5 } do
      check.equal(facts_of(pyramid:level(level)), facts_of(expected:level(level)), "seed " .. seed)
    end
    assert(pyramid.top:means():equals(expected.top:means()))
    check.equal(descent_of(pyramid), descent_of(expected), "seed " .. seed)
  end
end)

check.test("edges that dangle back through many slabs go as they do in memory", function()
  for seed = 1, 8 do
    local head = brin.phantom("head", { size = 24, seed = seed, noise = 4 * seed })
    local given = head:classify { classes = 2 + seed % 2 }
    local expected = brin.pyramid(given).top
    assert(#expected > 0)
    check.equal(darts_of(brin.pyramid(on_disk(given, 1 + seed % 4)).top), darts_of(expected), "seed " .. seed)
  end
end)

check.test("meshes and further channels are fetched from the file", function()
  local cells = brin.phantom("tissue", { size = 20, cells = 15 })
  local grey = brin.phantom("head", { size = 20 })
  local expected, map = brin.map(cells), brin.map(on_disk(cells, 2))
  for id = #map:regions(), 1, -1 do
    check.equal(tostring(map:region(id):mesh()), tostring(expected:region(id):mesh()))
    check.equal(map:region(id):mesh():volume(), expected:region(id):mesh():volume())
  end
  check.equal(map:mesh():area(), expected:mesh():area())

  local function merged(given, boundary)
    local pyramid = brin.pyramid(given)
    return pyramid:merge(brin.criteria.contact_mean(boundary), { regions = 5 }):labels()
  end
  assert(merged(on_disk(cells, 3), on_disk(grey, 2)):equals(merged(cells, grey)))
end)

check.test("a channel may be painted from the pyramid that takes it, and look ahead", function()
  local path = check.saved("own.nii", brin.phantom("tissue", { shape = { 9, 8, 30 }, cells = 12 }))
  local function dyes(image)
    local p = brin.pyramid(image)
    p:attach("dye", p.top:means():smooth(2))
    return p.top:regions():map(function(region) return region.dye end):list()
  end
  check.equal(dyes(brin.open(path, { slab = 2 })), dyes(brin.read(path)))
end)

check.test("labels are painted and written slab by slab, and outlive their map", function()
  local cells = brin.phantom("tissue", { size = 24, cells = 20 })
  local painted = brin.map(brin.phantom("tissue", { size = 24, cells = 20, slab = 5 })):labels()
  collectgarbage()
  assert(painted.lazy)
  assert(brin.read(check.saved("painted.nii.gz", painted)):equals(brin.map(cells):labels()))
end)

check.test("a streamed map and a streamed pyramid can be saved", function()
  local image = random_image(3, 3)
  local path = check.temporary "saved.brin"
  brin.save(brin.map(on_disk(image, 2)), path)
  check.equal(darts_of(brin.load(path)), darts_of(brin.map(image)))
  brin.save(pyramid_of(on_disk(image, 2)), path)
  check.equal(facts_of(brin.load(path).top), facts_of(pyramid_of(image).top))
end)

check.test("a file that has changed is an error, and the map works again once it is restored", function()
  local cells = brin.phantom("tissue", { size = 16, cells = 9 })
  local path = check.saved("changing.nii", cells)
  local original, map = check.read(path), brin.map(brin.open(path, { slab = 1 }))
  -- The time of the file stays, as it may on a network, so only the voxels can tell.
  local stamp = check.temporary "stamp"
  check.shell(("touch -r %s %s"):format(path, stamp))
  local function rewrite(content)
    check.shell(("touch -r %s %s"):format(stamp, check.write(path, content)))
  end
  rewrite(original:sub(1, -513) .. ("\0"):rep(512))
  check.raises("has changed in slices 14 to 15", map.region_at, map, 0, 0, 15)
  check.raises("has changed", function() return #map.outside:boundaries():first():surfels() end)
  rewrite(original:sub(1, -513))
  check.raises("changing.nii", map.region_at, map, 0, 0, 15)
  rewrite(original)
  check.equal(facts_of(map), facts_of(brin.map(cells)))
end)

check.test("a change is seen in the slice before a slab, through which its regions may connect", function()
  local function arch(top)
    local middle = { [4] = top, [5] = 2 }
    return brin.image { shape = { 3, 900, 6 }, fill = function(x, _, z) return x == 1 and middle[z] or 1 end }
  end
  local path, other = check.saved("arch.nii", arch(1)), check.saved("posts.nii", arch(3))
  local map = brin.map(brin.open(path, { slab = 1 }))
  check.shell(("touch -r %s %s && cp -p %s %s"):format(path, other, other, path))
  check.raises("has changed in slices 4 to 5", map.region_at, map, 2, 0, 5)
end)

check.test("a voxel that is no label is named by its place in the whole image", function()
  local image = brin.image { shape = { 3, 2, 9 }, type = "float32" }
  image:set(2, 1, 7, 0.5)
  check.raises("voxel (2, 1, 7) is 0.5", brin.map, on_disk(image, 2))
end)

check.done()
