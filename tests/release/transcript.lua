-- Runs command lines, and reads and writes transcripts of them. README.md gives the format.
--
-- A case has a `command`, its `status`, the lines of its standard output and standard error as `out`
-- and `err`, the `facts` about the files that it wrote, and the `comments` above it.
local check = require "check"
local describe = require "release.files"

local transcript = {}

local LISTS = { { ">", "out" }, { "!", "err" }, { "=", "facts" } }

local function lines(text)
  local list = {}
  for line in text:gsub("[^\n]$", "%0\n"):gmatch "(.-)\n" do list[#list + 1] = line end
  return list
end

function transcript.parse(text)
  local cases, comments, fields = {}, {}, {}
  for _, list in ipairs(LISTS) do fields[list[1]] = list[2] end
  for number, line in ipairs(lines(text)) do
    local mark, rest = line:match "^(.?) ?(.*)"
    if mark == "#" then
      comments[#comments + 1] = line
    elseif mark == "$" then
      cases[#cases + 1], comments = { command = rest, comments = comments, out = {}, err = {}, facts = {} }, {}
    elseif mark == "?" then
      cases[#cases].status = tonumber(rest)
    elseif mark ~= "" then
      table.insert(cases[#cases][fields[mark] or error(("line %d has no known mark"):format(number))], rest)
    end
  end
  return cases
end

function transcript.format(case)
  local parts = { table.unpack(case.comments) }
  parts[#parts + 1] = ("$ %s\n? %d"):format(case.command, case.status)
  for _, list in ipairs(LISTS) do
    for _, line in ipairs(case[list[2]]) do parts[#parts + 1] = (list[1] .. " " .. line):gsub(" +$", "") end
  end
  return table.concat(parts, "\n") .. "\n"
end

-- The absolute form of a path.
function transcript.absolute(path)
  return (select(2, check.shell("realpath -- " .. check.quote(path))):gsub("\n$", ""))
end

local SHELL = [[
cd %s || exit; PATH=%s:$PATH; BUILD=%s
unset LUA_INIT LUA_INIT_5_4 LUA_PATH LUA_PATH_5_4 LUA_CPATH LUA_CPATH_5_4 BRIN_TRACEBACK
%s]]

-- Makes the inputs of a release's folder with the program `executable`. Gives a function that runs a
-- command line in a new folder with links to those inputs, and gives its case.
function transcript.runner(release, executable)
  local base = check.temporary(release:match "[^/]*$")
  executable = transcript.absolute(executable)
  local function shell(folder, command)
    return check.shell(SHELL:format(check.quote(folder), check.quote(base .. "/bin"),
      check.quote(executable:match "^(.*)/"), command))
  end
  assert(check.shell(check.command("mkdir", { "-p", base .. "/bin", base .. "/inputs" })) == 0)
  local made, _, problem = shell(base .. "/inputs", table.concat({
    check.command("ln", { "-s", executable, "../bin/brin" }),
    check.command("ln", { "-s", release .. "/scripts", "scripts" }),
    check.command("ln", { "-s", check.mricron, "mricron" }),
    check.command("brin", { release .. "/inputs.lua" }) }, " && "))
  assert(made == 0, problem)

  return function(command)
    local folder = base .. "/work"
    assert(shell(base, "rm -rf work && mkdir work && cd work && ln -s ../inputs/* .") == 0)
    local status, out, err = shell(folder, command)
    local case = { command = command, status = status, out = lines(out), err = lines(err), facts = {} }
    for _, name in ipairs(lines((select(2, shell(folder, "find . -type f | cut -c3- | LC_ALL=C sort"))))) do
      -- A file of a later release may be beyond `describe`. Then it has no facts to match.
      local ok, facts = pcall(describe, folder .. "/" .. name)
      if not ok or #facts == 0 then facts = { "cannot be described: " .. (ok and "it is empty" or tostring(facts)) } end
      for _, fact in ipairs(facts) do table.insert(case.facts, name .. ": " .. fact) end
    end
    return case
  end
end

return transcript
