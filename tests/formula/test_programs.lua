-- Compiled functions against the interpreter, on seeded random programs.
-- For a longer run: BRIN_PROGRAMS=20 ctest --test-dir build -R formula/programs
local check = require "check"
local native = require "brin.native.pyramid"
local programs = require "programs"

local SCALE = math.tointeger(os.getenv "BRIN_PROGRAMS" or 1)

brin.warnings { print = false }

-- Tells 1 from 1.0, and the two zeros apart.
local function exactly(value)
  return value ~= value and "NaN" or ("%q"):format(value)
end

check.test("values are the interpreter's, and so are the failures", function()
  local pyramid = brin.pyramid(brin.image { shape = { 4, 1 }, data = { 1, 2, 3, 4 } })
  local plan, agreed = native.plan_groups(pyramid, { 1, 2 }), 0
  for seed = 1, 1500 * SCALE do
    math.randomseed(seed)
    local body = programs.body({ "x", "y" }, false, seed % 5 == 0)
    local f = programs.load("x, y", body)
    for _ = 1, 8 do
      local x, y = programs.NUMBERS[math.random(#programs.NUMBERS)], programs.NUMBERS[math.random(#programs.NUMBERS)]
      -- The other two values decide which kinds the arguments are compiled for.
      local compiled = native.merge_values(plan, { x, y, seed % 2 == 0 and 1 or x, seed % 3 == 0 and 0.5 or y }, f)
      local ok, expected = pcall(f, x, y)
      local context = ("seed %d, x = %s, y = %s:\n%s\n"):format(seed, exactly(x), exactly(y), body)
      if compiled then
        assert(ok, context .. tostring(expected))
        check.equal(exactly(compiled[1]), exactly(expected), context)
        agreed = agreed + 1
      elseif not body:find "and %b()%)" and not body:find "tointeger" then
        -- Lua's math functions take some values that are no numbers, which a formula leaves to it.
        assert(not ok, context .. "was left to the interpreter")
      end
    end
  end
  assert(agreed > 6000 * SCALE, agreed)
end)

local calls = 0

check.test("fill gives the same image, of the same type, or the same error", function()
  local types, made = { nil, "float64", nil, "float32", "int16", "uint64" }, 0
  for seed = 1, 400 * SCALE do
    math.randomseed(seed)
    local body = programs.body({ "x", "y", "z" }, seed % 2 == 0)
    local f = programs.load("x, y, z", body)
    local function fill(with)
      local ok, image = pcall(brin.image, { shape = { 70, 3, 2 }, type = types[seed // 2 % 6 + 1], fill = with })
      return ok and image or nil, ok and image.type or image
    end
    local compiled, outcome = fill(f)
    local plain, expected = fill(function(...)
      calls = calls + 1
      return (f(...))
    end)
    check.equal(outcome, expected, body)
    assert(not plain or plain:equals(compiled), body)
    made = made + (plain and 1 or 0)
  end
  assert(made > 150 * SCALE and calls > 0, made)
end)

-- Specks on a few large regions, which so have hundreds of neighbours.
local function speckled(seed)
  local shape = seed % 4 == 0 and { 10, 10, 10 } or { 36, 36 }
  local labels = brin.image { shape = shape,
    fill = function(x) return math.random(4) == 1 and math.random(3, 9) or x // 24 end }
  local spread = seed % 3 == 0 and 3 or 200
  local grey = brin.image { shape = shape, spacing = seed % 2 == 0 and 1 or 0.3,
    fill = function() return seed % 5 == 0 and math.random() * spread or math.random(spread) end }
  local pyramid = brin.pyramid(grey, { labels = labels, background = seed % 7 == 0 and 9 or nil })
  pyramid:attach("wall", brin.image { shape = shape, fill = function() return math.random(0, 9) end })
  return pyramid:attach("peak", {
    initial = function(region) return region.id % 2 == 0 and region.mean or region.size end,
    merge = function(x, y) return x < y and y or x + 1 end })
end

local FIELDS = { "size", "mean", "size", "mean", "error", "area", "volume", "id", "label", "wall", "peak" }

local function random_function(seed, is_predicate)
  local names = { "c.surfels", "c.area", "c.wall", "(a.size < b.size and a or b).mean" }
  names = { names[math.random(4)] }
  for _ = 1, 2 do
    local field = FIELDS[math.random(#FIELDS)]
    names[#names + 1], names[#names + 2] = "a." .. field, "b." .. field
  end
  local body = programs.body(names, seed % 6 > 0, is_predicate)
  return programs.load("a, b, c", body), body
end

check.test("criteria merge the same pairs in the same order, or raise the same error", function()
  local planned = 0
  for seed = 1, 80 * SCALE do
    math.randomseed(seed)
    local pyramid = speckled(seed)
    local cost, cost_text = random_function(seed, false)
    local predicate, predicate_text = random_function(seed + 3, true)
    local by_cost = brin.criterion { cost = cost, lazy = seed % 11 == 0, below = seed % 9 == 0 and 50 or nil }
    local criterion = ({ by_cost, by_cost, brin.criterion(predicate), by_cost & predicate,
      brin.criteria.ward() & predicate, brin.criteria.smallest_size(3) | by_cost & ~brin.criterion(predicate),
    })[math.random(6)]
    local function merges(compile)
      local ok, plan = pcall(pyramid.plan, pyramid, criterion,
        { compile = compile, order = seed % 13 == 0 and "simultaneous" or "best" })
      if not ok then return plan end
      local list = {}
      for a, b, paid in plan do list[#list + 1] = ("%d %d %s"):format(a, b, exactly(paid)) end
      planned = planned + (#list > 100 and 1 or 0)
      return table.concat(list, "\n")
    end
    local context = ("seed %d: %s\n%s\n\n%s"):format(seed, criterion, cost_text, predicate_text)
    assert(criterion.compiled or criterion.reason:find "always ends in an error", criterion.reason)
    assert(merges(true) == merges(false), context)
  end
  assert(planned > 60 * SCALE, planned)
end)

check.done()
