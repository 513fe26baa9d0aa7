local check = require "check"

local stdout = io.stdout

local function shown(...)
  local file <close> = io.tmpfile()
  rawset(io, "stdout", file)
  local ok, problem = pcall(brin.show, ...)
  rawset(io, "stdout", stdout)
  assert(ok, problem)
  file:seek "set"
  return file:read "a":match "\n(.*)"
end

local tiny = brin.image { shape = { 3, 2 }, data = { 1, 1, 20, 1, 3, 3 } }

check.test("a tiny image shows its values, and its map the regions", function()
  check.equal(shown(tiny), "    0  1  2\n0   1  1 20\n1   1  3  3\nx 0..2 across, y 0..1 down\n")
  check.equal(shown(brin.pyramid(tiny)), [[
   0   1   2
0  1   1 | 2
     +---+----
1  1 | 3   3
x 0..2 across, y 0..1 down
]])
  check.contains(shown(tiny, { labels = brin.pyramid(tiny) }), "1 | 20")
  check.contains(shown(brin.image { shape = { 2 }, data = { 0 / 0, 0.5 } }), "nan 0.5")
end)

check.test("it is enlarged by a whole factor", function()
  check.equal(shown(tiny, { values = false, width = 7, range = { 1, 5 } }),
    "    @@\n  ++++\nx 0..2 across, y 0..1 down; values 1 to 5\n")
  check.contains(shown(brin.pyramid(tiny), { values = false, width = 6 }), "....oo\n..####\n")
  check.contains(shown(brin.pyramid(tiny), { values = false, width = 6, style = "boundaries" }), "  _|__\n |\n")
end)

check.test("axis, slice, at and span choose the voxels", function()
  local image = brin.image { shape = { 4, 4, 4, 2 },
    fill = function(x, y, z, t) return 1000 * t + 100 * z + 10 * y + x end }
  check.contains(shown(image), "3  230 231 232 233\nz = 2 of 0..3, t = 0 of 0..1")
  check.contains(shown(image, { axis = "x", slice = 1 }), "3  301 311 321 331\n")
  check.equal(shown(image, { axis = 1 }), shown(image, { axis = "y", slice = 2 }))
  check.contains(shown(image, { axis = "t", slice = 1 }), "1233")
  check.contains(shown(image, { at = { 3, 0, 1, 1 }, span = 2 }), "0  1102 1103\n1  1112 1113\n")
  check.contains(shown(brin.image { shape = { 2, 1, 2 } }), "x 0..1 across, z 0..1 down")
end)

check.test("a scan stands upright, and its map likewise", function()
  local scan = brin.image { shape = { 2, 2 }, data = { 1, 2, 3, 4 }, unit = "mm", direction = { { -1, 0 }, { 0, 1 } } }
  check.contains(shown(scan), "1  4 3\n0  2 1\n")
  check.contains(shown(brin.pyramid(scan)), "x 1..0 across, y 1..0 down")
end)

check.test("a region is framed in its fullest slice", function()
  local image = brin.image { shape = { 60, 60, 20 } }
  for _, voxel in ipairs { { 50, 9, 3 }, { 50, 9, 4 }, { 51, 9, 4 } } do image:set(voxel[1], voxel[2], voxel[3], 1) end
  local top = brin.pyramid(image).top
  check.contains(shown(top:region(2)), "|  2    2 |")
  check.contains(shown(top:region(2)), "z = 4 of")
  check.contains(shown(top:region(2), { slice = 3 }), "|  2 |")
  check.contains(shown(top:region(1)), "####")
  check.raises("the outside has no voxels", shown, top.outside)
end)

check.test("any shape fits its room", function()
  math.randomseed(3)
  for _ = 1, 60 do
    local shape, spacing = {}, {}
    for axis = 1, math.random(4) do
      shape[axis], spacing[axis] = math.random(axis == 1 and 70 or 7), 10.0 ^ math.random(-1, 1)
    end
    local image = brin.image { shape = shape, spacing = spacing, fill = function() return math.random(0, 2) end }
    local map = brin.encoder "grid" (image)
    local options = { width = math.random(40), height = math.random(12), color = math.random(2) == 1 }
    local lines = {}
    for line in shown(({ image, map, map:region(1) })[math.random(3)], options):gmatch "(.-)\n" do
      lines[#lines + 1] = line:gsub("\27%[[%d;]*m", "")
    end
    assert(#lines >= 2 and #lines <= options.height + 1)
    for place = 1, #lines - 1 do assert(utf8.len(lines[place]) <= options.width) end
  end
end)

check.test("a map without an image shows its involutions", function()
  local map = brin.gmap(1)
  map:sew(0, map:add_dart(), map:add_dart())
  check.equal(shown(map), "dart   1 2\nalpha0 2 1\nalpha1 1 2\n")
  check.contains(shown(map, { width = 8, height = 4 }), "... 1 more")
end)

check.test("misuse is named", function()
  local cube = brin.image { shape = { 2, 2, 2 } }
  check.raises("show takes an Image, a Map, a Pyramid, a Region, a Cell, an Orbit or a Dart, got table", shown, {})
  check.raises("did you mean 'slice'", shown, cube, { slise = 1 })
  check.raises("slice must be an integer from 0 to 1", shown, cube, { slice = 2 })
  check.raises("unknown axis 't'", shown, cube, { axis = "t" })
  check.raises("a 2D image has no slices", shown, tiny, { slice = 0 })
  check.raises("at must be a list of 3", shown, cube, { at = { 0 } })
  check.raises("the labels are 3x2, but the image is 2x2x2", shown, cube, { labels = tiny })
  check.raises("range must be", shown, cube, { range = { 1, 1 } })
  check.raises("did you mean 'colors'", shown, cube, { style = "colours" })
end)

check.test("show is a global of the interpreter alone", function()
  check.equal(rawget(_G, "show"), brin.show)
  if check.sanitized then check.skip "a sanitized module needs a sanitized host" end
  check.needs "lua5.4"
  local code = [[setmetatable(_G, { __newindex = error })
    local brin = require "brin" brin.show(brin.image { shape = { 1 } }) print(brin.inspect { 1 })]]
  local status, out = check.shell(("LUA_CPATH_5_4=%s %s"):format(
    check.quote(check.executable:match "(.*)/" .. "/?.so"), check.command("lua5.4", { "-e", code })))
  check.equal({ status, out:match "x 0.*" }, { 0, "x 0..0 across\n{ 1 }\n" })
end)

check.test("a background is drawn as 0, and a legend gives the labels of the ids", function()
  local cells = brin.image { shape = { 4, 1 }, data = { 53, 9, 17, 9 } }
  local map = brin.map(cells, { background = 9 })
  check.contains(shown(map), "1 | 0 | 2 | 0\nx 0..3 across, y 0..0 down\nid=label 1=53 2=17\n")
  check.contains(shown(map, { style = "grey" }), "53")
  check.contains(shown(map:region(2)), "; label 17")
  check.contains(shown(brin.map(cells), { legend = true }), "id=label 1=53 2=9 3=17 4=9\n")
end)

check.test("labels are turned to match the image, and an unknown step is named", function()
  local axes = { { 1, 0, 0 }, { 0, 1, 0 }, { 0, 0, 1 } }
  local grey = brin.image { shape = { 3, 2 }, data = { 5, 6, 7, 5, 6, 7 }, direction = axes }
  local turned = brin.image { shape = { 2, 3 }, data = { 2, 2, 1, 1, 1, 1 }, origin = { 2, 0, 0 },
    direction = { { 0, 1, 0 }, { -1, 0, 0 }, { 0, 0, 1 } } }
  for _, labels in ipairs { turned, brin.map(turned) } do
    check.contains(shown(grey, { labels = labels }), "5   6 | 7")
  end
  local stack = brin.read(check.saved("plane.nii", brin.image { shape = { 2, 2, 2, 2 }, spacing = 2 })):slice("x", 0)
  check.contains(shown(stack, { axis = "x" }), "the step along z is unknown")
end)

check.done()

check.test("a cell is marked on the walls of the voxels", function()
  local top = brin.pyramid(tiny).top
  check.equal(shown(top:region(1):faces(top:region(3)):first()), [[
    0   1   2
0   1   1 | 2
      #####----
1   1 # 3   3
      #
x 0..2 across, y 0..1 down
]])
  check.contains(shown(top:region(2):dart():cell(2)), "          #####\n0   1   1 # 2 #\n")
  check.contains(shown(top:region(2):dart():cell(2), { at = { 0, 0 }, span = 1 }), "the cell is out of view")
  local scan = brin.image { shape = { 1, 2 }, data = { 1, 2 }, unit = "mm" }
  check.contains(shown(brin.pyramid(scan).top:region(2):dart():cell(2)), "  #####\n1 # 2 #\n  #####\n0   1\n")
end)

check.test("every cell of every level shows, also where a pixel holds many voxels", function()
  math.randomseed(3)
  for _, shape in ipairs { { 9, 7 }, { 4, 3, 3 }, { 3, 1, 3 } } do
    local p = brin.pyramid(brin.image { shape = shape, fill = function() return math.random(3) end })
    for _, map in ipairs { p:level(0), p:level(1), p.top, brin.map(p.top:paint "id") } do
      for i = 0, #shape + 1 do
        for cell in (i > #shape and map:components() or map:cells(i)):take(6) do
          check.contains(shown(cell), "#")
          check.contains(shown(cell, { width = 3, height = 2, axis = #shape > 2 and "x" or nil }), "#")
        end
      end
    end
  end
end)

check.test("a face shows across a slice, and an edge within one", function()
  local map = brin.map(brin.image { shape = { 2, 2, 2 }, fill = function(_, _, z) return z + 1 end })
  local face = map:region(1):faces(map:region(2)):first()
  check.contains(shown(face), "0   1   1\n  #########\n1   2   2\ny = ")
  check.contains(shown(face, { axis = "z" }), "#2# #2#")
  check.contains(shown(face:incident(1):first()), "  #########\nz = 1 of")
end)

check.test("a cell without voxels, an orbit and a dart show their involutions", function()
  local d = brin.gmap(2):add_polygon(4)
  check.equal(shown(d:cell(1)), "dart   1 2\nalpha0 2 1\n" .. ("alpha1 %d %d\n"):format(d:alpha(1).id, d:alpha(0, 1).id)
    .. "alpha2 1 2\n")
  check.equal(shown(d:orbit(0)), shown(d:cell(1)))
  check.contains(shown(d), "dart   1\nalpha0 2\n")
  check.contains(shown(d:cell(2), { width = 10, height = 5 }), "... 6 more darts")
end)

check.test("a pyramid without voxels and its regions show their involutions", function()
  local map = brin.gmap(2)
  map:add_hexahedron()
  local p = brin.pyramid(map)
  check.equal(shown(p), shown(map))
  check.equal(shown(p.top:region(1)), shown(map:cells(2):first()))
end)
