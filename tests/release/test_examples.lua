-- The examples of each release's manual and help still run, and print what they said. See README.md.
local check = require "check"
local examples = require "examples"
local transcript = require "release.transcript"

local SCAN = "ch2.nii.gz"

-- The examples write files and Lua cannot change its folder, so this file runs itself in a new one.
if arg[1] then
  local text = check.read(arg[1])
  for name, start in ("\n" .. text):gmatch "\n== ([^\n]*)\n()" do
    local code = text:sub(start - 1, (text:find("\n== ", start - 1, true)))
    check.test(name, function()
      if code:find(SCAN, 1, true) then check.write(SCAN, check.read(check.volume "ch2")) end
      examples.run(code, name)
    end)
  end
  check.done()
end

local tests = transcript.absolute(check.source .. "/tests")
for release in select(2, check.shell(("ls -d %s/release/*/"):format(check.quote(tests)))):gmatch "([^/\n]+)/\n" do
  check.test("the examples of " .. release, function()
    local folder = check.quote(check.temporary(release))
    local status, out, err = check.shell(("mkdir %s && cd %s && %s"):format(folder, folder, check.command("env", {
      ("LUA_PATH_5_4=%s/?.lua;%s/support/?.lua"):format(tests, tests), transcript.absolute(check.executable),
      transcript.absolute(arg[0]), ("%s/release/%s/examples.txt"):format(tests, release) })))
    for line in out:gmatch "[^\n]+" do
      if line:find "^skipped: " or line:find "^%d+ passed" then print(line) end
    end
    assert(status == 0, (out:match "FAILED.*" or "") .. err)
  end)
end

check.done()
