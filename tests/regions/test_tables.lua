-- The region table and the adjacency graph, as files.
local check = require "check"
local json = require "json"
local labels = require "labels"
local system = require "brin.system"

local ring = brin.image { shape = { 4, 3 }, data = { 5, 5, 5, -7, 5, 9, 5, -7, 5, 5, 5, -7 }, spacing = { 0.5, 2 } }

local function table_of(map, columns)
  local path = check.temporary "regions.csv"
  map:write_regions(path, { columns = columns })
  return check.read(path)
end

local function header_of(map, columns)
  return table_of(map, columns):match "[^\n]*"
end

local function graph_of(map, name)
  map:write_graph(check.temporary(name))
  return check.read(check.temporary(name))
end

check.test("the usual columns, at every level", function()
  for level = 0, 3 do
    check.equal(table_of(brin.map(ring, { level = level })),
      "id,label,size,volume,area,centroid_x,centroid_y,from_x,from_y,to_x,to_y,tunnels,cavities,neighbors,parent\n"
      .. "1,5,8,8,20,1,1,0,0,2,2,0,1,2,0\n2,-7,3,3,13,3,1,3,0,3,2,0,0,1,0\n3,9,1,1,5,1,1,1,1,1,1,0,0,1,1\n")
  end
end)

check.test("the usual columns follow the dimension and the grey image", function()
  local function header(shape) return header_of(brin.encoder "implicit"(brin.image { shape = shape })) end
  check.contains(header { 2 }, "area,centroid_x,from_x,to_x,tunnels")
  check.contains(header { 1, 1, 1, 2 }, "to_z,to_t,neighbors,parent")
  check.contains(header_of(brin.encoder "grid"(brin.image { shape = { 1, 1, 1, 1, 1 } }), { "centroid" }),
    "_t,centroid_4")
  local top = brin.pyramid(ring):merge(function(a, b) return a.mean > 0 and b.mean > 0 end)
  check.contains(header_of(top), "area,mean,error,centroid_x")
  check.equal(table_of(top, { "size", "neighbors", "cavities" }), "size,neighbors,cavities\n9,1,0\n3,1,0\n")
  check.contains(graph_of(top, "top.graphml"), '<data key="mean">-7</data>')
end)

check.test("a script chooses columns and adds its own", function()
  local map = brin.map(ring)
  local function half(region) return region.size / 2 end
  local function note(region) return ({ "a,b", false })[region.id] end
  check.equal(table_of(map, { "on_border", { half = half }, "position", note = note }),
    "on_border,half,position_x,position_y,position_z,note\n"
    .. 'true,4,0.5,2,0,"a,b"\ntrue,1.5,1.5,2,0,false\nfalse,0.5,0.5,2,0,\n')
  check.equal(header_of(map, { z = half, a = half, m = half, { y = half } }), header_of(map) .. ",y,a,m,z")
  check.equal(table_of(map, { "size", "id", size = half }), "size,id\n4,1\n1.5,2\n0.5,3\n")
  check.equal(table_of(map, { { [" "] = function() end }, "id" }), " ,id\n,1\n,2\n,3\n")
end)

check.test("every value is the region's own, beyond the floats that are remembered", function()
  local map = brin.encoder "grid"(brin.image { shape = { 70000 }, fill = function(x) return x end, spacing = 0.1 })
  local id = 0
  for position, label in table_of(map, { "position", "label" }):gmatch "\n([^,]+),0,0,(%d+)" do
    id = id + 1
    assert(tonumber(position) == map:region(id).position[1] and tonumber(label) == id - 1)
  end
  check.equal(id, 70000)
end)

check.test("a failure leaves the old file, and no other", function()
  local map, folder = brin.map(ring), check.temporary "kept"
  check.shell("mkdir " .. check.quote(folder))
  local path = check.write(folder .. "/old.csv", "old")
  local function refused(words, columns) check.raises(words, map.write_regions, map, path, { columns = columns }) end
  refused("'volume'", { "volme" })
  refused("columns must be a table", "id")
  refused("name = function(region)", { half = 2 })
  refused("name = function(region)", { "id", print })
  refused("name = function(region)", { { "id" } })
  refused("got table for region 1", { box = function(region) return region.box end })
  refused("got Region", { up = function(region) return region.parent end })
  refused("too late", { late = function(region) return assert(region.id < 3, "too late") end })
  check.raises("'columns'", map.write_regions, map, path, { colums = {} })
  check.raises("not the map of an image", map.write_regions, map:copy(), path)
  check.raises("not the map of an image", map.write_graph, map:copy(), path)
  check.raises("the path", map.write_regions, map)
  check.raises(".csv or .graphml", map.write_graph, map, folder .. "/graph.gml")
  check.raises("the disk is full", map.write_regions, map, "/dev/full")
  check.equal({ check.read(path), system.list(folder) }, { "old", { "old.csv" } })
end)

check.test("the graph as a table", function()
  check.equal(graph_of(brin.map(ring), "ring.csv"),
    "a,b,label_a,label_b,surfels,area,faces\n1,2,5,-7,3,6,1\n1,3,5,9,4,5,1\n")
  check.equal(graph_of(brin.encoder "implicit"(brin.image { shape = { 1, 2, 1, 2 }, data = { 4, 4, 6, 6 } }), "4D.CSV"),
    "a,b,label_a,label_b,surfels,area\n1,2,4,6,2,2\n")
  check.equal(graph_of(brin.map(brin.image { shape = { 2, 2 } }, { outside = 0 }), "empty.csv"),
    "a,b,label_a,label_b,surfels,area,faces\n")
  graph_of(brin.map(ring), "ring.csv.gz")
  check.equal(select(2, check.shell("gzip -dc " .. check.quote(check.temporary "ring.csv.gz"))),
    check.read(check.temporary "ring.csv"))
end)

local READ_GRAPH = [=[
import json, sys, networkx
graphs = [networkx.read_graphml(path, node_type=int) for path in sys.argv[1:]]
assert not any(g.is_directed() or g.is_multigraph() for g in graphs)
print(json.dumps([{"nodes": [g.nodes[k] for k in sorted(g)], "edges": sorted(g.edges(data=True))} for g in graphs]))
]=]

check.test("networkx reads the GraphML, with every attribute", function()
  if check.shell "/usr/bin/python3 -c 'import networkx'" ~= 0 then check.skip "networkx is not installed" end
  local words, expected = { "-c", READ_GRAPH }, {}
  for place, image in ipairs { ring, labels.random(1, { 6, 5, 4 }, { spacing = { 0.1, 0.2, 0.7 } }),
    labels.random(2, { 2, 2, 2, 2 }), brin.image { shape = { 2 }, data = { 1, 1e300 } },
    brin.image { shape = { 1 } } } do
    local map, nodes, edges = brin.encoder "implicit"(image), {}, {}
    for region in map:regions() do
      nodes[region.id] = { label = region.label, size = region.size, volume = region.volume }
      for axis, value in ipairs(region.centroid) do
        nodes[region.id]["centroid_" .. ("xyzt"):sub(axis, axis)] = value
      end
    end
    for contact in map:contacts() do
      table.insert(edges, { contact.a.id, contact.b.id,
        { surfels = contact.surfels, area = contact.area, faces = place <= 2 and contact.faces or nil } })
    end
    words[place + 2], expected[place] = check.temporary(place .. ".graphml"), { nodes = nodes, edges = edges }
    map:write_graph(words[place + 2])
  end
  local status, output, errors = check.shell(check.command("/usr/bin/python3", words))
  assert(status == 0, errors)
  check.equal(json.decode(output), expected)
end)

check.done()
