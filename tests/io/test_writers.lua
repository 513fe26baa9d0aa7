-- What holds for every writer, and for scripts as people save them.
local check = require "check"

local image = brin.phantom("tissue", { size = 6 })
local map, square = brin.map(image), brin.gmap(2)
square:add_polygon(4)
local mesh, solid = map:region(1):mesh(), brin.reconstruct(brin.contours(image))

local writers = {
  ["picture.png"] = function(path) brin.picture(image):write(path) end,
  ["plot.svg"] = function(path) brin.plot({ { { 0, 1 }, { 1, 2 } } }, path) end,
  ["regions.csv"] = function(path) map:write_regions(path) end,
  ["saved.brin"] = function(path) brin.save(map, path) end,
  ["darts.svg"] = function(path) square:write(path) end,
  ["darts.dot"] = function(path) square:write(path) end,
}
for suffix in ("nii nii.gz tif nrrd mha npy"):gmatch "%S+" do
  writers["image." .. suffix] = function(path) image:write(path) end
end
for suffix in ("stl ply obj vtu"):gmatch "%S+" do writers["mesh." .. suffix] = function(path) mesh:write(path) end end
for suffix in ("vtu msh"):gmatch "%S+" do writers["solid." .. suffix] = function(path) solid:write(path) end end

check.test("every writer replaces its target, and never writes into it", function()
  for name, write in pairs(writers) do
    local path = check.write(check.temporary(name), "earlier")
    local earlier <close> = assert(io.open(path))
    write(path)
    check.equal({ earlier:read "a", check.read(path) ~= "earlier" }, { "earlier", true }, name)
  end
end)

check.test("every writer reports a full disk", function()
  if not check.exists "/dev/full" then check.skip "there is no /dev/full" end
  for name, write in pairs(writers) do
    local path = check.temporary("full-" .. name)
    check.shell("ln -s /dev/full " .. check.quote(path))
    check.raises("the disk is full", write, path)
  end
end)

check.test("a script runs in UTF-16, and its errors have their lines", function()
  local source = "#!/usr/bin/env brin\r\nprint 'ok'\r\nerror 'late'\r\n"
  local path = check.write(check.temporary "wide.lua", "\xff\xfe" .. source:gsub(".", "%0\0"))
  local status, output, errors = check.brin { path }
  check.equal({ status, output }, { 1, "ok\n" })
  check.contains(errors, "wide.lua:3: late")
end)

check.done()
