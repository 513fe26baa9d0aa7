-- The Lua part of the class Complex, whose home is bindings/digital/complex.c. The sizes are those of Table 2 of
-- Gonzalez-Diaz, Jimenez and Medrano, "Encoding Specific 3D Polyhedral Complexes Using 3D Binary Images".
local _ENV = require "brin.core.globals"
local expect = require "brin.core.expect"

local Complex = {}

---@param a integer[]
---@param b integer[]
---@return boolean
local function precedes(a, b)
  for k = 1, math.min(#a, #b) do
    if a[k] ~= b[k] then return a[k] < b[k] end
  end
  return #a < #b
end

---@return brin.BoundaryLists
function Complex:lists()
  expect.self(self, "Complex")
  local lists, places = { vertices = {} }, {}
  for vertex in self:cells(0) do
    table.insert(lists.vertices, { vertex:point() })
    places[vertex] = #lists.vertices
  end
  for i, name in ipairs { "edges", "faces", "polyhedra" } do
    local rows, cell_of = {}, {}
    for cell in self:cells(i) do
      local row = cell:facets():map(function(facet) return places[facet] end):list()
      table.sort(row)
      rows[#rows + 1], cell_of[row] = row, cell
    end
    table.sort(rows, precedes)
    for place, row in ipairs(rows) do places[cell_of[row]] = place end
    lists[name] = rows
  end
  return lists
end

---@return brin.CodeSizes
function Complex:sizes()
  local _, shape = expect.self(self, "Complex"):box { tight = true }
  local v, e, f, g = self:count(0), self:count(1), self:count(2), self:count(3)
  local matrices = (v + 0.0) * e + (e + 0.0) * f + (f + 0.0) * g
  return {
    code = v > 0 and shape[1] * shape[2] * shape[3] or 0,
    coordinates = 3 * v,
    matrices = math.tointeger(matrices) or matrices,
  }
end

---@return boolean
---@return string? why
function Complex:well_composed()
  local vertex = expect.self(self, "Complex"):critical():first()
  if not vertex then return true end
  if not self.repaired then return false, ("the %s is critical"):format(vertex) end
  return self:surface():validate()
end

return Complex
