local check = require "check"

local cubical, repair = brin.encoder "cubical", brin.encoder "wellcomposed"

local function counts(complex)
  return { complex:count(0), complex:count(1), complex:count(2), complex:count(3) }
end

local function window(bits)
  return brin.image { shape = { 2, 2, 2 }, fill = function(x, y, z) return bits >> (x + 2 * y + 4 * z) & 1 end }
end

local function noise(seed)
  math.randomseed(seed)
  local share = 0.2 + 0.65 * math.random()
  return brin.image { shape = { math.random(6), math.random(6), math.random(6) },
    fill = function() return math.random() < share and 1 or 0 end }
end

-- The paper's example.
local function corner_contact()
  return brin.image { shape = { 4, 4, 4 },
    fill = function(x, y, z) return x == y and y == z and (x == 1 or x == 2) and 1 or 0 end }
end

local function check_row(name, row, mask)
  local q, p = cubical(mask), repair(mask)
  check.equal({ #p:critical(), counts(q), counts(p), { p:betti() }, { q:betti() } },
    { row.critical, row.cubical, row.repaired, row.betti, row.betti }, name)
end

check.test("the expected small complexes", function()
  for name, row in pairs(check.expected "complexes") do
    if row.data then check_row(name, row, brin.image { shape = row.shape, data = row.data }) end
  end
end)

for _, name in ipairs { "ch2bet", "ch2", "ovule-raw" } do
  check.test("the expected complex of " .. name, function()
    local row = check.expected("complexes", name)
    check_row(name, row, brin.read(check.volume(name)):threshold(row.at_least))
  end)
end

check.test("Table 2 of the paper", function()
  local complex = repair(corner_contact())
  local lists = complex:lists()
  check.equal(lists.vertices, { { 2, 2, 2 }, { 6, 2, 2 }, { 2, 6, 2 }, { 6, 6, 2 }, { 5, 5, 5 }, { 7, 5, 5 },
    { 5, 7, 5 }, { 7, 7, 5 }, { 2, 2, 6 }, { 6, 2, 6 }, { 2, 6, 6 }, { 10, 6, 6 }, { 6, 10, 6 }, { 10, 10, 6 },
    { 5, 5, 7 }, { 7, 5, 7 }, { 5, 7, 7 }, { 7, 7, 7 }, { 6, 6, 10 }, { 10, 6, 10 }, { 6, 10, 10 }, { 10, 10, 10 } })
  check.equal({ #lists.edges, #lists.faces, #lists.polyhedra }, { 54, 48, 15 })
  check.equal({ lists.edges[1], lists.edges[8], lists.edges[16], lists.edges[54] },
    { { 1, 2 }, { 4, 5 }, { 5, 15 }, { 21, 22 } })
  check.equal({ lists.faces[1], lists.faces[2], lists.faces[48] },
    { { 1, 2, 4, 6 }, { 1, 3, 5, 28 }, { 51, 52, 53, 54 } })
  check.equal(complex:sizes(), { code = 9 ^ 3, coordinates = 66, matrices = 22 * 54 + 54 * 48 + 48 * 15 })
  local kinds = {}
  for i = 2, 3 do
    for cell in complex:cells(i) do kinds[cell.kind] = (kinds[cell.kind] or 0) + 1 end
  end
  check.equal(kinds, { square = 12, triangle = 24, quadrangle = 12, cube = 1, pyramid = 6, p1 = 6, h2 = 2 })
end)

local function check_manifold(mask, context)
  local complex = repair(mask)
  check.equal(repair:decode(complex):equals(mask), true, context)
  check.equal(repair:decode(complex:code()):equals(mask), true, context)
  if complex:count(0) == 0 then return end
  local b0, b1, b2 = cubical(mask):betti()
  local surface = complex:surface()
  check.equal({ surface:validate { crossings = true } }, { true }, context)
  check.equal(#surface:vertices() - #surface:triangles() // 2, 2 * (b0 - b1 + b2), context)
  local voxels = cubical(mask):count(3)
  check.equal(surface:volume() > voxels + 1e-9, #complex:critical() > 0, context)
  check.near(cubical(mask):surface():volume(), voxels, 1e-9)
  check.equal((cubical(mask):surface():validate()), (cubical(mask):well_composed()), context)
  check.equal(complex:well_composed(), true, context)

  local map = complex:gmap()
  check.equal({ map:validate() }, { true }, context)
  check.equal(counts(map), counts(complex), context)
  local homology = map:homology()
  check.equal({ homology[0].rank, homology[1].rank, homology[2].rank }, { b0, b1, b2 }, context)
end

check.test("every window gives a manifold with the homology of Q(I)", function()
  for bits = 0, 255 do check_manifold(window(bits), "window " .. bits) end
end)

check.test("so do random volumes", function()
  for seed = 1, 40 do check_manifold(noise(seed), "seed " .. seed) end
end)

check.test("cofaces mirror facets, and a cell is one value", function()
  local complex = repair(noise(3))
  for i = 0, 2 do
    local up, down = 0, 0
    for cell in complex:cells(i) do
      check.equal(rawequal(cell, complex:cell(cell:point())), true)
      for coface in cell:cofaces() do
        up = up + #coface:facets():where(function(facet) return facet == cell end)
      end
    end
    for cell in complex:cells(i + 1) do down = down + #cell:facets() end
    check.equal(up > 0 and up, down)
  end
  check.equal({ #complex:cells(0):first():facets(), #complex:cells(3):first():cofaces() }, { 0, 0 })
  check.equal(complex:cell(math.maxinteger, math.mininteger, 0), nil)
end)

check.test("the code survives a file, with the mask's place", function()
  local mask = brin.image { shape = { 2, 2, 1 }, data = { 1, 0, 0, 1 }, spacing = { 0.5, 2, 3 } }
  local path = check.temporary "code.nii.gz"
  repair(mask):code():write(path)
  local again = brin.complex(brin.read(path))
  check.equal({ again.repaired, again:mask():equals(mask), again:mask().spacing }, { true, true, mask.spacing })
  check.equal({ again:surface():bounds() }, { repair(mask):surface():bounds() })
  check.equal(brin.complex(cubical(mask):code()).repaired, false)
end)

check.test("a tight code and its first point place the complex", function()
  local complex = repair(corner_contact())
  local code = complex:code { tight = true }
  check.equal({ code.shape, (complex:box { tight = true }) }, { { 9, 9, 9 }, { 2, 2, 2 } })
  check.equal(brin.complex(code, { from = { 2, 2, 2 } }):lists(), complex:lists())
  check.equal({ brin.complex(code):surface():bounds() }, { complex:surface():bounds() })
end)

check.test("the ECM has each cell's dimension", function()
  local complex = repair(corner_contact())
  local ecm = complex:ecm()
  for i = 0, 3 do check.equal(cubical(ecm:threshold(i, i)):count(3), complex:count(i)) end
  check.equal(ecm:threshold(0):equals(complex:code()), true)
end)

check.test("what is no code is refused", function()
  local code = repair(corner_contact()):code { tight = true }
  check.raises("its border cuts a cell", brin.complex, code:crop({ 0, 0, 0 }, { 8, 9, 9 }))
  check.raises("too far", brin.complex, code, { from = { math.maxinteger, 0, 0 } })
  code:set(8, 0, 0, 1)
  check.raises("1 of its points belong to no", brin.complex, code)
  code:set(4, 4, 4, 0)
  check.raises("lacks the point at 4, 4, 4", brin.complex, code)
  check.raises("has 3 dimensions", brin.complex, brin.image { shape = { 3, 3 } })
  check.raises("at most 3 dimensions", repair, brin.image { shape = { 2, 2, 2, 2 } })
  check.raises("Complex expected", repair.decode, repair, brin.gmap(3))
end)

check.test("a flat image is one voxel thick", function()
  local ring = brin.image { shape = { 3, 3 }, data = { 0, 1, 0, 1, 0, 1, 0, 1, 0 } }
  check.equal({ repair(ring):betti() }, { 1, 1, 0 })
  check.equal(repair:decode(repair(ring)):equals(ring), true)
end)

check.done()
