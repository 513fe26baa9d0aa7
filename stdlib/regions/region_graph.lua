-- The adjacency graph of a map's regions or segments, as a table of its edges or as GraphML.
local _ENV = require "brin.core.globals"
local arguments = require "brin.native.core"
local csv = require "brin.text.csv"
local expect = require "brin.core.expect"
local native = require "brin.native.regions"
local native_io = require "brin.native.io"
local native_maps = require "brin.native.maps"
local new_rows = require "brin.regions.rows"
local paths = require "brin.io.paths"
local region_table = require "brin.regions.region_table"
local segment = require "brin.regions.segment"

local region_graph = {}

---@param map brin.Map
---@return boolean
local function counts_faces(map)
  return map.dimension == 2 or map.dimension == 3
end

---The contacts between segments, each the sum of those between their regions.
---@param map brin.Map
---@return fun(): brin.ExactLabel?, brin.ExactLabel, integer, number, integer? # both labels, surfels, area and faces
local function segment_contacts(map)
  local grouping, keys, sums = segment.grouping(map), {}, {}
  for a, b, surfels, area, faces in native.contact_values(map) do
    local first, second = segment.place(grouping.by_id[a]), segment.place(grouping.by_id[b])
    if first ~= second then
      local key = math.min(first, second) << 32 | math.max(first, second)
      if not sums[key] then keys[#keys + 1], sums[key] = key, { 0, 0, 0 } end
      local sum = sums[key]
      sum[1], sum[2], sum[3] = sum[1] + surfels, sum[2] + area, faces and sum[3] + faces
    end
  end
  table.sort(keys, math.ult)
  local done = 0
  return function()
    done = done + 1
    local key = keys[done]
    if not key then return nil end
    return segment.exact_label(grouping.list[key >> 32]), segment.exact_label(grouping.list[key & 0xffffffff]),
      table.unpack(sums[key], 1, 3)
  end
end

---@param file userdata an Output
---@param map brin.Map
---@param options brin.GraphOptions?
local function put_csv(file, map, options)
  local faces_title = counts_faces(map) and "faces" or nil
  if expect.flag(options or {}, "by_label") then
    local put = csv.start(file, { "label_a", "label_b", "surfels", "area", faces_title })
    for a, b, surfels, area, faces in segment_contacts(map) do put { a, b, surfels, area, faces } end
    return
  end
  local header = { "a", "b", "label_a", "label_b", "surfels", "area", faces_title }
  local labels, row = map:regions():map(native.exact_label):list(), {}
  -- A pyramid is 2D or 3D, so these follow the faces.
  local main = native_maps.has_grey(map) and map:regions():map(native.exact_main_label):list()
  if main then header[8], header[9] = "main_label_a", "main_label_b" end
  local put = csv.start(file, header)
  for a, b, surfels, area, faces in native.contact_values(map) do
    row[1], row[2], row[3], row[4], row[5], row[6], row[7] = a, b, labels[a], labels[b], surfels, area, faces
    if main then row[8], row[9] = main[a], main[b] end
    put(row)
  end
end

---@param labels brin.ExactLabel[]
---@return string type of GraphML that holds them all
local function label_type(labels)
  local kind = "long"
  for _, label in ipairs(labels) do
    if math.type(label) == "float" then return "double" end
    -- A long is signed, and a double would round it.
    if type(label) == "string" then kind = "string" end
  end
  return kind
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
---@param options brin.GraphOptions?
local function put_graphml(file, map, options)
  local n, rows = map.dimension, new_rows(map, options)
  local labels = rows.items:map(rows.label):list()
  local of_nodes = { { "label", label_type(labels) }, { "size", "long" }, { "volume", "double" } }
  for _, title in ipairs(region_table.by_axis("centroid_", n)) do table.insert(of_nodes, { title, "double" }) end
  local readers = {}
  for _, name in ipairs(rows.intensities) do
    if name ~= "error" then readers[#readers + 1], of_nodes[#of_nodes + 1] = rows.read[name], { name, "double" } end
  end
  if native_maps.has_grey(map) and not rows.by_label then
    readers[#readers + 1] = rows.main_label
    table.insert(of_nodes, { "main_label", label_type(rows.items:map(rows.main_label):list()) })
  end
  local of_edges = { { "surfels", "long" }, { "area", "double" }, counts_faces(map) and { "faces", "long" } or nil }

  file:write '<?xml version="1.0" encoding="UTF-8"?>\n<graphml xmlns="http://graphml.graphdrawing.org/xmlns">\n'
  local node = declare(file, "node", of_nodes, { '    <node id="' })
  local edge = declare(file, "edge", of_edges, { '    <edge source="', '" target="' })
  file:write '  <graph id="regions" edgedefault="undirected">\n'
  local row, texts, place = {}, csv.texts(), 0
  for item in rows.items do
    place = place + 1
    row[1], row[2], row[3], row[4] = rows.by_label and labels[place] or place, labels[place], item.size, item.volume
    table.move(item.centroid, 1, n, 5, row)
    for k = 1, #readers do row[4 + n + k] = readers[k](item) end
    file:fill(node, row, texts)
  end
  for a, b, surfels, area, faces in (rows.by_label and segment_contacts or native.contact_values)(map) do
    row[1], row[2], row[3], row[4], row[5] = a, b, surfels, area, faces
    file:fill(edge, row, texts)
  end
  file:write "  </graph>\n</graphml>\n"
end

---@type table<string, fun(file: userdata, map: brin.Map, options: brin.GraphOptions?)>
region_graph.writers = { csv = put_csv, graphml = put_graphml }

region_graph.SUFFIXES = { "csv", "graphml" }

---@param map brin.Map
---@param path string
---@param options brin.GraphOptions?
function region_graph.write(map, path, options)
  native_maps.has_grey(map) -- refuses what is no map of an image
  local format = paths.output_format(path, region_graph.SUFFIXES)
  options = arguments.options(options, { by_label = true, grey = true })
  if format == "csv" and options.grey ~= nil then
    arguments.fail "a graph in CSV has no nodes to give intensities to: write GraphML, or use write_regions"
  end
  local file <close> = native_io.open_output(path)
  region_graph.writers[format](file, map, options)
  file:publish()
end

return region_graph
