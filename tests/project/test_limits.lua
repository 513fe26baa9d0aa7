-- The limits of docs/limits.md that a script can reach. Each refusal comes under caps on memory and time.
local check = require "check"

local CAPS = "ulimit -t 10 && " .. (check.sanitized and "" or "ulimit -v 600000 && ")

-- The code that opens an image of zeros, which takes no room.
local function empty(...)
  local shape, chunks = { ... }, {}
  for axis, length in ipairs(shape) do chunks[axis] = math.min(length, axis == #shape - 1 and 1024 or 4) end
  local path = check.temporary(table.concat(shape, "x") .. ".zarr")
  check.shell("mkdir -p " .. check.quote(path))
  check.write(path .. "/.zarray", ([[{"zarr_format": 2, "shape": [%s], "chunks": [%s], "dtype": "|u1", "order": "C",
    "fill_value": 0, "compressor": null, "filters": null}]])
    :format(table.concat(shape, ","), table.concat(chunks, ",")))
  return ("brin.open(%q, { slab = 500 })"):format(path)
end

local function refused(name, words, script)
  check.test(name, function()
    local status, _, err = check.shell(CAPS .. check.command(check.executable, { "-e", "brin.threads(2) " .. script }))
    check.contains(err, words)
    check.equal(status, 1)
  end)
end

refused("axes", "1 to 7 lengths", "brin.image { shape = { 1, 1, 1, 1, 1, 1, 1, 1 } }")
refused("voxels", "the limit is 2^48", "brin.image { shape = { 1 << 24, 1 << 24, 2 } }")
refused("voxels of a lazy image", "the limit is 2^48", empty(65537, 65536, 65536))
refused("voxels in memory", "out of memory", "brin.image { shape = { 1 << 24, 1 << 24 } }")
refused("voxels of a complex", "needs the whole", ("brin.encoder 'cubical'(%s)"):format(empty(65536, 65536, 65536)))
for _, maker in ipairs { "map", "pyramid", "encoder 'implicit'" } do
  refused("voxels for " .. maker, "a 3D one has at most " .. (1 << 45) .. " voxels",
    ("brin.%s(%s)"):format(maker, empty(32768, 32768, 32768)))
end
refused("the darts of a grid", "a 7D one has at most",
  ("brin.encoder 'grid'(%s)"):format(empty(50, 50, 50, 50, 50, 50, 50)))

for _, step in ipairs { "image:threshold(1)", "brin.map(image):labels()" } do
  refused("a chain of " .. step, "rests on at most 100 others",
    ("local image = %s for _ = 1, 101 do image = %s end"):format(empty(2, 2), step))
end

refused("the dimension of a map", "from 0 to 15", "brin.gmap(16)")
refused("the dimension of a cube", "up to dimension 7", "brin.gmap(15):add_cube(8)")

local DARTS = "an explicit map holds at most 4294967294"
refused("the darts of a polygon", DARTS, "brin.gmap(2):add_polygon(1 << 31)")
for _, call in ipairs { "copy()", "dual()", "homology()", "isomorphic(m)" } do
  refused("darts for " .. call, DARTS,
    "local m = brin.encoder 'grid'(brin.image { shape = { 9, 9, 9, 9, 9, 2 } }) m:" .. call)
end

local PYRAMID = "local p = brin.pyramid(brin.image { shape = { 2, 2 } }) "
refused("levels", "at most 3000 levels", PYRAMID .. "for _ = 1, 3000 do p:push(p.top:kernel(0)) end")
refused("terms", "at most 200 terms",
  PYRAMID .. "local c = brin.criteria.ward(1) for _ = 1, 200 do c = c & brin.criteria.ward(1) end p:merge(c)")

refused("terms that double", "at most 200 terms",
  PYRAMID .. "local c = brin.criteria.ward(1) for _ = 1, 99 do c = c | c end p:merge(c)")

refused("the side of a phantom", "at most 16384 voxels long", "brin.phantom('head', { shape = { 16385, 2 } })")
refused("a phantom in memory", "ask for lazy = true", "brin.phantom('tissue', { size = 16384 })")
refused("the cells of a phantom", "from 1 to 16777216", "brin.phantom('tissue', { cells = (1 << 24) + 1 })")
refused("sigma", "from 0 to 1000", "brin.image { shape = { 2, 2 } }:smooth(1001)")
refused("classes", "from 1 to 256", "brin.image { shape = { 2, 2 } }:classify { classes = 257 }")
refused("threads", "from 1 to 256", "brin.threads(257)")

-- With its margins, a thin image has large bit planes.
check.test("walls that would not fit are refused", function()
  if check.sanitized then check.skip "the sanitizers need their address space" end
  local script = ("brin.threads(2) brin.encoder 'implicit'(%s)"):format(empty(21000, 1, 1, 1, 1, 1, 5))
  local status, _, err = check.shell("ulimit -v 280000 && " .. check.command(check.executable, { "-e", script }))
  check.contains(err, "this needs the walls of slices 0 to 20999 at once")
  check.equal(status, 1)
end)

check.test("work goes on with the threads that can start", function()
  if check.sanitized then check.skip "the sanitizers need their address space" end
  local script = "brin.threads(256) print(#brin.map(brin.phantom('tissue', { size = 32, cells = 9 })):regions())"
  -- The stacks of 256 threads would take 2 GiB.
  local limits = "ulimit -s 8192 && ulimit -v 400000 && "
  check.equal({ check.shell(limits .. check.command(check.executable, { "-e", script })) }, { 0, "9\n", "" })
end)

check.done()
