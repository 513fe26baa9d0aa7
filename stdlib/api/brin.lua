---@meta brin

---Everything that brin adds to Lua. It is a global in the interpreter, and `require "brin"` gives
---it in a stock Lua 5.4.
---```lua
---head = brin.phantom("head", { size = 32 })
---print(head.size) --> 32768
---```
---@class brin
---@field version string such as "0.1.0"
brin = {}

---@class brin.ImageOptions
---@field shape integer[] the length of each of 1 to 7 axes
---@field data? number[] the voxels, with x fastest
---@field fill? number|fun(...: integer): number a value or a function of the coordinates, instead of data
---@field type? brin.PixelType by default, the first that holds the values exactly
---@field spacing? number|number[] for all axes, or for each
---@field origin? number[] the centre of the first voxel
---@field direction? number[][] a vector for each of the first three axes
---@field unit? "m"|"mm"|"um" of the spacing and the origin

---Makes an image from numbers. Without `data` or `fill`, every voxel is 0.
---```lua
---ramp = brin.image { shape = { 4, 3 }, fill = function(x, y) return x + 10 * y end }
---print(ramp:get(3, 2), ramp.type) --> 23  uint8
---```
---@param options brin.ImageOptions
---@return brin.Image
function brin.image(options) end

---@class brin.ReadOptions
---@field channel? integer which channel or colour to read, from 0
---@field spacing? number|number[] replaces the file's
---@field shape? integer[] with `type`, reads the file as raw data, x fastest
---@field type? brin.PixelType that of raw data
---@field endian? "little"|"big" the byte order of raw data; little by default
---@field offset? integer the bytes before raw data

---Reads NIfTI, Analyze, TIFF, NRRD, MetaImage, MRC, NumPy, PNG, HDF5, Zarr, a folder of slices, or raw data.
---```lua
---brin.phantom("head", { size = 16 }):write "head.nii.gz"
---print(brin.read("head.nii.gz").size) --> 4096
---```
---@param path string
---@param options? brin.ReadOptions
---@return brin.Image
function brin.read(path, options) end

---@class brin.OpenOptions: brin.ReadOptions
---@field slab? integer how many slices to read at once

---Opens what `brin.read` reads, but leaves the voxels on disk, to be read in slabs when needed.
---```lua
---brin.phantom("tissue", { size = 16 }):write "cells.nii"
---print(brin.open("cells.nii", { slab = 4 }).size) --> 4096
---```
---@param path string
---@param options? brin.OpenOptions
---@return brin.Image
function brin.open(path, options) end

---@class brin.PhantomOptions
---@field size? integer the side of a cube; 128 by default
---@field shape? integer[] two or three lengths, instead of size
---@field seed? integer 1 by default
---@field noise? number for "head": the deviation of Rician noise in grey levels; 5 by default
---@field cells? integer for "tissue": how many; by default they are about 24 voxels wide
---@field lazy? boolean computes the slices when they are read, so that the phantom may be larger than memory
---@field slab? integer how many slices to compute at a time; it implies lazy

---Makes a synthetic image. `"head"` is like a T1 scan, and `"tissue"` has Voronoi cells labelled
---from 1.
---```lua
---tissue = brin.phantom("tissue", { shape = { 64, 64 }, cells = 20 })
---print(tissue:range()) --> 1  20
---```
---@param name "head"|"tissue"
---@param options? brin.PhantomOptions
---@return brin.Image
function brin.phantom(name, options) end

---@class brin.PictureOptions
---@field at? integer[] the voxel where the slices cross; the centre by default
---@field labels? brin.Image adds their boundaries, and a second row with a colour for each label
---@field paint? brin.Image fills the second row, on the grey scale of the first

---Draws three slices of a volume, or the one slice of a flat image.
---```lua
---head = brin.phantom("head", { size = 32 })
---brin.picture(head, { labels = head:classify { classes = 3 } }):write "head.png"
---```
---@param grey brin.Image
---@param options? brin.PictureOptions
---@return brin.Picture
function brin.picture(grey, options) end

---Makes a generalized map that can be edited. It is empty, or has the given involutions.
---```lua
---print(#brin.gmap(3)) --> 0
---print(brin.gmap { { 2, 1 }, { 1, 2 } }) --> 1-G-map: 2 darts, 2 vertices, 1 edge
---```
---@param from integer|integer[][] the dimension, up to 15; or for α0 to αn the images of the darts 1, 2, ...
---@return brin.Map
function brin.gmap(from) end

---Sews polygons into a 2-G-map along their shared edges.
---```lua
---print(brin.from_polygons { { 1, 2, 3 }, { 1, 3, 4 } }:count(1)) --> 5
---```
---@param faces integer[][] the numbers of the vertices of each, from 1
---@param points? number[][] `{ x, y [, z] }` for each vertex; they become the attribute "position"
---@return brin.Map
function brin.from_polygons(faces, points) end

---Reads an OFF or OBJ polygon mesh as a 2-G-map. Its points become the vertex attribute
---`"position"`.
---```lua
---points = { { 0, 0 }, { 1, 0 }, { 0, 1 } }
---brin.from_polygons({ { 1, 2, 3 } }, points):write "triangle.off"
---print(brin.read_polygons "triangle.off") --> 2-G-map: 6 darts, 3 vertices, 3 edges, 1 face
---```
---@param path string
---@return brin.Map
function brin.read_polygons(path) end

---@class brin.ImplicitOptions
---@field seeds any[] darts from which all others are reached
---@field involutions function[] α0 first; each takes a dart and gives a dart, the same one if it is free
---@field key? fun(dart: any): any tells darts apart; by default, lists of equal values are one dart
---@field limit? integer the most darts that it will explore; 2,000,000 by default

---Defines a generalized map by seed darts and by functions. Its darts are any Lua values.
---```lua
---function a0(k) return k ~ 1 end
---function a1(k) return k % 2 == 0 and k - 1 or k + 1 end
---line = brin.implicit { seeds = { 0 }, involutions = { a0, a1 } }
---print(line:alpha(1000, 0, 1)) --> 1002
---```
---@param options brin.ImplicitOptions
---@return brin.ImplicitMap
function brin.implicit(options) end

---@class brin.EncoderOptions
---@field level? integer for "topological": 0 to 3 in 2D, and 0 to 5 in 3D; the last by default
---@field outside? number|string a label that joins the outside at the border of the image; from 2⁶³ on, its digits
---@field bounded? boolean drops the darts of the outside, so that the map has a boundary
---@field measure? boolean finds contacts and boxes at once, which spares a lazy image two more readings

---@class brin.EncoderDefinition
---@field name string by which `brin.encoder` knows it from then on
---@field encode fun(image: brin.Image, options: table): any makes the structure
---@field decode fun(encoded: any, options: table): brin.Image gives the image back
---@field options? string[] the names of the options that it takes

---Gives an encoder by its name, or defines a new one.
---```lua
---surfels = brin.encoder("topological", { level = 1 })
---print(surfels(brin.image { shape = { 3, 2 } }):count(1)) --> 10
---brin.encoder { name = "faces", encode = brin.map, decode = function(m) return surfels:decode(m) end }
---print(brin.encoder "faces") --> encoder faces
---```
---@param name string|brin.EncoderDefinition one of `brin.encoders()`, or a new one
---@param options? brin.EncoderOptions or those of the new one
---@return brin.Encoder
function brin.encoder(name, options) end

---Decodes a complex from its binary code J alone, and refuses an image that is no such code.
---```lua
---corner = brin.image { shape = { 2, 2, 2 }, data = { 1, 0, 0, 0, 0, 0, 0, 1 } }
---brin.encoder "wellcomposed" (corner):code():write "code.nii.gz"
---print(brin.complex(brin.read "code.nii.gz"):mask():equals(corner)) --> true
---```
---@param code brin.Image
---@param options? brin.DecodeOptions
---@return brin.Complex
function brin.complex(code, options) end

---Lists the names of the encoders.
---```lua
---print(table.concat(brin.encoders(), " ")) --> ...grid implicit topological...
---```
---@return brin.Query names in alphabetical order; it is also a list
function brin.encoders() end

---Gives the topological map of a 2D or 3D label image, by default the minimal one.
---```lua
---print(brin.map(brin.image { shape = { 2, 1, 1 }, data = { 1, 2 } }))
-----> 3-G-map: 12 darts, 1 vertex, 1 edge, 3 faces, 3 volumes; 2 regions
---```
---@param labels brin.Image
---@param options? brin.EncoderOptions
---@return brin.Map
function brin.map(labels, options) end

---@class brin.Window
---@field labels integer[] of its 4 pixels or 8 voxels, from 1, with x fastest
---@field code integer a bit for each wall between two of them: its place in the engine's table
---@field connected boolean whether the voxels of each label are joined by faces
---@field merges boolean[] by axis, whether the last voxel has the label of the one before it
---@field linels table<string, string> "real", "flat" or "bent", by direction from the centre, such as "+x"
---@field removable boolean whether the vertex at the centre goes, once only real linels are left
---@field straight boolean whether just two linels are not flat, and they are in line

---Finds every way to label the window around a pointel.
---```lua
---print(#brin.windows(3), #brin.windows(3):where "connected") --> 4140  958
---```
---@param dimension integer 2 or 3
---@return brin.Query # of brin.Window
function brin.windows(dimension) end

---@class brin.Precode
---@field level integer the first that needs it
---@field case string what its windows have in common
---@field windows brin.Window[] the connected ones that it covers

---Finds the precodes that a level of the topological map adds to the levels before it.
---```lua
---print(#brin.precodes(3, 1), #brin.precodes(3, 2), #brin.precodes(3, 3)) --> 8  18  27
---print(brin.precodes(2, 1):first().case) --> merges along xy
---```
---@param dimension integer 2 or 3
---@param level integer from 1
---@return brin.Query # of brin.Precode
function brin.precodes(dimension, level) end

---Gives the number of a dart in its voxel. The description names the side of the voxel that the dart
---is on, then the side of that side, and so on: each by an axis, and ↑ or + for the high one, ↓ or -
---for the low one.
---```lua
---print(brin.dart_number "0↑3↓1↑2↑", brin.dart_number "0+3-1+2+") --> 83  83
---```
---@param description string
---@return integer number from 0
function brin.dart_number(description) end

---Describes a dart by its number in its voxel.
---```lua
---print(brin.dart_description(83, 4)) --> 0↑3↓1↑2↑
---```
---@param number integer from 0
---@param dimension integer
---@return string
function brin.dart_description(number, dimension) end

---@class brin.PyramidOptions
---@field labels? brin.Image|"pixels" the first segmentation, or each pixel by itself; by default the grey image

---Starts a pyramid over a 2D or 3D image. It has levels 0 to 2, of the first segmentation.
---```lua
---head = brin.phantom("head", { size = 32 })
---p = brin.pyramid(head, { labels = head:classify { classes = 3 } })
---print(p.height) --> 2
---```
---@param grey brin.Image gives the regions their means and errors
---@param options? brin.PyramidOptions
---@return brin.Pyramid
function brin.pyramid(grey, options) end

---@class brin.CriterionOptions
---@field cost fun(a: brin.MergingRegion, b: brin.MergingRegion, contact: brin.MergingContact): number of a merge
---@field below? number a pair may merge if its cost is below this; by default every pair may
---@field lazy? boolean costs a large region's pairs again only as they come up: far quicker, and exact
---  if no cost ever falls as regions grow, but for the order of ties

---Makes a merge criterion from a cost or from a predicate. The cheapest pair merges first.
---```lua
---p = brin.pyramid(brin.image { shape = { 4, 1 }, data = { 10, 12, 50, 53 } })
---function contrast(a, b) return math.abs(a.mean - b.mean) end
---print(#p:merge(brin.criterion { cost = contrast, below = 5 }):regions()) --> 2
---```
---@param options brin.CriterionOptions|brin.Test a cost and its bound, or a predicate
---@return brin.Criterion
function brin.criterion(options) end

---Makes a query of a list. A query stays as it is.
---```lua
---print(brin.query { 3, 1, 2 }:sort():first()) --> 1
---```
---@param items any[]|brin.Query
---@return brin.Query
function brin.query(items) end

---Reads the wall clock. Only differences mean anything.
---```lua
---start = brin.clock()
---head = brin.phantom("head", { size = 32 })
---print(brin.clock() - start)
---```
---@return number seconds
function brin.clock() end

---Counts the bytes that the engine holds, for images and maps. Lua's own are not among them.
---```lua
---collectgarbage()
---before = brin.memory()
---image = brin.image { shape = { 1000, 1000 } }
---print(brin.memory() - before > 1e6) --> true
---```
---@return integer bytes
function brin.memory() end

---Reads or sets the number of threads. No result depends on it.
---```lua
---print(brin.threads(2)) --> 2
---```
---@param count? integer from 1 to 256
---@return integer count as it now stands
function brin.threads(count) end

---@class brin.InspectOptions
---@field depth? integer how many levels of tables to open; 4 by default
---@field items? integer how many entries of a table to show; 100 by default
---@field length? integer how many bytes of a string to show; 240 by default
---@field width? integer the columns of a line; 80 by default
---@field seconds? number how long to wait for queries and slow objects; 1 by default
---@field color? boolean adds a terminal's colour codes

---Writes any value as text of bounded size, as the prompt does.
---```lua
---print(brin.inspect { 1, 2, name = "a" }) --> { 1, 2, name = "a" }
---```
---@param value any
---@param options? brin.InspectOptions
---@return string
function brin.inspect(value, options) end

---@class brin.ShowOptions
---@field axis? "x"|"y"|"z"|"t"|integer the axis to cut across; z by default
---@field slice? integer the slice along that axis; the middle one by default
---@field at? integer[] a voxel of the slice
---@field span? integer how many voxels to show around that one
---@field style? "grey"|"colors"|"boundaries" how to draw the voxels
---@field labels? brin.Image|brin.Map|brin.Pyramid their boundaries go over an image
---@field range? number[] the values of black and of white
---@field values? boolean false draws a picture even where the numbers would fit
---@field width? integer in columns; the terminal's by default
---@field height? integer in rows; the terminal's by default
---@field color? boolean by default only on a terminal

---Draws a slice in the terminal. A map that is not of an image is shown as the table of its
---involutions. In the interpreter, this is also the global `show`.
---```lua
---show(brin.phantom("head", { size = 32 }), { axis = "x" })
---```
---@param subject brin.Image|brin.Map|brin.Pyramid|brin.Region
---@param options? brin.ShowOptions
function brin.show(subject, options) end

---Explains a value or a topic. Without one, it shows the overview. In the interpreter, it is also
---the global `help`.
---```lua
---help "orbits"
---help "Map:count"
---help(brin.gmap(2))
---```
---@param subject? any a string names a concept, a class, a function, a method, a field or a command
function brin.help(subject) end

help = brin.help
show = brin.show

---@class brin.CompareOptions
---@field ignore? number|number[] leaves out the voxels where either has such a label

---@class brin.Comparison
---@field variation_of_information number in bits: `split` plus `merge`
---@field split number the entropy of a given b, which rises as a cuts the regions of b
---@field merge number the entropy of b given a, which rises as a joins them
---@field adapted_rand_error number one less the harmonic mean of `precision` and `recall`
---@field precision number the share of the pairs of voxels that a puts together that b does too
---@field recall number the share of the pairs that b puts together that a does too
---@field voxels integer how many were compared

---Scores a segmentation against another, such as the truth. A map stands for its region ids.
---```lua
---a = brin.image { shape = { 5 }, data = { 1, 1, 2, 2, 3 } }
---truth = brin.image { shape = { 5 }, data = { 7, 7, 7, 7, 0 } }
---print(brin.compare(a, truth, { ignore = 0 }).variation_of_information) --> 1.0
---```
---@param a brin.Image|brin.Map
---@param b brin.Image|brin.Map
---@param options? brin.CompareOptions
---@return brin.Comparison
function brin.compare(a, b, options) end

---@alias brin.Curve { name: string?, [integer]: number[] }

---@class brin.PlotOptions
---@field x? string the title of the axis
---@field y? string the title of the axis
---@field log_x? boolean makes the axis logarithmic
---@field log_y? boolean makes the axis logarithmic

---Writes a line chart as SVG.
---```lua
---brin.plot({ { name = "squares", { 1, 1 }, { 2, 4 }, { 3, 9 } } }, "squares.svg", { x = "n" })
---```
---@param curves brin.Curve[] each a list of points `{ x, y }`, with an optional `name`
---@param path string ends in `.svg`
---@param options? brin.PlotOptions
function brin.plot(curves, path, options) end

---@class brin.ReportOptions
---@field image? brin.Image the grey image to show; by default the regions' means, or else colours
---@field title? string by default the file's name
---@field limit? integer the most voxels to store, beyond which the pictures are subsampled; 2^24 by default

---Writes one web page that works offline: slices, segmentations, regions and the chosen one in 3D.
---For a map without an image it shows the counts, the invariants and the diagram.
---```lua
---head = brin.phantom("head", { size = 32 })
---p = brin.pyramid(head, { labels = head:classify { classes = 4 } })
---p:merge(brin.criteria.ward(), { regions = 10 })
---brin.report(p, "head.html", { image = head })
---```
---@param object brin.Map|brin.Pyramid
---@param path string ends in `.html`
---@param options? brin.ReportOptions
function brin.report(object, path, options) end

---@class brin.ContoursOptions
---@field structure? string the structure to take from a file, or a name for a list of contours
---@field label? number the value to outline in an image; by default, all but zero

---Reads and cleans contours on parallel planes. The source is the path of a CSV or DICOM RTSTRUCT
---file, a label image, or a list of contours. A contour is a list of `{ x, y, z }`, or has a field
---`z` and points `{ x, y }`.
---```lua
---tube = brin.contours({
---  { z = 0, { 0, 0 }, { 9, 0 }, { 0, 9 } }, { z = 0, { 1, 1 }, { 2, 1 }, { 1, 2 } },
---  { z = 1, { 0, 0 }, { 9, 0 }, { 0, 9 } }, { z = 1, { 1, 1 }, { 2, 1 }, { 1, 2 } },
---}, { structure = "tube" })
---print(#tube, tube:volume()) --> 4  40.0
---```
---@param source string|brin.Image|table[]
---@param options? brin.ContoursOptions
---@return brin.Contours
function brin.contours(source, options) end

---@class brin.ReconstructOptions
---@field cap? boolean extrudes each region by half a slice where the solid ends, as planning systems do
---@field stop? "contours"|"delaunay"|"removal"|"repair"|"gluing" the last step to take
---@field slab? integer takes only that plane, from 1, and the next

---Builds a solid of tetrahedra that meets each plane in exactly its contours.
---```lua
---wedge = brin.contours { { z = 0, { 0, 0 }, { 4, 0 }, { 0, 3 } }, { z = 2, { 0, 0 }, { 4, 0 }, { 0, 3 } } }
---print(brin.reconstruct(wedge):volume(), brin.reconstruct(wedge, { cap = true }):volume()) --> 12.0  24.0
---```
---@param contours brin.Contours
---@param options? brin.ReconstructOptions
---@return brin.Strata
function brin.reconstruct(contours, options) end

---Finds the structures of a CSV or DICOM RTSTRUCT file that have closed contours. Each has a `name`
---and its numbers of `contours`, `points` and `planes`; the last is nil unless they are parallel.
---```lua
---path = os.tmpname()
---io.open(path, "w"):write("structure,x,y,z\nlens,0,0,1\nlens,2,0,1\nlens,0,2,1\n"):close()
---print(brin.structures(path):first().name) --> lens
---os.remove(path)
---```
---@param path string
---@return brin.Query structures
---@return string format
function brin.structures(path) end

---@class brin.MeshOptions
---@field vertices number[][] each is `{ x, y, z }`
---@field triangles integer[][] each is three vertices, from 1, anticlockwise from outside

---Makes a triangle mesh from lists.
---```lua
---corner = brin.mesh {
---  vertices = { { 0, 0, 0 }, { 3, 0, 0 }, { 0, 2, 0 }, { 0, 0, 1 } },
---  triangles = { { 1, 3, 2 }, { 1, 2, 4 }, { 2, 3, 4 }, { 3, 1, 4 } },
---}
---print(corner:volume(), corner:validate()) --> 1.0  true
---```
---@param options brin.MeshOptions
---@return brin.Mesh
function brin.mesh(options) end

---Saves a map, pyramid, complex, strata, image or mesh in a file that `brin.load` opens. Attributes and
---region values must be booleans, numbers, strings or tables of those; hooks are not saved.
---```lua
---m = brin.gmap(2)
---m:add_polygon(5):cell(2):set("name", "pentagon")
---brin.save(m, "pentagon.brin")
---print(brin.load("pentagon.brin"):dart(1):cell(2):get "name") --> pentagon
---```
---@param object brin.Map|brin.Pyramid|brin.Complex|brin.Strata|brin.Image|brin.Mesh
---@param path string
function brin.save(object, path) end

---@class brin.LoadOptions
---@field limit? integer the most bytes to unpack; by default 256 MiB and 1000 times the file's size

---Opens a file from `brin.save`. It runs no code, and checks all that it reads.
---```lua
---brin.save(brin.pyramid(brin.image { shape = { 4, 1 }, data = { 10, 12, 50, 53 } }), "row.brin")
---p = brin.load "row.brin"
---print(#p:merge(brin.criteria.ward(5)):regions()) --> 2
---```
---@param path string
---@param options? brin.LoadOptions
---@return brin.Map|brin.Pyramid|brin.Complex|brin.Strata|brin.Image|brin.Mesh
function brin.load(path, options) end

return brin
