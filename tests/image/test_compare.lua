-- brin.compare against a truth: unlabelled voxels, and matched objects.
local check = require "check"

local function row(data) return brin.image { shape = { #data }, data = data } end

check.test("missing output is rewarded by ignore, and not by unlabelled", function()
  local truth, half = row { 1, 1, 1, 1, 2, 2, 2, 2, 0 }, row { 5, 5, 0, 0, 6, 6, 0, 0, 6 }
  check.equal(brin.compare(half, truth, { ignore = 0 }).adapted_rand_error, 0)
  local result = brin.compare(half, truth, { unlabelled = 0 })
  -- Of the ordered pairs, 16 are together in the output, 24 in the truth, and 8 in both.
  check.near(result.adapted_rand_error, 1 - 16 / 40, 1e-12)
  check.equal({ result.voxels, result.objects, result.true_objects, result.f1 }, { 8, 2, 2, 0 })
end)

check.test("matches are those that a plain count finds", function()
  for seed = 1, 40 do
    math.randomseed(seed)
    local a, b = {}, {}
    for k = 1, 30 do
      b[k] = math.random(0, 4)
      a[k] = math.random() < 0.7 and b[k] * 2 or math.random(0, 9)
    end
    local option = seed % 2 == 0 and "unlabelled" or "background"
    local function count(test)
      local found = 0
      for k = 1, #a do found = found + ((option == "background" or b[k] ~= 0) and test(k) and 1 or 0) end
      return found
    end
    local objects, true_objects, matches = 0, 0, 0
    for u = 1, 9 do
      objects = objects + math.min(1, count(function(k) return a[k] == u end))
      true_objects = true_objects + math.min(1, count(function(k) return b[k] == u end))
      for v = 1, 4 do
        local both = count(function(k) return a[k] == u and b[k] == v end)
        if 2 * both > count(function(k) return a[k] == u or b[k] == v end) then matches = matches + 1 end
      end
    end
    local result, plain = brin.compare(row(a), row(b), { [option] = 0 }), brin.compare(row(a), row(b))
    check.equal({ result.matches, result.precision, result.recall, result.f1 },
      { matches, matches / objects, matches / true_objects, 2 * matches / (objects + true_objects) })
    check.equal({ plain.precision, plain.recall }, { plain.pair_precision, plain.pair_recall })
  end
end)

check.test("the background of a map is no object, in the map or in the image beside it", function()
  local truth = brin.image { shape = { 7, 1 }, data = { 2, 0, 0, 2, 5, 5, 2 } }
  local map = brin.map(truth, { background = 2 })
  for _, result in ipairs { brin.compare(map, truth), brin.compare(truth, map), brin.compare(map, map),
    brin.compare(map, truth, { background = 2 }) } do
    check.equal({ result.objects, result.true_objects, result.f1, result.precision }, { 2, 2, 1, 1 })
  end
end)

check.done()
