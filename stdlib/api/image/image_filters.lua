---@meta

---Filters
---@class (partial) brin.Image
local Image = {}

---@class brin.ApplyOptions
---@field type? brin.PixelType of the result; by default, one that holds every result exactly

---Computes each voxel by a function of the same voxel of this image, and of further images. The
---function gets integers from an integer type, and returns a number, or a boolean for a mask. One
---that only computes is compiled, runs on all threads, and keeps a lazy image lazy.
---```lua
---a = brin.image { shape = { 3 }, data = { 10, 20, 30 } }
---b = brin.image { shape = { 3 }, fill = 15 }
---print(a:apply(function(u, v) return u > v end, b):get(1)) --> 1
---print(a:apply(math.sqrt, { type = "float32" }).type) --> float32
---```
---@param f fun(...: number): number|boolean
---@param ... brin.Image|brin.ApplyOptions further images of the same shape, and last the options
---@return brin.Image
function Image:apply(f, ...) end

---Gives the magnitude of the gradient, per physical length, as `float32`. It takes the derivatives
---of a Gaussian, mirrored at the sides.
---```lua
---ramp = brin.image { shape = { 4, 4 }, spacing = 2, fill = function(x, y) return 6 * x + 8 * y end }
---print(ramp:gradient():get(1, 1)) --> 5.0
---```
---@param sigma? number|number[] in voxels, for all axes or for each; 0 or none for plain differences
---@return brin.Image
function Image:gradient(sigma) end
