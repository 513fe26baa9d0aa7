-- The manual's figures are what brin draws now, and its links lead somewhere.
local check = require "check"
local system = require "brin.system"

local FIGURES = check.source .. "/docs/figures"

local function names_in(folder, suffix)
  local names = {}
  for _, name in ipairs(system.list(folder)) do
    if name:sub(-#suffix) == suffix then names[#names + 1] = name end
  end
  table.sort(names)
  return names
end

local pages = { check.source .. "/README.md" }
for _, folder in ipairs { check.source .. "/docs", check.source .. "/docs/reference" } do
  for _, name in ipairs(names_in(folder, ".md")) do pages[#pages + 1] = folder .. "/" .. name end
end

local function without_code_blocks(path)
  return (("\n" .. check.read(path)):gsub("\n *```.-\n *```", "\n"))
end

-- The anchors of a page's headings, as GitHub makes them.
local function anchors_of(path)
  local anchors, uses = {}, {}
  for heading in without_code_blocks(path):gmatch "\n#+ ([^\n]*)" do
    local anchor = heading:gsub("%]%b()", ""):lower():gsub("[^%w _\128-\255-]", ""):gsub(" ", "-")
    anchors[uses[anchor] and anchor .. "-" .. uses[anchor] or anchor] = true
    uses[anchor] = (uses[anchor] or 0) + 1
  end
  return anchors
end

local function relative_links(path)
  local links = {}
  for link in without_code_blocks(path):gsub("`[^`]*`", ""):gmatch "%]%(([^)%s]+)" do
    if not link:find "^%a+:" then links[#links + 1] = link end
  end
  return links
end

local function broken_links(path)
  local broken = {}
  for _, link in ipairs(relative_links(path)) do
    local name, anchor = link:match "^([^#]*)#?(.*)$"
    local target = name == "" and path or path:match "^.*/" .. name
    local file <close> = io.open(target)
    if not file or anchor ~= "" and not anchors_of(target)[anchor] then broken[#broken + 1] = link end
  end
  return broken
end

check.test("a missing page, picture or heading is a broken link", function()
  check.write(check.temporary "other.md", "# `Map:sew`, again\n## Twice\n## Twice\n```sh\n# comment\n```\n")
  local page = check.write(check.temporary "page.md", [[
# Top
[a](#top) [b](other.md#mapsew-again) [c](other.md#twice-1) [d](https://example.org/) `t[1](x)`
[e](absent.md) ![f](absent.svg) [`g`](#bottom) [h](other.md#comment) [i](other.md#twice-2)
]])
  check.equal(broken_links(page), { "absent.md", "absent.svg", "#bottom", "other.md#comment", "other.md#twice-2" })
end)

check.test("every relative link leads to a file, and to a heading in it", function()
  local broken = {}
  for _, path in ipairs(pages) do
    for _, link in ipairs(broken_links(path)) do broken[#broken + 1] = path:sub(#check.source + 2) .. ": " .. link end
  end
  check.equal(broken, {})
end)

check.test("the figures are what scripts/figures.lua draws", function()
  local folder = check.temporary "figures"
  check.equal(check.shell("mkdir " .. check.quote(folder)), 0)
  check.equal({ check.brin { check.source .. "/scripts/figures.lua", folder } }, { 0, "", "" })
  check.equal(names_in(FIGURES, ".svg"), names_in(folder, ".svg"))
  for _, name in ipairs(names_in(folder, ".svg")) do
    assert(check.read(folder .. "/" .. name) == check.read(FIGURES .. "/" .. name),
      name .. " is out of date: run brin scripts/figures.lua")
  end
end)

check.test("every figure is in a page", function()
  local used, unused = {}, {}
  for _, path in ipairs(pages) do
    for _, link in ipairs(relative_links(path)) do used[link:match "figures/(.*)" or ""] = true end
  end
  for _, name in ipairs(names_in(FIGURES, ".svg")) do
    if not used[name] then unused[#unused + 1] = name end
  end
  check.equal(unused, {})
end)

check.done()
