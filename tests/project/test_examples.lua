-- Every example of the help and the docs runs, and prints what it says.
local check = require "check"
local examples = require "examples"
local pages = require "brin.help.pages"
local system = require "brin.system"

local SCAN = "ch2.nii.gz"

local function help_examples()
  local found = { overview = pages.overview().example }
  for _, concept in ipairs(require "brin.help.concepts") do found[concept.name] = concept.example end
  for _, entry in ipairs(pages.api.entries) do found[entry.name] = entry.example end
  return found
end

-- Lua cannot change its folder, so this file runs itself in a new one, with the job as its argument.
if arg[1] == "help" then
  for name, example in pairs(help_examples()) do
    check.test(name, function() examples.run(example, "the example of " .. name) end)
  end
  check.done()
elseif arg[1] then
  local function runnable(block) return check.exists(SCAN) or not block:find(SCAN, 1, true) end
  return examples.run(examples.of_page(check.read(arg[1]), runnable), arg[1]:match "[^/]*$")
end

local function absolute(path)
  return (select(2, check.shell("realpath -- " .. check.quote(path))):gsub("\n$", ""))
end

local function run_in_new_folder(job, name, scan)
  local folder, suite = check.quote(check.temporary(name)), absolute(arg[0])
  local command = ("mkdir %s && cd %s && %s LUA_PATH_5_4=%s %s"):format(folder, folder,
    scan and check.command("cp", { scan, SCAN }) .. " &&" or "",
    check.quote(absolute(check.source) .. "/tests/support/?.lua"),
    check.command(absolute(check.executable), { suite, job }))
  local status, out, err = check.shell(command)
  assert(status == 0, (out:match "FAILED.*" or "") .. err)
end

check.test("a wrong result, a missing one or an error fails, with its line", function()
  examples.run("x = 2\nx + 1, 'a' --> 3  a\nfor k = 1, x do print(k, 'and more') end\n--> 1 ...\n--> 2 ...", "page")
  check.raises("page:2: expected '3', got '2'", examples.run, "print(3)\nprint(1 + 1) --> 3", "page")
  check.raises("expected '1', got '12'", examples.run, "12 --> 1", "page")
  check.raises("expected '1.5', got '125'", examples.run, "125 --> 1.5", "page")
  check.raises("got nothing", examples.run, "x = 1 --> 1", "page")
  local page = "Text\n```lua\nlocal x = 1\n```\n```sh\nls\n```\n```lua\nerror('at ' .. x)\n```\n"
  check.raises("page:9: at 1", examples.run, examples.of_page(page, function() return true end), "page")
end)

check.test("the examples of the help", function() run_in_new_folder("help", "help") end)

check.test("the help and the tutorial can be typed line by line", function()
  local sources = help_examples()
  sources.tutorial = check.read(check.source .. "/docs/tutorial.md")
  for name, source in pairs(sources) do
    assert(not ("\n" .. source):find "\nlocal ", name .. " has a local that the prompt would lose")
  end
end)

local paths = { check.source .. "/README.md" }
for _, name in ipairs(system.list(check.source .. "/docs")) do
  if name:find "%.md$" then paths[#paths + 1] = check.source .. "/docs/" .. name end
end

for _, path in ipairs(paths) do
  local name = path:match "[^/]*$"
  check.test(name, function() run_in_new_folder(absolute(path), name) end)
  if check.read(path):find('"' .. SCAN .. '"', 1, true) then
    check.test(name .. " with a real scan", function()
      run_in_new_folder(absolute(path), name .. "-scan", absolute(check.volume "ch2"))
    end)
  end
end

check.done()
