local check = require "check"
local estimate = require("brin.objects.walls").estimate
local recipe = assert(load(require("brin.recipes").walls, "=walls"))

local function phantom(options)
  local image = brin.phantom("walls", options)
  options.truth = true
  return image, brin.phantom("walls", options)
end

-- The variation of information of the best and of the recommended segmentation.
local function scores(image, truth, options)
  local pyramid, recommended = recipe(image, estimate(image, options))
  assert(pyramid.height <= 26)
  local all = {}
  for k = 0, pyramid.height // 3 do
    all[k + 1] = brin.compare(pyramid:segmentation(k), truth, { unlabelled = 0 }).variation_of_information
  end
  return math.min(table.unpack(all)), all[recommended + 1]
end

-- The usual pipeline, a watershed of the blurred image, with its blur and depth tuned on the truth.
local function tuned_watershed(image, truth)
  local best = math.huge
  for _, blur in ipairs { 0.5, 1, 2 } do
    local sigma = image.spacing
    for axis, step in ipairs(sigma) do sigma[axis] = blur * image.spacing[1] / step end
    local smooth = image:smooth(sigma)
    for _, depth in ipairs { 2, 5, 12, 30 } do
      best = math.min(best, brin.compare(smooth:watershed { depth = depth }, truth).variation_of_information)
    end
  end
  return best
end

local function assert_near_peer(peer, best, recommended)
  assert(best <= 1.15 * peer and recommended <= 1.5 * peer,
    ("best %.3f and recommended %.3f, against %.3f"):format(best, recommended, peer))
end

for name, options in pairs {
  ["small cells"] = { shape = { 140, 140 }, diameter = 11, seed = 11 },
  ["large, noisy cells"] = { shape = { 320, 320 }, diameter = 60, noise = 45, seed = 12 },
  ["gaps and no noise"] = { shape = { 200, 200 }, diameter = 30, noise = 0, gaps = 0.6, seed = 13 },
  ["oblong pixels"] = { shape = { 240, 100 }, spacing = { 2e-3, 5e-3 }, diameter = 0.06, seed = 14 },
  ["a volume"] = { size = 48, diameter = 18, noise = 25, seed = 15 },
  ["thick slices"] = { shape = { 72, 72, 16 }, spacing = { 30, 30, 100 }, diameter = 700, seed = 16 },
} do
  check.test("the size and the cells are found in a phantom: " .. name, function()
    local image, truth = phantom(options)
    check.near(estimate(image).size / options.diameter, 1, 0.3)
    assert_near_peer(tuned_watershed(image, truth), scores(image, truth))
  end)
end

for _, case in ipairs { { "ovule-raw", "ovule-label", 0.408 }, { "em-boundary", "em-truth", 0.438 } } do
  check.test(case[1] .. " is segmented as well as by a tuned watershed", function()
    local image, truth = brin.read(check.volume(case[1])), brin.read(check.volume(case[2]))
    assert_near_peer(case[3], scores(image, truth))
  end)
end

check.test("the range of the values, their sign, uneven light and bright specks matter little", function()
  local image, truth = phantom { shape = { 200, 200 }, gaps = 0.3, seed = 17 }
  local _, plain = scores(image, truth)
  check.near(select(2, scores(image * 1e-9, truth)), plain, 0.03)
  check.near(select(2, scores(image * 3 + 40000, truth)), plain, 0.03)
  check.near(select(2, scores(255 - image, truth, { dark = true })), plain, 0.03)
  local light = brin.image { shape = image.shape, fill = function(x) return 0.35 + x / 300 end }
  check.near(select(2, scores(image * light, truth)), plain, 0.1)
  for k = 1, 12 do image:set(k * 15, k * 67 % 200, 255) end
  check.near(select(2, scores(image:apply(function(v) return v == 255 and 4000 or v end), truth)), plain, 0.1)
end)

check.test("empty space around the tissue changes neither the size nor the cells", function()
  local tissue, cells = phantom { shape = { 120, 120 }, gaps = 0, seed = 18 }
  local function padded(image, rim, empty)
    return brin.image { shape = { 300, 300 }, fill = function(x, y)
      local side = math.max(x, y)
      return side < 120 and image:get(x, y) or side < 123 and rim or empty()
    end }
  end
  math.randomseed(1)
  local image = padded(tissue, 150, function() return math.random(10, 45) end)
  local truth = padded(cells, 0, function() return 0 end)
  check.near(estimate(image).size, estimate(tissue).size, 3)
  check.near(select(2, scores(image, truth)), select(2, scores(tissue, cells)), 0.2)
end)

check.test("a given size is kept, and a lazy image gets the same settings", function()
  local options = { size = 32, diameter = 14 }
  local settings = estimate(brin.phantom("walls", options), { size = 17 })
  check.equal(settings.size, 17)
  options.lazy = true
  check.equal(estimate(brin.phantom("walls", options), { size = 17 }), settings)
end)

check.test("the recipe's criteria compile", function()
  local compiled, api = {}, setmetatable({}, { __index = brin })
  function api.criterion(options)
    local criterion = brin.criterion(options)
    compiled[#compiled + 1] = criterion.compiled or error(criterion.reason)
    return criterion
  end
  local image = brin.phantom("walls", { shape = { 50, 50 } })
  local globals = setmetatable({ brin = api }, { __index = _G })
  load(require("brin.recipes").walls, "=walls", "t", globals)(image, estimate(image))
  check.equal(#compiled, 8)
end)

check.test("a flat image is one region, and tiny ones get a result", function()
  for _, shape in ipairs { { 1, 1 }, { 2, 1 }, { 1, 1, 1 }, { 3, 2, 2 }, { 40, 1 }, { 1, 30, 30 }, { 30, 30 } } do
    local flat = brin.image { shape = shape, fill = 7 }
    check.equal(#recipe(flat, estimate(flat)):segmentation(0):regions(), 1)
    local varied = brin.phantom("walls", { shape = shape, diameter = 8 })
    local pyramid, recommended = recipe(varied, estimate(varied))
    check.equal(pyramid:segmentation(recommended):labels().shape, shape)
  end
end)

check.test("bad input names its cause", function()
  local image = brin.image { shape = { 9, 9 }, type = "float32" }
  check.raises("positive number", estimate, image, { size = 0 })
  check.raises("this one is 4D", estimate, brin.image { shape = { 2, 2, 2, 2 } })
  image:set(3, 4, 0 / 0)
  check.raises("NaN", estimate, image)
end)

check.done()
