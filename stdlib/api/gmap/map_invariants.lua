---@meta

---Invariants
---@class (partial) brin.Map
local Map = {}

---Computes the homology over the integers, with torsion. The cells must be balls as far as homology
---can tell, and the error names the first that is not.
---```lua
---m = brin.gmap(2)
---d = m:add_polygon(4)
---m:sew(2, d, d:alpha(1, 0, 1))
---m:sew(2, d:alpha(1), d:alpha(0, 1))
---print(m:homology()) --> H0 = Z, H1 = Z^2, H2 = Z
---```
---@return brin.Homology
function Map:homology() end

---Computes the Betti numbers, which are the ranks of the homology groups.
---```lua
---m = brin.gmap(2)
---d = m:add_polygon(4)
---m:sew(2, d, d:alpha(1, 0, 1))
---m:sew(2, d:alpha(1), d:alpha(0, 1))
---print(m:betti()) --> 1  2  1
---```
---@return integer ... for the dimensions 0 to n
function Map:betti() end

---Computes the alternating sum of the numbers of cells.
---```lua
---m = brin.gmap(2)
---d = m:add_hexahedron()
---print(m:euler_characteristic()) --> 2
---```
---@return integer
function Map:euler_characteristic() end

---Tells which surface a 2-G-map is.
---```lua
---m = brin.gmap(2)
---d = m:add_polygon(4)
---m:sew(2, d, d:alpha(1, 0, 1))
---m:sew(2, d:alpha(1), d:alpha(0, 1))
---print(m:classify()) --> torus
---```
---@return brin.Surface|brin.Surfaces # a list unless the map has exactly one component
function Map:classify() end

---Tells whether another map is the same but for the names of its darts. Attributes play no part,
---and a mirror image is isomorphic.
---```lua
---m = brin.gmap(2)
---d = m:add_tetrahedron()
---same, match = m:isomorphic(m:dual())
---print(same, match(d:alpha(1)) == match(d):alpha(1)) --> true  true
---```
---@param other brin.Map
---@return boolean isomorphic
---@return function|string match takes its darts to those of the other; or else why there is none
function Map:isomorphic(other) end
