---@meta

---One closed border of a face: its real edges, in order. It comes from `Cell:loops`. The loops of a
---face all turn the same way round it.
---```lua
---m = brin.map(brin.image { shape = { 2, 1, 1 }, data = { 1, 2 } })
---loop = m:cells(2):first():loops():first()
---print(loop) --> loop of 1 edge
---```
---@class brin.Loop
---@operator len: integer # the number of edges
local Loop = {}

---Finds a dart of each edge, at the vertex where the loop enters it.
---```lua
---m = brin.map(brin.image { shape = { 2, 1, 1 }, data = { 1, 2 } })
---loop = m:cells(2):first():loops():first()
---print(#loop:darts()) --> 1
---```
---@return brin.Query darts
function Loop:darts() end

---Finds its edges.
---```lua
---m = brin.map(brin.image { shape = { 2, 1, 1 }, data = { 1, 2 } })
---loop = m:cells(2):first():loops():first()
---print(loop:edges():first().fictive) --> false
---```
---@return brin.Query cells
function Loop:edges() end

---Finds its linels, in order.
---```lua
---m = brin.map(brin.image { shape = { 2, 1, 1 }, data = { 1, 2 } })
---loop = m:cells(2):first():loops():first()
---print(#loop:linels()) --> 4
---```
---@return brin.Query linels each as its coordinates and then its axis
function Loop:linels() end

---Finds the pointel before each of its linels: the corners of a closed polygon.
---```lua
---m = brin.map(brin.image { shape = { 2, 1, 1 }, data = { 1, 2 } })
---loop = m:cells(2):first():loops():first()
---print(loop:pointels():first()) --> 1 ...
---```
---@return brin.Query pointels each as its coordinates
function Loop:pointels() end
