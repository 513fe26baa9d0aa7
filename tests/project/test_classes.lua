-- The layout of docs/bindings.md.
local check = require "check"

local function grep(pattern, folder)
  local _, lines = check.shell(("cd %s && grep -r -o %s %s"):format(check.quote(check.source), pattern, folder))
  return lines
end

local function source(path) return check.read(check.source .. "/" .. path) end

check.test("a class has its home in the file of its name, and its annotations at the same place", function()
  local shared = { MergingRegion = true, MergingContact = true, LocalCell = true, GlobalCell = true }
  local homes = grep([['\.name = "[A-Z][A-Za-z]*"']], "bindings") .. grep([['define_class.*']], "stdlib")
  local api, count = require("brin.help.pages").api, 0
  for folder, file, class in homes:gmatch '%w+/(%w+)/([%w_]+)%.%a+:[^\n"]*"(%u%a*)"' do
    if api.named[class] then
      assert(shared[class] or file:gsub("_", "") == class:lower(), class .. " is in " .. file)
      check.contains(api.named[class].place, "stdlib/api/" .. folder .. "/")
      count = count + 1
    end
  end
  assert(count > 20, count)
end)

check.test("a home lists each member under the file that implements it", function()
  local count = 0
  for home in grep("-l '// this file'", "bindings"):gmatch "[^\n]+" do
    for list in source(home):gmatch "luaL_Reg %w+%[%] = {%s*(// this file.-){NULL, NULL}" do
      for place, entries in list:gmatch "// ([^\n]+)([^/]*)" do
        local text = source(place == "this file" and home or place:find "^stdlib" and place or "bindings/" .. place)
        for name, func in entries:gmatch '{"([%w_]+)", ([%w_]+)}' do
          local found = func == "IN_LUA" and (text:find("\n  " .. name .. " = ") or text:find("[.:]" .. name .. "%("))
            or text:find("int " .. func .. "%(") or text:find("\nDEFINE_%u+%(" .. name:gsub("^can_", "") .. "%)")
          assert(found, ("%s: %s is not in %s"):format(home, name, place))
          count = count + 1
        end
      end
    end
  end
  assert(count > 170, count)
end)

check.test("every method that a home leaves to Lua is there", function()
  for class, methods in pairs(require "brin.methods") do
    for name, method in pairs(methods) do assert(type(method) == "function", class .. ":" .. name) end
  end
end)

check.test("the modules that scripts know keep their names", function()
  for module, member in pairs {
    csv = "write", ["cli.text"] = "line", ["commands.map"] = "run", system = "list", output = "open",
    arguments = "options", query = "from", json = "encode", ["help.pages"] = "entry",
  } do
    assert(type(require("brin." .. module)[member]) == "function", module)
  end
end)

check.done()
