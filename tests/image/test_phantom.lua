local check = require "check"

check.test("the seed fixes a phantom", function()
  for _, name in ipairs { "head", "tissue" } do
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

check.test("misuse names its cause", function()
  check.raises("did you mean 'head'", brin.phantom, "haed")
  check.raises("unknown option 'cells'", brin.phantom, "head", { cells = 3 })
  check.raises("not both", brin.phantom, "head", { size = 3, shape = { 3, 3 } })
  check.raises("2 or 3 dimensions", brin.phantom, "head", { shape = { 3 } })
  check.raises("at most 16384", brin.phantom, "tissue", { shape = { 3, 1 << 40 } })
  check.raises("noise must be from 0", brin.phantom, "head", { noise = -1 })
  check.raises("room for 8 cells", brin.phantom, "tissue", { size = 2, cells = 9 })
end)

check.done()
