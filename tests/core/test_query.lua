local check = require "check"

local numbers = brin.query { 3, 1, 4, 1, 5 }

check.test("a query runs again, and its methods chain", function()
  for _ = 1, 2 do
    check.equal(numbers:list(), { 3, 1, 4, 1, 5 })
    check.equal({ #numbers, numbers:count(), numbers:first(), numbers:sum() }, { 5, 5, 3, 14 })
  end
  local odd = numbers:where(function(n) return n % 2 == 1 end)
  check.equal(odd:map(function(n) return 2 * n end):sort():take(3):list(), { 2, 2, 6 })
  check.equal({ #odd, #odd:take(0), #numbers:take(9), odd:take(0):first() }, { 4, 0, 5 })
  check.equal(numbers:sort(nil, { descending = true }):list(), { 5, 4, 3, 1, 1 })
end)

check.test("it is lazy", function()
  local calls = 0
  local seen = numbers:map(function(n) calls = calls + 1 return n end):take(2)
  check.equal(calls, 0)
  check.equal({ seen:list(), calls }, { { 3, 1 }, 2 })
end)

check.test("loops over one query nest, break and yield", function()
  local pairs_seen = 0
  for _ in numbers do for _ in numbers do pairs_seen = pairs_seen + 1 end end
  check.equal(pairs_seen, 25)
  local seen = {}
  for n in numbers do for m in numbers do if m == n then break end end seen[#seen + 1] = n end
  check.equal(seen, { 3, 1, 4, 1, 5 })
  local function walker()
    return coroutine.wrap(function() for n in numbers do coroutine.yield(n) end end)
  end
  local a, b = walker(), walker()
  check.equal({ a(), a(), b(), a(), b() }, { 3, 1, 3, 4, 1 })
end)

check.test("it can be called as an iterator by hand", function()
  local first = numbers(nil, nil)
  check.equal({ first, numbers(nil, first) }, { 3, 1 })
end)

check.test("an item may be several values", function()
  local pixels = brin.pyramid(brin.image { shape = { 2, 2 }, fill = 1 }).top:region(1):voxels()
  check.equal(pixels:list(), { { 0, 0 }, { 1, 0 }, { 0, 1 }, { 1, 1 } })
  check.equal({ pixels:where(function(_, y) return y == 1 end):first() }, { 0, 1 })
  check.equal(pixels:sort(function(x) return -x end):take(2):list(), { { 1, 0 }, { 1, 1 } })
  check.equal(tostring(pixels), "query of voxels: (0, 0), (1, 0), (0, 1), ...")
end)

check.test("a field's name stands for a function, and nil results are left out", function()
  local people = brin.query { { age = 2 }, {}, { age = 1 } }
  check.equal(people:map "age":list(), { 2, 1 })
  check.equal(people:where "age":sort "age":first(), { age = 1 })
end)

check.test("misuse is named", function()
  check.raises("did you mean 'count'", function() return numbers.cuont end)
  check.raises("take its :list()", function() return numbers[1] end)
  check.raises("for item in query do", pairs, numbers)
  check.raises("called with ':'", function() return numbers.count() end)
  check.raises("takes a function", numbers.where, numbers, 3)
  check.raises("at least 0", numbers.take, numbers, -1)
  check.raises("got NaN", function() return numbers:sort(function() return 0 / 0 end):list() end)
end)

check.test("items of the wrong kind get a sentence", function()
  local mixed = brin.query { 1, "a" }
  check.raises("each term of a sum must be a number, got string", mixed.sum, mixed)
  check.raises("all numbers or all strings", mixed.list, mixed:sort())
  check.raises("cannot read the field 'size' of a number", mixed.list, mixed:map "size")
  check.raises("a query of cells or orbits", mixed.list, mixed:darts())
  check.raises("descending must be true or false", mixed.sort, mixed, nil, { descending = "no" })
end)

check.done()
