-- The command lines of each release still give what they gave. See README.md.
local check = require "check"
local compare = require "release.compare"
local transcript = require "release.transcript"

local function skip_if_impossible(command)
  for volume in command:gmatch "mricron/(%S+)%.nii%.gz" do check.volume(volume) end
  if command:find "lua5%.4" then
    check.needs "lua5.4"
    if check.sanitized then check.skip "a stock Lua cannot load a sanitized module" end
  end
  if command:find "mpirun" then check.needs "mpirun" end
end

local folder = transcript.absolute(check.source .. "/tests/release")
for release in select(2, check.shell(("ls -d %s/*/"):format(check.quote(folder)))):gmatch "([^\n]+)/\n" do
  local run = transcript.runner(release, check.executable)
  for _, released in ipairs(transcript.parse(check.read(release .. "/commands.txt"))) do
    check.test(("%s: %s"):format(release:match "[^/]*$", released.command), function()
      skip_if_impossible(released.command)
      local found = run(released.command)
      if table.concat(found.err):find "built without MPI" then check.skip "brin was built without MPI" end
      local change = compare(released, found)
      found.comments = {}
      if change then error(("%s\nToday it gives:\n%s"):format(change, transcript.format(found)), 0) end
    end)
  end
end

check.done()
