-- brin map, brin info and scripts/levels.lua.
local check = require "check"
local json = require "json"
local labels = require "labels"
local system = require "brin.system"

local function saved(name, image)
  image:write(check.temporary(name))
  return check.temporary(name)
end

local function succeed(...)
  local status, output, errors = check.brin { ... }
  -- test_labels_and_films.lua checks these two warnings.
  errors = errors:gsub("[^\n]*looks like a background[^\n]*\n", ""):gsub("[^\n]*a fourth dimension[^\n]*\n", "")
  check.equal({ status, errors }, { 0, "" })
  return output
end

local function result_of(command, ...)
  return json.decode(succeed(command, "--json", ...))
end

local function refused(expected, words, ...)
  local status, output, errors = check.brin { ... }
  check.equal({ status, output }, { expected, "" }, errors)
  check.contains(errors, words)
end

local function names_in(folder)
  local names = system.list(folder)
  table.sort(names)
  return names
end

local function new_folder(name)
  check.shell("mkdir " .. check.quote(check.temporary(name)))
  return check.temporary(name)
end

local empty = "00000 00000 00000 00000 00000"
local torus = labels.drawn(empty, "00000 01110 01010 01110 00000", empty)
local torus_file = saved("torus.nii.gz", torus)

check.test("map counts a floating torus", function()
  local result = result_of("map", torus_file)
  check.equal({ result.darts, result.cells, result.regions, result.adjacent_pairs, result.components, result.tunnels,
    result.cavities, result.level }, { 24, { 3, 3, 2, 4 }, 2, 1, 2, 2, 1, 5 })
  local summary = succeed("map", torus_file):gsub(" +", " ")
  for _, line in ipairs { "5x5x3 uint8\nminimal map (level 5)", "\nregions 2\n", "\ntunnels 2\n", "\nvolumes 4\n" } do
    check.contains(summary, line)
  end
end)

check.test("map takes a level and an outside", function()
  for level = 0, 5 do
    local result = result_of("map", torus_file, "--level", tostring(level), "--outside=0", "--threads", "5")
    check.equal({ result.darts, table.unpack(result.cells) },
      check.counts(brin.map(torus, { level = level, outside = 0 })))
    check.equal({ result.regions, result.tunnels, result.cavities }, { 1, 1, 0 })
  end
  check.equal(result_of("map", saved("zeros.nii", brin.image { shape = { 2, 2 } }), "--outside", "0").cells,
    { 0, 0, 0 })
end)

check.test("map takes any dimension", function()
  for _, shape in ipairs { { 7 }, { 5, 4 }, { 2, 2, 2, 2 } } do
    local image = labels.random(2, shape)
    local file, map = saved("any.nii", image), brin.encoder(#shape == 2 and "topological" or "implicit")(image)
    local result = result_of("map", file, "-o", check.temporary "any")
    check.equal({ result.darts, table.unpack(result.cells) }, check.counts(map))
    check.equal(result.tunnels, #shape < 4 and 0 or nil)
    check.contains(succeed("map", file), #shape == 2 and "minimal map (level 3)" or "implicit reduction")
    refused(2, #shape == 2 and "levels 0 to 3" or "--level is for 2D and 3D", "map", file, "--level", "4")
  end
end)

check.test("map writes what a script would, by the name of its output", function()
  local folder, map = new_folder "written", brin.map(torus)
  map:write_regions(check.temporary "regions.csv")
  map:write_graph(check.temporary "contacts.csv")
  map:write_graph(check.temporary "graph.graphml")
  succeed("map", torus_file, "-o", folder .. "/a.csv", "--graph", folder .. "/b.csv")
  succeed("map", torus_file, "-o", folder .. "/c.graphml")
  succeed("map", torus_file, "--graph", folder .. "/d.graphml", "--level", "1")
  check.contains(succeed("map", torus_file, "-o", folder .. "/e/f", "--graph", folder .. "/e/f/g.csv"),
    "e/f/regions.csv")
  for name, like in pairs { ["a.csv"] = "regions.csv", ["b.csv"] = "contacts.csv", ["c.graphml"] = "graph.graphml",
    ["d.graphml"] = "graph.graphml", ["e/f/g.csv"] = "contacts.csv" } do
    check.equal(check.read(folder .. "/" .. name), check.read(check.temporary(like)), name)
    check.equal(check.read(folder .. "/e/f/" .. like), check.read(check.temporary(like)), like)
  end
  check.equal(names_in(folder), { "a.csv", "b.csv", "c.graphml", "d.graphml", "e" })
end)

check.test("a failed map leaves its outputs as they were", function()
  local folder = new_folder "kept"
  local old = check.write(folder .. "/old.csv", "old")
  local grey = saved("grey.nii", brin.image { shape = { 2, 2 }, fill = 0.5 })
  refused(1, "classify", "map", grey, "-o", old, "--graph", folder .. "/new.graphml")
  refused(1, "classify", "map", grey, "-o", folder .. "/new", "--graph", folder .. "/new/more.csv")
  refused(1, "absent.nii", "map", folder .. "/absent.nii", "-o", old)
  refused(1, "its folder does not exist", "map", torus_file, "-o", old, "--graph", folder .. "/absent/graph.csv")
  refused(2, ".csv or .graphml", "map", torus_file, "-o", old, "--graph", folder .. "/graph.txt")
  refused(2, "twice", "map", torus_file, "-o", old, "--graph", folder .. "/./old.csv")
  refused(2, "twice", "map", torus_file, "-o", folder .. "/new", "--graph", folder .. "/new/regions.csv")
  refused(2, "an integer", "map", torus_file, "--outside", "0.5")
  local full = check.temporary "full.csv"
  check.shell("ln -s /dev/full " .. check.quote(full))
  refused(1, "the disk is full", "map", torus_file, "-o", old, "--graph", full)
  check.equal({ names_in(folder), check.read(old) }, { { "old.csv" }, "old" })

  local disguised = check.write(folder .. "/image.csv", check.read(torus_file))
  refused(1, "is the input", "map", disguised, "-o", disguised)
  check.equal(check.read(disguised), check.read(torus_file))
end)

check.test("info describes an image", function()
  local file = saved("placed.nii.gz", brin.image { shape = { 4, 1, 2 }, type = "int16",
    data = { -3, -3, 0, 7, 7, 0, 0, 7 }, spacing = { 0.5, 2, 3 }, unit = "um", origin = { 1, -2, 3 },
    direction = { { 0, -1, 0 }, { 0, 0, 1 }, { -1, 0, 0 } } })
  check.equal(succeed("info", file):gsub(" +", " "):match "\n(.*)", "format NIfTI-1\nshape 4 x 1 x 2 (8 voxels)\n"
    .. "type int16\nspacing 0.5 x 2 x 3\nunit um\norigin 1, -2, 3\norientation PSL\nrange -3 to 7\nNaN 0\n"
    .. "labels yes: 3 labels in 4 regions\n")
  local result = result_of("info", file)
  check.equal({ result.shape, result.orientation, result.oblique, result.range, result.labels, result.regions },
    { { 4, 1, 2 }, "PSL", false, { -3, 7 }, 3, 4 })
  check.contains(succeed("info", saved("oblique.nii", brin.image { shape = { 1, 1, 1 },
    direction = { { 0.6, 0.8, 0 }, { -0.8, 0.6, 0 }, { 0, 0, 1 } } })), "ALS, oblique")
end)

check.test("info knows the kinds of NIfTI", function()
  check.equal(result_of("info", saved("long.nii", brin.image { shape = { 40000 } })).format, "NIfTI-2")
  local header = check.read(saved("pair.hdr", torus))
  check.write(check.temporary "pair.hdr", header:sub(1, 344) .. "\0\0\0\0")
  local result = result_of("info", check.temporary "pair.img")
  check.equal({ result.format, result.orientation, result.regions }, { "Analyze 7.5", nil, 2 })
end)

check.test("info tells labels from grey values", function()
  local function about(image) return result_of("info", saved("about.nii", image)) end
  local function row(kind, data) return about(brin.image { shape = { #data }, type = kind, data = data }) end
  local head, tissue = about(brin.phantom("head", { size = 24 })), brin.phantom("tissue", { size = 32, cells = 40 })
  check.equal({ head.whole, head.looks_like_labels, head.labels }, { true, false })
  local cells = about(tissue:convert "float32")
  check.equal({ cells.labels, cells.regions }, { 40, #brin.map(tissue):regions() })
  check.equal(row("float64", { 0.0, -0.0, 1, 0 }).labels, 2)
  check.equal(row("int64", { math.maxinteger, math.maxinteger - 1, -1 }).labels, 3)
  check.equal(row("float32", { 1, 1, -0.5 }).looks_like_labels, false)
  local odd = row("float32", { 0 / 0, 1, 0 / 0, math.huge })
  check.equal({ odd.nans, odd.infinities, odd.looks_like_labels }, { 2, 1, false })
  check.contains(succeed("info", saved("nan.nii", brin.image { shape = { 2 }, fill = 0 / 0 })), "range        none\n")
end)

check.test("info describes a mesh", function()
  local mesh = brin.from_polygons({ { 1, 2, 3 }, { 1, 4, 2 }, { 2, 4, 3 }, { 1, 3, 4 }, { 5, 6, 7 } },
    { { 0, 0, 0 }, { 1, 0, 0 }, { 0, 1, 0 }, { 0, 0, 1 }, { -2, 0, 0 }, { -2, 3, 0 }, { -1, 0, 0.5 } })
  for _, format in ipairs { "OFF", "OBJ" } do
    local file = saved("mesh." .. format:lower(), mesh)
    local result = result_of("info", file)
    check.equal({ result.format, result.cells, result.components, result.boundaries, result.surfaces },
      { format, { 7, 9, 5 }, 2, 1, { disc = 1, sphere = 1 } })
    check.equal({ result.low, result.high }, { { -2, 0, 0 }, { 1, 3, 1 } })
    check.contains(succeed("info", file), "disc, sphere\n")
  end
end)

check.test("info names what it cannot read", function()
  refused(1, "unknown image format", "info", check.write(check.temporary "notes.txt", "notes"))
  refused(1, "cut.off", "info", check.write(check.temporary "cut.off", "OFF\n3 1 0\n0 0 0\n"))
  refused(1, "absent.nii", "info", check.temporary "absent.nii")
  refused(2, "FILE", "info")
end)

check.test("the script of the levels prints a row for each", function()
  local script = check.source .. "/scripts/levels.lua"
  for _, image in ipairs { torus, labels.random(1, { 6, 5 }) } do
    local level = 0
    for line in succeed(script, saved("levels.nii", image)):gmatch "\n +(%d[^\n]*)" do
      local row, map = {}, brin.map(image, { level = level })
      for word in line:gmatch "%S+" do row[#row + 1] = tonumber(word) end
      check.equal({ row[1], row[2], table.unpack(row, 5) },
        { level, 4 * (image.dimension + 1) * #map, table.unpack(check.counts(map)) })
      assert(row[3] > 0)
      level = level + 1
    end
    check.equal(level, 2 * image.dimension)
  end
  check.contains(succeed(script), "96x96x96")
  refused(1, "2D or 3D", script, saved("line.nii", brin.image { shape = { 3 } }))
end)

check.test("labels of 64 bits are written exactly, and can be the outside", function()
  local path = saved("wide.nii", brin.image { shape = { 2, 1 }, type = "uint64" })
  check.write(path, check.read(path):sub(1, -17) .. ("=i8i8"):pack(-2, -1))
  local low, high, out = "18446744073709551614", "18446744073709551615", check.temporary "wide"
  succeed("map", path, "-o", out)
  succeed("segment", path, "--labels", path, "--regions", "1", "-o", out)
  for _, name in ipairs { "regions.csv", "contacts.csv", "graph.graphml", "regions-0.csv" } do
    check.contains(check.read(out .. "/" .. name), low)
    check.contains(check.read(out .. "/" .. name), high)
  end
  check.contains(check.read(out .. "/graph.graphml"), 'attr.name="label" attr.type="string"')
  check.contains(succeed("map", path, "--outside", high, "-o", out), "with label " .. high)
  local rows = check.read(out .. "/regions.csv")
  assert(rows:find(low) and not rows:find(high), rows)
  refused(2, "takes an integer", "map", path, "--outside", "18446744073709551616")
end)

check.test("an output with an unknown suffix is a folder only if it is one, or ends in a slash", function()
  local path = saved("suffix.nii", brin.image { shape = { 2, 2 } })
  for _, name in ipairs { "unknown.json", "unknown.nii.gz" } do
    local out = check.temporary(name)
    refused(2, "-o takes a .csv file", "map", path, "-o", out)
    assert(not check.exists(out))
    succeed("map", path, "-o", out .. "/")
    succeed("map", path, "-o", out)
    check.equal(#names_in(out), 3)
  end
end)

check.test("info describes a saved file", function()
  local path, map = check.temporary "cube.brin", brin.gmap(2)
  map:add_hexahedron()
  brin.save(map, path)
  local _, output = check.brin { "info", path, "--json" }
  check.equal(json.decode(output),
    { kind = "saved", format = "brin", class = "Map", object = tostring(map), input = path })
  check.contains(select(2, check.brin { "info", path }), "holds   2-G-map: 48 darts")
end)

check.test("info says that it cannot read the meshes that brin only writes", function()
  local path = check.temporary "voxel.stl"
  brin.map(brin.image { shape = { 1, 1, 1 } }):mesh():write(path)
  local status, _, errors = check.brin { "info", path }
  check.equal(status, 1)
  check.contains(errors, "brin writes .stl files, but of meshes it reads only .off and .obj")
end)

check.done()
