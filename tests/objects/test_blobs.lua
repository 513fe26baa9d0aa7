local check = require "check"
local estimate = require("brin.objects.blobs").estimate

local SOURCE = require("brin.recipes").blobs
local recipe = assert(load(SOURCE, "=blobs"))

local function phantom(options)
  local image = brin.phantom("blobs", options)
  options.truth = true
  return image, brin.phantom("blobs", options)
end

local function segment(image, options)
  local pyramid, recommended = recipe(image, estimate(image, options))
  assert(pyramid.height // 3 < 9)
  check.equal(pyramid.top.background, 0)
  return pyramid:segmentation(recommended)
end

local function scores_at_least(least, map, truth)
  local f1 = brin.compare(map, truth, { background = 0 }).f1
  assert(f1 >= least, ("F1 is %.3f, and should be %.3f or more"):format(f1, least))
end

check.test("it finds the blobs of phantoms of many sizes, noises and spacings", function()
  for seed, options in ipairs {
    { shape = { 100, 100 }, diameter = 8 },
    { shape = { 200, 200 }, diameter = 20, noise = 30 },
    { shape = { 300, 260 }, diameter = 50, noise = 0, gaps = 0 },
    { shape = { 250, 250 }, diameter = 14, gaps = 0.95 },
    { shape = { 200, 70 }, diameter = 0.02, spacing = { 0.001, 0.003 } },
    { shape = { 60, 60, 20 }, diameter = 8, spacing = { 0.5, 0.5, 1.5 } },
  } do
    options.seed = seed
    local image, truth = phantom(options)
    scores_at_least(0.88, segment(image), truth)
    check.near(estimate(image).size / options.diameter, 0.95, 0.2)
  end
end)

check.test("the range of values, their sign and laziness do not matter", function()
  local image = brin.phantom("blobs", { shape = { 140, 120 }, diameter = 14 })
  local plain = segment(image)
  scores_at_least(0.98, segment(image * 1e-9), plain)
  scores_at_least(0.98, segment(image * 50 + 1e9), plain)
  scores_at_least(0.98, segment(255 - image, { dark = true }), plain)
  scores_at_least(1, segment(brin.phantom("blobs", { shape = { 140, 120 }, diameter = 14, slab = 7 })), plain)
end)

check.test("it bears uneven light, hot pixels and a binary mask", function()
  local image, truth = phantom { shape = { 200, 160 }, diameter = 16, noise = 4 }
  local ramp = brin.image { shape = image.shape, type = "float32", fill = function(x) return 0.5 + x / 200 end }
  scores_at_least(0.9, segment((image + 100) * ramp), truth)
  local hot = image:convert "uint16"
  for k = 1, 40 do hot:set(k * 73 % 200, k * 31 % 160, 5000) end
  scores_at_least(0.9, segment(hot), truth)
  scores_at_least(0.9, segment(truth:threshold(1)), truth)
end)

check.test("a given size is kept, and the settings are flat", function()
  local settings = estimate(brin.phantom("blobs", { shape = { 80, 80 } }), { size = 21 })
  check.equal(settings.size, 21)
  check.near(settings.noise, 10, 1.5)
  for name, value in pairs(settings) do check.equal(type(value), name == "dark" and "boolean" or "number") end
end)

check.test("its criteria compile", function()
  local compiled = {}
  local watched = setmetatable({ criterion = function(options)
    local criterion = brin.criterion(options)
    compiled[#compiled + 1] = criterion.compiled or error(criterion.reason)
    return criterion
  end }, { __index = brin })
  local image = brin.phantom("blobs", { shape = { 60, 60 } })
  load(SOURCE, "=blobs", "t", setmetatable({ brin = watched }, { __index = _G }))(image, estimate(image))
  check.equal(#compiled, 8)
end)

check.test("flat images and noise have no objects, and tiny images get a result", function()
  for _, shape in ipairs { { 1, 1 }, { 2, 1 }, { 40, 30 }, { 1, 1, 1 }, { 9, 8, 7 } } do
    check.equal(#segment(brin.image { shape = shape, fill = 7 }):regions(), 0)
  end
  math.randomseed(1)
  local noise = brin.image { shape = { 150, 150 }, fill = function() return math.random(50) + math.random(50) end }
  brin.warnings()
  check.equal(#segment(noise):regions(), 0)
  check.equal(brin.warnings(), {})
  check.equal(#segment(brin.image { shape = { 7, 1 }, data = { 0, 0, 9, 9, 9, 0, 0 } }):regions(), 1)
  local square = brin.image { shape = { 8, 8, 1 }, fill = function(x, y) return x // 3 * (y // 3) % 2 end }
  check.equal(#segment(square):regions(), 1)
end)

check.test("misuse names its cause", function()
  local image = brin.image { shape = { 9, 9 }, type = "float32" }
  check.raises("must be a positive number", estimate, image, { size = 0 })
  image:set(4, 4, 0 / 0)
  check.raises("NaN or infinite", estimate, image)
  check.raises("this one is 1D", estimate, brin.image { shape = { 9 } })
end)

for _, case in ipairs { { "nuclei-2d", 0.823 }, { "nuclei-3d", 0.607 } } do
  local name, peer = table.unpack(case)
  check.test("it beats a tuned watershed on " .. name, function()
    scores_at_least(peer, segment(brin.read(check.volume(name .. "-raw"))), brin.read(check.volume(name .. "-label")))
  end)
end

check.done()
