local check = require "check"
local start_browser = require "browser"

local function report(name, object, options)
  brin.report(object, check.temporary(name), options)
  return check.temporary(name)
end

check.test("misuse is refused, and writes nothing", function()
  local map = brin.map(brin.image { shape = { 2, 2 } })
  check.raises("a Map or a Pyramid, got Image", report, "no.html", map:labels())
  check.raises("the image is 3x2", report, "no.html", map, { image = brin.image { shape = { 3, 2 } } })
  check.raises("title", report, "no.html", map, { titel = "x" })
  check.raises("limit", report, "no.html", map, { limit = 0 })
  check.equal(check.exists(check.temporary "no.html"), false)
end)

check.test("a map without an image shows its invariants and its diagram", function()
  local map = brin.gmap(2)
  map:add_polygon(5)
  local page = check.read(report("polygon.html", map, { title = "<b>{{body}}%1" }))
  for _, part in ipairs { "<dt>Edges</dt><dd>5<", "characteristic</dt><dd>1<", "<svg", "<h1>&lt;b&gt;{{body}}%1<" } do
    check.contains(page, part)
  end
end)

check.test("clicks in a browser show what the pyramid says", function()
  local browser <close> = start_browser()
  local head = brin.phantom("head", { size = 33 })
  local pyramid = brin.pyramid(head, { labels = head:classify { classes = 8 } })
  local top = pyramid:merge(brin.criteria.ward(), { regions = 6 })
  local function shows(region)
    local text = browser:text "#details"
    check.contains(text, ("Region %d\n"):format(region.id))
    check.contains(text, table.concat({ region:betti() }, ", "))
    check.contains(text:gsub(",", ""), ("Neighbours: %d\n"):format(#region:neighbors()))
  end
  local function follow(selector, map)
    local region = map:region(tonumber(browser:text(selector)))
    browser:click(selector)
    shows(region)
    return region
  end

  local title = "</script><img src=x>"
  browser:open(report("head.html", pyramid, { image = head, title = title }))
  check.equal(browser:text "h1", title)
  shows(pyramid:segmentation(0):region_at(16, 16, 16))
  browser:click("#level", 0.95)
  shows(top:region_at(16, 16, 16))
  browser:click("#slice-z", 0.5, 8.5 / 33)
  shows(top:region_at(16, 24, 16))
  check.contains(browser:text "figure:nth-child(2)", "y = 24")
  local neighbour = follow("#neighbours a", top)
  check.equal(follow("#parts a", pyramid:segmentation(0)):became(top.level), neighbour)
  browser:wait "byId('solid').getContext('2d').getImageData(0, 0, 480, 480).data.some(byte => byte)"

  -- A region for each pixel, in pixels twice as high as wide.
  local flat = brin.image { shape = { 401, 251 }, spacing = { 1, 2 } }
  for y = 0, 250 do
    for x = y % 2, 400, 2 do flat:set(x, y, 1) end
  end
  local map = brin.map(flat)
  browser:open(report("flat.html", map, { limit = 30000 }))
  check.contains(browser:text "#note", "1 voxel in 2")
  browser:click("#slice-z", 0.5, 10.5 / 126)
  check.contains(browser:text "#details", ("Region %d\n"):format(map:region_at(200, 20).id))
  browser:click "#sort-id"
  browser:click "#sort-id"
  check.equal(browser:text "#rows span", tostring(401 * 251))
  check.equal(browser:value "byId('rows').children.length" < 50, true)
  browser:click "#rows span"
  check.contains(browser:text "#details", "Region 100651\n")
end)

check.test("the page has labels, no row for the background, and the image turned to match", function()
  local browser <close> = start_browser()
  local big, tilt = (1 << 60) + 1, { 0, 0.6, 0.8 }
  local labels = brin.image { shape = { 5, 3, 3 }, type = "int64", spacing = 2, unit = "um",
    direction = { { 1, 0, 0 }, { 0, 1, 0 }, tilt }, fill = function(x) return ({ 17, 17, 9, 9, big })[x + 1] end }
  local mirrored = brin.image { shape = { 5, 3, 3 }, spacing = 2, unit = "um", origin = { 8, 0, 0 },
    direction = { { -1, 0, 0 }, { 0, 1, 0 }, tilt }, fill = function(x) return x == 4 and 200 or 0 end }
  browser:open(report("cells.html", brin.map(labels, { background = 9 }), { image = mirrored }))
  check.equal(browser:text "#rows":gsub("%s+", " "):match "^1 17 18 .* 2 (%d+) 9 ", tostring(big))
  check.equal(browser:value "byId('rows').children.length", 2)
  check.contains(browser:text "#details":gsub("%s+", " "), "Volume 115.2 µm³")
  check.contains(browser:text "#details":gsub("%s+", " "), "Label 17")
  check.contains(browser:text "#note", "sheared")
  check.equal(browser:value "loadData().then(data => [...data.grey.slice(0, 5)])", { 255, 0, 0, 0, 0 })
  check.near(browser:value "loadData().then(data => data.shear[2][1])", 0.6, 1e-9)
  browser:click "#slice-z"
  check.contains(browser:text "#details", "Click a region")

  local stack = brin.image { shape = { 2, 2, 2, 2 }, spacing = 2, unit = "um" }:slice("x", 0)
  browser:open(report("stack.html", brin.map(stack)))
  check.contains(browser:text "#note", "The step along z is unknown")
  check.equal(browser:text "#details":find "µm", nil)
end)

check.done()
