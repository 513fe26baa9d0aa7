local check = require "check"
local spaces = require "spaces"

local POINTS = { { 0, 0, 0 }, { 1.5, 0, 0 }, { 0, 1, 0 }, { 0, 0, -0.1 } }
local FACES = { { 1, 2, 3 }, { 1, 4, 2 }, { 2, 4, 3 }, { 1, 3, 4 } }
local BODY = "0 0 0\n1.5 0 0\n0 1 0\n0 0 -0.1\n3 0 1 2\n3 0 3 1\n3 1 3 2\n3 0 2 3\n"
local OFF = "OFF\n4 4 6\n" .. BODY
local VERTICES = "v 0 0 0\nv 1.5 0 0\nv 0 1 0\nv 0 0 -0.1\n"
local OBJ = VERTICES .. "f 1 2 3\nf 1 4 2\nf 2 4 3\nf 1 3 4\n"

local function read(name, content)
  return brin.read_polygons(check.write(check.temporary(name), content))
end

local function contents(map)
  return { map:tables(), map:darts():map(function(dart) return dart:cell(0):get "position" end):list() }
end

local function assert_tetrahedron(name, content)
  check.equal(contents(read(name, content)), contents(brin.from_polygons(FACES, POINTS)), content)
end

check.test("polygons are sewn whichever way they run", function()
  local map = brin.from_polygons({ { 3, 2, 1 }, table.unpack(FACES, 2) }, POINTS)
  check.equal({ map:validate(), map.editable, map:classify().name, check.counts(map) },
    { true, true, "sphere", { 24, 4, 6, 4 } })
  check.equal(map:attribute(0, "position")[map:dart(1):cell(0)], { 0, 1, 0 })
  check.equal(brin.from_polygons { { 1, 2, 5, 4 }, { 2, 3, 6, 5 }, { 3, 4, 1, 6 } }:classify().name, "Moebius strip")
  check.equal(check.counts(brin.from_polygons { { 1, 2, 3 }, { 1, 4, 5 } }), { 12, 6, 6, 2 })
  check.equal(#brin.from_polygons {}, 0)
  check.raises("polygon 3: the edge between vertices 2 and 1 has a third face, after those of polygons 1 and 2",
    brin.from_polygons, { { 1, 2, 3 }, { 1, 2, 4 }, { 2, 1, 5 } })
  check.raises("a vertex of polygon 1", brin.from_polygons, { { 1, 2, 5 } }, POINTS)
  check.raises("point 1", brin.from_polygons, FACES, { { 1 } })
  check.raises("second argument", brin.from_polygons, { { 1, 2, 3 }, points = POINTS })
end)

check.test("OFF is read in its variants", function()
  assert_tetrahedron("a.off", OFF)
  assert_tetrahedron("no name", "# made\n\nOFF 4 4 0 # counts\n" .. BODY:gsub("\n", " # note\n\n"))
  assert_tetrahedron("a.off", "OFF4 4 0\n" .. BODY:sub(1, -2))
  assert_tetrahedron("a.OFF", "4 4 6\n" .. BODY)
  assert_tetrahedron("a.off", "CNOFF\n4 4 6\n" .. BODY:gsub("\n", " 0 0 1 0.5 0.5 0.5 1\n"))
  assert_tetrahedron("a.off", "4nOFF\n3\n4 4 6\n0 0 0 1\n3 0 0 2\n0 1 0 1\n0 0 0.1 -1\n" .. BODY:match "3 0 1 2.*")
end)

check.test("OBJ is read in its variants", function()
  assert_tetrahedron("a.obj", OBJ)
  assert_tetrahedron("a.obj", "mtllib a.mtl\no thing\n" .. VERTICES:gsub("\n", " 1 0 0\n")
    .. "vt 0 0\nvn 0 0 1\ng one\nf 1/1 2/1 3/1\nf 1//1 4//1 2//1\n"
    .. "g two\ns off\nf -3/1/1 \\\n -1 \\ \n-2\nf 1 3 4 # end")
end)

check.test("text is read as any system saves it", function()
  for name, text in pairs { ["a.off"] = OFF, ["a.obj"] = OBJ } do
    for _, variant in ipairs {
      "\xef\xbb\xbf" .. text, text:gsub("\n", "\r\n") .. "\x1a", (text:gsub("\n", "\r")), (text:gsub(" ", "\t\u{a0}")),
      "\xff\xfe" .. text:gsub(".", "%0\0"), "\xfe\xff" .. text:gsub(".", "\0%0"), (text:gsub(".", "%0\0")),
      "\xff\xfe\0\0" .. text:gsub(".", "%0\0\0\0"), "# caf\xe9\n" .. text,
    } do
      assert_tetrahedron(name, variant)
    end
  end
end)

check.test("a bad file is an error with its line", function()
  for _, case in ipairs {
    { "off", OFF:gsub("3 1 3 2", "3 1 4 2"), "line 9: there is no vertex 4" },
    { "off", OFF:gsub("4 4 6", "4 5 6") .. "3 0 1 2", "line 11: the edge between vertices 0 and 1 has a third face" },
    { "off", OFF:gsub("4 4 6", "4 5 6"), "line 10: the file is cut off: its header promises 5 faces" },
    { "off", OFF:gsub("4 4 6", "4 3 6"), "line 10: the file goes on" },
    { "off", "OFF\n999999999999 1 0\n0 0 0\n", "promises 999999999999 vertices, but it holds 1" },
    { "off", OFF:sub(1, -4), "line 10: the face promises 3 vertices, but has 2" },
    { "off", OFF:gsub("1%.5", "1,5"), "line 4: '1,5' is not a finite number: write a decimal point" },
    { "off", OFF:gsub("1%.5", "nan"), "line 4: 'nan'" },
    { "off", "OFF BINARY\n", "BINARY" },
    { "off", "\xff\xfeO\0F\0F", "cut off inside a UTF-16LE character" },
    { "off", "OFF\n\0\1", "not a text file" },
    { "obj", "", "empty" },
    { "obj", VERTICES, "no faces" },
    { "obj", VERTICES .. "f 1 2 5\nf 1 2 3", "line 5: there is no vertex 5" },
    { "obj", VERTICES .. "f 1 2 0", "line 5: there is no vertex 0" },
    { "obj", VERTICES .. "f 1 2 -5", "line 5: there is no vertex -5" },
    { "obj", VERTICES .. "f 1 2", "line 5: a face needs at least 3 vertices" },
    { "obj", VERTICES .. "f 1 2 2", "line 5: the face has vertex 2 twice in a row" },
    { "obj", VERTICES .. "f 1 2 3 \\\n", "cut off after a backslash" },
    { "obj", VERTICES .. "surf 0 1", "free-form" },
    { "obj", "v 1 2\n", "line 1: a vertex needs 3 coordinates" },
    { "ply", "ply\n", "unknown mesh format" },
  } do
    check.raises(case[3], read, "bad." .. case[1], case[2])
  end
  check.raises("use brin.read_polygons", brin.read, check.write(check.temporary "a.off", OFF))
end)

check.test("a cut-off OFF file is never read as a mesh", function()
  for length = 0, #OFF - 2 do check.raises("cannot read", read, "cut.off", OFF:sub(1, length)) end
end)

check.test("a written mesh reads back, with its faces turned alike", function()
  for _, name in ipairs { "out.off", "out.obj" } do
    local path = check.temporary(name)
    brin.from_polygons({ FACES[1], { 1, 2, 4 }, table.unpack(FACES, 3) }, POINTS):write(path)
    assert_tetrahedron(name, check.read(path))
    local bottle = spaces.quads(4, 3, true)
    for vertex in bottle:cells(0) do vertex:set("position", { vertex.id / 3, 0 }) end
    bottle:write(path)
    assert(brin.read_polygons(path):isomorphic(bottle))
  end
end)

check.test("a map that is no mesh is refused, and the file stays", function()
  local path, torus = check.write(check.temporary "kept.off", OFF), spaces.word "abAB"
  check.raises('no vertex attribute "position"', torus.write, torus, path)
  torus:dart(1):cell(0):set("position", "here")
  check.raises("the position of vertex 1", torus.write, torus, path)
  torus:dart(1):cell(0):set("position", { 0, 0 })
  check.raises("face 1 has an edge from a vertex to itself", torus.write, torus, path)
  check.raises("must end in .svg", torus.write, torus, path .. ".txt")
  check.equal(check.read(path), OFF)
end)

check.done()
