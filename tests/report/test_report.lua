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
  check.raises("got an empty table", report, "no.html", map, { image = {} })
  check.raises("image 2 of the list must be an Image", report, "no.html", map, { image = { map:labels(), 7 } })
  check.raises("image 2 of the list is 3x2", report, "no.html", map,
    { image = { map:labels(), brin.image { shape = { 3, 2 } } } })
  check.raises("recommended", report, "no.html", map, { recommended = 1 })
  check.raises("recommended", report, "no.html", map, { recommended = -1 })
  check.raises("at 1 to 1, but it has the key 2", report, "no.html", map, { scores = { {}, {} } })
  check.raises("has the key vi", report, "no.html", map, { scores = { vi = 1 } })
  check.raises("scores[1] must be a table", report, "no.html", map, { scores = { 0.5 } })
  check.raises("scores[1].vi must be a number", report, "no.html", map, { scores = { { vi = "low" } } })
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

check.test("the page opens on the recommended segmentation, with its objects, scores and background", function()
  local browser <close> = start_browser()
  local function text(selector) return (browser:text(selector):gsub("%s+", " ")) end
  local grey = brin.image { shape = { 10, 2 }, spacing = 2, unit = "um",
    fill = function(x) return ({ 0, 0, 0, 0, 10, 11, 11, 50, 50, 50 })[x + 1] end }
  local pyramid = brin.pyramid(grey, { background = 0 })
  pyramid:merge(brin.criteria.ward(), { regions = 2 })
  pyramid:merge(brin.criteria.ward(), { regions = 1 })
  browser:open(report("best.html", pyramid, { image = grey, recommended = 0,
    scores = { { vi = 0.41, ["<f1>"] = 0.8 }, [3] = { vi = 0 / 0, rand = 2 } } }))
  check.equal(text "#objects",
    "3 objects · median size 16 µm², from 8 to 24 · background 40% of the image · <f1> 0.8 · vi 0.41")
  check.equal(text "#level-text", "0 of 0 to 2 recommended")
  check.contains(text "#levels tr", "Largest <f1> rand vi Map")
  check.contains(text "#levels .chosen", "recommended 0 3 16 8 24 0.8 – 0.41 " .. tostring(pyramid:segmentation(0)))
  local function shades(from) -- how many there are in 16 pixels of a row
    return browser:value(([[{ const canvas = byId("slice-z");
      const { data } = canvas.getContext("2d").getImageData(canvas.width * %g, canvas.height / 2, 16, 1);
      new Set(new Int32Array(data.buffer)).size }]]):format(from))
  end
  check.equal({ shades(0.2), shades(0.8) }, { 2, 1 })
  browser:value "byId('levels').scrollIntoView()"
  browser:click "#levels tr:last-child"
  check.contains(text "#objects", "1 object · size 48 µm²")
  check.equal(text "#level-text", "2 of 0 to 2 (0 is recommended)")
  check.contains(text "#levels .chosen", "2 1 48 48 48 – 2 – ")
end)

check.test("channels have the colours that brin.picture gives them", function()
  local browser <close> = start_browser()
  local function row(type, ...) return brin.image { shape = { 4, 1 }, type = type, data = { ... } } end
  local map = brin.map(row("uint8", 1, 2, 3, 4))
  for _, channels in ipairs {
    { row("uint8", 200, 9, 9, 9), row("uint8", 40, 80, 9, 9), row("uint8", 30, 60, 9, 9) },
    { row("int16", 2000, 9, 9, 9), row("int16", 400, 800, 9, 9), row("int16", 300, 600, -50, 9) },
    { row("int16", 0, 9, 3, 9), row("int16", 5, 5, 5000, 5000) },
    { row("int16", 0, 9, 3, 9) },
  } do
    browser:open(report(#channels .. channels[1].type .. ".html", map, { image = channels }))
    local picture = brin.picture(channels)
    for _, x in ipairs { 0, 1, 3 } do -- the region at 2 is chosen, and so tinted
      local shown = browser:value(([[{ const canvas = byId("slice-z");
        [...canvas.getContext("2d").getImageData(canvas.width * %g, canvas.height / 2, 1, 1).data] }]])
        :format((x + 0.5) / 4))
      for part, value in ipairs { picture:get(8 + 75 + 150 * x, 20) } do check.near(shown[part], value, 1) end
    end
  end
end)

check.done()
