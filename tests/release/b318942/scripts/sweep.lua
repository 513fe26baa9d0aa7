#!/usr/bin/env brin
-- Usage: brin scripts/sweep.lua [GREY [PLOT.svg]]
-- Sweeps the threshold of three criteria over an MRI, and plots the error against the regions left.
local ch2 = "/usr/share/mricron/templates/ch2.nii.gz"
local grey = (arg[1] or io.open(ch2)) and brin.read(arg[1] or ch2) or brin.phantom "head"
local p = brin.pyramid(grey, { labels = grey:classify { classes = 8 } })

local curves = {}
for _, name in ipairs { "squared_error", "ward", "mumford_shah" } do
  local curve = { name = name }
  for k, threshold in ipairs(p:climb(brin.criteria[name], "automatic", { steps = 10 })) do
    local regions = p:segmentation(k):regions()
    curve[k] = { #regions, math.sqrt(regions:sum "error" / grey.size) }
    print(("%-14s threshold %-12g %6d regions, error %.2f"):format(name, threshold, table.unpack(curve[k])))
  end
  curves[#curves + 1] = curve
  while p.height > 2 do p:pop() end
end

brin.plot(curves, arg[2] or "sweep.svg", { x = "regions", y = "root-mean-square error", log_x = true })
