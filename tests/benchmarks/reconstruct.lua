-- The whole reconstruction of a patient's outline, beside Qhull's triangulation of the same slabs; and
-- the volume of every real structure, beside the trapezoid rule's.
local bench = require "bench"

local FOLDER = bench.folder .. "/../../../shared/data/contours/"
local file <close> = io.open(FOLDER .. "rtss.csv")
if not file then return print "skipped: the contours are not installed" end

local function qhull(contours)
  local program, input = os.tmpname(), os.tmpname()
  assert(os.execute(("cc -O2 -o '%s' '%s/qhull_slabs.c' -lqhull_r"):format(program, bench.folder)))
  local numbers = assert(io.open(input, "w"))
  for plane in contours:planes() do
    local lines = {}
    for _, loop in ipairs(plane.loops) do
      for _, point in ipairs(loop) do lines[#lines + 1] = ("%a\n%a\n%a\n"):format(table.unpack(point)) end
    end
    numbers:write(#lines, "\n", table.concat(lines))
  end
  numbers:close()
  local result = bench.run("sh", "-c", '"$0" < "$1"', program, input)
  os.remove(program)
  os.remove(input)
  return result
end

local body = brin.contours(FOLDER .. "rtss.csv", { structure = "BODY" })
local peer = qhull(body)
print(("BODY, %d points: %d of Qhull's %d tetrahedra are flat"):format(body.point_count, peer.flat, peer.tetrahedra))
bench.compare("the solid, against Qhull's slabs", bench.best(3, brin.reconstruct, body), peer.seconds, "s", 3)
bench.compare("the same with its check and Betti numbers", bench.best(3, function()
  local solid = brin.reconstruct(body)
  return assert(solid:validate()), solid:betti()
end), peer.seconds, "s", 3)

print "Volumes, against the trapezoid rule"
for _, name in ipairs { "rtss.csv", "EclipseProstate.csv" } do
  for structure in (brin.structures(FOLDER .. name)) do
    local contours = brin.contours(FOLDER .. name, { structure = structure.name })
    local solid = brin.reconstruct(contours)
    bench.compare(("%s: %s (%d, %d, %d)"):format(name:sub(1, 4), structure.name, solid:betti()),
      solid:volume() / 1000, contours:volume() / 1000, "ml")
  end
end
