-- brin map, streamed and under mpirun. The ranks stay on this machine, and talk through shared memory.
local check = require "check"
local json = require "json"
local labels = require "labels"

local FILES = { "regions.csv", "contacts.csv", "graph.graphml" }

-- Open MPI keeps memory until it exits.
local MPIRUN = 'ASAN_OPTIONS="$ASAN_OPTIONS:detect_leaks=0" mpirun --allow-run-as-root --oversubscribe --timeout 120 '
  .. "--mca pml ob1 --mca btl self,vader --mca oob_tcp_if_include lo "

-- Runs a list of words on each rank.
local function run_ranks(...)
  check.needs "mpirun"
  local parts = {}
  for rank, words in ipairs { ... } do parts[rank] = "-n 1 " .. check.command(check.executable, words) end
  local status, out, err = check.shell(MPIRUN .. table.concat(parts, " : "))
  if err:find "built without MPI" then check.skip "brin was built without MPI" end
  return status, out, err
end

local function on_ranks(count, words)
  local each = {}
  for rank = 1, count do each[rank] = words end
  return run_ranks(table.unpack(each))
end

local function results(ranks, path, ...)
  local folder = check.temporary "out"
  local words = { "map", path, "--json", "-o", folder, ... }
  local status, out, err
  if ranks then status, out, err = on_ranks(ranks, words) else status, out, err = check.brin(words) end
  check.equal(status, 0, err)
  local found = json.decode(out)
  found.seconds = nil
  for _, name in ipairs(FILES) do
    found[name] = check.read(folder .. "/" .. name)
    assert(os.remove(folder .. "/" .. name))
  end
  return found
end

check.test("ranks give what one process gives, even if they outnumber the slices", function()
  local cases = {
    { ranks = 2, shape = { 6, 5, 11 } }, { ranks = 3, shape = { 7, 6, 10 }, "--outside", "0" },
    { ranks = 5, shape = { 9, 8, 3 } }, { ranks = 3, shape = { 30, 11 } },
    { ranks = 2, shape = { 5, 5, 7 }, "--level", "4" }, { ranks = 1, shape = { 4, 4, 4 } },
    { ranks = 3, shape = { 7, 6, 10 }, "--background", "0" },
  }
  for seed, case in ipairs(cases) do
    local path = check.saved(seed % 2 == 0 and "labels.nii.gz" or "labels.npy", labels.random(seed, case.shape))
    local expected = results(nil, path, table.unpack(case))
    assert(expected.regions > 1)
    check.equal(results(nil, path, "--slab", "1", table.unpack(case)), expected, "seed " .. seed)
    check.equal(results(case.ranks, path, "--slab", tostring(1 + seed % 3), table.unpack(case)), expected,
      "seed " .. seed)
  end
end)

check.test("ranks share a chunked store", function()
  local image = labels.random(7, { 6, 5, 11 })
  local expected = results(nil, check.saved("labels.npy", image))
  for _, name in ipairs { "labels.zarr", "labels.h5:/cells" } do
    local found = results(3, check.saved(name, image))
    for _, file in ipairs(FILES) do check.equal(found[file], expected[file], name) end
  end
end)

-- Each rank has a file in which only its own slices, and the one before them, are right.
check.test("a rank reads only its own slices", function()
  for _, shape in ipairs { { 6, 5, 9 }, { 20, 9 } } do
    local image, n = labels.random(2, shape, { type = "float32" }), #shape
    local ranks = {}
    for rank = 0, 2 do
      local own = image:copy()
      labels.each(shape, function(at)
        if at[n] < 3 * rank - 1 or at[n] >= 3 * rank + 3 then own:set(table.unpack(table.move({ 0 / 0 }, 1, 1, n + 1,
          { table.unpack(at) }))) end
      end)
      ranks[rank + 1] = { "map", check.saved(rank .. ".nii", own), "--json", "-o", check.temporary "own.csv" }
    end
    local status, out, err = run_ranks(table.unpack(ranks))
    check.equal(status, 0, err)
    check.equal(json.decode(out).darts, #brin.map(image))
  end
end)

check.test("a rank that fails ends the job with its message, and the earlier output stays", function()
  local image = labels.random(1, { 4, 4, 8 }, { type = "float32" })
  image:set(1, 2, 6, 0.5)
  local path, folder = check.saved("fraction.nii", image), check.temporary "kept"
  check.shell("mkdir " .. folder)
  check.write(folder .. "/regions.csv", "earlier")
  local status, out, err = on_ranks(2, { "map", path, "-o", folder })
  check.equal({ status, out }, { 1, "" })
  check.contains(err, "brin map: rank 1 failed: labels must be whole numbers, but voxel (1, 2, 6) is 0.5")

  local good = check.saved("good.nii", labels.random(1, { 4, 4, 9 }))
  status, out, err = run_ranks({ "map", good, "-o", folder }, { "map", path, "-o", folder })
  check.equal({ status, out }, { 1, "" })
  check.contains(err, "rank 1 failed: its image, 4x4x8 float32, is not that of rank 0")
  check.equal(select(2, check.shell("ls -A " .. folder .. "; cat " .. folder .. "/*")), "regions.csv\nearlier")
end)

check.test("ranks whose files differ where they meet are refused", function()
  local ranks = {}
  for rank = 1, 2 do
    local bar = brin.image { shape = { 9, 8 }, fill = function(x) return x // 2 == rank and 1 or 0 end }
    ranks[rank] = { "map", check.saved(rank .. ".nii", bar), "-o", check.temporary "bar.csv" }
  end
  local status, out, err = run_ranks(table.unpack(ranks))
  check.equal({ status, out }, { 1, "" })
  check.contains(err, "rank 1 reads other values in slice 3")
end)

-- With the fraction, ranks are still waiting when mpirun ends them.
check.test("a mistake is reported once", function()
  local image = labels.random(1, { 4, 4, 8 }, { type = "float32" })
  image:set(1, 2, 2, 0.5)
  for _, path in ipairs { check.temporary "missing.nii", check.saved("fraction.nii", image) } do
    local status, _, err = on_ranks(4, { "map", path })
    check.equal(status, 1)
    check.equal(select(2, err:gsub("brin map: ", "")), 1, err)
  end
end)

check.done()
