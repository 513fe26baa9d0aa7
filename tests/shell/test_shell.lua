local check = require "check"

local folder = check.temporary ""
local function script(name, code) return check.write(check.temporary(name), code) end

script("args.lua", "print(select('#', ...), ...) for k = -3, #arg do print(k, arg[k]) end")
script("greeting.lua", "print('loading', (...)) return { word = 'hello' }")
script("bang.lua", "#!/usr/bin/env brin\r\nprint 'ran'\r\nerror 'on line 3'\r\n")
script("mark.lua", "\u{FEFF}#!/usr/bin/env brin\nprint 'ran'")
script("syntax.lua", "print 'never'\nx = = 1")
script("compiled.luac", string.dump(load "print(...)"))
script("bare", "print 'no extension'")
script("-", "print 'a file named dash'")

-- Runs in the temporary folder, with the program's own name taken out of what it prints.
local function run(program, name, case)
  local status, out, err = check.shell(("cd %s && unset LUA_PATH_5_4 && %s %s"):format(
    check.quote(folder), case.environment or "", check.command(program, case)), case.input)
  local function neutral(text)
    return (text:gsub(program:gsub("%p", "%%%0"), name):gsub(name:gsub("%p", "%%%0"), "PROGRAM"))
  end
  return { status = status, out = neutral(out), err = neutral(err) }
end

local LIKE_LUA = {
  { "args.lua" },
  { "args.lua", "a b", "", "-e", "--help" },
  { "-e", "x = 1", "-W", "--", "args.lua", "--" },
  { "-e", "arg[1] = 'changed'", "args.lua", "first" },
  { "-e", "arg = nil", "args.lua" },
  { "-e", "print(#arg, arg[0], arg[1], ...)" },
  { "-eprint(1)", "-e", "print(2)", input = "print 'not read'" },
  { "-e", "" },
  { "-l", "greeting", "-e", "print(greeting.word)" },
  { "-lg=greeting", "-e", "print(g.word, greeting)" },
  { "-l", "greeting", input = "print(greeting.word)" },
  { "-l", "absent", "-e", "print 'never'" },
  { "-", "a", "b", input = "print(arg[0], ...)" },
  { "--", "-" },
  { input = "print(select('#', ...), 'from a pipe')" },
  { "-", input = "error 'piped'" },
  { "bang.lua" },
  { "mark.lua" },
  { "syntax.lua" },
  { "compiled.luac", "x" },
  { "bare" },
  { "absent.lua" },
  { "./" },
  { "-e", "warn 'hidden'", "-W", "-e", "warn('sho', 'wn')" },
  { "-e", "print(x)", environment = "LUA_INIT='x = 1'" },
  { "-e", "print(x)", environment = "LUA_INIT='x = 1' LUA_INIT_5_4='x = 2'" },
  { "-e", "print(x)", environment = "LUA_INIT=@args.lua" },
  { "-e", "print(x)", environment = "LUA_INIT='error \"early\"'" },
  { "-e", "print(package.path)", environment = "LUA_PATH='/x/?.lua;;'" },
  { "-E", "-e", "print(x, package.path)", environment = "LUA_INIT='x = 1' LUA_PATH=/x" },
  { "-e", "local function f() error 'deep' end local function g() f() end g()" },
  { "-e", "error(setmetatable({}, { __tostring = function() return 'described' end }))" },
  { "-e", "error {}" },
  { "-e", "error()" },
  { "-e", "error(42)" },
  { "-e", "os.exit(7, true)" },
  { "-e", "io.write 'unflushed' os.exit(false)" },
  { "-e", "kept = setmetatable({}, { __gc = function() print 'collected' end })" },
  -- The interpreter has its own coroutine.resume and coroutine.wrap, for Ctrl-C.
  { "-e", [[local f = coroutine.wrap(function(...) return coroutine.yield(...) end)
            print(f(1, nil)) print(f(false)) print(pcall(f)) f()]] },
  { "-e", [[coroutine.wrap(function()
              local _ <close> = setmetatable({}, { __close = function() error "second" end })
              error "first"
            end)()]] },
  { "-e", [[local f f = coroutine.wrap(function() return f() end) print(pcall(f))
            print(select(2, pcall(coroutine.wrap(error), { 5 }))[1], pcall(coroutine.wrap, 1))]] },
  { "-e", [[local c = coroutine.create(function(a) error(coroutine.yield(a)) end)
            for k = 1, 3 do print(coroutine.resume(c, k)) end coroutine.resume(1)]] },
}

for _, case in ipairs(LIKE_LUA) do
  local title = ("%s %s"):format(case.environment or "", table.concat(case, " "))
  check.test("as lua5.4: " .. title, function()
    check.needs "lua5.4"
    check.equal(run(check.executable, "brin", case), run("lua5.4", "lua5.4", case))
  end)
end

check.test("a script runs by its #! line", function()
  local path = script("tool", "#!/usr/bin/env brin\nprint(brin.threads(3), ...)")
  local status, out = check.shell(("chmod +x %s && PATH=%s:$PATH %s one"):format(check.quote(path),
    check.quote(check.executable:match "(.*)/"), check.quote(path)))
  check.equal({ status, out }, { 0, "3\tone\n" })
end)

check.test("an error in piped input is a failure", function()
  local status, _, err = check.brin({}, "error 'piped'")
  check.equal(status, 1)
  check.contains(err, "brin: stdin:1: piped")
end)

check.test("-i goes on after the script, without a terminal too", function()
  local status, out, err = check.brin({ "-e", "x = 20", "-i" },
    "x +\n1\n_PROMPT = 'p:'\n1 +\n*\nprint = nil\nx")
  check.equal({ status, out:match "\n(.*)" }, { 0, "> >> 21\n> p:>> p:p:20\np:\n" })
  check.contains(err, "stdin:2: unexpected symbol near '*'")
end)

check.test("the version and the help", function()
  for _, option in ipairs { "-v", "--version" } do
    local status, out = check.brin({ option }, "print 'not read'")
    check.equal({ status, out:match "^brin (%S+) %(Lua 5%.4%.%d+%)\n$" }, { 0, brin.version })
  end
  local status, out, err = check.brin { "--help" }
  check.equal({ status, err }, { 0, "" })
  check.contains(out, "-l NAME=MOD")
end)

check.test("wrong usage is status 2, and runs nothing", function()
  for message, words in pairs {
    ["unknown option '-x'"] = { "-e", "print 'never'", "-x" },
    ["unknown option '-iv'"] = { "-iv" },
    ["unknown option '--jsno'"] = { "--jsno" },
    ["-e needs the code to run"] = { "-e" },
    ["-l needs the name of a module"] = { "-l", "-i" },
    ["unknown command or script 'nonesuch'"] = { "nonesuch" },
  } do
    local status, out, err = check.brin(words)
    check.equal({ status, out }, { 2, "" }, message)
    check.contains(err, "brin: " .. message)
    check.contains(err, "Try 'brin --help'")
  end
end)

check.test("an image in place of a script is named as such", function()
  local status, _, err = check.brin { script("scan.nii", "\92\1\0\0 rest of a header") }
  check.equal(status, 1)
  check.contains(err, "scan.nii is not a Lua script")
end)

check.test("a full disk on standard output is a failure", function()
  for _, code in ipairs { "print 'x'", "io.write 'x'", "io.write 'x' os.exit(0)" } do
    local status, _, err = check.shell(check.command(check.executable, { "-e", code })
      .. " >/dev/full")
    check.equal(status, 1, code)
    check.contains(err, "brin: cannot write to standard output")
  end
end)

local build = check.executable:match "(.*)/"

check.test("stock lua5.4 can require brin", function()
  if check.sanitized then check.skip "a sanitized module needs a sanitized host" end
  check.needs "lua5.4"
  local code = "print(require 'brin'.threads(3), require 'brin.json'.encode { 1 }, brin)"
  check.equal({ check.shell(("LUA_CPATH_5_4=%s %s"):format(check.quote(build .. "/?.so"),
    check.command("lua5.4", { "-e", code }))) }, { 0, "3\t[1]\tnil\n", "" })
end)

check.test("the engine needs nothing from Lua", function()
  check.needs "nm"
  local function uses_lua(file)
    local status, symbols = check.shell(check.command("nm", { "-u", build .. "/" .. file }))
    check.equal(status, 0)
    return symbols:find " luaL?_" ~= nil
  end
  check.equal({ uses_lua "libengine.a", uses_lua "brin.so" }, { false, true })
end)

check.done()
