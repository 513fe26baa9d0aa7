-- An argument too many: a released function warns of it, and a new one refuses it.
local check = require "check"
local examples = require "examples"
local api = require("brin.help.pages").api
local methods = require "brin.methods"

brin.warnings { print = false }

local function surplus_warnings()
  local found = {}
  for _, sentence in ipairs(brin.warnings()) do
    if sentence:find "an argument too many" then found[#found + 1] = sentence end
  end
  return found
end

local released = {}
for name in io.lines(check.source .. "/bindings/core/released_functions.txt") do released[name] = true end

-- These raised an error of their own in the release.
local REFUSING = {
  ["Strata:add_point"] = true, ["Strata:add_segment"] = true, ["Strata:add_triangle"] = true,
  ["Strata:add_tetrahedron"] = true,
}

-- Runs the example of a function, and adds an argument to its first call of that function.
local function sweep(entry)
  examples.run(entry.example, "example")
  check.equal(surplus_warnings(), {})
  brin.warnings { print = false } -- which an example may have changed
  local last = entry.parameters[#entry.parameters]
  if last and last.name == "..." then return end
  local holder = ({ brin = brin, ["brin.criteria"] = brin.criteria })[entry.owner.name] or methods[entry.owner.name]
  local original, most = holder[entry.key], #entry.parameters + (entry.kind == "method" and 1 or 0)
  local succeeded, problem, warnings
  holder[entry.key] = function(...)
    holder[entry.key] = original
    local arguments = { ... }
    arguments[most + 1] = "surplus"
    succeeded, problem = pcall(original, table.unpack(arguments, 1, most + 1))
    warnings = surplus_warnings()
    error("the rest of the example is not needed")
  end
  local example = entry.example:gsub("%f[%w_.]help%f[^%w_]", "brin.help"):gsub("%f[%w_.]show%f[^%w_]", "brin.show")
  pcall(examples.run, example, "example")
  holder[entry.key] = original
  assert(warnings, "the example does not call it")
  if not released[entry.name] then
    assert(not succeeded, "it accepts the argument")
    check.contains(problem, entry.name .. ' got an argument too many: string "surplus"')
  elseif REFUSING[entry.name] then
    check.equal({ succeeded, warnings }, { false, {} })
  else
    assert(succeeded, problem)
    check.equal(#warnings, 1)
    check.contains(warnings[1], entry.name .. ' ignores an argument too many: string "surplus"')
  end
end

-- The examples write files, and Lua cannot change its folder, so this file runs itself in a new one.
if arg[1] == "sweep" then
  for _, entry in ipairs(api.entries) do
    if entry.kind == "function" or entry.kind == "method" then check.test(entry.name, function() sweep(entry) end) end
  end
  check.test("an option that has no effect is warned of", function()
  local image = brin.image { shape = { 4, 4, 3 }, fill = function(x) return x end }
  local function climb(schedule) brin.pyramid(image):climb(brin.criteria.ward, schedule, { first = 2, steps = 1 }) end
  local function reconstruct(stop)
    brin.reconstruct(brin.contours(image, { label = 1 }), { cap = true, stop = stop })
  end
  for _, case in ipairs {
    { "`first`", climb, { 1 } }, { "`first`", climb, "automatic" }, { "`first`", climb, function() return 1 end },
    { nil, climb, "squared" },
    { "`cap`", reconstruct, "contours" }, { "`cap`", reconstruct, "repair" }, { nil, reconstruct, "gluing" },
    { "`range`", brin.show, image, { range = { 0, 1 }, style = "colors" } },
    { "`range`", brin.show, brin.map(image), { range = { 0, 1 } } }, { nil, brin.show, image, { range = { 0, 1 } } },
    { "`at`", brin.show, image, { slice = 1, at = { 0, 0, 2 } } },
    { nil, brin.show, image, { slice = 1, at = { 0, 0, 1 } } },
  } do
    brin.warnings()
    case[2](case[3], case[4])
    local warnings = brin.warnings()
    check.equal(#warnings, case[1] and 1 or 0, case[1])
    if case[1] then check.contains(warnings[1], case[1]) end
  end
end)

check.done()
end

check.test("every function of the annotations", function()
  local function absolute(path) return (select(2, check.shell("realpath -- " .. check.quote(path))):gsub("\n$", "")) end
  local folder = check.quote(check.temporary "sweep")
  local status, out, err = check.shell(("mkdir %s && cd %s && LUA_PATH_5_4=%s %s"):format(folder, folder,
    check.quote(absolute(check.source) .. "/tests/support/?.lua"),
    check.command(absolute(check.executable), { absolute(arg[0]), "sweep" })))
  assert(status == 0, (out:match "FAILED.*" or "") .. err)
end)

local ward = brin.criteria.ward
local map = brin.gmap(2)
map:add_polygon(4)

-- Each source has a name of its own, since a line is warned of only once.
local function run(name, source)
  assert(load(source, "=" .. name, "t", setmetatable({ map = map, ward = ward }, { __index = _G })))()
  return surplus_warnings()
end

check.test("a warning names the line, the function and the argument, once", function()
  check.equal(run("script", 'for k = 1, 3 do\n ward(10, "g" .. k)\n map:darts(k)\n end\n map:count(0, nil, map)'), {
    'script:2: brin.criteria.ward ignores an argument too many: string "g1" (it takes at most 1)',
    "script:3: Map:darts ignores an argument too many: 1 (it takes none)",
    "script:5: Map:count ignores an argument too many: Map (it takes at most 1)",
  })
end)

check.test("a warning is printed, also for a tail call, and the result stands", function()
  local status, out, err = check.brin({}, 'print(brin.criteria.ward(10, "g"))')
  check.equal({ status, out }, { 0, "criterion ward(10)\n" })
  check.contains(err, "brin.criteria.ward ignores an argument too many")
  check.contains(run("tail", "return brin.query({}, 1)")[1], "brin.query ignores")
end)

check.test("nil, callbacks and iterators are not warned of", function()
  check.equal(run("silent", [[
    map:darts(nil, nil)
    ward(1, nil)
    local pairs_of_numbers = brin.query { 1, 2 }:map(function(k) return k, k end)
    assert(pairs_of_numbers:map(ward):count() == 2 and pairs_of_numbers:map(brin.gmap):count() == 2)
    assert(pairs_of_numbers:map(brin.clock):sum() > 0)
    assert(brin.query { false }:map(function() return {}, 1 end):map(brin.warnings):count() == 1)
    brin.image { shape = { 2, 2 }, type = "float64", fill = brin.clock }
    for _ in map.darts, map, 1 do break end
    for _ in ward, 1, 1 do break end]]), {})
end)

check.test("an implicit map passes the check on", function()
  local warnings = run("implicit", [[
    local function same(dart) return dart end
    local implicit = brin.implicit { seeds = { 1 }, involutions = { same, same } }
    implicit:dual(1)
    implicit:attributes(0, 1)]])
  check.equal(#warnings, 2)
  check.contains(warnings[1], "implicit:3: Map:dual ignores")
  check.contains(warnings[2], "implicit:4: Map:attributes ignores")
end)

check.test("the second result of gsub gets a hint", function()
  check.contains(run("gsub", 'brin.image { shape = { 2 } }:convert(("int8"):gsub("8", "16"))')[1], "in parentheses")
end)

check.test("a call that fails gives its own error, and no warning", function()
  check.raises("takes no table", brin.gmap, 2, {})
  check.raises("the threshold must be a number", ward, "g", 10)
  check.equal(surplus_warnings(), {})
end)

check.test("a checked function keeps its parameters, its help and its name in tracebacks", function()
  check.contains(select(2, xpcall(function() brin.query {}:take(-1) end, debug.traceback)), "in method 'take'")
  check.equal(brin.inspect(brin.plot), "function(curves, path, options)")
  local help = require "brin.help"
  check.equal(help.text(false, ward), help.text(false, "brin.criteria.ward"))
  check.equal(help.text(false, map.count), help.text(false, "Map:count"))
end)

check.done()
