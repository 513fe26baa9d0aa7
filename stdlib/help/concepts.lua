-- The topics of `help` that are ideas and not names, in the order in which to read them.

---@class brin.Concept
---@field name string
---@field text string paragraphs of Markdown; the first sentence serves as the summary
---@field example string
---@field see string[] other topics

---@type brin.Concept[]
return {
  {
    name = "darts",
    text = [[
The only elements of a generalized map. Think of a dart as one vertex, seen from one of its edges,
seen from one of that edge's faces, and so on up to the dimension of the map. An edge alone has 2
darts, a square has 8, and a cube has 48.]],
    example = [[
m = brin.gmap(2)
d = m:add_polygon(4)
print(d, #m) --> dart 1  8]],
    see = { "involutions", "Dart" },
  },
  {
    name = "involutions",
    text = [[
The links between darts, α0 to αn. αi changes a dart's cell of dimension i and keeps its others:
α0 goes to the other end of the edge, α1 to the other edge of the corner, α2 to the face across the
edge. Applying αi twice leads back. A dart that αi leaves in place is i-free, and lies on a boundary.

In a valid map, αi αj is an involution too whenever i + 2 ≤ j. That is why `Map:sew` links whole
orbits, and not two darts alone.]],
    example = [[
m = brin.gmap(2)
d = m:add_polygon(4)
a0, a1, a2 = m:involutions()
print(a0(a0(d)) == d, a2(d) == d) --> true  true
print((a0 * a1)(d) == d:alpha(0, 1)) --> true]],
    see = { "orbits", "Involution", "Dart:alpha", "Map:sew" },
  },
  {
    name = "orbits",
    text = [[
All the darts that some involutions reach from one dart. The orbit <α0, α1>(d) is
`d:orbit(0, 1)`. Products of involutions serve too: α0 α1 goes round a face in one direction.]],
    example = [[
m = brin.gmap(2)
d = m:add_hexahedron()
a0, a1 = m:involutions()
print(#d:orbit(0), #d:orbit(0, 1), #d:orbit(0, 1, 2)) --> 2  8  48
print(#d:orbit(a0 * a1)) --> 4]],
    see = { "cells", "Orbit", "Dart:orbit" },
  },
  {
    name = "cells",
    text = [[
Vertices, edges, faces and volumes, as sets of darts. The i-cell of a dart is its orbit under every
involution but αi. Two cells are incident if they share a dart. Two i-cells are adjacent if they
share an (i − 1)-cell, and two vertices if they share an edge.]],
    example = [[
m = brin.gmap(2)
d = m:add_hexahedron()
print(m:count(0), m:count(1), m:count(2)) --> 8  12  6
print(#d:cell(0), #d:orbit(1, 2)) --> 6  6
print(#d:cell(2):incident(1)) --> 4]],
    see = { "kernels", "Cell", "Map:count" },
  },
  {
    name = "kernels",
    text = [[
Sets of cells that are removed or contracted together. Removing an i-cell merges the (i + 1)-cells on its two
sides, so there must be at most two, locally. A kernel holds such cells of one dimension, or of
several, and applying it makes a new map. A contraction kernel does the same in the dual.]],
    example = [[
m = brin.gmap(2)
d = m:add_hexahedron()
k = m:kernel(1, d:cell(1))
print(k:validate()) --> true
print(k:apply()) --> 2-G-map: 44 darts, 8 vertices, 11 edges, 5 faces]],
    see = { "pyramids", "Kernel", "Map:kernel", "Map:contraction", "Map:remove" },
  },
  {
    name = "queries",
    text = [[
Lazy sequences, returned by every method that finds many things. A query goes straight into a `for`
loop, without `ipairs`, and can run again. `#` counts its items, and `:list()` makes a table of them.]],
    example = [[
tissue = brin.phantom("tissue", { size = 32, cells = 12 })
regions = brin.pyramid(tissue).top:regions()
for r in regions:sort("size", { descending = true }):take(3) do print(r) end
print(#regions, regions:sum "size") --> 12  32768]],
    see = { "Query" },
  },
  {
    name = "coordinates",
    text = [[
How voxels and the elements between them are numbered. Coordinates count from 0, as `x, y, z` with x
fastest. Dimensions, involutions and levels count from 0 too, while Lua's lists count from 1.

Pointel `x, y, z` is the low corner of that voxel. Linel `x, y, z, axis` leaves that pointel along
the axis. Surfel `x, y, z, axis` is the voxel's low side across the axis.]],
    example = [[
image = brin.image { shape = { 2, 1, 1 }, data = { 10, 20 } }
print(image:get(1, 0, 0), image.shape[1]) --> 20  2
faces = brin.pyramid(image).top:cells(2)
print(faces:sort(function(face) return #face:surfels() end):first():surfels():first())
--> 1  0  0  0]],
    see = { "Image", "Cell:surfels", "Region:voxels" },
  },
  {
    name = "pyramids",
    text = [[
Segmentations of one image from fine to coarse, as linked maps. Each level is the one below without
some cells. A merge adds three levels: it removes the faces between the merged regions, then the
edges that are no longer needed, then the vertices.

Nothing is lost on the way up: a region or a cell can give what it is made of in any lower level,
down to voxels and surfels.]],
    example = [[
head = brin.phantom("head", { size = 32 })
p = brin.pyramid(head, { labels = head:classify { classes = 4 } })
p:merge(brin.criteria.ward(), { regions = 5 })
print(p.height, #p.top:regions()) --> 5  5
region = p.top:region_at(16, 16, 16)
print(region:merged(0):sum "size" == region.size) --> true]],
    see = { "criteria", "Pyramid", "Region", "Cell:merged" },
  },
  {
    name = "criteria",
    text = [[
Rules for which adjacent regions may merge. A criterion is a built-in one of `brin.criteria`, a
cost made into one by `brin.criterion`, or a plain predicate. Functions get `a, b, contact`: two
regions as they stand now, and what they share. Criteria combine with `&`, `|` and `~`.]],
    example = [[
p = brin.pyramid(brin.image { shape = { 4, 1 }, data = { 10, 12, 50, 53 } })
function alike(a, b) return math.abs(a.mean - b.mean) < 3 end
print(#p:merge(brin.criteria.ward(1000) & alike):regions()) --> 3]],
    see = { "Criterion", "MergingRegion", "Contact", "Pyramid:merge" },
  },
}
