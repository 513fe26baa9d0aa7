-- Contours: their planes, the triangulation of one slab, and the solid that they bound.
local _ENV = require "brin.core.globals"
local brin = require "brin"
local Contours = require("brin.methods").Contours
local expect = require "brin.core.expect"
local query = require "brin.core.query"
local reconstruction = require "brin.reconstruction"

-- The bindings give lists.
local list_planes, list_structures = Contours.planes, brin.structures

local contours = {}

---@return brin.Query planes
function Contours:planes()
  local planes = list_planes(self)
  return query.listing("planes", function() return planes end)
end

---@param path string
---@return brin.Query structures
---@return string format
function contours.structures(path)
  local structures, format = list_structures(path)
  return query.listing("structures", function() return structures end), format
end

---@param slab brin.Slab
---@return integer[][]
local function well_positioned(slab)
  local internal, seen, found = {}, {}, {}
  for _, edge in ipairs(slab.edges) do internal[edge[1] << 32 | edge[2]] = edge.kind == "internal" end
  for _, t in ipairs(slab.tetrahedra) do
    local inner = false
    for k = 1, 3, 2 do inner = inner or internal[math.min(t[k], t[k + 1]) << 32 | math.max(t[k], t[k + 1])] end
    for k = 0, t.reverse and inner and 3 or -1 do
      local lower, upper = slab.points[t[1 + k // 2]].contour, slab.points[t[3 + k % 2]].contour
      if not seen[lower << 32 | upper] then found[#found + 1] = { lower, upper } end
      seen[lower << 32 | upper] = true
    end
  end
  table.sort(found, function(a, b) return a[1] << 32 | a[2] < b[1] << 32 | b[2] end)
  return found
end

---@param k integer
---@return brin.Slab
function Contours:slab(k)
  local slab = {}
  slab.points, slab.edges, slab.tetrahedra = reconstruction.slab(self, k)
  slab.well_positioned = well_positioned(slab)
  return slab
end

---@param source brin.Contours
---@param options brin.ReconstructOptions?
---@return brin.Strata
function contours.reconstruct(source, options)
  return (reconstruction.run(expect.kind(source, "Contours", "what is reconstructed"), options))
end

return contours
