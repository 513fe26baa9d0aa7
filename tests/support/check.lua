-- The test harness: a suite calls check.test for each case, and check.done at its end.
local check = {}

local SKIP = {}
local passed, failed, skipped = 0, 0, 0
local folder

check.source = os.getenv "BRIN_SOURCE" or "."
check.executable = os.getenv "BRIN" or "build/brin"
check.sanitized = (os.getenv "BRIN_SANITIZE" or "") ~= ""
check.mricron = (os.getenv "MRICRON_DATA" or "/usr/share/mricron") .. "/templates"

function check.test(name, body)
  local ok, problem = xpcall(body, debug.traceback)
  if ok then
    passed = passed + 1
  elseif problem == SKIP then
    skipped = skipped + 1
    print(("skipped: %s (%s)"):format(name, SKIP.why))
  else
    failed = failed + 1
    print(("FAILED: %s\n%s"):format(name, problem))
  end
end

function check.skip(why)
  SKIP.why = why
  error(SKIP)
end

function check.done()
  if folder then os.execute("rm -rf " .. check.quote(folder)) end
  print(("%d passed, %d failed, %d skipped"):format(passed, failed, skipped))
  os.exit(failed > 0 and 1 or passed == 0 and 77 or 0, true)
end

local function show(value)
  if type(value) == "string" then return ("%q"):format(value) end
  if type(value) ~= "table" or getmetatable(value) then return tostring(value) end
  local parts = {}
  for key, item in pairs(value) do parts[#parts + 1] = tostring(key) .. "=" .. show(item) end
  return "{" .. table.concat(parts, ", ") .. "}"
end

local function same(a, b)
  if a == b then return true end
  if type(a) ~= "table" or type(b) ~= "table" then return false end
  for key, item in pairs(a) do
    if not same(item, b[key]) then return false end
  end
  for key in pairs(b) do
    if a[key] == nil then return false end
  end
  return true
end

-- Compares tables by content.
function check.equal(actual, expected, context)
  if same(actual, expected) then return end
  error(("%sexpected %s, got %s"):format(context and context .. ": " or "", show(expected),
    show(actual)), 2)
end

function check.near(actual, expected, tolerance)
  if math.abs(actual - expected) <= tolerance then return end
  error(("expected %s within %s, got %s"):format(expected, tolerance, actual), 2)
end

function check.contains(text, words)
  if tostring(text):find(words, 1, true) then return end
  error(("expected %s in %s"):format(show(words), show(tostring(text))), 2)
end

function check.raises(words, body, ...)
  local ok, problem = pcall(body, ...)
  if ok then error(("expected an error with %s"):format(show(words)), 2) end
  check.contains(problem, words)
end

function check.quote(word)
  return "'" .. word:gsub("'", [['\'']]) .. "'"
end

function check.exists(path)
  return os.execute("test -e " .. check.quote(path)) == true
end

function check.read(path)
  local file <close> = assert(io.open(path, "rb"))
  return file:read "a"
end

function check.write(path, content)
  local file <close> = assert(io.open(path, "wb"))
  assert(file:write(content))
  return path
end

-- A path in a folder that check.done removes.
function check.temporary(name)
  if not folder then
    local pipe <close> = assert(io.popen "mktemp -d")
    folder = pipe:read "l"
  end
  return folder .. "/" .. name
end

-- Writes an image under a temporary name, and gives the path.
function check.saved(name, image)
  local path = check.temporary(name)
  image:write(path)
  return path
end

-- Runs a shell command; gives its status, its output and its errors.
function check.shell(command, input)
  local out, err = check.temporary "stdout", check.temporary "stderr"
  local source = check.write(check.temporary "stdin", input or "")
  local _, how, status = os.execute(("(%s) <%s >%s 2>%s"):format(command, check.quote(source),
    check.quote(out), check.quote(err)))
  return how == "signal" and 128 + status or status, check.read(out), check.read(err)
end

-- The shell command that runs a program with a list of arguments.
function check.command(program, words)
  local command = { check.quote(program) }
  for _, word in ipairs(words) do command[#command + 1] = check.quote(word) end
  return table.concat(command, " ")
end

-- Runs brin with a list of arguments.
function check.brin(words, input)
  return check.shell(check.command(check.executable, words), input)
end

-- Skips where the program is not on the PATH.
function check.needs(program)
  if check.shell("command -v " .. program) ~= 0 then check.skip(program .. " is not installed") end
end

-- The path of a real volume, from mricron-data or the reference data; skips where it is absent.
function check.volume(name)
  local places = { check.mricron, check.source .. "/../shared/data/volumes" }
  for _, place in ipairs(places) do
    local path = ("%s/%s.nii.gz"):format(place, name)
    if check.exists(path) then return path end
  end
  check.skip(name .. " is not installed")
end

-- The right answers on a subject such as "maps": for one volume, or else all the reference answers
-- by name. Those for mricron-data are in mricron.lua. Skips where the others are absent.
function check.expected(subject, volume)
  if volume then return require("mricron")[subject][volume] or check.expected(subject)[volume] end
  local path = ("%s/../shared/expected/%s.json"):format(check.source, subject)
  if not check.exists(path) then check.skip "the reference answers are not installed" end
  return require("json").decode(check.read(path))
end

-- Darts, then cells by dimension.
function check.counts(map)
  local counts = { #map }
  for i = 0, map.dimension do counts[i + 2] = map:count(i) end
  return counts
end

return check
