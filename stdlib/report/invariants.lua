-- The report of a map without an image: its counts, its invariants and its diagram.
local _ENV = require "brin.core.globals"
local english = require "brin.text.english"
local xml = require "brin.text.xml"

local MOST_DRAWN, MOST_FOR_HOMOLOGY = 2000, 200000

---@param map brin.Map
---@return string
return function(map)
  local parts = { '<main class="facts"><section><h2>Counts and invariants</h2><dl>' }
  ---@param name string
  ---@param value any
  local function add(name, value) parts[#parts + 1] = ("<dt>%s</dt><dd>%s</dd>"):format(name, xml.text(value)) end
  ---A map may lack an invariant; the refusal says why.
  ---@param name string
  ---@param method function
  local function add_invariant(name, method)
    local ok, value = pcall(method, map)
    if not ok and tostring(value):find "interrupted" then error(value, 0) end
    add(name, value)
  end

  local valid, why = map:validate()
  add("Darts", #map)
  add("Valid", valid and "yes" or why)
  if valid then
    for i = 0, map.dimension do add(english.cells(i):gsub("^%l", string.upper), map:count(i)) end
    add("Components", map:components():count())
    add("Orientable", map:orientable() and "yes" or "no")
    add_invariant("Euler characteristic", map.euler_characteristic)
    if #map <= MOST_FOR_HOMOLOGY then add_invariant("Homology", map.homology) end
    if map.dimension == 2 and #map > 0 then add_invariant("Surface", map.classify) end
  end
  parts[#parts + 1] = "</dl></section>"
  if valid and map.dimension <= 2 and #map > 0 and #map <= MOST_DRAWN then
    parts[#parts + 1] = ('<section class="diagram"><h2>Darts</h2>%s</section>'):format(map:svg():match "<svg.*")
  end
  return table.concat(parts, "\n") .. "</main>"
end
