-- The way of data through the engine. Each box is a kind of data, with the folder of vm/ that makes it.
local drawing = require "figures.drawing"

local WIDTH, HEIGHT, COLUMN, ROW = 196, 58, 260, 84
local FILE, IMAGE, MAP, SOLID = "#ececec", "#fdf1dc", "#e3eefa", "#e4f3e4"

-- The name of the data, what it holds, its folder, its colour, its column and its row.
local BOXES = {
  { "file", "NIfTI, TIFF, Zarr, DICOM, ...", "io", FILE, 0, 0 },
  { "voxels", "in memory, or lazy", "image", IMAGE, 0, 1 },
  { "partition", "walls and runs, slab by slab", "partition", MAP, 0, 2 },
  { "regions", "contacts and moments", "regions", MAP, 0, 3 },
  { "vertices, edges, faces", "found from precodes", "extract", MAP, 0, 4 },
  { "map", "darts and involutions", "maps", MAP, 1, 4 },
  { "pyramid", "a map for each level", "pyramid", MAP, 2, 4 },
  { "mask", "foreground and background", "image", IMAGE, 1, 1 },
  { "complex", "cubical, or well-composed", "digital", SOLID, 1, 2 },
  { "mesh", "triangles", "mesh", SOLID, 1, 3 },
  { "contours", "loops on parallel planes", "contours", SOLID, 2, 1 },
  { "Handle-Strata", "a solid of tetrahedra", "strata", SOLID, 2, 2 },
}

local ARROWS = {
  { "file", "voxels" }, { "voxels", "partition" }, { "partition", "regions" }, { "regions", "vertices, edges, faces" },
  { "vertices, edges, faces", "map" }, { "map", "pyramid" }, { "regions", "mesh" }, { "voxels", "mask" },
  { "mask", "complex" }, { "complex", "mesh" }, { "file", "contours" }, { "mask", "contours" },
  { "contours", "Handle-Strata" }, { "Handle-Strata", "mesh" },
}

local figure, centres = drawing.new(), {}
for _, box in ipairs(BOXES) do
  local name, content, folder, colour, column, row = table.unpack(box)
  local x, y = column * COLUMN, row * ROW
  centres[name] = { x, y }
  figure:add(('<rect x="%d" y="%d" width="%d" height="%d" rx="7" fill="%s" stroke="#999999"/>'):format(x - WIDTH // 2,
    y - HEIGHT // 2, WIDTH, HEIGHT, colour), { { x - WIDTH / 2, y - HEIGHT / 2 }, { x + WIDTH / 2, y + HEIGHT / 2 } })
  figure:text({ x, y - 16 }, name, { size = 14, bold = true })
  figure:text({ x, y }, content, { size = 12 })
  figure:text({ x, y + 16 }, "vm/" .. folder, { size = 12, code = true, colour = "#0b5c9c" })
end

-- An arrow goes straight, or else turns one corner on the side that is further right.
for _, arrow in ipairs(ARROWS) do
  local x, y = table.unpack(centres[arrow[1]])
  local to_x, to_y = table.unpack(centres[arrow[2]])
  local right, below = { x + WIDTH / 2, y }, { x, y + HEIGHT / 2 }
  local top = { to_x, to_y - HEIGHT / 2 - 2 }
  figure:arrow(x == to_x and { below, top }
    or y == to_y and { right, { to_x - WIDTH / 2 - 2, y } }
    or x < to_x and { right, { to_x, y }, top }
    or { below, { x, to_y }, { to_x + WIDTH / 2 + 2, to_y } })
end

return { ["data-flow"] = figure }
