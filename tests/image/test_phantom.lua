local check = require "check"

check.test("the seed fixes a phantom", function()
  for _, name in ipairs { "head", "tissue", "walls", "blobs" } do
    for _, shape in ipairs { { 30, 20, 25 }, { 400, 380 } } do
      local image = brin.phantom(name, { shape = shape, seed = 3 })
      check.equal(image.shape, shape)
      assert(image:equals(brin.phantom(name, { shape = shape, seed = 3 })))
      assert(not image:equals(brin.phantom(name, { shape = shape, seed = 4 })))
    end
  end
end)

check.test("the head has its parts where a head has them", function()
  local head = brin.phantom("head", { size = 112, noise = 0 })
  local function at(...)
    local voxel = {}
    for k, mm in ipairs { ... } do voxel[k] = (mm - head.origin[k]) // head.spacing[k] end
    return head:get(table.unpack(voxel))
  end
  local air, white = at(100, 100, 100), at(22, 0, 24)
  local ventricle, eye = at(8, 0, 22), at(31, 68, -21)
  check.equal({ air, eye, at(-8, 0, 22) }, { 0, ventricle, ventricle })
  local skull, scalp = at(0, -4, 88), at(0, -4, 92)
  assert(air < skull and skull < ventricle and ventricle < white and white < scalp)
  check.equal(#head:otsu(100), 7)
end)

check.test("noise has the given strength", function()
  local clean = brin.phantom("head", { shape = { 200, 200 }, noise = 0 })
  local noisy = brin.phantom("head", { shape = { 200, 200 }, noise = 8 })
  local count, squares = 0, 0
  for y = 0, 199 do
    for x = 0, 199 do
      if clean:get(x, y) > 100 then
        count, squares = count + 1, squares + (noisy:get(x, y) - clean:get(x, y)) ^ 2
      end
    end
  end
  check.near(math.sqrt(squares / count), 8, 0.3)
end)

check.test("a tissue's type holds its labels", function()
  local few = brin.phantom("tissue", { size = 9, cells = 20 })
  check.equal({ few.type, few:range() }, { "uint16", 1, 20 })
  local many = brin.phantom("tissue", { shape = { 500, 500 }, cells = 65536 })
  check.equal({ many.type, many:range() }, { "uint32", 1, 65536 })
  check.equal(brin.phantom("tissue", { size = 1 }):get(0, 0, 0), 1)
end)

check.test("walls are bright where their truth has borders, at any spacing", function()
  for _, grid in ipairs { { { 150, 120 }, { 1, 1 } }, { { 60, 50, 14 }, { 0.2, 0.2, 0.7 } } } do
    local options = { shape = grid[1], spacing = grid[2], diameter = 20 * grid[2][1] }
    local walls = brin.phantom("walls", options)
    check.equal(walls.spacing, grid[2])
    options.slab = 3
    assert(walls:equals(brin.phantom("walls", options)))
    options.truth = true
    local truth = brin.phantom("walls", options):copy()
    local sums, counts = { [true] = 0, [false] = 0 }, { [true] = 0, [false] = 0 }
    local z = grid[1][3] and { 7 } or {}
    for y = 0, grid[1][2] - 1 do
      for x = 1, grid[1][1] - 1 do
        local border = truth:get(x, y, table.unpack(z)) ~= truth:get(x - 1, y, table.unpack(z))
        sums[border], counts[border] = sums[border] + walls:get(x, y, table.unpack(z)), counts[border] + 1
      end
    end
    assert(sums[true] / counts[true] > 110 and sums[false] / counts[false] < 90)
    local _, cells = truth:range()
    local volume = walls.size * grid[2][1] * grid[2][2] * (grid[2][3] or 1)
    local ball = math.pi / (2 * walls.dimension) * options.diameter ^ walls.dimension
    assert(math.abs(cells * ball / volume - 1) < 0.1)
  end
end)

check.test("blobs are bright where their truth has labels, and many touch", function()
  for _, grid in ipairs { { { 200, 160 }, { 1, 1 } }, { { 60, 50, 14 }, { 0.2, 0.2, 0.7 } } } do
    local options = { shape = grid[1], spacing = grid[2], diameter = 16 * grid[2][1] }
    local blobs = brin.phantom("blobs", options)
    check.equal(blobs.spacing, grid[2])
    options.slab = 3
    assert(blobs:equals(brin.phantom("blobs", options)))
    options.truth = true
    local truth = brin.phantom("blobs", options):copy()
    local map = brin.pyramid(blobs, { labels = truth }).top
    local objects, touching = 0, 0
    for region in map:regions() do
      if region.label == 0 and region.size > 1000 then assert(region.mean < 55) end
      if region.label ~= 0 and not region.on_border and region.size > 20 then
        local diameter = (region.volume * 2 * blobs.dimension / math.pi) ^ (1 / blobs.dimension)
        assert(region.mean > 65 and math.abs(diameter / options.diameter - 1) < 0.45)
        objects = objects + 1
        if #region:neighbors() > 1 then touching = touching + 1 end
      end
    end
    assert(objects >= 3 and touching > objects / 3)
  end
  check.equal(select(2, brin.phantom("blobs", { size = 30, gaps = 1, truth = true }):range()), 0)
end)

check.test("a slab that is ignored gets a warning", function()
  brin.warnings()
  assert(not brin.phantom("head", { size = 4, slab = 2, lazy = false }).lazy)
  check.equal(brin.warnings(), { "brin.phantom ignores slab, because lazy is false" })
end)

check.test("misuse names its cause", function()
  check.raises("did you mean 'head'", brin.phantom, "haed")
  check.raises("unknown option 'cells'", brin.phantom, "head", { cells = 3 })
  check.raises("not both", brin.phantom, "head", { size = 3, shape = { 3, 3 } })
  check.raises("2 or 3 dimensions", brin.phantom, "head", { shape = { 3 } })
  check.raises("at most 16384", brin.phantom, "tissue", { shape = { 3, 1 << 40 } })
  check.raises("noise must be from 0", brin.phantom, "head", { noise = -1 })
  check.raises("gaps must be from 0 to 1", brin.phantom, "walls", { gaps = 2 })
  check.raises("diameter must be at least twice", brin.phantom, "walls", { diameter = 1 })
  check.raises("times its finest spacing", brin.phantom, "walls", { spacing = { 1, 1, 1e9 } })
  check.raises("gaps must be from 0 to 1", brin.phantom, "blobs", { gaps = 2 })
  check.raises("diameter must be at least twice", brin.phantom, "blobs", { diameter = 1 })
  check.raises("give a larger diameter", brin.phantom, "blobs", { size = 16000, diameter = 2, lazy = true })
  check.raises("room for 8 cells", brin.phantom, "tissue", { size = 2, cells = 9 })
end)

check.done()
