-- The commands on labels as users mean them: a background, labels in pieces, second images, and films.
local check = require "check"
local json = require "json"

local saved, temporary = check.saved, check.temporary
local WORLD = { { 1, 0, 0 }, { 0, 1, 0 }, { 0, 0, 1 } }

local function run(...)
  local status, output, errors = check.brin { ... }
  check.equal(status, 0, errors)
  return output, errors
end

local function result_of(command, ...)
  return json.decode((run(command, "--json", ...)))
end

local function refused(expected, words, ...)
  local status, _, errors = check.brin { ... }
  check.equal(status, expected, errors)
  check.contains(errors, words)
end

-- The named columns of a CSV file, row by row.
local function columns(path, names)
  local rows, places = {}, nil
  for line in check.read(path):gmatch "[^\n]+" do
    local fields, row = {}, {}
    for field in (line .. ","):gmatch "(.-)," do fields[#fields + 1] = tonumber(field) or field end
    if places then
      for name in names:gmatch "%S+" do row[#row + 1] = fields[assert(places[name], name)] end
      rows[#rows + 1] = row
    else
      places = {}
      for place, name in ipairs(fields) do places[name] = place end
    end
  end
  return rows
end

local function mapped(names, ...)
  local _, errors = run("map", "-o", temporary "table.csv", ...)
  return columns(temporary "table.csv", names), errors
end

local function row_image(data, options)
  options = options or {}
  options.shape, options.data = { #data, 1 }, data
  return brin.image(options)
end

-- Label 1 grows from 9 to 15 pixels, and touches label 2 in the last frame.
local film = brin.image { shape = { 12, 12, 1, 3 }, spacing = { 0.5, 0.5, 1, 30 }, unit = "um",
  fill = function(x, y, _, t) return y >= 2 and y < 5 and (x >= 2 and x < 5 + t and 1 or x == 7 and 2) or 0 end }
local film_file = saved("film.nii", film)

check.test("a film is mapped frame by frame into one table", function()
  local wanted = { { 0, 1, 2.25 }, { 0, 2, 0.75 }, { 1, 1, 3 }, { 1, 2, 0.75 }, { 2, 1, 3.75 }, { 2, 2, 0.75 } }
  for _, file in ipairs { film_file, saved("film-3d.nii", film:slice("z", 0)) } do
    check.equal({ mapped("frame label volume", file, "--each-frame", "--background", "0") }, { wanted, "" })
  end
  check.equal(mapped("volume", film_file, "--each-frame", "--background", "0", "--spacing", "2,3")[1], { 54 })
  local result = result_of("map", film_file, "--each-frame", "--background", "0", "-o", temporary "frames")
  check.equal({ #result.frames, result.dimension, result.frames[3].frame, result.frames[3].adjacent_pairs },
    { 3, 2, 2, 1 })
  check.equal(columns(temporary "frames/contacts.csv", "frame label_a label_b area"), { { 2, 1, 2, 1.5 } })
  check.contains(run("map", film_file, "--each-frame"), "frame  regions  adjacent pairs")
  refused(2, "--frame N", "map", film_file, "--each-frame", "-o", temporary "film.graphml")
end)

check.test("a whole film gets a warning or a refusal, and axes of length 1 get neither", function()
  local warning = result_of("map", film_file, "--background", "0").warnings[1]
  for _, words in ipairs { "time", "fourth dimension", "--each-frame", "--axes" } do check.contains(warning, words) end
  local cropped = saved("cropped.nii", film:crop({ 0, 0, 0, 1 }, { 12, 12, 1, 1 }))
  local wanted = { { { 1, 3 }, { 2, 0.75 } }, "" }
  check.equal({ mapped("label volume", cropped, "--background", "0") }, wanted)
  check.equal({ mapped("label volume", film_file, "--frame", "1", "--background", "0") }, wanted)
  check.equal(result_of("segment", cropped, "--labels", cropped, "-o", temporary "one").segmentations[1].regions, 3)
  refused(2, "has 3 frames", "map", film_file, "--frame", "3")

  local solids = brin.image { shape = { 4, 4, 4, 2 }, fill = function(x, _, _, t) return x <= t and 1 or 0 end }
  local both, last = saved("solids.nii", solids), saved("last.nii", solids:crop({ 0, 0, 0, 1 }, { 4, 4, 4, 1 }))
  for _, words in ipairs { { "repair", "--label", "1", "-o", temporary "a.stl" },
    { "reconstruct", "--label", "1", "--cap", "-o", temporary "a.stl" } } do
    local command = table.remove(words, 1)
    refused(1, "--frame N", command, both, table.unpack(words))
    check.near(result_of(command, both, "--frame", "1", table.unpack(words)).volume, 32, 1e-9)
    check.near(result_of(command, last, table.unpack(words)).volume, 32, 1e-9)
  end
  refused(1, "--frame N", "segment", both, "-o", temporary "two")
  run("segment", both, "--frame", "1", "--labels", both, "-o", temporary "two")
  check.equal(columns(temporary "two/regions-0.csv", "size mean"), { { 32, 1 }, { 32, 0 } })
end)

check.test("map says when 0 looks like a background, and only then", function()
  local function warns(fill, ...)
    local file = saved("zero.npy", brin.image { shape = { 40, 40 }, fill = fill })
    return (result_of("map", file, ...).warnings or { "" })[1]:find "%-%-background 0" ~= nil
  end
  local function organ(x, y) return x > 9 and y > 9 and x // 10 or 0 end
  local function parted_cells(x, y) return x % 5 == 2 and y % 39 > 0 and 0 or 1 + (x + 2) // 5 + 9 * (y // 5) end
  check.equal({ warns(organ), warns(parted_cells) }, { true, true })
  check.equal({ warns(organ, "--background", "0"), warns(organ, "--outside", "0"), warns(function() return 0 end),
    warns(function(x) return x // 20 end), warns(function(x, y) return x // 20 + y // 20 * 2 end),
    warns(function(x, y) return x // 5 + y // 5 * 8 end) }, { false, false, false, false, false, false })
end)

check.test("the background has no row and is not counted, and a label in pieces has one row on request", function()
  local file = saved("pieces.npy", row_image { 0, 7, 42, 0, 7, 7, 0, 42 })
  check.equal(mapped("label neighbors", file, "--background", "0"), { { 7, 1 }, { 42, 1 }, { 7, 0 }, { 42, 0 } })
  for _, more in ipairs { "--quiet", "--by-label" } do
    run("map", file, "--background", "0", more, "-o", temporary "border.csv")
    assert(check.read(temporary "border.csv"):find "^[^\n]*,on_border\n[^\n]*,true\n")
  end
  check.equal(mapped("label size", file, "--background", "0", "--by-label"), { { 7, 3 }, { 42, 2 } })
  local result = result_of("map", file, "--background", "0", "--by-label")
  check.equal({ result.regions, result.segments, result.adjacent_pairs, result.background }, { 4, 2, 1, 0 })
end)

check.test("two images are paired by their geometry, also with a new spacing or when streamed", function()
  local grey = saved("ras.nii", brin.image { shape = { 4, 2, 3 }, direction = WORLD,
    fill = function(x) return x < 2 and 10 or 100 end })
  local mirrored = brin.image { shape = { 4, 2, 3 }, origin = { 3, 0, 0 },
    direction = { { -1, 0, 0 }, WORLD[2], WORLD[3] }, fill = function(x) return x < 2 and 1 or 2 end }
  local permuted = brin.image { shape = { 3, 2, 4 }, origin = { 3, 0, 0 },
    direction = { WORLD[3], WORLD[2], { -1, 0, 0 } }, fill = function(_, _, z) return z < 2 and 1 or 2 end }
  for _, image in ipairs { mirrored, permuted } do
    local labels = saved("turned.nii", image)
    for _, case in ipairs { { 12, "--threads=1" }, { 12, "--slab=1" }, { 96, "--spacing=2" } } do
      local volume, option = table.unpack(case)
      check.equal(mapped("label mean volume", labels, "--grey", grey, option),
        { { 1, 100, volume }, { 2, 10, volume } })
      run("segment", grey, "--labels", labels, option, "-o", temporary "paired")
      check.equal(columns(temporary "paired/regions-0.csv", "label mean volume"),
        { { 2, 10, volume }, { 1, 100, volume } })
    end
  end
  local other = saved("other.nii", brin.image { shape = { 4, 2, 3 }, spacing = 3 })
  check.contains(select(2, mapped("label", other, "--grey", grey)), grey .. " and " .. other .. " differ in spacing")
  refused(1, "has shape 4x2x3, but", "map", film_file, "--grey", grey)
  refused(1, "would be replaced", "map", other, "--grey", temporary "table.csv", "-o", temporary "table.csv")
end)

check.test("an image without geometry takes the other's, in every file", function()
  local bare = saved("bare.npy", brin.image { shape = { 2, 2, 2 }, fill = 5 })
  local placed = saved("placed.nii", brin.image { shape = { 2, 2, 2 }, fill = 1, spacing = 3, origin = { 7, 8, 9 } })
  check.equal(mapped("volume mean", placed, "--grey", bare), { { 216, 5 } })
  check.equal(mapped("volume mean", bare, "--grey", placed), { { 216, 1 } })
  run("segment", bare, "--labels", placed, "-o", temporary "placed")
  check.equal(columns(temporary "placed/regions-0.csv", "volume"), { { 216 } })
  local written = brin.read(temporary "placed/labels-0.nii.gz")
  check.equal({ written.spacing, written.origin }, { { 3, 3, 3 }, { 7, 8, 9 } })
end)

check.test("a sheared grid has the volume and the area of its mesh", function()
  local file = saved("tilt.nii", brin.image { shape = { 3, 3, 3 }, fill = 1,
    direction = { WORLD[1], WORLD[2], { 0, 0.6, 0.8 } } })
  local row, mesh = mapped("volume area", file)[1], result_of("repair", file, "-o", temporary "tilt.stl")
  for _, volume in ipairs { row[1], mesh.volume } do check.near(volume, 21.6, 1e-4) end
  for _, area in ipairs { row[2], mesh.area } do check.near(area, 50.4, 1e-4) end
end)

check.test("each frame gets its own intensities, or those of a still image", function()
  local grey = brin.image { shape = film.shape, fill = function(_, _, _, t) return 10 * t end }
  local function means(image)
    local rows = mapped("mean", film_file, "--each-frame", "--background", "0", "--grey", saved("grey.npy", image))
    return { rows[1][1], rows[3][1], rows[5][1] }
  end
  check.equal(means(grey), { 0, 10, 20 })
  check.equal(means(grey:slice("t", 1)), { 10, 10, 10 })
end)

check.test("NaN may lie in the background alone", function()
  local grey = saved("nan.npy", row_image({ 0 / 0, 1, 2, 0 / 0 }, { type = "float32" }))
  local labels = saved("nan-labels.npy", row_image { 0, 1, 1, 0 })
  check.equal(mapped("label mean", labels, "--grey", grey, "--background", "0"), { { 1, 1.5 } })
  local result = result_of("segment", grey, "--labels", labels, "--background", "0", "-o", temporary "nan")
  check.equal({ result.segmentations[1].regions, result.segmentations[1].rms_error }, { 1, 0.5 })
  refused(1, "NaN", "segment", grey, "--labels", labels, "-o", temporary "nan")
end)

check.test("segment never merges the background, and keeps the labels on request", function()
  local grey = saved("cells.npy", row_image { 10, 11, 12, 12, 10, 90 })
  local labels = saved("cell-labels.npy", row_image({ 0, 500, 700, 700, 0, 900 }, { type = "int32" }))
  local function painted(...)
    run("segment", grey, "--labels", labels, "--background", "0", "--criterion", "mean_difference", "--thresholds", "5",
      "-o", temporary "kept", ...)
    return brin.read(temporary "kept/labels-1.nii.gz")
  end
  assert(painted():equals(row_image { 0, 1, 1, 1, 0, 2 }))
  local kept = painted "--keep-labels"
  assert(kept.type == "int32" and kept:equals(row_image({ 0, 700, 700, 700, 0, 900 }, { type = "int32" })))
  check.equal(columns(temporary "kept/regions-1.csv", "label main_label size"), { { 500, 700, 3 }, { 900, 900, 1 } })
  refused(2, "needs --labels", "segment", grey, "--keep-labels", "-o", temporary "kept")
  refused(1, "no object", "segment", grey, "--classes", "1", "--background", "0", "-o", temporary "kept")
end)

check.test("under mpirun, the table is the same, and --each-frame is refused", function()
  check.needs "mpirun"
  local tissue = brin.phantom("tissue", { size = 12, cells = 6 })
  local words = { "map", saved("tissue.nii", tissue), "--background", "1", "--by-label", "--grey",
    saved("head.nii", brin.phantom("head", { size = 12 })), "-o", temporary "ranks.csv" }
  local function shared()
    return check.shell("ASAN_OPTIONS=$ASAN_OPTIONS:detect_leaks=0 mpirun --allow-run-as-root --oversubscribe "
      .. "--timeout 120 --mca pml ob1 --mca btl self,vader --mca oob_tcp_if_include lo -n 2 "
      .. check.command(check.executable, words))
  end
  local status, _, errors = shared()
  if errors:find "built without MPI" then check.skip "brin was built without MPI" end
  check.equal(status, 0, errors)
  local together = check.read(temporary "ranks.csv")
  run(table.unpack(words))
  check.equal(together, check.read(temporary "ranks.csv"))
  table.insert(words, "--each-frame")
  check.contains(select(3, shared()), "does not run under mpirun")
end)

check.done()
