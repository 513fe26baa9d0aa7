local check = require "check"

local function measure(image)
  local map = brin.map(image)
  local found = { regions = #map:regions(), adjacent_pairs = #map:contacts(), tunnels = 0, cavities = 0,
    components = #map:components(), minimal_map = check.counts(map),
    surfel_map = check.counts(brin.map(image, { level = 1 })) }
  for region in map:regions() do
    local _, tunnels, cavities = region:betti()
    found.tunnels, found.cavities = found.tunnels + tunnels, found.cavities + cavities
  end
  return found, map
end

local function reproduce(name, case)
  local image = case.data and brin.image { shape = case.shape, data = case.data } or brin.read(check.volume(name))
  case.shape, case.data = nil, nil
  for _, threads in ipairs(check.sanitized and { 2 } or { 1, 2, 5 }) do
    brin.threads(threads)
    local found, map = measure(image)
    check.equal(found, case, name)
    if threads == 2 then
      assert(map:validate())
      check.equal(check.counts(map:copy()), case.minimal_map, name .. " by orbits")
    end
  end
end

check.test("the small cases", function()
  local cases = 0
  for name, case in pairs(check.expected "maps") do
    if case.data then
      reproduce(name, case)
      cases = cases + 1
    end
  end
  assert(cases > 10)
end)

for _, name in ipairs { "aal", "JHU-WhiteMatter-labels-2mm", "inia19-NeuroMaps", "ovule-label", "plant-label",
  "em-fragments", "em-truth", "cortex-512" } do
  check.test(name, function() reproduce(name, check.expected("maps", name)) end)
end

check.done()
