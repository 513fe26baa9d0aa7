-- --measures, from the commands to their tables, the report in a browser, and a corrected report.
local check = require "check"
local start_browser = require "browser"

local function run(...)
  local command = check.command(check.executable, { ... })
  local status, output, errors = check.shell(("cd %s && %s"):format(check.quote(check.temporary ""), command))
  return output .. errors, status
end

local function succeeds(...)
  local printed, status = run(...)
  check.equal(status, 0, printed)
  return printed
end

local function exists(name) return check.exists(check.temporary(name)) end

local function read_table(name)
  local rows, titles = {}, nil
  for line in io.lines(check.temporary(name)) do
    local row, place = {}, 0
    for field in (line .. ","):gmatch "([^,]*)," do
      place = place + 1
      row[titles and titles[place] or place] = tonumber(field) or field
    end
    if titles then rows[#rows + 1] = row else titles = row end
  end
  return rows
end

local labels = brin.phantom("tissue", { shape = { 30, 28, 26 }, cells = 8 })
local grey = brin.image { shape = labels.shape, fill = function(x, y, z) return (x * 7 + y * z) % 101 end }
check.saved("cells.nii", labels)
check.saved("raw.nii", grey)
labels, grey = brin.read(check.temporary "cells.nii"), brin.read(check.temporary "raw.nii")
local map = brin.pyramid(grey, { labels = labels }).top

local function check_row(row, of)
  local axes = of.axes
  check.equal({ row.surface_area, row.sphericity, row.min, row.q25, row.median, row.q75, row.max },
    { of.surface_area, of.sphericity, of.min, of:quantile(0.25), of:quantile(0.5), of:quantile(0.75), of.max })
  for k, axis in ipairs(axes) do
    local function cell(part) return row[("axis%d_%s"):format(k, part)] end
    check.equal({ length = cell "length", direction = { cell "x", cell "y", cell "z" } }, axis)
  end
end

check.test("brin map --measures adds columns after the usual ones, and junctions", function()
  succeeds("map", "cells.nii", "--grey", "raw.nii", "-o", "plain")
  check.contains(succeeds("map", "cells.nii", "--grey", "raw.nii", "-o", "out", "--measures"), "out/report.html")
  for _, name in ipairs { "regions.csv", "contacts.csv" } do
    local measured = io.lines(check.temporary("out/" .. name))
    for line in io.lines(check.temporary("plain/" .. name)) do
      check.equal(measured():sub(1, #line + 1), line .. ",")
    end
  end
  local regions, contacts = read_table "out/regions.csv", read_table "out/contacts.csv"
  check.equal({ #regions, #contacts, #read_table "out/junctions.csv" },
    { #map:regions(), #map:contacts(), #map:junctions() })
  for _, row in ipairs(regions) do check_row(row, map:region(row.id)) end
  for _, row in ipairs(contacts) do
    local contact = map:region(row.a):contact(map:region(row.b))
    check.equal({ row.surface_area, row.mean_curvature }, { contact.surface_area, contact.mean_curvature })
  end
  for _, key in ipairs { 'for="node" attr.name="axis1_length"', 'for="edge" attr.name="mean_curvature"' } do
    check.contains(check.read(check.temporary "out/graph.graphml"), key)
  end
  succeeds("map", "cells.nii", "--grey", "raw.nii", "-o", "slabs", "--measures", "--slab", "3")
  for _, name in ipairs { "regions.csv", "contacts.csv", "junctions.csv" } do
    check.equal(check.read(check.temporary("slabs/" .. name)), check.read(check.temporary("out/" .. name)))
  end
  succeeds("map", "cells.nii", "-o", "slabs")
  check.equal(exists "slabs/junctions.csv", false)
end)

check.test("by label, by frame, and where there is no room for more", function()
  local few = labels:apply(function(label) return label % 3 end)
  check.saved("few.nii", few)
  succeeds("map", "few.nii", "--grey", "raw.nii", "--by-label", "-o", "few", "--measures")
  local segments = brin.pyramid(grey, { labels = few }).top
  for _, row in ipairs(read_table "few/regions.csv") do check_row(row, segments:segment(row.label)) end
  assert(read_table "few/contacts.csv"[1].surface_area > 0)

  succeeds("map", "cells.nii", "--grey", "raw.nii", "--each-frame", "-o", "film", "--measures")
  local last = brin.pyramid(grey:slice(2, 25), { labels = labels:slice(2, 25) }).top
  local rows = read_table "film/regions.csv"
  check_row(rows[#rows], last:region(#last:regions()))
  check.equal(table.remove(read_table "film/junctions.csv").frame, 25)

  check.contains(succeeds("map", "cells.nii", "-o", "one.csv", "--measures"), "give -o a folder")
  check.contains(run("map", "cells.nii", "--measures"), "needs -o DIR")
  check.saved("4d.nii", brin.image { shape = { 2, 2, 2, 2 } })
  check.contains(run("map", "4d.nii", "-o", "4d", "--measures"), "--each-frame")
  check.saved("plain/labels.nii.gz", few)
  check.contains(succeeds("map", "cells.nii", "-o", "plain", "--measures"), "add --report")
  assert(brin.read(check.temporary "plain/labels.nii.gz"):equals(few))
end)

check.test("brin segment --measures", function()
  succeeds("segment", "raw.nii", "--labels", "cells.nii", "--regions", "3", "-o", "parts", "--measures")
  for _, row in ipairs(read_table "parts/regions-0.csv") do check_row(row, map:region(row.id)) end
  check.equal(#read_table "parts/junctions-0.csv", #map:junctions())
  assert(read_table "parts/contacts-1.csv"[1].surface_area > 0)
  succeeds("segment", "raw.nii", "--labels", "cells.nii", "--regions", "3", "-o", "again", "--measures")
  succeeds("segment", "raw.nii", "--labels", "cells.nii", "--regions", "3", "-o", "again")
  check.equal({ exists "again/contacts-0.csv", exists "again/junctions-1.csv" }, { false, false })
end)

check.test("the report shows the measures of the chosen region, and any column's histogram", function()
  local browser <close> = start_browser()
  local function text(selector) return (browser:text(selector):gsub("%s+", " ")) end
  local function shown(value) return browser:value(("numberText(%.17g)"):format(value)) end
  local function total_of(column)
    browser:value(("byId('column').value = %q; byId('column').onchange()"):format(column))
    return browser:value "[...byId('bars').children].reduce((sum, bar) => sum + +bar.title.split(': ')[1], 0)"
  end
  browser:open(check.temporary "out/report.html")
  local region = map:region(tonumber(text "#details":match "%d+"))
  check.contains(text "#titles", "Area (surfels) Area (smooth) Sphericity")
  check.contains(text "#details", "Area (smooth) " .. shown(region.surface_area))
  check.contains(text "#details", "Axes " .. shown(region.axes[1].length))
  check.contains(text "#details", " · " .. shown(region:quantile(0.5)) .. " · ")
  for contact in region:contacts() do
    local other, sign = contact.a == region and contact.b or contact.a, contact.a == region and 1 or -1
    check.contains(text "#contacts", (" %d %s %s %s "):format(other.id, shown(contact.area),
      shown(contact.surface_area), shown(0 + sign * contact.mean_curvature)))
  end
  check.contains(text "#junctions", ("region %d: %d "):format(region.id, #region:junctions()))
  local angles = 0
  for line in map:junctions() do
    for place, each in ipairs(line.regions) do
      angles = angles + 1
      if each == region then
        check.contains(text "#junctions", (" %s %d°"):format(shown(line.length), (line.angles[place] + 0.5) // 1))
      end
    end
  end
  browser:value "byId('titles').scrollIntoView()"
  browser:click "#sort-sphericity"
  check.equal(browser:value "byId('column').value", "regions sphericity")
  local counts = { regions = #map:regions(), contacts = #map:contacts(), junctions = #map:junctions() }
  for _, column in ipairs(browser:value "[...byId('column').options].map(option => option.value)") do
    check.equal(total_of(column), column == "junctions angle" and angles or counts[column:match "%a+"], column)
  end
  browser:value "byId('contacts').scrollIntoView()"
  local next_id = text "#contacts a"
  browser:click "#contacts a"
  check.contains(text "#details", "Region " .. next_id .. " ")

  brin.report(map, check.temporary "bare.html")
  browser:open(check.temporary "bare.html")
  check.contains(text "#areas", "add measures = true")
  check.equal({ browser:value "byId('contacts').hidden", total_of "regions area" }, { true, counts.regions })
  brin.report(brin.map(brin.image { shape = { 3, 3 } }), check.temporary "flat.html", { measures = true })
  browser:open(check.temporary "flat.html")
  check.contains(text "#details", "Perimeter (smooth)")
  check.equal({ total_of "regions sphericity", total_of "junctions angle" }, { 1, 0 })
end)

check.test("a corrected report keeps the measures", function()
  local browser <close> = start_browser()
  for folder, junctions in pairs { out = "junctions.csv", parts = "junctions-0.csv" } do
    browser:open(check.temporary(folder .. "/report.html"))
    check.write(check.temporary "marks.lua", browser:value "loadData().then(({ about }) => scriptOf(about, [], 0))")
    succeeds "marks.lua"
    check.equal(#read_table(folder .. "/corrected/" .. junctions), #map:junctions())
    browser:open(check.temporary(folder .. "/corrected/report.html"))
    check.contains(browser:text "#details", "Quartiles")
  end
end)

check.done()
