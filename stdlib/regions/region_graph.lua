-- The region adjacency graph of a map, as a table of its edges or as GraphML.
local _ENV = require "brin.core.globals"
local csv = require "brin.text.csv"
local native = require "brin.native.regions"
local native_io = require "brin.native.io"
local native_maps = require "brin.native.maps"
local paths = require "brin.io.paths"
local region_table = require "brin.regions.region_table"

local region_graph = {}

---@param map brin.Map
---@return boolean
local function counts_faces(map)
  return map.dimension == 2 or map.dimension == 3
end

---@param map brin.Map
---@return (number|string)[] labels by id
local function labels_of(map)
  return map:regions():map(native.exact_label):list()
end

---@param file userdata an Output
---@param map brin.Map
local function put_csv(file, map)
  local put = csv.start(file,
    { "a", "b", "label_a", "label_b", "surfels", "area", counts_faces(map) and "faces" or nil })
  local labels, row = labels_of(map), {}
  for a, b, surfels, area, faces in native.contact_values(map) do
    row[1], row[2], row[3], row[4], row[5], row[6], row[7] = a, b, labels[a], labels[b], surfels, area, faces
    put(row)
  end
end

---Declares attributes, and gives the pieces of text around the values of an element that has them.
---@param file userdata an Output
---@param element "node"|"edge"
---@param attributes string[][] the name and the type of each
---@param pieces string[] those before the element's own values
---@return string[] pieces
local function declare(file, element, attributes, pieces)
  local before = '">'
  for _, attribute in ipairs(attributes) do
    local name, kind = table.unpack(attribute)
    file:write(('  <key id="%s" for="%s" attr.name="%s" attr.type="%s"/>\n'):format(name, element, name, kind))
    pieces[#pieces + 1] = ('%s<data key="%s">'):format(before, name)
    before = "</data>"
  end
  pieces[#pieces + 1] = ("</data></%s>\n"):format(element)
  return pieces
end

---@param file userdata an Output
---@param map brin.Map
local function put_graphml(file, map)
  local n, grey = map.dimension, native_maps.has_grey(map)
  local of_nodes = { { "label", "long" }, { "size", "long" }, { "volume", "double" } }
  local labels = labels_of(map)
  for _, label in ipairs(labels) do
    if math.type(label) == "float" then of_nodes[1][2] = "double" end
    -- A long is signed, and a double would round it.
    if type(label) == "string" and of_nodes[1][2] == "long" then of_nodes[1][2] = "string" end
  end
  for _, title in ipairs(region_table.by_axis("centroid_", n)) do table.insert(of_nodes, { title, "double" }) end
  if grey then table.insert(of_nodes, { "mean", "double" }) end
  local of_edges = { { "surfels", "long" }, { "area", "double" }, counts_faces(map) and { "faces", "long" } or nil }

  file:write '<?xml version="1.0" encoding="UTF-8"?>\n<graphml xmlns="http://graphml.graphdrawing.org/xmlns">\n'
  local node = declare(file, "node", of_nodes, { '    <node id="' })
  local edge = declare(file, "edge", of_edges, { '    <edge source="', '" target="' })
  file:write '  <graph id="regions" edgedefault="undirected">\n'
  local row, texts = {}, csv.texts()
  for region in map:regions() do
    row[1], row[2], row[3], row[4] = region.id, labels[region.id], region.size, region.volume
    table.move(region.centroid, 1, n, 5, row)
    row[5 + n] = grey and region.mean
    file:fill(node, row, texts)
  end
  for a, b, surfels, area, faces in native.contact_values(map) do
    row[1], row[2], row[3], row[4], row[5] = a, b, surfels, area, faces
    file:fill(edge, row, texts)
  end
  file:write "  </graph>\n</graphml>\n"
end

---@type table<string, fun(file: userdata, map: brin.Map)>
region_graph.writers = { csv = put_csv, graphml = put_graphml }

region_graph.SUFFIXES = { "csv", "graphml" }

---@param map brin.Map
---@param path string
function region_graph.write(map, path)
  native_maps.has_grey(map) -- refuses what is no map of an image
  local format = paths.output_format(path, region_graph.SUFFIXES)
  local file <close> = native_io.open_output(path)
  region_graph.writers[format](file, map)
  file:publish()
end

return region_graph
