-- Labels and their names in the files of a map's mesh, as Gmsh, meshio and VTK read them.
local check = require "check"
local json = require "json"

local LABELS = { -4, 0, 1, 3, 17, 53, 1 << 40 }
local NAMES = { [-4] = 'the "odd" one\\', [0] = "../a/b <c> & 'd'", [1] = "noyau caudé 尾状核",
  [3] = "twin", [17] = "twin", [1 << 40] = "two\nlines " .. ("é"):rep(100), [99] = "absent" }
local LONG = "two lines " .. ("é"):rep(100)

math.randomseed(5)
local counts = {}
local image = brin.image { shape = { 6, 5, 4 }, type = "int64", spacing = { 1, 2, 0.5 }, fill = function()
  local label = LABELS[math.random(#LABELS)]
  counts[label] = (counts[label] or 0) + 1
  return label
end }
local mesh = brin.map(image):mesh():named(NAMES)

local function written(object, name)
  object:write(check.temporary(name))
  return check.temporary(name)
end

local function open(reader, path)
  local module = reader == "vtk" and "vtkmodules" or reader
  local probe = ("import importlib.util as u; assert u.find_spec('%s')"):format(module)
  if check.shell(check.command("/usr/bin/python3", { "-c", probe })) ~= 0 then
    check.skip(reader .. " is not installed for Python")
  end
  local status, output, errors =
    check.shell(check.command("/usr/bin/python3", { check.source .. "/tests/mesh/open_labelled.py", reader, path }))
  check.equal({ status, errors }, { 0, "" })
  return json.decode(output:match "[^\n]+\n*$")
end

local function triangles_of(label)
  return mesh:triangles { labels = true }:where(function(_, _, _, _, _, back, front)
    return back == label or front == label
  end):count()
end

for _, reader in ipairs { "meshio", "vtk" } do
  check.test(reader .. " finds the labels and names of a VTU file, and opens PLY and OBJ", function()
    local found = open(reader, written(mesh, "all.vtu"))
    for label, count in pairs(counts) do check.near(found.volumes[tostring(label)], count, 1e-9) end
    check.equal(found.names, { [NAMES[-4]] = -4, [NAMES[0]] = 0, [NAMES[1]] = 1, twin = 3, ["twin (17)"] = 17,
      [LONG] = 1 << 40 })
    check.equal(open(reader, written(mesh, "all.obj")).triangles, mesh.triangle_count)
    found = open(reader, written(mesh, "all.ply"))
    check.equal(found.triangles, mesh.triangle_count)
    for label, count in pairs(reader == "meshio" and counts or {}) do
      check.near(found.volumes[tostring(label)], count, 1e-9)
    end
  end)
end

for _, reader in ipairs { "meshio", "gmsh" } do
  check.test(reader .. " finds each triangle once, and a named group round each label", function()
    local found = open(reader, written(mesh, "all.msh"))
    local tags, sizes = {}, {}
    for k, group in ipairs { { "the 'odd' one/", 2 }, { NAMES[0], 4 }, { NAMES[1], 1 }, { "twin", 3 },
      { "twin (17)", 17 }, { "label_53", 53 }, { LONG:sub(1, 100), 5 } } do
      tags[group[1]], sizes[group[1]] = group[2], triangles_of(LABELS[k])
    end
    check.equal({ found.triangles, found.names, found.groups }, { mesh.triangle_count, tags, sizes })
    local single = brin.map(image):region(1):mesh()
    check.equal(open(reader, written(single, "one.msh")).triangles, single.triangle_count)
  end)
end

check.test("PLY and OBJ list the names in comments, and OBJ has a group for each", function()
  local obj = check.read(written(mesh, "all.obj"))
  check.contains(check.read(written(mesh, "all.ply")), "comment label 3 twin\ncomment label 17 twin\n")
  check.contains(obj, '# label -4 the "odd" one/\n# label 0 ../a/b')
  assert(obj:find "# back_label 1 front_label %-4\ng regions_%d+_%d+ noyau_caudé_尾状核 the_odd_one_\n")
end)

-- The triangles of a binary STL file, each as its three corners' bytes.
local function facets(path)
  local content, list = check.read(path), {}
  for at = 85, #content, 50 do list[#list + 1] = { ("c12c12c12"):unpack(content, at + 12) } end
  return list
end

check.test("a folder gets a closed, outward STL for each label, with two triangles at each edge", function()
  local folder = check.temporary "new/parts"
  local files = mesh:write(folder)
  check.equal(files, { "-4_the_odd_one_.stl", "0_.._a_b_c_d_.stl", "1_noyau_caudé_尾状核.stl", "3_twin.stl", "17_twin.stl",
    "53.stl", "1099511627776_two_lines_" .. ("é"):rep(45) .. ".stl" })
  for k, file in ipairs(files) do
    local edges, volume = {}, 0
    for _, f in ipairs(facets(folder .. "/" .. file)) do
      for c = 1, 3 do
        local a, b = f[c], f[c % 3 + 1]
        assert(not edges[a .. b], "an edge is in four triangles")
        edges[a .. b] = b .. a
        -- Corners of voxels, and the middles of their edges, are multiples of a quarter.
        for _, x in ipairs { ("<fff"):unpack(a) } do check.near(4 * x, math.floor(4 * x + 0.5), 0.01) end
      end
      local ax, ay, az, bx, by, bz, cx, cy, cz = ("<fffffffff"):unpack(f[1] .. f[2] .. f[3])
      volume = volume + (ax * (by * cz - bz * cy) - ay * (bx * cz - bz * cx) + az * (bx * cy - by * cx)) / 6
    end
    for _, reverse in pairs(edges) do assert(edges[reverse], "the surface is open") end
    -- Parted edges move inward, so no label reaches into another.
    assert(volume < counts[LABELS[k]] + 1e-6 and volume > 0.995 * counts[LABELS[k]], volume)
  end
  check.near(open("vtk", folder .. "/53.stl").volume, counts[53], 0.005 * counts[53])
  for _, reader in ipairs { "meshio", "gmsh" } do
    check.equal(open(reader, folder .. "/53.stl").triangles, #facets(folder .. "/53.stl"))
  end
end)

check.test("the STL files of smooth neighbours have the same triangles between them", function()
  local halves = brin.image { shape = { 9, 9, 9 }, fill = function(x, y, z) return x + y / 2 < z + 2 and 1 or 2 end }
  local smooth, seen, shared = brin.map(halves):mesh { tolerance = 1 }, {}, 0
  for _, file in ipairs(smooth:write(check.temporary "halves")) do
    for _, corners in ipairs(facets(check.temporary("halves/" .. file))) do
      corners[4] = nil -- where unpack stopped
      table.sort(corners)
      shared, seen[table.concat(corners)] = shared + (seen[table.concat(corners)] and 1 or 0), true
    end
  end
  check.equal(shared, smooth:triangles():where(function(_, _, _, _, front) return front > 0 end):count())
end)

check.test("the face between two regions of one label is in no STL", function()
  local pyramid = brin.pyramid(brin.image { shape = { 5, 1, 1 }, data = { 7, 7, 2, 7, 7 } })
  local merged = pyramid:merge { 1, 2 }:mesh()
  check.equal(merged:write(check.temporary "merged/"), { "7.stl" })
  check.equal(#facets(check.temporary "merged/7.stl"), merged.triangle_count - 2)
end)

check.test("writing a folder again removes its own old files, and no others", function()
  local folder = check.temporary "again.v2/"
  mesh:write(folder)
  check.write(folder .. "5.stl", "mine")
  assert(os.rename(folder .. "3_twin.stl", folder .. "kept.stl"))
  mesh:without(53):named {}:without(1 << 40):write(folder)
  check.equal(select(2, check.shell("LC_ALL=C ls -A " .. check.quote(folder))),
    "-4.stl\n0.stl\n1.stl\n17.stl\n3.stl\n5.stl\nkept.stl\n")
  check.raises("5.stl", mesh.write, mesh, folder .. "5.stl/")
end)

check.test("a label that is left out becomes the outside", function()
  for _, rest in ipairs { mesh:without(0), brin.map(image, { background = 0 }):mesh():without(0) } do
    check.equal(rest:validate(), true)
    check.near(rest:volume(), image.size - counts[0], 1e-9)
    for _, _, _, back, front, back_label, front_label in rest:triangles { labels = true } do
      assert(back > front and back_label ~= 0 and front_label ~= 0)
    end
  end
  check.equal(mesh:without(0).names[0], nil)
  check.equal(mesh:without(99).triangle_count, mesh.triangle_count)
end)

check.test("names survive smoothing and saving", function()
  check.equal({ mesh.names[99], mesh.names[1 << 40], mesh.names[1] }, { nil, LONG, NAMES[1] })
  check.equal(brin.map(image):mesh { tolerance = 0.5, names = NAMES }.names, mesh.names)
  brin.save(mesh:smooth { iterations = 1 }, check.temporary "named.brin")
  check.equal(brin.load(check.temporary "named.brin").names, mesh.names)
  local wide = brin.image { shape = { 1, 1, 1 }, type = "uint64" }
  wide:set(0, 0, 0, "18446744073709551615")
  brin.save(brin.map(wide):mesh():named { ["18446744073709551615"] = "last" }, check.temporary "named.brin")
  check.equal(brin.load(check.temporary "named.brin"):write(check.temporary "wide"),
    { "18446744073709551615_last.stl" })
end)

check.test("bad names are refused", function()
  for _, bad in ipairs { "caud\xe9", "\xc0\x80", "\xed\xa0\x80", "\xe5\xb0" } do
    check.raises("not UTF-8", mesh.named, mesh, { bad })
  end
  check.raises("longer than 255 bytes", mesh.named, mesh, { ("x"):rep(256) })
  check.raises("a name", mesh.named, mesh, { true })
  check.raises("a key of the names", mesh.named, mesh, { cortex = "1" })
  check.raises("brin.read_names", mesh.named, mesh, "names.txt")
  local single = brin.map(image):region(1):mesh()
  check.raises("has no labels", single.named, single, {})
end)

local function read_names(content) return brin.read_names(check.write(check.temporary "names.txt", content)) end

check.test("the usual tables of names are read", function()
  for _, content in ipairs {
    "17 Left hippocampus\n53 Area 4\n",
    "17 Left hippocampus 2001\r\n53 Area 4 2002\r\n\r\n",
    "#No. Label Name:  R G B A\n\n17  Left hippocampus  220 216 20 0\n 53\tArea 4   220 216 20 0  # motor\n",
    '# ITK-SnAP\n   17  255  0  0   1  1  1  "Left hippocampus"\n   53  0  255  0  0.5  1  1  "Area 4"\n',
    "\u{feff}label,name\n17,Left hippocampus\n53,\"Area 4\"\n,\n9,\n",
    "My atlas;;\nname;colour;id\nLeft hippocampus;#ff0000;17\nArea 4;#00ff00;53.0\n",
    "row\tlabel\tside\tname\n1\t17\tleft\tLeft hippocampus\n2\t53\tboth\tArea 4\n",
    "17\tLeft hippocampus\n53 Area 4\n",
    "Structure of interest,Code\nLeft hippocampus,17\nArea 4,53\n",
    "colour,name,label\n#ff0000,Left hippocampus,1.7e+01\n# a note, here\n#00ff00,Area 4,53\n",
    "index,label\n17, Left hippocampus\n53, Area 4",
    (("17,Left hippocampus\n53,Area 4\n"):gsub(".", "%0\0")),
  } do
    check.equal(read_names(content), { [17] = "Left hippocampus", [53] = "Area 4" }, content)
  end
  check.equal(read_names "1 Cell 1\n2 Cell 2\n", { "Cell 1", "Cell 2" })
  check.equal(read_names "1 Area 3, 4\n2 caud\xe9\n", { "Area 3, 4", "caudé" })
  check.equal(read_names '1,"a, ""b"""\n2,c;d\n', { 'a, "b"', "c;d" })
end)

check.test("a table of names with a fault is refused, with its line", function()
  check.raises("line 3: 'x' is not a label", read_names, "label,name\n1,a\nx,b\n")
  check.raises("line 2: 'NaN' is not a label", read_names, "label,name\nNaN,a\n2,b\n")
  check.raises("line 2: '2.5' is not a label", read_names, "1 a\n2.5 b\n")
  check.raises("line 2 gives label 1 a second name", read_names, "1,a\n1,b\n")
  check.raises("no line has a label and a name", read_names, "only words\n")
  check.raises("missing.txt", brin.read_names, check.temporary "missing.txt")
end)

check.done()
