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
---@field faces integer the number of separate faces that they make, in 2D and 3D
---@field map brin.Map the map that it belongs to
local Contact = {}
