-- Criteria in plain Lua against the built-in `ward`: ch2 in 8 classes, merged down to 10 regions.
local bench = require "bench"

local CH2 = (os.getenv "MRICRON_DATA" or "/usr/share/mricron") .. "/templates/ch2.nii.gz"
local grey = brin.read(CH2)
local pyramid = brin.pyramid(grey, { labels = grey:classify { thresholds = { 32, 64, 96, 128, 160, 192, 224 } } })
pyramid:attach("grey", grey)

local function ward(a, b) return a.size * b.size / (a.size + b.size) * (a.mean - b.mean) ^ 2 end

local function cost(f) return brin.criterion { cost = f } end

-- The size of a region times the logarithm of its variance.
local function spread(size, error) return size * math.log(error / size + 1) end

local CASES = {
  { "Ward's cost", cost(ward), 3 },
  { "branches, sqrt and log", cost(function(a, b, contact)
    if math.min(a.size, b.size) < 20 then return math.sqrt(ward(a, b)) / 10 end
    return math.sqrt(ward(a, b)) * math.log(1 + contact.surfels)
  end), 10 },
  { "an attached image along the contact", cost(function(a, b, contact)
    return contact.grey * math.min(1, math.min(a.size, b.size) / 200)
  end), 10 },
  { "Welch's t", cost(function(a, b)
    return math.abs(a.mean - b.mean) / math.sqrt((a.error + 1) / a.size ^ 2 + (b.error + 1) / b.size ^ 2)
  end), 10 },
  { "a ratio of Gaussian likelihoods", cost(function(a, b)
    return spread(a.size + b.size, a.error + b.error + ward(a, b)) - spread(a.size, a.error) - spread(b.size, b.error)
  end), 10 },
  { "ward & a predicate that refuses many", brin.criteria.ward() & function(_, _, contact)
    return contact.surfels > 3
  end, 10 },
}

local function merging(criterion)
  assert(criterion.compiled, criterion.reason)
  return function()
    local seconds = bench.time(pyramid.merge, pyramid, criterion, { regions = 10 })
    pyramid:pop()
    return { seconds = seconds }
  end
end

local sides = { merging(brin.criteria.ward()) }
for k, case in ipairs(CASES) do sides[k + 1] = merging(case[2]) end
local results = { bench.alternate(3, table.unpack(sides)) }
print "A merge of ch2 in 8 classes to 10 regions: compiled Lua against the built-in ward"
for k, case in ipairs(CASES) do bench.compare(case[1], results[k + 1].seconds, results[1].seconds, "s", case[3]) end
