-- The layers of docs/architecture.md.
local check = require "check"

local layers = { "base", "image", "gmap", "partition", "regions", "extract", "maps", "pyramid", "mesh", "digital",
  "strata", "contours", "io", "shell" }
local rank = {}
for k, layer in ipairs(layers) do rank[layer] = k end

check.test("includes run from later folders to earlier ones, and only the shell knows Lua", function()
  local _, lines = check.shell(("cd %s && grep -r '^#include' ."):format(check.quote(check.source .. "/vm")))
  local count = 0
  for line, layer, header in lines:gmatch '(%./(%w+)/[^\n]-#include ["<]([^\n">]+))' do
    assert(rank[layer], line)
    assert(rank[layer] >= (rank[header:match "^(%w+)/"] or 0) and not header:find "%.%./", line)
    assert(layer == "shell" or not (header:find "^lua" or header:find "^lauxlib"), line)
    count = count + 1
  end
  assert(count > 100)
end)

check.done()
