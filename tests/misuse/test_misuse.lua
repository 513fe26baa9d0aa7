-- Every function survives wrong arguments, and says what is wrong with them.
-- For a longer run: BRIN_MISUSE_SEEDS=2-50 ctest --test-dir build -R misuse --timeout 0 -V
local check = require "check"

local MEBIBYTES, SECONDS = 512, 200

local first, last = (os.getenv "BRIN_MISUSE_SEEDS" or "1-1"):match "^(%d+)%-(%d+)$"
assert(first, "BRIN_MISUSE_SEEDS must be a range, such as 2-50")

local function absolute(path)
  return (select(2, check.shell("realpath -- " .. check.quote(path))):gsub("\n$", ""))
end

-- The sanitizers reserve terabytes of addresses, and have limits of their own.
local cap = not check.sanitized and ("ulimit -d %d &&"):format(MEBIBYTES * 1024)
  or ('ASAN_OPTIONS="$ASAN_OPTIONS:allocator_may_return_null=1:max_allocation_size_mb=%d:hard_rss_limit_mb=%d"')
  :format(MEBIBYTES, 4 * MEBIBYTES)

local suites = absolute(check.source .. "/tests")

for seed = math.tointeger(first), math.tointeger(last) do
  check.test("seed " .. seed, function()
    local folder = check.quote(check.temporary("seed-" .. seed))
    local status = check.shell(("mkdir %s && cd %s && %s LUA_PATH_5_4=%s %s >output.log 2>errors.log"):format(
      folder, folder, cap, check.quote(suites .. "/support/?.lua;" .. suites .. "/?.lua"), check.command("timeout",
        { "-sKILL", tostring(SECONDS), absolute(check.executable), suites .. "/misuse/run.lua", tostring(seed) })))
    local _, findings = check.shell(("cat %s/findings.log"):format(folder))
    local _, ends = check.shell(("tail -n 3 %s/calls.log; tail -n 70 %s/errors.log"):format(folder, folder))
    assert(status == 0, ("status %d\n%s"):format(status, status == 1 and findings ~= "" and findings or ends))
    print(("seed %d: %s"):format(seed, findings:match "([^\n]*)\n$"))
  end)
end

check.done()
