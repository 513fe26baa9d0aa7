#!/usr/bin/env brin
-- Usage: brin scripts/agglomerate.lua [FRAGMENTS BOUNDARY TRUTH]
-- Merges fragments while the boundary probability along their contact is low, and scores each step
-- against the truth, in which 0 is unlabelled. Without files, it cuts a phantom into fragments.
local fragments, boundary, truth
if arg[1] then
  fragments = brin.read(arg[1])
  assert(arg[3], "give FRAGMENTS, BOUNDARY and TRUTH, or nothing")
  boundary = brin.read(arg[2])
  truth = brin.read(arg[3])
else
  local shape = { 64, 64, 64 }
  truth = brin.phantom("tissue", { shape = shape, cells = 30 })
  fragments = brin.image { shape = shape, fill = function(x, y, z)
    return truth:get(x, y, z) * 16 + (x + y + z) // 16
  end }
  local walls = brin.image { shape = shape }
  for face in brin.map(truth):cells(2) do
    for x, y, z in #face:regions():where "parent" == 2 and face:voxels() or brin.query {} do walls:set(x, y, z, 1) end
  end
  boundary = walls:smooth(0.7)
end

local p = brin.pyramid(boundary, { labels = fragments }):attach("boundary", boundary)

local function score(title)
  local result = brin.compare(p.top, truth, { unlabelled = 0 })
  print(("%-10s %5d regions   VI %.3f (split %.3f, merge %.3f)   Rand error %.3f   F1 %.3f"):format(title,
    #p.top:regions(), result.variation_of_information, result.split, result.merge, result.adapted_rand_error,
    result.f1))
end

score "fragments"
for _, threshold in ipairs { 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9 } do
  p:merge(brin.criteria.contact_mean("boundary", threshold))
  score("below " .. threshold)
end
