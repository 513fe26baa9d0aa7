-- Which criteria compile, what they say if they do not, and what stays as in the interpreter.
local check = require "check"

brin.warnings { print = false }

local head = brin.phantom("head", { size = 16 })

local function pyramid()
  return brin.pyramid(head, { labels = head:classify { classes = 5 } }):attach("grey", head)
end

local function merges(p, criterion, compile)
  local list = {}
  for a, b, cost in p:plan(criterion, { compile = compile }) do list[#list + 1] = ("%d %d %q"):format(a, b, cost) end
  return table.concat(list, "\n")
end

-- How many lines of a function the interpreter runs in a job.
local function lines_run(f, job)
  local count = 0
  debug.sethook(function() count = count + (debug.getinfo(2, "f").func == f and 1 or 0) end, "l")
  job()
  debug.sethook()
  return count
end

local function cost_of(body)
  return assert(load("local n, t, o = 0, {}, setmetatable({}, { __index = print })\nreturn function(a, b, c)\n"
    .. body .. "\nend", "=rule"))()
end

check.test("every field and method of the arguments compiles, and the interpreter then stays out", function()
  local p = pyramid():attach("count", { initial = function() return 1 end, merge = function(x, y) return x + y end })
  for _, body in ipairs {
    "return a.id + b.label + a.size + b.mean + a.error + b.volume + a.area + c.area + c.surfels",
    "return a.grey - c.grey + a.count * b.count",
    "local n, sum, squares = a:moments() local _, more = b:moments 'grey' return squares // n + sum % 7 - more",
    "if a.size > b.size then a, b = b, a end return a.mean * a:moments()",
    "local _, tunnels = c:betti() return tunnels - select_none(a:betti()) + c.faces + (a:encloses(b) and 0 or 1)",
    "assert(a.size > 0, 'empty: ' .. a.id) if b.size < 0 then error(('%d'):format(b.id)) end return #t + 1",
  } do
    local f = cost_of("local function select_none(_, second) return second end " .. body)
    local criterion = brin.criterion { cost = f }
    check.equal({ criterion.compiled, criterion.reason }, { true })
    local compiled, plain
    check.equal(lines_run(f, function() compiled = merges(p, criterion) end), 0, body)
    assert(lines_run(f, function() plain = merges(p, criterion, false) end) > 0, body)
    assert(compiled == plain and #plain > 99, body)
  end
end)

check.test("the reason names the line and the cause", function()
  for body, reason in pairs {
    ["n = n + 1 return n"] = "it assigns to 'n', which is declared outside it",
    ["total = 1 return 1"] = "it assigns to a global",
    ["t[1] = 1 return 1"] = "it assigns to a field of a table",
    ["print(a) return 1"] = "it calls 'print'",
    ["return math.random()"] = "it calls 'random'",
    ["return ({ 1 })[1]"] = "it makes a table",
    ["return t[a.id]"] = "it indexes a table with a key that varies",
    ["return o.weight"] = "it indexes 'o', which is no plain table",
    ["return a.size + '1'"] = "it computes with a string",
    ["return a.centroid"] = "it reads 'centroid', which is not available while merging",
    ["return c.mean"] = "it reads 'mean', which a contact does not have",
    ["for _ = 1, a.size do end return 1"] = "it has a loop whose limits are not fixed integers",
    ["local k = a.size while k > 1 do k = k // 2 end return k"] = "it is too long, or has a loop",
    ["local function f(k) return k < 1 and 0 or f(k - 1) end return f(a.size)"] = "it is too long",
    ["while true do end"] = "it is too long",
    ["return missing(a)"] = "it calls what is no function",
  } do
    local criterion = brin.criteria.ward() & brin.criterion { cost = cost_of(body) }
    check.equal(criterion.compiled, false, body)
    check.contains(criterion.reason, "rule:3: " .. reason)
  end
  check.contains(brin.criterion(rawequal).reason, "it calls")
  check.equal(brin.criterion(brin.clock).reason, "it is not written in Lua")
  check.equal({ brin.criteria.ward().compiled, brin.criterion(math.abs).compiled }, { true, false })
end)

check.test("compile = false keeps a function in the interpreter", function()
  local function always() return true end
  for _, criterion in ipairs { brin.criterion { predicate = always, compile = false },
    brin.criterion { cost = function() return 1 end, compile = false } & always } do
    check.equal({ criterion.compiled, criterion.reason }, { false, "it was made with compile = false" })
    assert(lines_run(always, function() pyramid():merge(criterion) end) > 0)
  end
  check.raises("unknown option 'below'", brin.criterion, { predicate = always, below = 1 })
  check.raises("compile", brin.criterion, { predicate = always, compile = 1 })
end)

check.test("upvalues, globals and the math library are read as they stand at each merge", function()
  local limit, p = 5, pyramid()
  local environment = setmetatable({ settings = { weight = 1 } }, { __index = _G })
  local weigh = load("return function(x) return settings.weight * math.abs(x) end", "=weigh", "t", environment)()
  local criterion, seen = brin.criterion(function(a, b) return weigh(a.mean - b.mean) < limit end), {}
  for _, change in ipairs { function() end, function() limit = 60 end, function() environment.settings.weight = 1.5 end,
    function() environment.math = { abs = function(x) return x end } end } do
    change()
    local plan = merges(p, criterion)
    assert(criterion.compiled and plan == merges(p, criterion, false) and not seen[plan])
    seen[plan] = true
  end
end)

check.test("a function that changes the upvalue of another keeps both in the interpreter", function()
  local function run(compile)
    local limit = 0
    return merges(pyramid(), brin.criterion(function() limit = limit + 1 return true end)
      & function(a, b) return a.size + b.size < limit end, compile)
  end
  assert(run(true) == run(false) and #run(true) > 99)
end)

check.test("an error has its line, even if its pair would never be the cheapest", function()
  local p = pyramid()
  for body, message in pairs {
    ["if a.size + b.size > 300 and b.size < 3 then error('at ' .. b.id) end return -a.size * b.size"] = "rule:3: at ",
    ["return a.size // (b.size - 2)"] = "rule:3: attempt to ",
    ["return math.sqrt(1500 - a.size - b.size)"] = "NaN",
    ["return a.size > 50 and 1"] = "must be a number",
    ["return a.unknown"] = "unknown MergingRegion field 'unknown'",
  } do
    local criterion = brin.criterion { cost = cost_of(body) }
    local function failure(compile) return select(2, pcall(p.merge, p, criterion, { compile = compile })) end
    local expected, problem = failure(false), failure(true)
    check.contains(problem, message)
    check.equal({ problem, p.height }, { expected, 2 })
  end
end)

check.test("a merge function of values compiles too, and its error or its tables are left to Lua", function()
  local function add(x, y) return x + y end
  local p = pyramid():attach("total", { initial = function(region) return region.size end, merge = add })
  check.equal(lines_run(add, function() p:merge(function(a, b) return a.total + b.total < 40 end) end), 0)
  for region in p.top:regions() do assert(math.type(region.total) == "integer" and region.total == region.size) end
  p = pyramid():attach("few", { initial = function() return 1 end,
    merge = function(x, y) return assert(x + y < 9, "too many") and x + y end })
  check.raises("too many", p.merge, p, function(a) return a.few > 0 end)
  p = pyramid():attach("list", { initial = function(region) return { region.size } end,
    merge = function(x, y) return { x[1] + y[1] } end })
  assert(merges(p, function(a) return a.list[1] < 9 end) == merges(p, function(a) return a.size < 9 end))
end)

check.test("a stripped function compiles, and its reason has no line", function()
  local function stripped(f) return load(string.dump(f, true), "=stripped", "b") end
  assert(brin.criterion(stripped(function(a) return a.size < 5 end)).compiled)
  check.equal(brin.criterion(stripped(function() return {} end)).reason, "it makes a table")
end)

check.test("a merge that turns out slow says why, once", function()
  local slept = false
  local function slow()
    slept = slept or os.execute "sleep 1.1"
    return true
  end
  brin.warnings()
  pyramid():merge(slow)
  local said = brin.warnings()
  check.equal(#said, 1)
  assert(said[1]:find "^this merge is slow.*test_criteria.lua:%d+: it calls 'execute'$", said[1])
end)

check.done()
