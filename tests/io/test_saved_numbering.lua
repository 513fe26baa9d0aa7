-- A saved map of an image is encoded again when it is loaded, and a file of version 1 finds its
-- attributes by the ids of darts. In these files each cell holds a digest of where its darts were,
-- and of their ids, when version 1 was released. Each file is also saved anew, and opened again.
-- Never write them again: a change that fails here breaks users' files.
local check = require "check"

local function digest(cell)
  local sum = 0
  for dart in cell:darts() do
    local facts, hash = { dart.id, dart.number, dart:region().id, table.unpack(dart.voxel) }, 0
    for i = 0, dart.map.dimension do facts[#facts + 1] = dart:alpha(i).id end
    for _, fact in ipairs(facts) do hash = (hash ~ fact) * 0x100000001b3 + 1 end
    sum = sum + hash
  end
  return (sum ~ sum >> 32) & 0xffff
end

local folder = check.source .. "/tests/saved/numbering/"
local again = check.temporary "again.brin"
local _, names = check.shell("ls " .. check.quote(folder))

for name in names:gmatch "%S+" do
  check.test(name, function()
    brin.save(brin.load(folder .. name), again)
    for _, object in ipairs { brin.load(folder .. name), brin.load(again) } do
      local pyramid = name:find "^pyramid" and object
      for level = 0, pyramid and pyramid.height or 0 do
        local map = pyramid and pyramid:level(level) or object
        for i = 0, map.dimension do
          for cell in map:cells(i) do check.equal(digest(cell), cell:get "digest", tostring(cell)) end
        end
      end
    end
  end)
end

check.done()
