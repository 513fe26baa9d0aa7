-- Operators and apply, against the interpreter.
local check = require "check"
local programs = require "programs"

local LIMITS = { uint8 = { 0, 255 }, int8 = { -128, 127 }, uint16 = { 0, 65535 }, int16 = { -32768, 32767 },
  uint32 = { 0, (1 << 32) - 1 }, int32 = { -(1 << 31), (1 << 31) - 1 }, uint64 = { 0, math.maxinteger },
  int64 = { math.mininteger, math.maxinteger } }
local TYPES = { "uint8", "int8", "uint16", "int16", "uint32", "int32", "uint64", "int64", "float32", "float64" }
local WIDTH, HEIGHT = 70, 3

local function pick(list) return list[math.random(#list)] end

-- Half of the voxels are the extremes of the type, unless `small`.
local function random_image(type, small)
  local limits = LIMITS[type]
  return brin.image { shape = { WIDTH, HEIGHT }, type = type, fill = function()
    if not limits then return (math.random() - 0.3) * 50 end
    if small then return math.random(limits[1] < 0 and -9 or 1, 99) end
    return math.random(2) == 1 and pick(limits) or math.random(limits[1], limits[2])
  end }
end

local function row(type, ...) return brin.image { shape = { select("#", ...) }, type = type, data = { ... } } end

local files = 0
local function lazy(image, slab)
  files = files + 1
  return brin.open(check.saved(files .. ".npy", image), { slab = slab or 2 })
end

local function at(term, k) return type(term) == "number" and term or term:get(k % WIDTH, k // WIDTH) end

local function same(a, b) return a == b or a ~= a and b ~= b end

local function float32(number) return (string.unpack("f", string.pack("f", number))) end

check.test("operators give what Lua gives, and refuse what would wrap round", function()
  local refused, made = 0, 0
  for seed = 1, 1400 do
    math.randomseed(seed)
    local sign = ({ "+", "-", "*", "/", "//", "%", "^" })[seed % 7 + 1]
    local f = load(("return function(a, b) return a %s b end"):format(sign))()
    local a = random_image(pick(TYPES), seed % 2 == 0)
    local b = math.random(3) > 1 and random_image(pick(TYPES), seed % 4 < 2)
      or pick { 1, -1, 7, -300, 1 << 40, 0.5, 2.0 }
    if math.random(2) == 1 then a, b = b, a end
    local ok, result = pcall(f, a, b)
    if ok then
      made = made + 1
      for k = 0, WIDTH * HEIGHT - 1 do
        local u, v, got = at(a, k), at(b, k), at(result, k)
        local expected, estimate = f(u, v), f(u + 0.0, v + 0.0)
        if result.type == "float32" then expected = float32(expected) end
        if LIMITS[result.type] and sign ~= "%" then check.near(got, estimate, 4096 + 1e-9 * math.abs(estimate)) end
        -- A uint64 beyond Lua's integers is read as a float.
        if result.type ~= "uint64" or math.type(got) == "integer" then
          assert(same(got, expected) and math.type(got) == math.type(expected), seed)
        end
      end
    else
      refused = refused + 1
      local x, y = result:match "at voxel %((%d+), (%d+)%)"
      local u, v = at(a, x + y * WIDTH // 1), at(b, x + y * WIDTH // 1)
      assert(v == 0 or math.abs(f(u + 0.0, v + 0.0)) >= 2 ^ 63, result)
    end
  end
  assert(made > 1000 and refused > 50, refused)
end)

check.test("a result has the narrowest type that its operands allow", function()
  local byte, word, single = row("uint8", 3), row("int32", 3), row("float32", 3)
  local results = { byte + byte, byte - byte, byte * byte, 255 - byte, byte // 2, byte % 7, word % 256, -byte, byte * 1,
    word + word, byte / byte, byte ^ 2, byte * 0.5, single * byte, single + 1e10, 1 / single, -single, single + word }
  for k, result in ipairs(results) do results[k] = result.type end
  check.equal(table.concat(results, " "), "uint16 int16 uint16 uint8 uint8 uint8 uint8 int16 uint8 "
    .. "int64 float64 float64 float64 float32 float32 float32 float32 float64")
end)

check.test("labels of 64 bits stay exact", function()
  local labels = row("uint64", 0, 5)
  labels:set(0, "18446744073709551613")
  local expected = labels:copy()
  assert((labels * row("uint8", 1, 1)):equals(expected))
  expected:set(0, "18446744073709551615")
  expected:set(1, 7)
  assert((labels + 2):equals(expected))
  assert((labels % 10):equals(row("uint8", 3, 5)))
  assert((labels // 4):equals(row("int64", (1 << 62) - 1, 1)))
  local function keep(label) return label > 2 and label or 0 end
  assert(row("uint64", 1, (1 << 62) + 1):apply(keep):equals(row("int64", 0, (1 << 62) + 1)))
  check.raises("at voxel (0), int64 cannot hold", labels.apply, labels, keep)
  check.raises("18446744073709551613 + 3 at voxel (0): uint64 cannot hold", function() return labels + 3 end)
  check.raises("int64 cannot hold", function() return -row("int64", math.mininteger) end)
end)

check.test("apply gives the interpreter's voxels or its first error, lazily too", function()
  local made, failed = 0, 0
  for seed = 1, 500 do
    math.randomseed(seed)
    local body = programs.body({ "u", "v" }, seed % 2 == 0, seed % 5 == 0)
    local f = programs.load("u, v", body)
    local a, b = random_image(pick(TYPES), seed % 3 > 0), random_image(pick(TYPES), true)
    local expected, problem = {}, nil
    for k = 0, WIDTH * HEIGHT - 1 do
      local ok, value = pcall(f, at(a, k), at(b, k))
      if not ok or value == nil then
        problem = ok and "got nil" or value
        break
      end
      expected[k] = value == true and 1 or value or 0
    end
    local ok, result = pcall(a.apply, a, f, b)
    if ok then
      made = made + 1
      assert(not problem, body)
      for k = 0, WIDTH * HEIGHT - 1 do assert(same(at(result, k), expected[k]), body) end
      assert(seed % 5 > 0 or result.type == "uint8", body)
    elseif not result:find "option 'type'" then
      failed = failed + 1
      check.contains(result, assert(problem, result))
    end
    if seed % 3 == 1 then
      local also_ok, copy = pcall(function() return lazy(a):apply(f, seed % 2 == 0 and b or lazy(b, 1)):copy() end)
      assert(also_ok == ok and (not ok or copy.type == result.type and copy:equals(result)), body)
    end
  end
  assert(made > 300 and failed > 20, failed)
end)

check.test("the type of apply follows from the function, or from the option", function()
  local byte, single = row("uint8", 3, 200), row("float32", 0.25, 2)
  check.equal(byte:apply(function(v) return math.floor(v / 3) end).type, "uint8")
  check.equal(byte:apply(function(v) return v - 1 end).type, "int16")
  check.equal(single:apply(function(v) return v > 1 and 300 or 0 end).type, "uint16")
  check.equal(single:apply(math.sqrt).type, "float64")
  check.equal(byte:apply(function(v) return v + 1 end, { type = "uint8" }).type, "uint8")
  check.raises("at voxel (1), uint8 cannot hold 400", byte.apply, byte, function(v) return 2 * v end,
    { type = "uint8" })
  check.raises("at voxel (1), the function must return a number or a boolean, got nil", byte.apply, byte,
    function(v) if v < 9 then return v end end)
  check.raises("unknown option 'typ'", byte.apply, byte, math.abs, { typ = "uint8" })
end)

check.test("a function that does not compile runs once on each voxel, in scan order", function()
  local image = random_image "uint8"
  for _, source in ipairs { image, lazy(image) } do
    local seen = 0
    local result = source:apply(function(v)
      check.equal(v, at(image, seen))
      seen = seen + 1
      return 300 - 2 * seen
    end)
    check.equal({ seen, result.type, result.lazy, result:range() }, { 210, "int16", false, -120, 298 })
  end
  local names = { [3] = 1 << 40, [200] = 0.5 }
  assert(row("uint8", 3, 200):apply(function(v) return names[v] end):equals(row("float64", 1 << 40, 0.5)))
end)

check.test("a lazy result keeps the upvalues and the operands as they were", function()
  local a, b, gain = random_image "uint8", random_image "int16", 2
  local function f(u, v) return gain * u + v end
  local expected, result = a:apply(f, b), lazy(a):apply(f, b)
  gain = 3
  b:set(0, 0, 17)
  collectgarbage()
  assert(result.lazy and result:equals(expected))
  local twice = lazy(a)
  for _ = 1, 30 do twice = twice + twice end
  assert(twice.lazy and twice:equals(a * (1 << 30)))
end)

check.test("the first error in scan order is raised, on any number of threads", function()
  local image = brin.image { shape = { 500, 800 }, fill = function(x, y) return x + 500 * y end }
  local threads = brin.threads()
  for _, count in ipairs { 1, 2, 7 } do
    brin.threads(count)
    check.equal({ (image * 3 - image):range() }, { 0, 799998 })
    check.raises("bad 135000", image.apply, image, function(v) return v < 135000 or error("bad " .. v) end)
  end
  brin.threads(threads)
  local opened = lazy(image, 100)
  check.raises("at voxel (7, 300)", function() return (1 // (opened - 150007)):range() end)
  check.raises("at voxel (7, 300)",
    function() return opened:apply(function(v) return 1 // (v - 150007) end):range() end)
end)

check.test("operands pair by their place in the world", function()
  local right = brin.image { shape = { 3 }, data = { 1, 2, 3 }, spacing = 2 }
  local left = brin.image { shape = { 3 }, data = { 30, 20, 10 }, spacing = 2, origin = { 4 },
    direction = { { -1, 0, 0 }, { 0, 1, 0 }, { 0, 0, 1 } } }
  assert((right + left):equals(row("uint8", 11, 22, 33)))
  check.equal((row("uint8", 1, 1, 1) * right).spacing, { 2 })
  local plane, thin = brin.image { shape = { 2, 3 }, fill = 2 }, brin.image { shape = { 2, 3, 1 }, fill = 5 }
  check.equal({ (lazy(plane) * lazy(thin)):range() }, { 10, 10 })
  check.equal((thin - plane).shape, { 2, 3, 1 })
  check.raises("must have one shape, but have 3 and 2x3", function() return right + plane end)
  check.raises("takes images and numbers, got table", function() return right + {} end)
end)

check.done()
