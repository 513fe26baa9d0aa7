#!/usr/bin/env brin
-- Usage: brin scripts/custom_criterion.lua [GREY [PICTURE.png]]
-- A rule of one's own: merge two regions unless their means differ by more than the noise explains.
local grey = arg[1] and brin.read(arg[1]) or brin.phantom "head"
local p = brin.pyramid(grey, { labels = grey:smooth(1):classify { classes = 8 } })

-- The gap between the means, in units of the spread within the two regions.
local function effect_size(a, b)
  local spread = math.sqrt((a.error + b.error + 1) / (a.size + b.size))
  return math.abs(a.mean - b.mean) / spread
end

print(p.top)
print(p:merge(brin.criteria.smallest_size(20) & brin.criteria.ward())) -- specks have no spread to speak of
print(p:merge(brin.criterion { cost = effect_size, below = 1.5 }))

for region in p.top:regions():sort("size", { descending = true }):take(5) do print(region) end
brin.picture(grey, { labels = p.top:labels(), paint = p.top:means() }):write(arg[2] or "custom.png")
