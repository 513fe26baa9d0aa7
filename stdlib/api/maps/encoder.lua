---@meta

---Turns an image into a structure, and that structure back into the image. It comes from
---`brin.encoder`. `"grid"` gives the implicit G-map of the pixel grid, and `"implicit"` its reduction
---by the labels, in any dimension. `"topological"` gives a level of the topological map of a 2D or 3D
---image, and `"border"` the last level whose cells are flat. `"cubical"` and `"wellcomposed"` give a
---`Complex` of the voxels that are not zero, and decode that, or its code, into the mask.
---`"implicit"` also takes any map whose highest cells have labels. It then gives the reduced map, and a
---function that leads from a dart of the result to that dart in the source.
---```lua
---image = brin.image { shape = { 3, 2 } }
---print(brin.encoder "grid" (image):count(1), brin.encoder "border" (image):count(1)) --> 17  4
---```
---@class brin.Encoder
---@field name string as `brin.encoders()` lists it
---@field options table as given to `brin.encoder`
---@operator call(brin.Image): brin.Map # encodes an image
local Encoder = {}

---Gives back the image that was encoded.
---```lua
---grid = brin.encoder "grid"
---image = brin.phantom("tissue", { size = 8 })
---print(grid:decode(grid(image)):equals(image)) --> true
---```
---@param encoded any what this encoder gave
---@return brin.Image
function Encoder:decode(encoded) end
