local check = require "check"
local json = require "json"

check.test("values are written on one line with sorted keys", function()
  check.equal(json.encode { b = { 1, 2.5, true }, a = "x", c = {}, d = { [0] = 1, 2 } },
    '{"a": "x", "b": [1, 2.5, true], "c": [], "d": {"0": 1, "1": 2}}')
end)

check.test("what JSON lacks becomes null, or is refused", function()
  check.equal(json.encode { 0 / 0, math.huge, -math.huge }, "[null, null, null]")
  local cycle = {}
  cycle[1] = cycle
  check.raises("contains itself", json.encode, cycle)
  check.raises("cannot hold a function", json.encode, { print })
  check.raises("key cannot be a boolean", json.encode, { [true] = 1 })
end)

check.test("any bytes give valid text", function()
  check.equal(json.encode 'é"\\\n\0\31</', [["é\"\\\n\u0000\u001f</"]])
  check.equal(json.encode "a\xffb\xed\xa0\x80\xc3", '"a\u{FFFD}b' .. ("\u{FFFD}"):rep(4) .. '"')
end)

check.test("escapes, numbers and white space are read", function()
  check.equal(json.decode '\u{FEFF} { "a" : [ -0.5e1, 0, false, null ],\r\n"b":{} } ',
    { a = { -5, 0, false, json.null }, b = {} })
  check.equal(json.decode [["\u00e9\ud83d\ude00\ud83d\/\t"]], "é\u{1F600}\u{FFFD}/\t")
  check.equal(math.type(json.decode "9007199254740993"), "integer")
end)

check.test("bad text is refused with its line", function()
  check.raises("line 2: expected UTF-8", json.decode, '[\n"\xe9"]')
  check.raises("line 3: expected ',' or ']'", json.decode, "[1,\n2\n3]")
  for _, bad in ipairs { "", "[1,]", '{"a" 1}', "{a:1}", '"open', '"\n"', [["\x"]], "01", "1.", "-",
    "nul", "NaN", "1 2", ("["):rep(1000) } do
    check.raises("bad JSON", json.decode, bad)
  end
end)

check.test("random values come back the same", function()
  math.randomseed(1)
  local function random(depth)
    local kind = math.random(depth > 0 and 5 or 3)
    if kind == 1 then return math.random(0) end
    if kind == 2 then return (math.random() - 0.5) * 10.0 ^ math.random(-300, 14) end
    if kind == 3 then return utf8.char(math.random(0, 127), math.random(0, 0xD7FF)) end
    local value = {}
    for k = 1, math.random(0, 4) do value[kind == 4 and k or "k" .. k] = random(depth - 1) end
    return value
  end
  for _ = 1, 500 do
    local value = random(4)
    check.equal(json.decode(json.encode(value)), value)
  end
end)

check.done()
