-- The tables that the engine writes by columns, against the fields of each region and contact.
local check = require "check"
local decimal = require "brin.text.decimal"
local map_summary = require "brin.cli.map_summary"

local function noise(shape, type, labels)
  return brin.image { shape = shape, type = type, spacing = 0.3,
    fill = function() return labels[math.random(#labels)] end }
end

local function maps()
  math.randomseed(5)
  local grey = brin.phantom("head", { size = 12, noise = 30 })
  local pyramid = brin.pyramid(grey, { labels = grey:classify { classes = 4 }, background = 1 })
  return {
    brin.map(noise({ 30, 30, 24 }, "int16", { -3, 0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10 })), -- rows for several rounds
    brin.map(noise({ 9, 8, 7 }, "float64", { 0, 0, 0, 0, 1e15, 1e30, -2 }), { outside = 0 }),
    brin.map(noise({ 20, 20 }, "uint8", { 0, 1, 1, 1, 2 }), { background = 2 }),
    brin.map(noise({ 3, 3 }, "uint8", { 1 }), { background = 1 }),
    pyramid:merge(brin.criteria.ward(), { regions = 20 }),
  }
end

local function line(...)
  local values = { ... }
  for place, value in ipairs(values) do values[place] = decimal(value) end
  return table.concat(values, ",") .. "\n"
end

local function rows_of(path)
  return check.read(path):match "\n(.*)"
end

for place, map in ipairs(maps()) do
  check.test("the regions of map " .. place, function()
    local path, lines, tunnels, cavities = check.temporary "regions.csv", {}, 0, 0
    map:write_regions(path, { columns = { "id", "label", "main_label", "size", "volume", "area", "mean", "error",
      "neighbors", "parent", "tunnels", "cavities", "centroid", "box" } })
    for r in map:regions() do
      local _, b1, b2 = r:betti()
      if map.dimension == 2 then b1, b2 = 0, b1 end
      tunnels, cavities = tunnels + b1, cavities + b2
      local values = { r.id, r.label, r.main_label, r.size, r.volume, r.area, r.mean, r.error, #r:neighbors(),
        r.parent.id, b1, b2 }
      for _, point in ipairs { r.centroid, r.box.from, r.box.to } do
        table.move(point, 1, #point, #values + 1, values)
      end
      lines[r.id] = line(table.unpack(values))
    end
    check.equal(rows_of(path), table.concat(lines))
    local counts = map_summary.count(map)
    check.equal({ counts.tunnels, counts.cavities }, { tunnels, cavities })
  end)

  check.test("the contacts of map " .. place, function()
    local path, lines = check.temporary "contacts.csv", {}
    map:write_graph(path)
    local has_main = check.read(path):find "main_label"
    for a in map:regions() do
      for b in a:neighbors() do
        if b.id > a.id then
          local c = a:contact(b)
          lines[#lines + 1] = line(a.id, b.id, a.label, b.label, c.surfels, c.area, c.faces,
            table.unpack(has_main and { a.main_label, b.main_label } or {}))
        end
      end
    end
    check.equal(rows_of(path), table.concat(lines))
  end)
end

check.test("the picture of the means needs no image of them", function()
  local function bytes_of(picture)
    local path = check.temporary "picture.png"
    picture:write(path)
    return check.read(path)
  end
  for _, options in ipairs { { size = 16, noise = 9 }, { shape = { 40, 30 }, noise = 9 } } do
    local grey = brin.phantom("head", options)
    for _, background in ipairs { false, 2 } do
      local pyramid = brin.pyramid(grey, { labels = grey:classify { classes = 4 }, background = background or nil })
      local map = pyramid:merge(brin.criteria.ward(), { regions = 12 })
      assert(bytes_of(require "brin.native.regions".picture_of_means(map, grey, map:labels()))
        == bytes_of(brin.picture(grey, { labels = map:labels(), paint = map:means() })))
    end
  end
end)

check.test("a full disk stops a long table", function()
  local path = check.temporary "full.csv"
  assert(os.execute("ln -s /dev/full " .. check.quote(path)))
  local map = maps()[1]
  check.raises("the disk is full", map.write_graph, map, path)
end)

check.done()
