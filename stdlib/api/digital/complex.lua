---@meta

---The cubical complex Q(I) of a mask, or the well-composed complex P(I) that repairs it. It comes
---from the `cubical` and `wellcomposed` encoders. Cells are named by their points in the code J, where
---the centre of voxel x, y, z is 4x, 4y, 4z.
---```lua
---corner = brin.image { shape = { 2, 2, 2 }, data = { 1, 0, 0, 0, 0, 0, 0, 1 } }
---print(brin.encoder "cubical" (corner):count(3), brin.encoder "wellcomposed" (corner):count(3)) --> 2  15
---```
---@class brin.Complex
---@field repaired boolean true for P(I)
local Complex = {}

---@class brin.CodeOptions
---@field tight? boolean the least box around the cells, and not the whole image

---@class brin.SurfaceOptions
---@field smooth? boolean|integer smooths the mesh, by that many iterations

---@class brin.DecodeOptions
---@field from? integer[] the point of the code's first voxel; found from the code where it is absent

---The boundary-face form of a complex. A row lists the places of a cell's facets in the list before.
---@class brin.BoundaryLists
---@field vertices integer[][] their points, in scan order
---@field edges integer[][]
---@field faces integer[][]
---@field polyhedra integer[][]

---@class brin.CodeSizes
---@field code integer bits of the tight code
---@field coordinates integer numbers in the list of vertices
---@field matrices number bits of the three incidence matrices

---Counts the cells of a dimension.
---```lua
---print(brin.encoder "cubical" (brin.image { shape = { 2, 1, 1 }, fill = 1 }):count(2)) --> 11
---```
---@param i integer from 0 to 3
---@return integer
function Complex:count(i) end

---Finds the cells of a dimension, in scan order of their points.
---```lua
---print(brin.encoder "cubical" (brin.image { shape = { 1, 1, 1 }, fill = 1 }):cells(1):first()) --> edge at 0, -2, -2
---```
---@param i integer from 0 to 3
---@return brin.Query cells
function Complex:cells(i) end

---Finds the cell that a point of the code stands for.
---```lua
---complex = brin.encoder "cubical" (brin.image { shape = { 2, 1, 1 }, fill = 1 })
---print(complex:cell(4, 0, 0).kind, complex:cell(2, 0, 0).kind, complex:cell(1, 0, 0)) --> voxel  square  nil
---```
---@param x integer
---@param y integer
---@param z integer
---@return brin.ComplexCell?
function Complex:cell(x, y, z) end

---Finds the vertices at which the surface of Q(I) is no manifold. In P(I) each has become a cube.
---```lua
---corner = brin.image { shape = { 2, 2, 2 }, data = { 1, 0, 0, 0, 0, 0, 0, 1 } }
---print(brin.encoder "wellcomposed" (corner):critical():first()) --> cube at 2, 2, 2
---```
---@return brin.Query cells
function Complex:critical() end

---Tells whether the boundary is a 2-manifold.
---```lua
---corner = brin.image { shape = { 2, 2, 2 }, data = { 1, 0, 0, 0, 0, 0, 0, 1 } }
---print(brin.encoder "cubical" (corner):well_composed()) --> false  the vertex at 2, 2, 2 is critical
---print(brin.encoder "wellcomposed" (corner):well_composed()) --> true
---```
---@return boolean
---@return string? why
function Complex:well_composed() end

---Gives the Betti numbers. Voxels that share a corner touch.
---```lua
---ring = brin.image { shape = { 3, 3, 1 }, data = { 0, 1, 0, 1, 0, 1, 0, 1, 0 } }
---print(brin.encoder "wellcomposed" (ring):betti()) --> 1  1  0
---```
---@return integer components
---@return integer tunnels
---@return integer cavities
function Complex:betti() end

---Gives the mask back, as an image of 0 and 1.
---```lua
---print(brin.encoder "cubical" (brin.image { shape = { 2, 1, 1 }, data = { 0, 7 } }):mask():get(1, 0, 0)) --> 1
---```
---@return brin.Image
function Complex:mask() end

---Writes out the binary code J, which overlays the mask in a viewer. `brin.complex` reads it.
---```lua
---complex = brin.encoder "cubical" (brin.image { shape = { 1, 1, 1 }, fill = 1 })
---print(complex:code().shape[1], complex:code { tight = true }.shape[1]) --> 7  5
---```
---@param options? brin.CodeOptions
---@return brin.Image
function Complex:code(options) end

---Writes out the grey image of the ECM representation: each cell's dimension, and -1 elsewhere.
---```lua
---ecm = brin.encoder "cubical" (brin.image { shape = { 1, 1, 1 }, fill = 1 }):ecm { tight = true }
---print(ecm:get(0, 0, 0), ecm:get(1, 0, 0), ecm:get(2, 2, 2)) --> 0  -1  3
---```
---@param options? brin.CodeOptions
---@return brin.Image
function Complex:ecm(options) end

---Tells which points `code` and `ecm` cover.
---```lua
---from, shape = brin.encoder "cubical" (brin.image { shape = { 2, 1, 1 }, data = { 0, 1 } }):box { tight = true }
---print(from[1], shape[1]) --> 2  5
---```
---@param options? brin.CodeOptions
---@return integer[] from the point of their first voxel
---@return integer[] shape
function Complex:box(options) end

---Lists the vertices, and the facets of every other cell.
---```lua
---lists = brin.encoder "cubical" (brin.image { shape = { 1, 1, 1 }, fill = 1 }):lists()
---print(#lists.edges, table.concat(lists.faces[1], " ")) --> 12  1 2 4 6
---```
---@return brin.BoundaryLists
function Complex:lists() end

---Gives the sizes of the code and of the boundary-face form, without making either.
---```lua
---corner = brin.image { shape = { 2, 2, 2 }, data = { 1, 0, 0, 0, 0, 0, 0, 1 } }
---sizes = brin.encoder "wellcomposed" (corner):sizes()
---print(sizes.code, sizes.matrices, sizes.coordinates) --> 729  4500  66
---```
---@return brin.CodeSizes
function Complex:sizes() end

---Gives the boundary, in physical coordinates and facing outward. That of P(I) is a manifold.
---```lua
---block = brin.image { shape = { 2, 1, 1 }, fill = 1, spacing = { 1, 2, 3 } }
---print(brin.encoder "wellcomposed" (block):surface():volume()) --> 12.0
---```
---@param options? brin.SurfaceOptions
---@return brin.Mesh
function Complex:surface(options) end

---Gives the complex as an editable 3-G-map. In that of Q(I), voxels that share no face do not touch.
---```lua
---corner = brin.image { shape = { 2, 2, 2 }, data = { 1, 0, 0, 0, 0, 0, 0, 1 } }
---print(brin.encoder "wellcomposed" (corner):gmap():homology()) --> H0 = Z, H1 = 0, H2 = 0, H3 = 0
---```
---@return brin.Map
function Complex:gmap() end

---A cell of a `Complex`. Its kind is `"vertex"`, `"edge"`, `"square"`, `"triangle"`, `"quadrangle"`, or
---one of the 27 polyhedra: `"voxel"`, `"cube"`, `"pyramid"`, `"p1"` to `"p4"`, and `"h2"` to `"h21"`.
---```lua
---corner = brin.image { shape = { 2, 2, 2 }, data = { 1, 0, 0, 0, 0, 0, 0, 1 } }
---print(brin.encoder "wellcomposed" (corner):cell(0, 2, 2)) --> pyramid at 0, 2, 2
---```
---@class brin.ComplexCell
---@field dimension integer from 0 to 3
---@field kind string the name of its shape
local ComplexCell = {}

---Gives the cell's point in the code.
---```lua
---print(brin.encoder "cubical" (brin.image { shape = { 1, 1, 1 }, fill = 1 }):cells(0):first():point()) --> -2  -2  -2
---```
---@return integer x
---@return integer y
---@return integer z
function ComplexCell:point() end

---Finds the cell's faces of one dimension less.
---```lua
---corner = brin.image { shape = { 2, 2, 2 }, data = { 1, 0, 0, 0, 0, 0, 0, 1 } }
---print(#brin.encoder "wellcomposed" (corner):cell(0, 2, 2):facets()) --> 5
---```
---@return brin.Query cells
function ComplexCell:facets() end

---Finds the cells that have this one as a facet.
---```lua
---print(#brin.encoder "cubical" (brin.image { shape = { 2, 1, 1 }, fill = 1 }):cell(2, 0, 0):cofaces()) --> 2
---```
---@return brin.Query cells
function ComplexCell:cofaces() end

---Finds the cell's vertices.
---```lua
---print(#brin.encoder "cubical" (brin.image { shape = { 1, 1, 1 }, fill = 1 }):cell(0, 0, 0):vertices()) --> 8
---```
---@return brin.Query cells
function ComplexCell:vertices() end

---Finds the cells of a dimension that are faces of this one, or have it as a face.
---```lua
---print(#brin.encoder "cubical" (brin.image { shape = { 2, 2, 2 }, fill = 1 }):cell(2, 2, 2):incident(3)) --> 8
---```
---@param i integer from 0 to 3
---@return brin.Query cells
function ComplexCell:incident(i) end
