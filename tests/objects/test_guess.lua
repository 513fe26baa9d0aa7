local check = require "check"
local guess = require "brin.objects.guess"
local statistics = require "brin.objects.statistics"

check.test("phantoms of walls are told, bright or dark", function()
  for _, options in ipairs { { size = 64 }, { shape = { 200, 200 }, diameter = 12 },
    { shape = { 300, 300 }, diameter = 50, noise = 40 }, { shape = { 90, 90, 12 }, spacing = { 1, 1, 4 } } } do
    local image = brin.phantom("walls", options)
    check.equal({ guess(image) }, { "walls", false })
    check.equal({ guess(255 - image) }, { "walls", true })
  end
end)

for name, objects in pairs { ["ovule-raw"] = "walls", ["em-boundary"] = "walls", ["plant-raw"] = "blobs",
  ["nuclei-2d-raw"] = "blobs", ["nuclei-3d-raw"] = "blobs" } do
  check.test(name .. " shows " .. objects, function()
    local image = brin.read(check.volume(name))
    check.equal({ guess(image) }, { objects, false })
    check.equal({ guess(-image) }, { objects, true })
  end)
end

check.test("heads, labels, noise and odd images are neither", function()
  math.randomseed(1)
  local noise = brin.image { shape = { 150, 150 }, fill = function() return math.random() end }
  for k, image in ipairs { brin.phantom("head", { size = 64 }), brin.phantom("head", { shape = { 200, 200 } }),
    brin.phantom("tissue", { size = 64 }), noise, noise:smooth(3), noise / 0, brin.image { shape = { 40, 40 } },
    brin.image { shape = { 1, 1, 1 } }, brin.image { shape = { 50 } }, brin.image { shape = { 30, 30, 2, 2 } } } do
    check.equal(guess(image), nil, k)
  end
end)

check.test("the noise is estimated among walls", function()
  for _, noise in ipairs { 6, 20 } do
    check.near(statistics.noise(brin.phantom("walls", { size = 48, noise = noise })) / noise, 1, 0.2)
  end
end)

check.test("a sample lies where the image is not empty", function()
  local image = brin.image { shape = { 400, 400 }, fill = function(x, y) return x > 250 and y < 150 and x % 7 or 0 end }
  local sample = statistics.sample(image, 10000)
  assert(sample.size <= 10000 and sample.size > 8000)
  assert(statistics.quantile(statistics.values(sample), 0.5) > 0)
end)

check.done()
