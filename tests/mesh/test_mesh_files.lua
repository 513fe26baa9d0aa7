-- What the files of meshes say beside their triangles: the space, and the labels.
local check = require "check"

local function written(object, suffix)
  local path = check.temporary("mesh." .. suffix)
  object:write(path)
  return check.read(path)
end

-- In the places where 3D Slicer looks.
local function spaces(object)
  return { written(object, "stl"):sub(1, 80):match "SPACE=(%u+)",
    written(object, "ply"):match "^(.-)end_header":match "\ncomment SPACE=(%u+)\n",
    written(object, "obj"):match "^# SPACE=(%u+)\n" }
end

local function pair(kind, first, second)
  return brin.map(brin.image { shape = { 2, 1, 1 }, type = kind, data = { first, second } })
end

check.test("the mesh of an image says that it is RAS, and one from lists says nothing", function()
  local map, mask = pair("uint8", 17, 53), brin.image { shape = { 2, 2, 2 }, fill = 1 }
  for _, mesh in ipairs { map:mesh(), map:mesh():smooth(), map:region(1):mesh { smooth = 2 },
    brin.encoder "wellcomposed" (mask):surface() } do
    check.equal(spaces(mesh), { "RAS", "RAS", "RAS" })
  end
  check.equal(spaces(brin.mesh { vertices = { { 0, 0, 0 }, { 1, 0, 0 }, { 0, 1, 0 } }, triangles = { { 1, 2, 3 } } }),
    {})
end)

check.test("triangles give their labels on request, also after smoothing", function()
  for _, mesh in ipairs { pair("uint8", 17, 53):mesh(), pair("float32", 17, 53):mesh { smooth = true } } do
    local by_id, place = { 17, 53 }, 0
    for a, b, c, back, front, back_label, front_label in mesh:triangles { labels = true } do
      place = place + 1
      check.equal({ back_label, front_label }, { by_id[back], by_id[front] })
      check.equal({ mesh:triangle(place, { labels = true }) }, { a, b, c, back, front, back_label, front_label })
      check.equal(select("#", mesh:triangle(place)), 5)
    end
    check.equal(place, 22)
  end
  local cube = pair("uint8", 1, 2):region(1):mesh()
  check.raises("has no labels", cube.triangles, cube, { labels = true })
  check.raises("label", cube.triangle, cube, 1, { lables = true })
end)

local function reloaded(object)
  brin.save(object, check.temporary "saved.brin")
  return brin.load(check.temporary "saved.brin")
end

check.test("a saved mesh keeps its space and its labels", function()
  local mesh = pair("int64", -17, 1 << 60):mesh()
  for _, suffix in ipairs { "ply", "vtu" } do check.equal(written(reloaded(mesh), suffix), written(mesh, suffix)) end
end)

check.test("the surface of contours has the space of their source", function()
  local function element(group, number, value)
    return string.pack("<I2I2s4", group, number, #value % 2 == 0 and value or value .. " ")
  end
  local function item(value) return element(0xfffe, 0xe000, value) end
  local lists, items = {}, {}
  for z = 1, 2 do
    lists[z] = { { 1, 1, z }, { 5, 1, z }, { 1, 5, z } }
    items[z] = item(element(0x3006, 0x42, "CLOSED_PLANAR") .. element(0x3006, 0x46, "3")
      .. element(0x3006, 0x50, (("1 1 z 5 1 z 1 5 z"):gsub(" ", "\\"):gsub("z", z))))
  end
  check.write(check.temporary "rt.dcm", element(8, 0x60, "RTSTRUCT")
    .. element(0x3006, 0x39, item(element(0x3006, 0x40, table.concat(items)) .. element(0x3006, 0x84, "1"))))
  for _, case in ipairs { { check.temporary "rt.dcm", "LPS" }, { brin.image { shape = { 2, 2, 2 }, fill = 1 }, "RAS" },
    { lists } } do
    local solid, space = brin.reconstruct(brin.contours(case[1])), case[2]
    for _, object in ipairs { solid, solid:surface(), reloaded(solid) } do
      check.equal(spaces(object), { space, space, space })
    end
  end
end)

check.test("a merged region has its main label", function()
  local pyramid = brin.pyramid(brin.image { shape = { 3, 1, 1 }, data = { 17, 53, 53 } })
  check.equal((select(6, pyramid:merge { 1, 2 }:mesh():triangle(1, { labels = true }))), 53)
end)

check.test("files hold the labels exactly", function()
  for _, case in ipairs { { "uint8", 17, 53, "int", "UInt8", "I1" }, { "int16", -5, 300, "int", "Int16", "i2" },
    { "uint32", 4000000000, 1, "uint", "UInt32", "I4" }, { "float32", 17, -53, "int", "Float32", "f" },
    { "int64", (1 << 60) + 1, -3, "double", "Int64", "i8" } } do
    local kind, first, second, in_ply, in_vtu, packing = table.unpack(case)
    local mesh, by_id = pair(kind, first, second):mesh(), { [0] = 0, first, second }
    local ply, vtu, faces = written(mesh, "ply"), written(mesh, "vtu"), 0
    check.contains(ply, ("uint front\nproperty %s back_label\nproperty %s front_label\n"):format(in_ply, in_ply))
    local function stored(name)
      local offset = vtu:match(('type="%s" Name="%s".-offset="(%%d+)"'):format(in_vtu, name))
      local array = string.unpack("<s8", vtu, vtu:match 'encoding="raw">%s*_()' + tonumber(offset))
      return (string.unpack("<" .. packing, array, 1 + faces * packing:packsize()))
    end
    for back, front, labels in ply:gmatch "\n3 %d+ %d+ %d+ (%d+) (%d+) ([^\n]*)" do
      back, front = by_id[tonumber(back)], by_id[tonumber(front)]
      check.equal(labels, back .. " " .. front)
      check.equal({ stored "back_label", stored "front_label" }, { back, front })
      faces = faces + 1
    end
    check.equal(faces, 22)
    check.contains(written(mesh, "obj"), ("# back_label %d front_label %d\ng regions_2_1\n"):format(second, first))
  end
end)

check.done()
