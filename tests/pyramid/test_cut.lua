-- Pyramid:cut, against all the partitions that the regions of a small pyramid make.
local check = require "check"

local WIDTH, HEIGHT, SPACING = 4, 3, { 0.5, 2 }

-- From the pixels alone. `name` gives the region of a pixel, or nil in the background.
local function energy(grey, name, lambda)
  local sums, total = {}, 0
  for y = 0, HEIGHT - 1 do
    for x = 0, WIDTH - 1 do
      local own, value = name(x, y), grey:get(x, y)
      if own then
        local sum = sums[own] or { 0, 0, 0 }
        sums[own] = { sum[1] + 1, sum[2] + value, sum[3] + value ^ 2 }
      end
      if x > 0 and own ~= name(x - 1, y) then total = total + lambda * SPACING[2] end
      if y > 0 and own ~= name(x, y - 1) then total = total + lambda * SPACING[1] end
    end
  end
  for _, sum in pairs(sums) do total = total + sum[3] - sum[2] ^ 2 / sum[1] end
  return total
end

-- Tries each way to take every region either whole or as its parts.
local function least_energy(p, grey, lambda)
  local top, chosen, least = p.height // 3, {}, math.huge
  local function name(x, y)
    for k = top, 0, -1 do
      local region = p:segmentation(k):region_at(x, y)
      if chosen[region] then return region end
    end
  end
  local function try(open)
    local region = open[#open]
    if not region then least = math.min(least, energy(grey, name, lambda)) return end
    local rest = { table.unpack(open, 1, #open - 1) }
    chosen[region] = true
    try(rest)
    chosen[region] = nil
    if region.map.level == 2 then return end
    for part in p:level(region.map.level - 3):regions() do
      if part:became(region.map.level) == region then rest[#rest + 1] = part end
    end
    try(rest)
  end
  try(p.top:regions():list())
  return least
end

check.test("no partition of the regions has less energy", function()
  for seed = 1, 24 do
    math.randomseed(seed)
    local grey = brin.image { shape = { WIDTH, HEIGHT }, spacing = SPACING,
      fill = function() return math.random(0, 9) end }
    local p = brin.pyramid(grey, { background = seed % 3 == 0 and grey:get(1, 1) or nil })
    for _, regions in ipairs { 6, 3, 1 } do p:merge(brin.criteria.mean_difference(), { regions = regions }) end
    local lambda = math.random() * 12
    local cut = p:cut(lambda)
    local function name(x, y) return cut:get(x, y) ~= 0 and cut:get(x, y) or nil end
    check.near(energy(grey, name, lambda), least_energy(p, grey, lambda), 1e-9)
    assert(cut:equals(brin.map(cut, { background = 0 }):labels()), "the labels are not in scan order")
    check.equal(cut.spacing, SPACING)
    assert(p:cut(1e9):equals(p.top:labels()))
  end
end)

check.test("lambda is a finite number from 0", function()
  local p = brin.pyramid(brin.image { shape = { 2, 2 }, data = { 1, 2, 3, 4 } })
  assert(p:cut(0):equals(p.top:labels()))
  for _, lambda in ipairs { -1, math.huge, 0 / 0, "1" } do check.raises("lambda", p.cut, p, lambda) end
end)

check.done()
