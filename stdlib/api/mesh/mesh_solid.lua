---@meta

---Meshes for solvers
---@class (partial) brin.Mesh
local Mesh = {}

---@class brin.RemeshOptions
---@field tolerance number how far the two surfaces may be from each other, in the units of the vertices

---Covers a closed mesh anew with triangles that are nearly equilateral. The result has the same
---topology and no crossings. The mesh of a map is refused: `Map:mesh` takes a tolerance itself.
---```lua
---ball = brin.image { shape = { 9, 9, 9 }, fill = function(x, y, z)
---  return (x - 4) ^ 2 + (y - 4) ^ 2 + (z - 4) ^ 2 < 15 and 1 or 0
---end }
---even = brin.map(ball):region(2):mesh():remesh { tolerance = 1 }
---print(even:euler_characteristic(), even:validate { crossings = true }) --> 2  true
---```
---@param options brin.RemeshOptions
---@return brin.Mesh
function Mesh:remesh(options) end

---@class brin.SolidOptions
---@field background? number|string in the mesh of a map, the label of the regions to leave empty

---Fills a closed mesh, or each region of the mesh of a map, with tetrahedra. The triangles become
---their faces, so neighbouring regions fit. It needs Gmsh's library, from the package libgmsh-dev.
---```lua
---faces = brin.map(brin.image { shape = { 3, 1, 1 }, data = { 0, 7, 9 } }):mesh()
---print(("%g"):format(faces:solid { background = 0 }:volume())) --> 2
---```
---@param options? brin.SolidOptions
---@return brin.Solid
function Mesh:solid(options) end
