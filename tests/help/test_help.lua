local annotations = require "brin.help.annotations"
local check = require "check"
local help = require "brin.help"
local pages = require "brin.help.pages"
local plain = require "brin.help.plain"

local function text(...) return help.text(false, ...) end

local function title(...) return text(...):match "[^\n]*" end

check.test("the overview lists the concepts and the classes, and has an example", function()
  for _, words in ipairs { "darts", "coordinates", "criteria", "Pyramid", "commands", "Example\n  m = brin.gmap" } do
    check.contains(text(), words)
  end
  check.equal(tostring(brin.help), text())
end)

check.test("a topic can be spelled in many ways", function()
  for _, topic in ipairs { "Map:kernel", "Map.kernel", "m:kernel(1)", "brin.Map.kernel", " Map:kernel " } do
    check.equal(title(topic), "Map:kernel(i [, cells])")
  end
  check.equal({ title "read", title "brin.read" }, { "brin.read(path [, options])", "brin.read(path [, options])" })
  check.equal({ title "Dart", title "dart", title "brin.Dart", title "DART" }, { "Dart", "Dart", "Dart", "Dart" })
  check.equal({ title "ward", title "criteria.ward" }, { "brin.criteria.ward([below])", "brin.criteria.ward([below])" })
  check.equal(title "Region.on_border", "Region.on_border: boolean")
  check.equal(title "m:darts", "Map:darts()")
end)

check.test("a word of several meanings points to the others", function()
  check.equal(title "darts", "Darts")
  check.contains(text("darts"):match "See also.*", "Map:darts")
  check.contains(text("image"):match "See also.*", "Image")
end)

check.test("options are listed with their function", function()
  check.contains(text "phantom", "options.seed")
  check.contains(text "Image:convert", '"float32"')
end)

check.test("commands", function()
  local _, usage = check.brin { "segment", "--help" }
  check.equal(text "segment" .. "\n", usage)
  check.equal(text "brin segment" .. "\n", usage)
  check.contains(text "commands", "segment")
end)

check.test("an unknown topic names the nearest", function()
  check.raises("unknown help topic 'quereis' (did you mean 'queries'?)", text, "quereis")
  check.raises("did you mean 'Map:count'?", text, "Map:cuont")
  check.raises("unknown help topic 'Image:alpha'", text, "Image:alpha")
end)

check.test("objects, functions and methods", function()
  local m, query = brin.gmap(2), brin.query {}
  for value, expected in pairs {
    [m] = "Map", [brin] = "brin", [brin.criteria] = "brin.criteria", [query] = "Query",
    [brin.criteria.ward(1)] = "Criterion", [brin.encoder "grid"] = "Encoder", [m.count] = "Map:count(i)",
    [query.take] = "Query:take(count)", [brin.encoder("grid").decode] = "Encoder:decode(encoded)",
    [brin.read] = "brin.read(path [, options])", [brin.criteria.ward] = "brin.criteria.ward([below])",
    [brin.help] = "brin.help([subject])",
  } do
    check.equal(title(value), expected)
  end
end)

check.test("other values", function()
  check.contains(text(nil), "misspelled")
  check.contains(text(3), "An integer")
  check.contains(text(false), "A boolean")
  check.contains(text(setmetatable({}, { __index = error, __eq = error })), "A table")
  check.contains(text(string.rep), "#pdf-string.rep")
  check.contains(text(function(first, ...) return first, ... end), "A function of (first, ...), defined at")
end)

check.test("every topic has a page, and its references lead somewhere", function()
  local known = {}
  for _, topic in ipairs(help.topics()) do known[topic] = assert(#text(topic) > 0) end
  for _, concept in ipairs(require "brin.help.concepts") do
    for _, topic in ipairs(concept.see) do assert(known[topic], topic) end
  end
  for _, entry in ipairs(pages.api.entries) do
    for name in entry.text:gmatch "`(%a+[.:][%a_]+)`" do assert(known[name], entry.name .. " mentions " .. name) end
  end
end)

check.test("all but the code is wrapped, and no word is lost", function()
  for _, entry in ipairs(pages.api.entries) do
    local page = pages.entry(entry)
    page.example = nil
    local narrow = plain.render(page, 50, false)
    for line in narrow:gmatch "[^\n]+" do assert(utf8.len(line) < 50, line) end
    check.equal(narrow:gsub("%s+", " "), (plain.render(page, 100, false):gsub("%s+", " ")), entry.name)
  end
end)

check.test("bold only on a terminal, and not under NO_COLOR", function()
  check.needs "script"
  local command = check.command(check.executable, { "-e", "help 'darts'" })
  local function on_terminal(setting)
    local line = "stty cols 44; env -u NO_COLOR TERM=xterm " .. setting .. " " .. command
    return select(2, check.shell(check.command("script", { "-qec", line, "/dev/null" })))
  end
  check.contains(on_terminal "", "\27[1mDarts\27[0m")
  check.equal(select(2, check.shell(command)), text "darts" .. "\n")
  local unstyled = on_terminal "NO_COLOR=1"
  assert(not unstyled:find "\27")
  check.contains(unstyled, "  The only elements of a generalized map.\r\n")
end)

check.test("a bare help at the prompt shows the overview", function()
  check.contains(select(2, check.brin({ "-i" }, "help\n")), text())
end)

check.test("help and drawings work after a script has taken Lua's globals", function()
  local work = "help 'Map'; help 'brin map'; m = brin.gmap(2); m:add_polygon(3); print(m:svg(), m:dot())"
  local _, expected = check.brin { "-e", work }
  check.contains(expected, "</svg>")
  local take = "type, ipairs, pairs, table, math = 1, 2, 3, 4, 5; "
  check.equal({ check.brin { "-e", take .. work } }, { 0, expected, "" })
end)

check.test("nothing is parsed at start-up, and the annotations cannot be run", function()
  local _, out = check.brin { "-e", "print(package.loaded['brin.help'], package.loaded['brin.api'])" }
  check.equal(out, "nil\tnil\n")
  check.raises("not found", require, "brin.api.map")
end)

check.test("a stock Lua gets no globals", function()
  check.needs "lua5.4"
  if check.sanitized then check.skip "the module needs the sanitizers' runtime" end
  local code = ("package.cpath = %q; require('brin').help 'Dart'; print(help, brin)")
    :format((check.executable:gsub("[^/]*$", "?.so", 1)))
  check.equal(select(2, check.shell(check.command("lua5.4", { "-e", code }))), text "Dart" .. "\nnil\tnil\n")
end)

check.test("annotations are read with their types and continued lines", function()
  local api = annotations.parse { a = table.concat({
    "---@class brin.A", "local A = {}", "", "---Does it.", "---```lua", "---run()", "---```",
    "---@param f? fun(x: integer, y: integer): number a cost", "---  of two", "---@return integer|nil # or none",
    "function A:go(f) end",
  }, "\n") }
  local go = api.named["A:go"]
  check.equal({ go.text, go.example }, { "Does it.", "run()" })
  check.equal(go.parameters,
    { { name = "f", optional = true, type = "fun(x: integer, y: integer): number", text = "a cost of two" } })
  check.equal(go.results, { { type = "integer|nil", text = "or none" } })
end)

check.test("a faulty annotation is refused with its place", function()
  local class = "---@class brin.A\nlocal A = {}\n"
  for source, words in pairs {
    ["---@parm x integer\nfunction A:go(x) end"] = "stdlib/api/a.lua:4: unknown tag @parm",
    ["---@param y integer\nfunction A:go(x) end"] = "do not match",
    ["function A:go() end\nfunction A:go() end"] = "A:go is described twice",
    ["function B:go() end"] = "a known class",
  } do
    check.raises(words, annotations.parse, { a = class .. source })
  end
end)

check.done()
