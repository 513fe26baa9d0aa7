local check = require "check"
local complete = require "brin.repl.complete"
local tokens = require "brin.repl.tokens"

local calls = 0
local function trap() calls = calls + 1 end

local Class = { speak = trap, species = "cat" }
local loop = {}
for name, value in pairs {
  p = brin.pyramid(brin.image { shape = { 2, 2 } }),
  q = brin.query {},
  e = brin.encoder "grid",
  pet = setmetatable({ spots = 3, ["sp ace"] = 1, _own = 1 }, { __index = Class }),
  proxy = setmetatable({ real = 1 }, { __index = trap, __pairs = trap, __call = trap }),
  list = { { first = 1 }, key = { second = 2 } },
  loop = setmetatable(loop, { __index = loop }),
  trap = trap,
} do
  rawset(_G, name, value)
end

for before, expected in pairs {
  ["x = tostr"] = "tostring",
  ["whi"] = "while",
  ["'a' ..ipa"] = "ipairs",
  ["brin.criteria.s"] = "smallest_size squared_error",
  ["p.he"] = "height",
  ["p:he"] = "",
  ["print(p.top:region_"] = "region_at",
  ["p . top.outside.map.dim"] = "dimension",
  ["(p.top).dim"] = "dimension",
  ["p:level(f(1)).outside:bet"] = "betti",
  ["brin.phantom 'head':smooth(1):cla"] = "classify",
  ["brin.image { shape = { 1 } }.spa"] = "spacing spacing_known",
  ["q:first():bett"] = "betti",
  ["q:whe"] = "where",
  ["q.ope"] = "",
  ["e.name:up"] = "upper",
  ["brin.encoder 'grid':dec"] = "decode",
  ["e:"] = "decode",
  ["pet."] = "speak species spots",
  ["pet:"] = "speak",
  ["pet._"] = "_own",
  ["pet.species:up"] = "upper",
  ["('x'):up"] = "upper",
  ["io.stdout:wr"] = "write",
  ["list[1]."] = "first",
  ["list['key']."] = "second",
  ["list[trap()]."] = "",
  ["proxy."] = "real",
  ["proxy.absent."] = "",
  ["proxy()."] = "",
  ["loop.x"] = "",
  ["1 -- tostr"] = "",
  ["1e"] = "",
  ["x = [[tostr"] = "",
  ["brin.image { s"] = "shape spacing",
  ["brin.open('a', { slab = f(1, 2), cha"] = "channel = ",
  ["p:merge(function(a, b) return a, b end, {"] = "compile order regions",
  ["p:merge(x, { order = 's"] = "simultaneous'",
  ["p:merge({ tostr"] = "tostring",
  ["p.top:mesh {"] = "names smooth tolerance",
  ["brin.criterion { cost = function() return 1, la"] = "",
  ["brin.image { shape = { sp"] = "",
  ["brin.image { type = 'uint1"] = "uint16'",
  ["brin.encoder '"] = table.concat(brin.encoders(), " "),
  ["p.top:write('a.svg', { la"] = "layout = ",
  ["brin.phantom '"] = "blobs head tissue walls",
  ["help 'Map:orientab"] = "Map:orientable'",
  ['help("brin.phant'] = 'brin.phantom"',
} do
  check.test("completes " .. before, function()
    check.equal({ table.concat(complete(before, ""), " "), calls }, { expected, 0 })
  end)
end

check.test("completes file names", function()
  local folder = check.temporary "files/"
  check.shell(("mkdir -p %ssub && cd %s && touch 'a b.nii' \"it's\" .hidden"):format(folder, folder))
  check.equal({ complete('f "' .. folder, "") }, { { "a b.nii", "it's", "sub/" }, 0 })
  check.equal({ complete('f "' .. folder .. "a ", "") }, { { 'a b.nii"' }, 2 })
  check.equal(complete('f("' .. folder .. "a", '")'), { "a b.nii" })
  check.equal(complete("f '" .. folder .. "i", ""), { "it\\'s'" })
  check.equal(complete("f '" .. folder .. ".", ""), { ".hidden'" })
  check.equal(complete("f '" .. folder .. "absent/", ""), {})
end)

check.test("no text makes it fail or run code", function()
  math.randomseed(2)
  local pieces = { "p", ".", "top", ":", "(", ")", "[", "]", "{", "}", "'", " ", "1", "--", "proxy", "q", "\\", "trap",
    ",", "=", "brin.image", "end" }
  for _ = 1, 3000 do
    local text = ""
    for _ = 1, math.random(0, 8) do text = text .. pieces[math.random(#pieces)] end
    assert(select(2, complete(text, "")) <= #text)
  end
  check.equal(calls, 0)
end)

check.test("only the outer locals of an entry are lost", function()
  check.equal(tokens.outer_locals [==[
    local a <const>, b = "local c" -- local d
    for _ = 1, 2 do local e end repeat local f until f
    if a then local g elseif b then local h end
    local function i() local j = [[end]] end local k]==], { "a", "b", "i", "k" })
end)

check.done()
