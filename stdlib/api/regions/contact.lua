---@meta

---All that two regions share, in one face or in several. It comes from `Map:contacts` or
---`Region:contact`; `a:faces(b)` gives the faces themselves.
---```lua
---m = brin.map(brin.image { shape = { 3, 3 }, data = { 1, 1, 1, 2, 3, 1, 1, 1, 1 } })
---contact = m:region(1):contact(m:region(2))
---print(contact.surfels, contact.faces) --> 2  2
---```
---@class brin.Contact
---@field a brin.Region the one with the lower id
---@field b brin.Region the one with the higher id
---@field surfels integer the number of surfels between the two
---@field area number their area, in physical units
---@field surface_area number the area of the smooth surface that they sample; a length in 2D
---@field mean_curvature number its mean over that surface: 1/r if `a` is a ball or disc of radius r, and -1/r if `b` is
---@field faces integer the number of separate faces that they make, in 2D and 3D
---@field map brin.Map the map that it belongs to
local Contact = {}

---Gives a quantile, along the contact, of an image that is attached to the pyramid. Each surfel counts with
---the mean of its two voxels, and between two surfels the quantile is interpolated.
---```lua
---p = brin.pyramid(brin.image { shape = { 2, 3 }, data = { 1, 2, 1, 2, 1, 2 } })
---p:attach("wall", brin.image { shape = { 2, 3 }, data = { 9, 9, 8, 6, 0, 0 } })
---print(p.top:contacts():first():quantile("wall", 0.5)) --> 7.0
---```
---@param name string under which the image is attached
---@param q number from 0 to 1
---@return number? quantile nil for a contact with the outside or the background
function Contact:quantile(name, q) end
