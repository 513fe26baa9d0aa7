-- Whole commands, from their start to their files on the disk, beside those of release b318942.
local bench = require "bench"

local ROUNDS = 3
local CORTEX = os.getenv "BRIN_CORTEX" or bench.folder .. "/../../../shared/data/volumes/cortex-512.nii.gz"
local CH2 = (os.getenv "MRICRON_DATA" or "/usr/share/mricron") .. "/templates/ch2.nii.gz"

local function shell(script, ...)
  assert(os.execute(bench.command("sh", "-c", script, ...)), script .. " failed")
end

local function temporary_folder()
  local path = os.tmpname()
  os.remove(path)
  return setmetatable({ path = path }, { __close = function() shell('rm -rf "$0"', path) end })
end

-- A side of the comparison. Each run writes a new folder, and removing the old one is not timed.
local function side(program, command, input, folder)
  return function()
    shell('rm -rf "$0"', folder)
    local seconds, kib = bench.time(bench.run, "sh", "-c", '/usr/bin/time -f %M "$0" "$@" 2>&1 >/dev/null',
      program, command, input, "-o", folder, "--quiet")
    return { seconds = seconds, mib = kib / 1024, mb = bench.run("sh", "-c", 'cat "$0"/* | wc -c', folder) / 1e6 }
  end
end

local function lines_of(path)
  local file <close> = assert(io.open(path))
  return file:read "a":gmatch "[^\n]+"
end

-- A table may have gained columns at its end since the release.
local function check_table(ours, theirs)
  local next_line = lines_of(ours)
  for old in lines_of(theirs) do
    local line = next_line() or ""
    assert(line == old or line:sub(1, #old + 1) == old .. ",", ours .. " differs from the release's")
  end
  assert(not next_line(), ours .. " has more lines than the release's")
end

local function check_image(ours, theirs)
  assert(brin.read(ours):equals(brin.read(theirs)), ours .. " differs from the release's")
end

local function compare(what, command, input, checks)
  local file <close> = io.open(input)
  if not file then return print(("%-44s skipped: it is not installed"):format(what)) end
  if not bench.has_release(what) then return end
  local new <close> = temporary_folder()
  local old <close> = temporary_folder()
  local ours, theirs =
    bench.alternate(ROUNDS, side(arg[-1], command, input, new.path), side(bench.release, command, input, old.path))
  for name, check in pairs(checks) do check(new.path .. "/" .. name, old.path .. "/" .. name) end
  bench.compare(what, ours.seconds, theirs.seconds, "s", 0.5)
  bench.compare("  its peak memory", ours.mib, theirs.mib, "MiB")
  bench.compare("  the size of its files", ours.mb, theirs.mb, "MB", 1.05)
end

print(("Commands with -o DIR on %d threads, against release b318942; best of %d"):format(brin.threads(), ROUNDS))
compare("brin map cortex-512", "map", CORTEX,
  { ["regions.csv"] = check_table, ["contacts.csv"] = check_table, ["graph.graphml"] = check_table })

local segment_checks = {}
for k = 0, 4 do
  segment_checks[("regions-%d.csv"):format(k)] = check_table
  segment_checks[("labels-%d.nii.gz"):format(k)] = check_image
end
compare("brin segment ch2", "segment", CH2, segment_checks)
