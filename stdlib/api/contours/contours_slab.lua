---@meta

---Reconstruction
---@class (partial) brin.Contours
local Contours = {}

---The Delaunay triangulation of two planes. Points count from 1, and so do the contours of a plane.
---@class brin.Slab
---@field points table[] each is `{ x, y, z }`, with its `contour`, and whether it is `upper` or was `added`
---@field edges table[] those in the planes: two points, and the `kind`: "internal", "external" or "contour"
---@field tetrahedra table[] four points, and whether it is `reverse`, and `external` to the solid
---@field well_positioned integer[][] the pairs of a lower and an upper contour that a reverse tetrahedron joins

---Triangulates a plane and the next, and classifies the edges and tetrahedra.
---```lua
---wedge = brin.contours { { z = 0, { 0, 0 }, { 4, 0 }, { 0, 3 } }, { z = 2, { 0, 0 }, { 4, 0 }, { 0, 3 } } }
---print(#wedge:slab(1).tetrahedra, wedge:slab(1).edges[1].kind) --> 3  contour
---```
---@param k integer the lower plane, from 1
---@return brin.Slab
function Contours:slab(k) end
