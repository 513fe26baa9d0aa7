local check = require "check"

local function measure(pyramid, k)
  local top = pyramid:segmentation(k)
  local found = { regions = #top:regions(), faces = top:count(2), volumes = top:count(3),
    v_minus_e_plus_f = top:count(0) - top:count(1) + top:count(2), tunnels = 0, cavities = 0 }
  for region in top:regions() do
    local _, tunnels, cavities = region:betti()
    found.tunnels, found.cavities = found.tunnels + tunnels, found.cavities + cavities
  end
  local spacing = pyramid.top:labels().spacing
  if spacing[1] == 1 and spacing[2] == 1 and spacing[3] == 1 then
    found.surfels = (top:regions():sum "area" + top.outside.area) // 2
  else
    found.surfels = top:cells(2):sum(function(face) return #face:surfels() end)
  end
  for level = 3 * k, 3 * k + 1 do
    local map = pyramid:level(level)
    check.equal(map:count(3), found.volumes)
    check.equal(map:count(0) - map:count(1) + map:count(2), found.v_minus_e_plus_f)
  end
  check.equal(pyramid:level(3 * k + 1):count(2), found.faces)
  return found
end

for _, name in ipairs { "ovule-raw", "ch2bet", "ch2" } do
  check.test("the pyramid of " .. name, function()
    local expected = check.expected("pyramids", name)
    local grey = brin.read(check.volume(name))
    local pyramid = brin.pyramid(grey, { labels = grey:classify { thresholds = expected.classify_thresholds } })
    for _, threshold in ipairs(expected.merge_thresholds) do
      pyramid:merge(brin.criteria.squared_error(threshold), { order = "simultaneous" })
    end
    for k, row in ipairs(expected.segmentations) do
      check.equal(measure(pyramid, k - 1), row, "segmentation " .. k - 1)
    end
  end)
end

check.test("the surfel maps of the small cases", function()
  local cases = 0
  for name, case in pairs(check.expected "maps") do
    if case.data then
      local level = brin.pyramid(brin.image { shape = case.shape, data = case.data }):level(0)
      check.equal(check.counts(level), case.surfel_map, name)
      check.equal(check.counts(level:copy()), case.surfel_map, name)
      check.equal(#level:components(), case.components, name)
      check.equal(#level:regions(), case.regions, name)
      cases = cases + 1
    end
  end
  assert(cases > 10)
end)

check.done()
