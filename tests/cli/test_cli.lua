local check = require "check"
local json = require "json"
local text = require "brin.cli.text"

-- A command that gives back its values, after running the code in --do.
local demo = check.write(check.temporary "demo.lua", [[
package.preload["brin.commands.demo"] = function() return {
  summary = "try the framework",
  examples = { "brin demo scan.nii -o out" },
  arguments = {
    { name = "grey", help = "the image" },
    { name = "mask", help = "another", optional = true },
  },
  options = {
    { name = "output", short = "o", kind = "string", value = "DIR", required = true,
      help = "where to write" },
    { name = "classes", kind = "integer", value = "K", min = 2, max = 9, help = "how many" },
    { name = "low-level", kind = "number", help = "a level" },
    { name = "levels", kind = "numbers", help = "some levels" },
    { name = "regions", kind = "integers", min = 1, help = "some counts" },
    { name = "order", kind = "choice", choices = { "best", "scan" }, default = "best",
      help = "the order" },
    { name = "do", kind = "string", help = "code" },
  },
  exclusive = { { "levels", "regions" } },
  run = function(values, context)
    context:progress "working"
    assert(load(values["do"] or "", "=code"))(context, values)
    return values
  end,
  show = function(values) return values.grey:upper() .. "\n" end,
} end
os.exit(require "brin.cli".main(...), true)
]])

local function run(...) return check.brin { demo, "demo", ... } end

local function parse(...)
  local status, out, err = run("--json", ...)
  check.equal({ status, err }, { 0, "" })
  local values = json.decode(out)
  values.json = nil
  return values
end

check.test("results go to standard output, and no progress to a file", function()
  check.equal({ run("scan", "-o", "x") }, { 0, "SCAN\n", "" })
end)

check.test("options in every spelling", function()
  check.equal(parse("-ox", "a", "--classes=3", "b", "--low-level", "-.5", "--levels", "-1, 1e4"), {
    grey = "a", mask = "b", output = "x", classes = 3, low_level = -0.5, levels = { -1, 1e4 },
    order = "best",
  })
  check.equal(parse("--output=a=b", "--regions", "1e3,2", "--order", "scan", "-q", "--", "-h"),
    { grey = "-h", output = "a=b", regions = { 1000, 2 }, order = "scan", quiet = true })
end)

check.test("--threads sets the thread count", function()
  local code = "select(2, ...).count = brin.threads()"
  check.equal(parse("a", "-o", "x", "--threads", "7", "--do", code).count, 7)
end)

check.test("wrong usage is status 2 with a hint", function()
  for line, message in pairs {
    ["-o x"] = "GREY is missing: the image",
    ["a"] = "-o DIR is missing: where to write",
    ["a b c -o x"] = "unexpected argument 'c'",
    ["a -o"] = "a value is missing in --output DIR",
    ["a -o --json"] = "a value is missing in --output DIR",
    ["a --output="] = "a value is missing in --output DIR",
    ["a -o x -o y"] = "--output is given twice",
    ["a -output x"] = "unknown option '-output' (did you mean '--output'?)",
    ["a --clases=3"] = "unknown option '--clases' (did you mean '--classes'?)",
    ["a --json=yes"] = "--json takes no value",
    ["a --classes 2.5"] = "--classes takes an integer from 2 to 9, got '2.5'",
    ["a --classes 10"] = "--classes takes an integer from 2 to 9, got '10'",
    ["a --threads 0"] = "--threads takes an integer from 1 to 256, got '0'",
    ["a --low-level 1e999"] = "--low-level takes a number, got '1e999'",
    ["a --levels 1,,2"] = "--levels takes numbers, separated by commas, got ''",
    ["a --levels 1,%s"] = "--levels takes numbers, separated by commas, got '%s'",
    ["a --regions 3,0"] = "--regions takes integers of at least 1, got '0'",
    ["a --order bets"] = "unknown --order 'bets' (did you mean 'best'?)",
    ["a -o x --regions 1 --levels 1"] = "give --levels or --regions, not both",
    ["a -o x --do (...):usage('%d',5)"] = "5",
  } do
    local words = {}
    for word in line:gmatch "%S+" do words[#words + 1] = word end
    check.equal({ run(table.unpack(words)) },
      { 2, "", "brin demo: " .. message .. "\nTry 'brin demo --help'.\n" }, line)
  end
end)

check.test("a mistyped command names the nearest", function()
  check.equal({ check.brin { demo, "dem" } },
    { 2, "", "brin: unknown command or script 'dem' (did you mean 'demo'?)\nTry 'brin --help'.\n" })
end)

check.test("--help wins over mistakes", function()
  local status, out, err = run("--wrong", "--help")
  check.equal({ status, err }, { 0, "" })
  for _, part in ipairs { "Usage: brin demo GREY [MASK] -o DIR [OPTIONS]\n", "Try the framework.",
    "  -o, --output DIR  ", "(one of best, scan; default best)", "(not with --levels)",
    "--threads N", "Examples:\n  brin demo scan.nii -o out\n" } do
    check.contains(out, part)
  end
end)

check.test("each built-in command is listed and has help", function()
  local _, overview = check.brin { "--help" }
  local count = 0
  for module in pairs(package.preload) do
    local name = module:match "^brin%.commands%.([^.]+)$"
    if name then
      count = count + 1
      check.contains(overview, "\n  " .. name .. "  ")
      check.contains(select(2, check.brin { name, "--help" }), "Usage: brin " .. name)
    end
  end
  if count == 0 then check.skip "there are none" end
end)

check.test("a failure is status 1 and one line without a source position", function()
  for code, message in pairs {
    ["error 'plain'"] = "plain",
    ["error 'two\\nlines'"] = "two lines",
    ["error 'contours.csv:12: bad number'"] = "contours.csv:12: bad number",
    ["error(select(2, pcall(function() error 'again' end)))"] = "again",
    ["error(setmetatable({}, { __tostring = function() return 'object' end }))"] = "object",
    ["brin.threads(0)"] = "the thread count must be an integer from 1 to 256, got 0",
  } do
    check.equal({ run("a", "-o", "x", "--json", "--do", code) },
      { 1, "", "brin demo: " .. message .. "\n" })
  end
end)

local function command(...) return check.command(check.executable, { demo, "demo", ... }) end

check.test("BRIN_TRACEBACK adds the traceback", function()
  local _, _, err = check.shell("BRIN_TRACEBACK=1 " .. command("a", "-ox", "--do", "error 'x'"))
  check.contains(err, "code:1: x\nstack traceback:")
end)

check.test("a full disk on standard output is reported once", function()
  check.equal({ check.shell(command("a", "-ox") .. " >/dev/full") },
    { 1, "", "brin demo: cannot write to standard output: No space left on device\n" })
end)

check.test("tables align text to the left and numbers to the right", function()
  local columns = {
    { key = "name" }, { key = "n", title = "regions" }, { key = "mean" },
    { key = "time", format = "%.1f s" }, { key = "n", format = function(n) return "#" .. n end },
  }
  check.equal(text.table(columns, {
    { name = "été\n", n = 5, mean = 1 / 3, time = 12 }, { name = "cortex", n = 123456789 },
  }), [[
name      regions      mean    time           n
été             5  0.333333  12.0 s          #5
cortex  123456789         -       -  #123456789
]])
end)

-- The arguments that make the command write a.csv and z.csv to a folder, and then run more code.
local function writing(folder, more, input)
  return input or "a", "-o", folder, "--do", [[
    local context, values = ...
    local folder = context:folder(values.output,
      { stale = { "%a%.csv" }, inputs = { values.grey } })
    for _, name in ipairs { "a.csv", "z.csv" } do
      require "brin.text.csv".write(folder:file(name), { "new" }, {})
    end
  ]] .. (more or "")
end

local function contents(folder)
  local found = {}
  for _, name in ipairs(require "brin.system".list(folder)) do
    found[name] = select(2, require "brin.system".identify(folder .. "/" .. name))
      or check.read(folder .. "/" .. name)
  end
  return found
end

local EARLIER = { ["a.csv"] = "old", ["b.csv"] = "old", ["b.csv.notes"] = "mine" }
local LATER = { ["a.csv"] = "new\n", ["z.csv"] = "new\n", ["b.csv.notes"] = "mine" }

local function earlier_run(name)
  local folder = check.temporary(name)
  check.shell("mkdir " .. check.quote(folder))
  for file, content in pairs(EARLIER) do check.write(folder .. "/" .. file, content) end
  return folder
end

-- Code that sends the command a signal, and waits for it.
local function signalling(name)
  return ("io.popen 'kill -%s $PPID':close() while true do end"):format(name)
end

check.test("the folder is made with its parents", function()
  local folder = check.temporary "new 100%/deep//er/"
  check.equal(run(writing(folder)), 0)
  check.equal(contents(folder), { ["a.csv"] = "new\n", ["z.csv"] = "new\n" })
end)

check.test("a new run replaces the earlier one, and spares other files", function()
  local folder = earlier_run "again"
  check.equal(run(writing(folder)), 0)
  check.equal(contents(folder), LATER)
end)

check.test("a failure or Ctrl-C changes nothing", function()
  local folder = earlier_run "kept"
  for code, message in pairs { ["error 'late'"] = "late", [signalling "INT"] = "interrupted" } do
    check.equal({ run(writing(folder, code)) }, { 1, "", "brin demo: " .. message .. "\n" })
    check.equal(contents(folder), EARLIER)
    check.equal(run(writing(folder .. "/x/../y/z", code)), 1)
    check.equal(contents(folder), EARLIER)
  end
end)

check.test("what a killed run leaves is hidden, and goes with the next run", function()
  local folder = earlier_run "killed"
  check.equal(run(writing(folder, "io.open(folder:file 'half', 'w') " .. signalling "KILL")), 137)
  local left = contents(folder)
  check.equal(left[".brin-staging"], true)
  left[".brin-staging"] = nil
  check.equal(left, EARLIER)
  check.equal(run(writing(folder)), 0)
  check.equal(contents(folder), LATER)
end)

check.test("a file that cannot be put in place brings back those before it", function()
  local folder = earlier_run "blocked"
  check.shell("mkdir " .. check.quote(folder .. "/z.csv"))
  local before = contents(folder)
  check.equal({ run(writing(folder, "io.open(folder:file 'c.csv', 'w'):close()")) },
    { 1, "", ("brin demo: cannot write '%s/z.csv': Is a directory\n"):format(folder) })
  check.equal(contents(folder), before)
end)

check.test("a folder that cannot be written fails before the work", function()
  local folder = earlier_run "refusing"
  for path, cause in pairs {
    [folder .. "/a.csv"] = "Not a directory",
    [folder .. "/a.csv/below"] = "Not a directory",
    [folder .. "/made/" .. ("x"):rep(300)] = "File name too long",
  } do
    check.equal({ run(writing(path, "print 'worked'")) },
      { 1, "", ("brin demo: cannot write to the folder '%s': %s\n"):format(path, cause) })
    check.equal(contents(folder), EARLIER)
  end
end)

check.test("two runs cannot write one folder", function()
  local folder = earlier_run "busy"
  local first = require "brin.cli.folder".open(folder)
  check.write(first:file "first", "1")
  check.contains(select(3, run(writing(folder))), "another run is writing to it")
  first:publish()
  check.equal(contents(folder).first, "1")
end)

check.test("an input is neither replaced nor removed as stale", function()
  local folder = earlier_run "inputs"
  check.contains(select(3, run(writing(folder, nil, folder .. "/./a.csv"))), "a.csv is an input")
  check.equal(contents(folder), EARLIER)
  check.equal(run(writing(folder, nil, folder .. "/b.csv")), 0)
  check.equal(contents(folder)["b.csv"], "old")
end)

check.test("a message names a file as the user will know it", function()
  local folder = check.temporary "100% named"
  local _, _, err = run(writing(folder .. "/", "error(folder:file 'a.csv' .. ': full')"))
  check.equal(err, ("brin demo: %s/a.csv: full\n"):format(folder))
  check.contains(select(3, run(writing(folder, "folder:file '../a'"))), "not the name of a file")
end)

check.done()
