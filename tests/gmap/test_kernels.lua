-- Kernels of cells of several dimensions, and what the result of a kernel knows of its source.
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

check.test("a result and its source can both be edited, and down never gives a wrong dart", function()
  for _, attributed in ipairs { false, true } do
    local m = brin.gmap(2)
    m:remove(m:add_edge():cell(1))
    local d = m:add_polygon(5) -- uses the numbers of the edge's darts again
    if attributed then m:attribute(0, "any") end
    local result = m:kernel(0, d:alpha(0, 1, 0):cell(0)):apply()
    local own = result:darts():where(function(e) return e:down() == d end):first()
    local face = own:cell(2)
    check.equal(face:merged(0):list(), { d:cell(2) })
    check.raises("lower level", face.merged, face, 1)
    check.raises("not made from this one", face.became, face, result)
    check.raises("result of a kernel", face.became, face, m)

    local vertex = own:alpha(0):cell(0)
    result:remove(vertex)
    for e in result:add_polygon(9):cell(2):darts() do assert(e:down() == nil) end
    assert(own:down() == d)
    check.raises("result was edited", function() return #face:merged() end)

    local second = m:kernel(0):apply()
    own = second:darts():where(function(e) return e:down() == d end):first()
    m:remove(d:cell(0))
    assert(own:down() == nil)
    m:add_polygon(9)
    assert(own:down() == nil and own:alpha(0):down().map == m)
    check.raises("own map was edited", function() return #own:cell(1):generalized() end)
  end
end)

check.test("a chain of results keeps a bounded number of maps alive", function()
  local m = brin.gmap(2)
  m:add_polygon(40)
  local alive = setmetatable({}, { __mode = "k" })
  for _ = 1, 30 do
    m = m:kernel(0, m:cells(0):first()):apply()
    alive[m] = true
  end
  for _ = 1, 3 do collectgarbage() end
  local count, d = 0, m:darts():first()
  for _ in pairs(alive) do count = count + 1 end
  check.equal(count, 9)
  for _ = 1, 8 do d = d:down() end
  check.equal(#d.map, #m + 16)
  check.raises("is gone", d.down, d)
end)

check.done()
