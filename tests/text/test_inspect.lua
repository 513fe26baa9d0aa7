local check = require "check"
local system = require "brin.native.system"

local function inspect(value, options)
  options = options or {}
  options.seconds = options.seconds or 600 -- so that a busy machine changes nothing
  return brin.inspect(value, options)
end

local function spin() while true do brin.clock() end end

check.test("small values read as Lua", function()
  for _, text in ipairs { "nil", "true", "3", "3.0", '"a\\n\\"é"', '"\\xFF\\x00"', "{}", "{ 1, { 2 }, a = false }",
    '{ 1, [-1] = 0, [1000] = 2, ["a b"] = 3, ["end"] = 4, [false] = 5, [true] = 6 }', "{ [0] = 1, [1] = 2 }" } do
    check.equal(inspect(load("return " .. text)()), text)
  end
end)

check.test("random tables read back, at any width", function()
  math.randomseed(1)
  local function random(depth)
    local kind = math.random(depth > 0 and 4 or 2)
    if kind == 1 then return math.random(-99, 99) end
    if kind == 2 then return string.char(math.random(0, 255), math.random(0, 255)) end
    local value = {}
    for _ = 1, math.random(0, 4) do value[kind == 3 and #value + 1 or random(0)] = random(depth - 1) end
    return value
  end
  for _ = 1, 300 do
    local value = random(4)
    check.equal(load("return " .. inspect(value, { width = math.random(100), items = math.huge }))(), value)
  end
end)

check.test("cycles are marked, and shared tables are not", function()
  local shared = { 1 }
  local value = { shared, shared }
  value[value] = value
  check.equal(inspect(value), "{ { 1 }, { 1 }, [<cycle>] = <cycle> }")
end)

check.test("size is bounded", function()
  local list, keys, wide, deep = {}, {}, {}, {}
  for k = 1, 200000 do list[k], keys["k" .. k], deep = k, k, { deep } end
  for k = 1, 200 do wide[k], wide["k" .. k] = wide[k - 1] and table.move(wide, 1, k - 1, 1, {}) or {}, list end
  check.contains(inspect(list), "100, ... 199900 more")
  check.contains(inspect(keys), "... over ")
  check.equal(inspect(deep), "{ { { { {...} } } } }")
  check.equal(inspect({ 1, 2, 3 }, { items = 2 }), "{ 1, 2, ... 1 more }")
  for _, value in ipairs { list, keys, wide, _G } do assert(#inspect(value) < 16000) end
  check.equal(inspect(("é"):rep(99), { length = 5 }), '"éé"... (198 bytes)')
  check.equal(inspect(("é"):rep(99), { length = 4 }), '"éé"... (198 bytes)')
end)

check.test("of the metamethods, only __tostring runs", function()
  local traps = { __index = error, __len = error, __pairs = error, __eq = error, __metatable = false }
  check.equal(inspect(setmetatable({ 1 }, traps)), "{ 1, <metatable> }")
  check.equal(inspect(setmetatable({ x = 1 }, { __name = "Point" })), "Point { x = 1 }")
  check.equal(inspect { brin.gmap(0), brin.criteria.ward(2) }, "{ 0-G-map: 0 darts, 0 vertices, criterion ward(2) }")
  check.equal(inspect(setmetatable({}, { __tostring = function() error("no", 0) end })),
    "{ <metatable>, <__tostring failed: no> }")
  check.contains(inspect(setmetatable({}, { __tostring = spin }), { seconds = 0.01 }), "slow to describe")
  check.contains(inspect(setmetatable({}, { __tostring = function(self) return inspect(self) end })), "failed")
end)

check.test("a query shows its first items, and a count that is cheap", function()
  local voxels = brin.pyramid(brin.image { shape = { 50, 50 } }).top:region(1):voxels()
  check.equal(inspect(voxels, { items = 2 }), "query of 2500 voxels { (0, 0), (1, 0), ... 2498 more }")
  check.contains(inspect(voxels:where(function(x) return x == 0 end)), "query of 50 voxels")
  check.contains(inspect(voxels:where(math.abs)), "... and more")
  check.equal(inspect(voxels:take(0)), "query: no voxels")
  check.equal(inspect(brin.query { 1, {} }:map(function(n) return n == 1 and n or error("bad", 0) end)),
    "query of items { 1, <error: bad> }")
  check.contains(inspect(voxels:where(spin), { seconds = 0.01 }), "slow to run")
end)

check.test("a time limit stops Lua and the engine, and leaves no trace", function()
  local image = brin.image { shape = { 300, 300 }, fill = 1 }
  check.equal(system.within(0.01, function() while true do pcall(spin) end end), nil)
  check.equal(system.within(0.01, function() while true do image:smooth(50) end end), nil)
  check.equal(system.within(0.01, function() system.within(600, spin) return 1 end), nil)
  check.equal({ system.within(600, select, 2, "a", "b") }, { true, "b" })
  check.equal({ system.within(600, error, "x", 0) }, { false, "x" })
  check.equal({ debug.gethook(), image:copy():equals(image) }, { nil, true })
end)

check.test("options are checked", function()
  check.raises("did you mean 'color'", inspect, 1, { colour = true })
  check.raises("depth must be an integer", inspect, 1, { depth = -1 })
  check.raises("seconds must be a positive number", inspect, 1, { seconds = 0 })
  check.equal(inspect(1, { color = true }), "\27[33m1\27[0m")
end)

check.test("the prompt gives hints for a called field, and for a pyramid taken for a map", function()
  local function told(body) return select(2, xpcall(body, require("brin.repl.errors").trace)) end
  local p = brin.pyramid(brin.image { shape = { 2, 1 } })
  check.contains(told(function() p.top:region(1):size() end), "; a field is read as .size")
  check.contains(told(function() p:regions() end), "; its levels have that, as in .top:regions")
  check.equal(told(function() ({}):size() end):find "a field is read", nil)
  check.equal(told(function() p:nothing() end):find "its levels", nil)
end)

check.done()
