local check = require "check"
local csv = require "brin.text.csv"

local function written(header, rows)
  local path = check.temporary "table.csv"
  csv.write(path, header, rows)
  return check.read(path)
end

check.test("fields are quoted where they must be", function()
  check.equal(written({ "a", "b,c", "d" }, { { 'say "x"', "two\nlines", true }, { nil, "é" } }),
    'a,"b,c",d\n"say ""x""","two\nlines",true\n,é,\n')
  check.equal(written({ "a" }, { {} }), 'a\n""\n')
end)

check.test("text never becomes a formula, and numbers stay numbers", function()
  check.equal(written({ "=h", "b", "c" }, { { "+1", "-1", -1 }, { "@x", " =1", "\t1" } }),
    "'=h,b,c\n'+1,'-1,-1\n'@x,' =1,\"'\t1\"\n")
end)

check.test("numbers are as short as they can be", function()
  check.equal(written({ "a", "b", "c", "d" }, {
    { 0.1, 9.95, 1 / 3, 0.1 + 0.2 }, { math.mininteger, 2.0, 1e300, 2.0 ^ 53 },
    { 0 / 0, math.huge, -math.huge },
  }), "a,b,c,d\n0.1,9.95,0.3333333333333333,0.30000000000000004\n"
    .. "-9223372036854775808,2,1e+300,9007199254740992\nNaN,Inf,-Inf,\n")
end)

check.test("any float from an iterator reads back the same", function()
  math.randomseed(2)
  local numbers = {}
  local text = written({ "x" }, function()
    if #numbers == 5000 then return nil end
    local bits = math.random(0) & ~(1 << math.random(52, 62)) -- finite
    numbers[#numbers + 1] = string.unpack("d", string.pack("j", bits))
    return { numbers[#numbers] }
  end)
  local read = {}
  for line in text:gmatch "\n([^\n]+)" do read[#read + 1] = tonumber(line) + 0.0 end
  check.equal(#read, 5000)
  check.equal(read, numbers)
end)

check.test("the engine spells numbers as printf does", function()
  local decimal, web_text = require "brin.text.decimal", require "brin.native.regions".web_text
  math.randomseed(3)
  local numbers = { 0.0, -0.0, math.maxinteger, 5e-324, 1.7976931348623157e308 }
  local function add_with_neighbours(number)
    local bits = string.unpack("j", string.pack("d", number))
    for step = -1, 1 do numbers[#numbers + 1] = string.unpack("d", string.pack("j", bits + step)) end
  end
  for exponent = -70, 70 do add_with_neighbours(2.0 ^ exponent) end
  for exponent = -20, 20 do
    for _, digits in ipairs { "1", "-9.9999995", "9.999999999999995", "1.2345675", "5" } do
      add_with_neighbours(tonumber(digits .. "e" .. exponent))
    end
  end
  for exponent = 0, 18 do
    for step = -1, 0 do numbers[#numbers + 1] = math.tointeger(10 ^ exponent) + step end
  end
  for _ = 1, 10000 do
    add_with_neighbours(tonumber(("%de%d"):format(math.random(1 << math.random(56)), math.random(-32, 4))))
    numbers[#numbers + 1] = math.random(1 << math.random(53)) / (1 << math.random(0, 30)) -- these have ties
    numbers[#numbers + 1] = math.random(0) >> math.random(0, 63)
  end
  local rows = {}
  for place, number in ipairs(numbers) do rows[place] = { number } end
  local exact = written({ "x" }, rows):sub(3):gmatch "[^\n]+"
  local rounded = web_text({ "", "\n" }, { numbers }, #numbers):gmatch "[^\n]+"
  for _, number in ipairs(numbers) do
    check.equal(exact(), decimal(number))
    check.equal(rounded(), (math.type(number) == "float" and "%.7g" or "%d"):format(number))
  end
  check.equal(exact(), nil)
end)

check.test("failures name the file and the cause", function()
  check.raises("cannot write '/dev/full': the disk is full", csv.write, "/dev/full", { "a" }, {})
  check.raises("absent/t.csv': its folder does not exist", csv.write, check.temporary "absent/t.csv", {}, {})
  check.raises("2 values for 1 columns", written, { "a" }, { { 1, 2 } })
end)

check.done()
