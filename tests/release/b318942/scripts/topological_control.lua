#!/usr/bin/env brin
-- Usage: brin scripts/topological_control.lua [GREY]
-- The same merging with and without control of the topology.
local grey = arg[1] and brin.read(arg[1]) or brin.phantom("head", { size = 96 })
local p = brin.pyramid(grey, { labels = grey:smooth(1):classify { classes = 6 } })
local criteria = brin.criteria

local function report(title)
  local tunnels, cavities = 0, 0
  for region in p.top:regions() do
    local _, own_tunnels, own_cavities = region:betti()
    tunnels, cavities = tunnels + own_tunnels, cavities + own_cavities
  end
  print(("%-28s %6d regions %6d tunnels %6d cavities"):format(title, #p.top:regions(), tunnels, cavities))
end

-- A rule in Lua can ask what the union would be like.
local function no_new_cavity(a, b, contact)
  return select(3, contact:betti()) <= select(3, a:betti()) + select(3, b:betti())
end

local specks = criteria.ward() & criteria.smallest_size(50)
report "at first"
for _, trial in ipairs {
  { "specks merged", specks },
  { "... making no tunnel", specks & criteria.no_tunnel() },
  { "... making no cavity", specks & no_new_cavity },
  { "only specks in cavities", specks & criteria.fill_cavities() },
} do
  p:merge(trial[2])
  report(trial[1])
  p:pop()
end
