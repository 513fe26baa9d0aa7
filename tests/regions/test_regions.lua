-- The regions of every kind of map, against answers found voxel by voxel.
local check = require "check"
local labels = require "labels"

local SHAPES, SPACING = { { 12 }, { 8, 7 }, { 5, 5, 4 }, { 3, 2, 2, 2 } }, { 0.5, 2, 3, 0.25 }

local function each_image(seeds, dimensions, visit)
  for _, n in ipairs(dimensions) do
    for seed = 1, n < 4 and seeds or 2 do
      local image = labels.random(seed, SHAPES[n], { spacing = { table.unpack(SPACING, 1, n) } })
      local maps = { brin.encoder "grid"(image), brin.encoder("implicit", { bounded = seed % 2 == 0 })(image) }
      for level = 1, (n == 2 or n == 3) and 2 * n - 1 or 0 do table.insert(maps, brin.map(image, { level = level })) end
      visit(image, maps, labels.regions(image))
    end
  end
end

local function voxel_volume(image)
  local volume = 1
  for _, side in ipairs(image.spacing) do volume = volume * side end
  return volume
end

check.test("sizes, volumes, boxes and centroids", function()
  each_image(4, { 1, 2, 3, 4 }, function(image, maps, regions)
    for id, voxels in ipairs(regions) do
      local box, centroid = { from = {}, to = {}, shape = {} }, {}
      for axis = 1, image.dimension do
        local along = brin.query(voxels):map(function(voxel) return voxel[axis] end)
        box.from[axis], box.to[axis] = math.min(table.unpack(along:list())), math.max(table.unpack(along:list()))
        box.shape[axis], centroid[axis] = box.to[axis] - box.from[axis] + 1, along:sum() / #voxels
      end
      for _, map in ipairs(maps) do
        local region = map:region_at(table.unpack(voxels[#voxels]))
        check.equal({ #map:regions(), region.id, region.label, region.size, region.volume, region.box,
          region.centroid },
          { #regions, id, image:get(table.unpack(voxels[1])), #voxels, #voxels * voxel_volume(image), box, centroid })
      end
    end
  end)
end)

check.test("contacts, their areas and their separate faces", function()
  local several = 0
  each_image(8, { 1, 2, 3, 4 }, function(image, maps, regions, id_at)
    local n, walls, shared, areas = image.dimension, labels.walls(image.shape, id_at), {}, {}
    for id = 0, #regions do shared[id], areas[id] = {}, 0 end
    for _, wall in ipairs(walls) do
      local area, contact = voxel_volume(image) / image.spacing[wall[n + 1] + 1], shared[wall.a][wall.b] or { 0, 0 }
      contact[1], contact[2] = contact[1] + 1, contact[2] + area
      shared[wall.a][wall.b], shared[wall.b][wall.a] = contact, contact
      areas[wall.a], areas[wall.b] = areas[wall.a] + area, areas[wall.b] + area
    end
    for _, face in ipairs((n == 2 or n == 3) and labels.faces(walls) or {}) do
      local contact = shared[face[1].a][face[1].b]
      contact[3] = (contact[3] or 0) + 1
      several = several + (contact[3] == 2 and 1 or 0)
    end
    for _, map in ipairs(maps) do
      local pairs_found = {}
      for a in map:regions() do
        local neighbors, contacts = {}, {}
        for id = 0, #regions do
          local contact, expected = a:contact(map:region(id)), shared[a.id][id]
          check.equal(contact and { contact.surfels, contact.area, expected[3] and contact.faces }, expected)
          if contact and id > 0 then neighbors[#neighbors + 1], contacts[#contacts + 1] = id, contact end
          if contact and id > a.id then pairs_found[#pairs_found + 1] = contact end
          if contact and map == maps[#maps] and expected[3] then check.equal(#a:faces(map:region(id)), expected[3]) end
        end
        check.equal({ a:neighbors():map "id":list(), a:contacts():list(), a.area, a.on_border },
          { neighbors, contacts, areas[a.id], shared[a.id][0] ~= nil })
      end
      check.equal(map:contacts():list(), pairs_found)
    end
  end)
  assert(several > 10)
end)

check.test("Betti numbers and the inclusion tree", function()
  local totals = { 0, 0 }
  each_image(9, { 2, 3 }, function(image, maps, regions, id_at)
    local parents, room = {}, {}
    for id = 1, #regions do
      local parts = #regions[id] < 4 and { true } or labels.complement(image.shape, id_at, id)
      for k = 2, #parts do
        for _, voxel in ipairs(parts[k]) do
          local held = id_at(voxel)
          if #parts[k] < (room[held] or math.huge) then parents[held], room[held] = id, #parts[k] end
        end
      end
      local cavities = image.dimension == 3 and #parts - 1 or 0
      local tunnels = 1 + cavities - labels.euler(image.shape, id_at, id)
      totals = { totals[1] + tunnels, totals[2] + cavities }
      for _, map in ipairs(maps) do check.equal({ map:region(id):betti() }, { 1, tunnels, cavities }) end
      check.equal(#maps[#maps]:region(id):boundaries(), #parts)
    end
    for _, map in ipairs(maps) do
      for region in map:regions() do
        check.equal(region.parent.id, parents[region.id] or 0)
        check.equal(region:children():list(), map:regions():where(function(r) return r.parent == region end):list())
      end
    end
  end)
  assert(totals[1] > 10 and totals[2] > 0)
end)

check.test("shells within shells, in each dimension", function()
  for n = 2, 4 do
    local image = brin.image { shape = { table.unpack({ 5, 5, 5, 5 }, 1, n) }, fill = function(...)
      return math.max(math.max(...) - 2, 2 - math.min(...)) % 2
    end }
    local map = n < 4 and brin.map(image) or brin.encoder "implicit"(image)
    check.equal(map:regions():map(function(region) return region.parent.id end):list(), { 0, 1, 2 })
    check.equal({ #map:components(), map.outside:children():first().id }, { 3, 1 })
  end
end)

check.test("a position is in world coordinates, and a box crops", function()
  local image = brin.image { shape = { 3, 2, 2 }, data = { 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 1, 1 }, spacing = { 2, 3, 5 },
    origin = { 10, 20, 30 }, direction = { { 0, 1, 0 }, { -1, 0, 0 }, { 0, 0, 1 } } }
  local map = brin.map(image)
  local region = map:region(2)
  check.equal({ region.centroid, region.position }, { { 1.5, 1, 1 }, { 7, 23, 35 } })
  check.equal({ image:crop(region.box.from, region.box.shape):range() }, { 1, 1 })
  check.equal({ map.outside.box, map.outside.centroid, map.outside.position }, {})
end)

check.test("misuse names the cause", function()
  local map, other = brin.map(labels.drawn "12"), brin.map(labels.drawn "12")
  check.raises("another map", function() return map:region(1):contact(other:region(2)) end)
  check.raises("Region expected", function() return map:region(1):contact(2) end)
  check.raises("'surfels'", function() return map:contacts():first().surfel end)
  check.raises("not the map of an image", function() return map:copy():contacts() end)
  local line = brin.encoder "implicit"(brin.image { shape = { 2 }, data = { 1, 2 } })
  check.raises("2D and 3D", function() return line:contacts():first().faces end)
end)

check.test("without a grey image, the moments are those of the label, exactly", function()
  local label = (1 << 30) + 1
  local region = brin.map(brin.image { shape = { 3, 1 }, type = "int32", fill = label }):region(1)
  check.equal(("%s %s %s"):format(region:moments()), ("3 %d %d"):format(3 * label, 3 * label * label))
  check.equal({ region.mean, region.error }, { label, 0 })
end)

check.test("orbits, involutions and contacts know their map", function()
  local map = brin.map(brin.image { shape = { 2, 1 }, data = { 1, 2 } })
  for _, object in ipairs { map:darts():first():orbit(0), (map:involutions()), map:contacts():first() } do
    assert(rawequal(object.map, map), object)
  end
end)

check.done()
