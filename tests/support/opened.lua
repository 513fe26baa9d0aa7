-- brin.read for the suites of the formats: it also holds brin.open to the same image or refusal.
local check = require "check"

local opened = {}

local function open(path, options, slab)
  local all = { slab = slab }
  for key, value in pairs(options or {}) do all[key] = value end
  return brin.open(path, all)
end

local function probe(image, whole)
  for _ = 1, 12 do
    local place = {}
    for axis, length in ipairs(whole.shape) do place[axis] = math.random(0, length - 1) end
    local actual, expected = image:get(table.unpack(place)), whole:get(table.unpack(place))
    assert(actual == expected or actual ~= actual and expected ~= expected, table.concat(place, ", "))
  end
end

function opened.read(path, options)
  local ok, whole = pcall(brin.read, path, options)
  if not ok then
    assert(not pcall(function() open(path, options, 2):copy() end), "only brin.read refuses it")
    error(whole, 0)
  end
  for _, slab in ipairs { 1, 2, 7, math.maxinteger } do
    local image = open(path, options, slab)
    for _, field in ipairs { "shape", "type", "spacing", "origin", "direction", "unit", "spacing_known" } do
      check.equal(image[field], whole[field], field)
    end
    probe(image, whole)
    assert(image:equals(whole), ("%s differs in slabs of %d"):format(path, slab))
  end
  return whole
end

return opened
