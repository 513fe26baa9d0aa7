-- Replays the seeds of scripts/fuzz.sh, and the inputs with which it has found faults.
local check = require "check"

local fuzz = check.source .. "/tests/fuzz"
local replay = check.executable:gsub("[^/]*$", "tests/fuzz/fuzz")
local inputs = check.temporary "inputs"

local function in_scratch(command)
  local status, out, problem = check.shell(("cd %s && %s"):format(check.quote(check.temporary ""), command))
  assert(status == 0, problem)
  return out
end

in_scratch(check.command(check.executable, { fuzz .. "/seeds.lua", inputs }))
in_scratch(check.command("cp", { "-R", fuzz .. "/cases/.", inputs }))

for name in in_scratch "ls inputs":gmatch "%S+" do
  check.test(name, function()
    in_scratch(("BRIN_FUZZ_TARGET=%s %s inputs/%s/*"):format(name, check.quote(replay), name))
  end)
end

check.done()
