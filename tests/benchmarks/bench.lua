-- What the benchmarks share. Each side of a comparison runs in a process of its own, so that its
-- peak memory is its own.

-- Jobs also run in release b318942, whose JSON module has another name.
if not pcall(require, "brin.text.json") then package.loaded["brin.text.json"] = require "brin.json" end
local json = dofile(debug.getinfo(1, "S").source:match "^@(.*/)" .. "../support/json.lua")

local bench = { folder = arg[0]:match "^(.*)/" or "." }

-- The path of a brin built from commit b318942, or nil. scripts/benchmark.sh builds it.
bench.release = os.getenv "BRIN_RELEASE"
if bench.release == "" then bench.release = nil end

io.stdout:setvbuf "line"

local function quote(word)
  return "'" .. tostring(word):gsub("'", [['\'']]) .. "'"
end

function bench.command(...)
  local words = {}
  for k, word in ipairs { ... } do words[k] = quote(word) end
  return table.concat(words, " ")
end

-- Runs a program whose last line is a JSON value.
function bench.run(...)
  local pipe = assert(io.popen(bench.command(...)))
  local output = pipe:read "a"
  assert(pipe:close(), bench.command(...) .. " failed")
  return json.decode(output:match "([^\r\n]*)\n*$")
end

function bench.python(script, ...)
  return bench.run("/usr/bin/python3", bench.folder .. "/" .. script, ...)
end

-- Runs one of the calling script's jobs in a new brin.
function bench.job(name, ...)
  return bench.run(arg[-1], arg[0], name, ...)
end

-- The same in the release. The script must therefore load there, up to its `bench.serve`.
function bench.release_job(name, ...)
  return bench.run(assert(bench.release, "there is no release to compare with"), arg[0], name, ...)
end

-- Whether the release is there. If not, says that the comparison `what` is skipped.
function bench.has_release(what)
  if not bench.release then print(("%-44s skipped: release b318942 is not built"):format(what)) end
  return bench.release ~= nil
end

-- With a job's name on the command line, runs that job alone and ends.
function bench.serve(jobs)
  if not arg[1] then return end
  print(json.encode(jobs[arg[1]](table.unpack(arg, 2))))
  os.exit(0)
end

-- "VmHWM" is the peak, and "VmRSS" the present size.
function bench.mib(field)
  local status <close> = assert(io.open "/proc/self/status")
  return tonumber(status:read "a":match((field or "VmHWM") .. ":%s*(%d+)")) / 1024
end

function bench.time(work, ...)
  local start = brin.clock()
  local result = work(...)
  return brin.clock() - start, result
end

-- The least time of several runs.
function bench.best(runs, work, ...)
  local least = math.huge
  for _ = 1, runs do
    collectgarbage()
    least = math.min(least, (bench.time(work, ...)))
  end
  return least
end

-- Compares two or more sides fairly: runs each once to warm it up, and then all in turn, `rounds` times.
-- A side is a function. It may time itself, as a job or a peer does, and return a table with `seconds`;
-- any other call is timed here, and stands for { seconds = its time, value = what it returned }.
-- Returns, for each side, the table of its fastest round.
function bench.alternate(rounds, ...)
  local sides, best = { ... }, {}
  for round = 0, rounds do
    for k, side in ipairs(sides) do
      collectgarbage()
      local seconds, result = bench.time(side)
      if type(result) ~= "table" or not result.seconds then result = { seconds = seconds, value = result } end
      if round > 0 and (not best[k] or result.seconds < best[k].seconds) then best[k] = result end
    end
  end
  return table.unpack(best)
end

-- A line of the report; `target` is the highest ratio that meets the goal.
function bench.compare(what, ours, theirs, unit, target)
  local ratio = ours / theirs
  print(("%-44s %9.4g %-3s against %9.4g %-3s  ratio %7.3g%s"):format(what, ours, unit, theirs, unit, ratio,
    target and ("  (at most %.3g: %s)"):format(target, ratio <= target and "met" or "MISSED") or ""))
end

return bench
