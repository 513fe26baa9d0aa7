-- The installed tree and the Debian package, used from another folder.
local check = require "check"

local build = check.executable:match "^(.*)/"

local function run(command, ...)
  local words = {}
  for k, word in ipairs { ... } do words[k] = check.quote(word) end
  local status, output, errors = check.shell(command:format(table.unpack(words)))
  check.equal(status, 0, errors)
  return output
end

local function check_tree(prefix)
  brin.phantom("head", { size = 24 }):write(check.temporary "head.nii")
  local elsewhere = "cd %s && env -u LUA_PATH_5_4 "
  run(elsewhere .. "%s/bin/brin segment head.nii -o %s/out", check.temporary "", prefix, prefix)
  check.equal(check.exists(prefix .. "/out/labels-1.nii.gz"), true)
  check.equal(run(elsewhere .. "LUA_CPATH_5_4=%s lua5.4 -e %s", check.temporary "", prefix .. "/lib/lua/5.4/?.so",
    "print(#require 'brin'.map(require 'brin'.read 'head.nii') > 0)"), "true\n")
  local manual = check.read(prefix .. "/share/man/man1/brin.1")
  for _, words in ipairs { "brin segment GREY", "\\-\\-structure NAME", "\\-e CODE" } do
    check.contains(manual, words)
  end
  check.contains(check.read(prefix .. "/share/brin/api/gmap/dart.lua"), "brin.Dart")
  check.contains(check.read(prefix .. "/share/doc/brin/copyright"), "MIT License")
end

check.test("cmake --install gives the command, the module, the man page and the annotations", function()
  check.needs "lua5.4"
  if check.sanitized then check.skip "the module needs the sanitizers' runtime" end
  run("cmake --install %s --prefix %s", build, check.temporary "prefix")
  check_tree(check.temporary "prefix")
end)

check.test("so does the Debian package, which names its libraries", function()
  for _, program in ipairs { "lua5.4", "dpkg-shlibdeps", "file" } do check.needs(program) end
  if check.sanitized then check.skip "the module needs the sanitizers' runtime" end
  local folder = check.temporary "package"
  run("cpack --config %s/CPackConfig.cmake -B %s && cd %s && dpkg-deb -x brin_*.deb root", build, folder, folder)
  check.contains(run("dpkg-deb -f %s/brin_*.deb Depends", folder), "liblua5.4-0")
  check_tree(folder .. "/root/usr")
end)

check.done()
