-- Kernels of cells of several dimensions.
local check = require "check"

local function grid(...) return brin.encoder "grid"(brin.image { shape = { ... } }):copy() end

-- Random cells of all dimensions that share no dart, and can each go.
local function disjoint_cells(m, method)
  local cells, taken = {}, {}
  local darts = m:darts():list()
  for _ = 1, 12 do
    local i = math.random(0, m.dimension - 1) + (method == "contraction" and 1 or 0)
    local cell = darts[math.random(#darts)]:cell(i)
    local free = m[method](m, i, cell):validate()
    for d in cell:darts() do free = free and not taken[d] end
    if free then
      for d in cell:darts() do taken[d] = true end
      cells[#cells + 1] = cell
    end
  end
  return cells
end

check.test("a kernel of several dimensions equals its cells taken one at a time", function()
  local mixed = 0
  for seed = 1, 60 do
    math.randomseed(seed)
    local method = seed % 2 == 0 and "kernel" or "contraction"
    local edit = method == "kernel" and "remove" or "contract"
    local m = seed % 3 == 0 and grid(2, 2, 2) or grid(3, 4)
    for _ = 1, 6 do m:insert_vertex(m:dart(math.random(#m)):cell(1)) end
    if method == "contraction" then m = m:dual() end
    local cells = disjoint_cells(m, method)
    local kernel = m[method](m, cells)
    if kernel.dimension == nil then mixed = mixed + 1 end
    check.equal(#kernel, #cells)
    local listed = {}
    for cell in kernel:cells() do listed[cell] = true end
    local single, in_place = m:copy(), m:copy()
    local again = {}
    for k, cell in ipairs(cells) do
      assert(listed[cell])
      single[edit](single, single:dart(cell:dart().id):cell(cell.dimension))
      again[k] = in_place:dart(cell:dart().id):cell(cell.dimension)
    end
    in_place[edit](in_place, in_place[method](in_place, again))
    local expected = single:copy():tables()
    assert(single:validate())
    check.equal(kernel:apply():tables(), expected)
    check.equal(in_place:copy():tables(), expected)
    m:attribute(0, "any")
    check.equal(kernel:apply():tables(), expected)
  end
  assert(mixed > 20)
end)

check.test("the hooks of each dimension run", function()
  local m = brin.from_polygons { { 1, 2, 3, 4 }, { 2, 1, 5, 6 } }
  local function sum(a, b) return a + b end
  local area, length = m:attribute(2, "area", { merge = sum }), m:attribute(1, "length", { merge = sum })
  for face in m:cells(2) do area[face] = 1 end
  for edge in m:cells(1) do length[edge] = 1 end
  local inner = m:cells(1):where(function(e) return e:degree() == 2 end):first()
  local corner = m:cells(0):where(function(v) return v:degree() == 2 end):first()
  local kernel = m:kernel { inner, corner }
  check.equal(tostring(kernel), "removal kernel: 1 vertex, 1 edge")
  m:remove(kernel)
  check.equal(area[m:cells(2):first()], 2)
  local total = 0
  for edge in m:cells(1) do total = total + length[edge] end
  check.equal({ m:count(1), total }, { 5, 6 })
end)

check.test("cells that cannot go together are refused, and the kernel stays as it was", function()
  local m = brin.gmap(2)
  local d = m:add_hexahedron()
  check.equal(tostring(m:kernel {}), "removal kernel: 0 cells")
  check.equal(#m:kernel({}):apply(), #m)
  local kernel = m:kernel { d:cell(1) }
  check.equal(kernel.dimension, 1)
  check.raises("shares dart", kernel.add, kernel, d:alpha(0):cell(0))
  check.raises("in the kernel already", kernel.add, kernel, d:cell(1))
  check.raises("dimension below 2", kernel.add, kernel, d:cell(2))
  check.raises("a vertex cannot be contracted", m.contraction, m, { d:cell(0) })
  check.raises("cells alone", m.kernel, m, { d:cell(1) }, "all")
  check.equal({ #kernel, kernel:apply():count(2) }, { 1, 5 })
  kernel:add(d:alpha(1, 0):cell(0))
  check.raises("has local degree 3", kernel.apply, kernel)
end)

check.done()
