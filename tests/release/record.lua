-- Usage: build/brin tests/release/record.lua TREE FOLDER
-- Records a release in FOLDER. TREE is its checkout, with its own program built in TREE/build.
-- It copies the examples of TREE's manual and its example scripts, and runs the command lines of
-- FOLDER/commands.txt to fill in their results.
local tests = (arg[0]:match "^(.*)/" or ".") .. "/.."
package.path = ("%s/?.lua;%s/support/?.lua"):format(tests, tests)
local check = require "check"
local compare = require "release.compare"
local examples = require "examples"
local transcript = require "release.transcript"

assert(#arg == 2, "usage: build/brin tests/release/record.lua TREE FOLDER")
local tree, folder = transcript.absolute(arg[1]), transcript.absolute(arg[2])
local executable = tree .. "/build/brin"

local function in_tree(command)
  local status, out, err = check.shell(("cd %s && %s"):format(check.quote(tree), command))
  assert(status == 0, err)
  return out
end

-- The reference has the examples of `help`, each of which stands alone. On any other page, an
-- example may go on from those above it. One that reads a real scan is set apart, to be skipped alone.
local function record_examples()
  local parts = {}
  local function add(name, code)
    if not code:find "%S" then return end
    code = code:gsub("\n\n+;", "\n\n;"):gsub("\n;([^(])", "\n%1") -- only a bracket needs a semicolon before it
    parts[#parts + 1] = ("== %s\n%s\n"):format(name, code:match "^%s*;?(.-)%s*$")
  end
  add("help()", (in_tree "build/brin -e 'help()'":match "\nExample(\n.*)":gsub("\n%S.*", ""):gsub("\n  ", "\n")))
  for page in in_tree "LC_ALL=C ls README.md docs/*.md docs/reference/*.md":gmatch "[^\n]+" do
    local text = check.read(tree .. "/" .. page)
    if page:find "^docs/reference" then
      for before, code in text:gmatch "(.-)```lua\n(.-)```" do
        add(page .. ", " .. (("\n" .. before):match ".*\n#+ ([^\n]*)" or "continued"), code)
      end
    else
      local function reads_scan(code) return code:find('"ch2.nii.gz"', 1, true) ~= nil end
      add(page, examples.of_page(text, function(code) return not reads_scan(code) end))
      add(page .. ", with a real scan", examples.of_page(text, reads_scan))
    end
  end
  check.write(folder .. "/examples.txt", table.concat(parts, "\n"))
end

-- The scripts for users start with #!. The others build the manual.
local function record_scripts()
  local target = check.quote(folder .. "/scripts")
  in_tree(("mkdir -p %s && cp $(grep -l '^#!' scripts/*.lua) %s"):format(target, target))
end

local VARYING_COLUMNS = { "time (s)", "held (B)" }

-- Puts * for the times, the memory and the versions in a case's output. Drops the name that an error
-- offers as the nearest to a wrong one, since a name that is added later may be nearer.
local function mask(case)
  for k, line in ipairs(case.err) do case.err[k] = line:gsub(" %(the nearest is '.-'%)", "") end
  local lines, version = case.out, "%d+%.%d+%.%d+"
  local ends = {} -- where the varying columns of a table end; they are aligned on the right
  for k, line in ipairs(lines) do
    line = line:gsub("(%S+)()", function(word, after) return ends[after - 1] and (" "):rep(#word - 1) .. "*" end)
    for _, title in ipairs(VARYING_COLUMNS) do
      local _, last = line:find(title, 1, true)
      if last then ends[last] = true end
    end
    if line == "" then ends = {} end
    lines[k] = line:gsub('"seconds": [^,}]+', '"seconds": "*"'):gsub(" in [%d.]+ s$", " in * s")
      :gsub("^" .. version .. "$", "*"):gsub("^brin " .. version .. " %(Lua [%d.]+%)$", "brin * (Lua *")
  end
end

local function record_commands()
  local path, parts = folder .. "/commands.txt", {}
  local run = transcript.runner(folder, executable)
  for k, wanted in ipairs(transcript.parse(check.read(path))) do
    local case = run(wanted.command)
    case.comments = wanted.comments
    mask(case)
    parts[k] = transcript.format(case)
    assert(not parts[k]:find "cannot be described", parts[k])
    local change = compare(case, run(wanted.command))
    if change then error(("two runs of `%s` differ: %s"):format(case.command, change)) end
  end
  check.write(path, table.concat(parts, "\n"))
end

check.test("the recording", function()
  record_examples()
  record_scripts()
  record_commands()
end)
check.done()
