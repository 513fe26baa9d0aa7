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

---Gives the median of the ball round each voxel, in the same type. The image is mirrored at its sides.
---```lua
---print(brin.image { shape = { 4 }, data = { 1, 2, 90, 4 } }:median(1):get(2)) --> 4
---```
---@param radius number in the unit of the spacing
---@return brin.Image
function Image:median(radius) end

---Shrinks a mask: keeps the voxels whose ball holds no 0. The border of the image does not erode it.
---The mask is the voxels that are not 0, and the result is a `uint8` image of 0 and 1.
---```lua
---mask = brin.image { shape = { 7 }, data = { 0, 1, 1, 1, 1, 1, 1 } }
---print(mask:erode(2):get(2), mask:erode(2):get(6)) --> 0  1
---```
---@param radius number in the unit of the spacing
---@return brin.Image
function Image:erode(radius) end

---Grows a mask: marks with 1 the voxels whose ball holds a voxel that is not 0.
---```lua
---mask = brin.image { shape = { 7 }, data = { 1, 0, 0, 0, 0, 0, 0 } }
---print(mask:dilate(2):get(2), mask:dilate(2):get(3)) --> 1  0
---```
---@param radius number in the unit of the spacing
---@return brin.Image
function Image:dilate(radius) end

---Removes the parts of a mask that are too thin for the ball. It erodes, and then dilates.
---```lua
---mask = brin.image { shape = { 7 }, data = { 0, 1, 0, 1, 1, 1, 0 } }
---print(mask:open(1):get(1), mask:open(1):get(3)) --> 0  1
---```
---@param radius number in the unit of the spacing
---@return brin.Image
function Image:open(radius) end

---Fills the gaps of a mask that are too narrow for the ball. It dilates, and then erodes.
---```lua
---mask = brin.image { shape = { 7 }, data = { 1, 0, 1, 0, 0, 0, 1 } }
---print(mask:close(1):get(1), mask:close(1):get(3)) --> 1  0
---```
---@param radius number in the unit of the spacing
---@return brin.Image
function Image:close(radius) end

---Fills the holes of a mask: the zeros from which no path of zeros across faces leads to the border.
---The result is a `uint8` image of 0 and 1, in memory.
---```lua
---mask = brin.image { shape = { 7 }, data = { 0, 1, 0, 0, 1, 0, 0 } }
---print(mask:fill_holes():get(2), mask:fill_holes():get(5)) --> 1  0
---```
---@return brin.Image
function Image:fill_holes() end
