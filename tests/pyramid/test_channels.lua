-- Pyramids over several channels, against plain merging in Lua.
local check = require "check"

local criteria = brin.criteria

local function near(a, b)
  assert(math.abs(a - b) <= 1e-9 * math.max(1, math.abs(b)), ("%.17g is not %.17g"):format(a, b))
end

local function row(...) return brin.image { shape = { select("#", ...), 1 }, data = { ... } } end

local function random_channels(count, shape, value)
  local channels = {}
  for k = 1, count do channels[k] = brin.image { shape = shape, fill = function(x, y) return value(k, x, y) end } end
  return channels
end

-- A region is its size, and its sums and sums of squares by channel.
local function union(a, b)
  local both = { size = a.size + b.size, sums = {}, squares = {} }
  for k = 1, #a.sums do both.sums[k], both.squares[k] = a.sums[k] + b.sums[k], a.squares[k] + b.squares[k] end
  return both
end

local function error_of(a)
  local total = 0
  for k = 1, #a.sums do total = total + a.squares[k] * a.size - a.sums[k] * a.sums[k] end
  return total / a.size
end

local function scaled_gap(a, b)
  local total = 0
  for k = 1, #a.sums do total = total + (a.sums[k] * b.size - b.sums[k] * a.size) ^ 2 end
  return total
end

local function growth(a, b) return scaled_gap(a, b) / (a.size * b.size * (a.size + b.size)) end

local COSTS = {
  ward = growth,
  squared_error = function(a, b) return error_of(union(a, b)) end,
  mean_difference = function(a, b) return math.sqrt(scaled_gap(a, b) / (a.size * b.size) ^ 2) end,
  mumford_shah = function(a, b, area) return growth(a, b) / area end,
}

-- The regions of a 2D map and the lengths of their contacts, from the pixels alone.
local function measure(map, channels)
  local ids, regions, contacts = map:labels(), {}, {}
  for id = 1, #map:regions() do contacts[id] = {} end
  for y = 0, ids.shape[2] - 1 do
    for x = 0, ids.shape[1] - 1 do
      local id, pixel = ids:get(x, y), { size = 1, sums = {}, squares = {} }
      for k, channel in ipairs(channels) do
        pixel.sums[k], pixel.squares[k] = channel:get(x, y), channel:get(x, y) ^ 2
      end
      regions[id] = regions[id] and union(regions[id], pixel) or pixel
      for _, other in ipairs { ids:get(math.max(x - 1, 0), y), ids:get(x, math.max(y - 1, 0)) } do
        if other ~= id then
          contacts[id][other] = (contacts[id][other] or 0) + 1
          contacts[other][id] = contacts[id][other]
        end
      end
    end
  end
  return regions, contacts
end

-- Checks that each merge is the cheapest of all pairs. With `exact`, ties must go to the lowest ids.
local function check_plan(p, channels, criterion, cost_of, exact)
  local regions, contacts = measure(p.top, channels)
  local left = #regions
  for a, b, cost, grown in p:plan(criterion) do
    local least, first, second = math.huge, nil, nil
    for u, others in pairs(contacts) do
      for v, area in pairs(others) do
        local own = u < v and cost_of(regions[u], regions[v], area) or math.huge
        if own < least or first and own == least and (u < first or u == first and v < second) then
          least, first, second = own, u, v
        end
      end
    end
    if exact then check.equal({ a, b }, { first, second }) end
    near(cost, least)
    near(cost_of(regions[a], regions[b], contacts[a][b]), least)
    near(grown, growth(regions[a], regions[b]))
    regions[a], left = union(regions[a], regions[b]), left - 1
    for other, area in pairs(contacts[b]) do
      contacts[other][b] = nil
      if other ~= a then
        contacts[a][other] = (contacts[a][other] or 0) + area
        contacts[other][a] = contacts[a][other]
      end
    end
    contacts[b] = nil
  end
  check.equal(left, 1)
end

local function check_regions(map, channels)
  for id, plain in ipairs((measure(map, channels))) do
    local region, total = map:region(id), 0
    check.equal(#region.means, #channels)
    for k, sum in ipairs(plain.sums) do
      near(region.means[k], sum / plain.size)
      near(select(3, region:moments(k)), plain.squares[k])
      total = total + sum
    end
    near(region.mean, total / plain.size / #channels)
    near(region.error, error_of(plain))
    near(map:means():get(region:voxels():first()), region.mean)
  end
end

-- One region with a neighbour at every other pixel of every other row.
local function hub_labels(width, height)
  return brin.image { shape = { width, height }, fill = function(x, y) return x % 2 * (y % 2) end }
end

check.test("built-in criteria merge as plain Lua does", function()
  math.randomseed(1)
  for round = 1, 12 do
    local whole = round % 3 ~= 0
    local channels = random_channels(2 + round % 2, { 7, 6 }, function(k)
      return (whole or k == 1) and math.random(-2, round) or 9 * math.random()
    end)
    local p = brin.pyramid(channels, { labels = round % 4 == 0 and "pixels" or nil })
    for _ = 1, 2 do
      for name, cost in pairs(COSTS) do
        check_plan(p, channels, criteria[name](), cost, whole and (name == "ward" or name == "squared_error"))
      end
      check_regions(p:merge(criteria.ward(), { regions = 20 }), channels)
    end
  end
end)

check.test("so they do round a region with many neighbours", function()
  math.randomseed(2)
  for round = 1, 4 do
    -- In the first rounds, many neighbours tie in cost and agree in the first channel, but not in the others.
    local channels = random_channels(2 + round % 2, { 27, 25 }, function(k, x, y)
      if x % 2 * (y % 2) == 0 then return 0 end
      if round <= 2 then return k == 1 and 3 or 10 * math.random(0, 1) - 5 end
      return round == 3 and math.random(-20, 40) or 60 * math.random() - 20
    end)
    local p = brin.pyramid(channels, { labels = hub_labels(27, 25) })
    for name, cost in pairs(COSTS) do check_plan(p, channels, criteria[name](), cost, round < 4 and name == "ward") end
  end
end)

check.test("criteria in Lua read all channels, compiled or not", function()
  math.randomseed(3)
  local channels = random_channels(3, { 21, 19 }, function() return math.random(0, 50) end)
  local p = brin.pyramid(channels, { labels = hub_labels(21, 19) }):attach("dye", channels[2])
  check_plan(p, channels, brin.criterion { cost = function(a, b)
    local total = 0
    for k, mean in ipairs(a.means) do total = total + (mean - b.means[k]) ^ 2 end
    return math.sqrt(total)
  end }, COSTS.mean_difference)
  local function cost(a, b)
    local _, sum = a:moments(3)
    local _, _, squares = b:moments "dye"
    return math.abs(a.mean - b.mean) + (a.error + b.error + sum + squares) / 1000
  end
  assert(brin.criterion { cost = cost }.compiled)
  local function costs(compile)
    local list = {}
    for a, b, own in p:plan(brin.criterion { cost = cost, compile = compile }) do list[#list + 1] = { a, b, own } end
    return list
  end
  check.equal(costs(true), costs(false))
  local kept
  p:plan(function(_, b) kept = kept or b end)
  local same = p.top:region(kept.id)
  check.equal({ kept.means, kept.mean, kept.error, tostring(kept) },
    { same.means, same.mean, same.error, tostring(same) })
end)

check.test("thresholds are decided without rounding", function()
  -- The growths of the channels are 2/3, 2/3 and 8/3.
  local p = brin.pyramid { row(0, 0, 1), row(0, 0, 1), row(0, 0, 2) }
  for _, name in ipairs { "ward", "squared_error" } do
    check.equal({ p:plan(criteria[name](4)):count(), p:plan(criteria[name](4 + 2 ^ -50)):count() }, { 0, 1 })
  end
  -- The cost is 2^61 + 2, which no float holds.
  p = brin.pyramid { row(0, 1 << 31), row(0, 2) }
  for _, name in ipairs { "ward", "squared_error" } do
    check.equal({ p:plan(criteria[name]((1 << 61) + 2)):count(), p:plan(criteria[name]((1 << 61) + 3)):count() },
      { 0, 1 })
  end
end)

check.test("other orders, and the cut, use all channels", function()
  local p = brin.pyramid { row(5, 5, 5, 5), row(0, 2, 20, 22) }
  check.equal(#p:merge(criteria.mean_difference(3), { order = "simultaneous" }):regions(), 2)
  p:merge { 1, 2 }
  local growths = {}
  for _, _, _, grown in p:history() do growths[#growths + 1] = grown end
  check.equal(growths, { 2, 2, 400 })
  for lambda, regions in pairs { [1] = 4, [3] = 2, [399] = 2, [401] = 1 } do
    check.equal(select(2, p:cut(lambda):range()), regions)
  end
end)

check.test("without labels, each colour is a label", function()
  local map = brin.pyramid { row(1, 1, 2, 1, 1), row(0.0, -0.0, 0.5, 0.5, 0) }.top
  check.equal(map:regions():map "label":list(), { 1, 2, 3, 1 })
  check.equal(map:segment(1).means, { 1, 0 })
end)

check.test("segments and the background", function()
  local p = brin.pyramid({ row(1, 0, 3), row(10, 0 / 0, 20) }, { labels = row(7, 0, 7), background = 0 })
  local segment = p.top:segment(7)
  check.equal({ segment.means, segment.mean, segment.error }, { { 2, 15 }, 8.5, 52 })
  check.equal({ segment:moments(2) }, { 2, 30, 500 })
  assert(p.top:region_at(1, 0).means == nil and p.top.outside.means == nil)
  check.equal(brin.map(row(4, 6)):region(2).means, { 6 })
end)

check.test("what is attached as `means` comes first", function()
  local p = brin.pyramid(row(1, 2, 1)):attach("means", row(10, 20, 40))
  local segment = p.top:segment(1)
  check.equal({ p.top:region(2).means, segment.means, segment.mean, segment.error }, { 20, 25, 1, 0 })
  for _, compile in ipairs { true, false } do
    check.equal(p:plan(function(a, b) return a.means + b.means == 60 end, { compile = compile }):count(), 1)
  end
end)

local function saved(object)
  local path = check.temporary "channels.brin"
  brin.save(object, path)
  return brin.load(path), check.read(path)
end

check.test("saving keeps the channels, and a list of one is that image", function()
  math.randomseed(4)
  local channels = random_channels(3, { 6, 5 }, function(k) return k == 2 and math.random() or math.random(9) end)
  local p = brin.pyramid(channels)
  p:merge(criteria.ward(), { regions = 12 })
  local loaded = saved(p)
  check_regions(loaded:level(2), channels)
  check_regions(loaded.top, channels)
  check_plan(loaded, channels, criteria.ward(), growth)
  local alone, listed = brin.pyramid(channels[1]), brin.pyramid { channels[1] }
  alone:climb(criteria.ward)
  listed:climb(criteria.ward)
  assert(select(2, saved(alone)) == select(2, saved(listed)))
  check.equal(listed.top:region(1).means, { alone.top:region(1).mean })
end)

check.test("bad channels are refused", function()
  local many = {}
  for k = 1, 257 do many[k] = row(1, 2) end
  check.raises("at most 256 channels, got 257", brin.pyramid, many)
  many[257] = nil
  check.equal(brin.pyramid(many):merge(criteria.ward()):region(1).error, 128)
  check.raises("options go in a second table", brin.pyramid, { row(1), row(2), labels = "pixels" })
  check.raises("no channels", brin.pyramid, {})
  check.raises("channel 2: Image expected, got 5", brin.pyramid, { row(1), 5 })
  check.raises("channel 2 has shape", brin.pyramid, { row(1, 2), row(1, 2, 3) })
  for _, labels in ipairs { false, "pixels" } do
    check.raises("channel 2: voxel (1, 0) is NaN", brin.pyramid, { row(1, 2), row(1, 0 / 0) },
      { labels = labels or nil })
  end
  check.raises("needs an Image of labels", brin.pyramid, { row(1, 2), row(1, 2) }, { background = 1 })
  local p = brin.pyramid { row(1, 2), row(1, 2) }
  local region = p.top:region(1)
  check.raises("has 2 channels", region.moments, region)
  check.raises("the channel must be", region.moments, region, 3)
  check.raises("has 2 channels", p.merge, p, function(a) return a:moments() > 0 end)
  check.raises("the channel must be", p.merge, p, function(a) return a:moments(3) > 0 end)
end)

check.done()
