local check = require "check"
local crc32 = require "crc32"
local edits = require "edits"
local native_io = require "brin.native.io"
local random = require "saved_random"
local samples = require "saved_samples"
local values = require "brin.io.saving.values"

local facts, grey = samples.facts, samples.grey
local path, other = check.temporary "object.brin", check.temporary "other.brin"

local function fixture(kind, version) return ("%s/tests/saved/%s-%d.brin"):format(check.source, kind, version or 1) end

local NOT_IN_VERSION_1 = { general = true, fictive = true }

local function round_trip(object, context)
  brin.save(object, path)
  local loaded = brin.load(path)
  check.equal(facts(loaded), facts(object), context)
  brin.save(loaded, other)
  assert(check.read(path) == check.read(other), "saving it again gives another file")
  return loaded
end

check.test("each kind comes back as it was", function()
  for kind, make in pairs(samples.make) do round_trip(make(), kind) end
  round_trip(brin.gmap(0))
end)

-- Never write these files again: a change that fails here breaks users' files.
check.test("the files of versions 1 and 2 open", function()
  for kind, make in pairs(samples.make) do
    if not NOT_IN_VERSION_1[kind] then check.equal(facts(brin.load(fixture(kind))), facts(make()), kind) end
    check.equal(facts(brin.load(fixture(kind, 2))), facts(make()), kind)
  end
  check.equal(#brin.load(fixture "pyramid"):merge(brin.criteria.ward(), { regions = 2 }):regions(), 2)
end)

check.test("the maps of every encoder, and those below them", function()
  for _, shape in ipairs { { 4, 3 }, { 3, 2, 2 } } do
    local labels = grey(shape):threshold(5)
    for _, name in ipairs { "grid", "implicit", "border", "topological" } do
      round_trip(brin.encoder(name)(labels), name)
      round_trip(brin.encoder(name, { outside = 1, bounded = true })(labels), name)
    end
    for level = 0, 2 * #shape - 1 do round_trip(brin.map(labels, { level = level })) end
    round_trip(brin.map(labels, { level = 3 }):darts():first():down().map)
    round_trip(brin.encoder "cubical"(labels))
  end
end)

check.test("seeded maps and pyramids come back with every value on its cell", function()
  for kind, count in pairs { encoded = 16, pyramid = 12, general = 24, level = 2, map = 3, image = 3,
    mesh = 2, complex = 2 } do
    for seed = 1, count do
      math.randomseed(seed)
      round_trip(random[kind](), kind .. " " .. seed)
    end
  end
end)

check.test("a loaded pyramid on a map goes on as the first one does", function()
  local p = samples.make.general():attach("parts", nil)
  local q = round_trip(p)
  for _, each in ipairs { p, q } do each:merge(brin.criteria.ward(), { regions = 1 }) end
  check.equal(facts(q), facts(p))
  round_trip(p:level(2))
  round_trip(brin.pyramid(brin.gmap(2)))
  round_trip(brin.pyramid(brin.gmap(0)))
end)

check.test("a loaded pyramid merges as the first one does", function()
  for _, image in ipairs { grey { 6, 5 }, grey({ 3, 3, 2 }, 0.1), grey({ 5, 4 }, -2.0 ^ 58) } do
    local p = brin.pyramid(image, { labels = "pixels" }):attach("dye", image:smooth(1))
    p:merge(brin.criteria.ward(), { regions = 12 })
    local q = round_trip(p)
    for _, each in ipairs { p, q } do
      each:merge(brin.criteria.contact_mean "dye", { regions = 7 })
      each:merge(brin.criteria.squared_error(), { regions = 3 })
    end
    check.equal(facts(q), facts(p))
  end
end)

local function sources_of(p)
  local native = require "brin.native.pyramid"
  local attached = require("brin.pyramid.attachments").state(p).images.dye
  return native.grey_images(p), attached and native.attached_source(attached)
end

check.test("a pyramid keeps the voxels of its images, each once, and its quantiles work", function()
  local labels, red, green = grey { 5, 4 }, grey({ 5, 4 }, 0.1), grey({ 5, 4 }, 0.7):convert "float32"
  local p = brin.pyramid({ red, labels, green }, { labels = labels }):attach("dye", green:copy())
  local q = round_trip(p)
  check.equal(#values.decode(native_io.read_saved(path)).sources, 2)
  local channels, dye = sources_of(q)
  check.equal({ facts(channels[1]), facts(channels[2]), facts(channels[3]), facts(dye) },
    { facts(red), facts(labels), facts(green), facts(green) })
  for _, each in ipairs { p, q } do each:merge(brin.criteria.contact_quantile("dye", 0.5), { regions = 4 }) end
  check.equal(facts(q), facts(p))
end)

check.test("voxels that have changed, whose file is gone, or that version 1 lacks are left out", function()
  for _, scale in ipairs { 1, 0.1 } do
    local image, dye = grey({ 5, 4 }, scale), grey({ 5, 4 }, 3 * scale)
    local p = brin.pyramid(image, { labels = image:threshold(5 * scale) }):attach("dye", dye)
    image:set(1, 1, image:get(1, 1) + scale)
    local channels, source = sources_of(round_trip(p))
    check.equal({ channels == nil, source:equals(dye) }, { true, true })
    dye:set(0, 0, 0 / 0)
    check.equal({ sources_of(round_trip(p)) }, {})
  end
  local file = check.saved("grey.nrrd", grey({ 3, 3, 4 }, 0.1))
  local p = brin.pyramid(brin.open(file, { slab = 1 }), { labels = grey { 3, 3, 4 } })
  assert(sources_of(round_trip(p))[1]:equals(grey({ 3, 3, 4 }, 0.1)))
  check.write(file, "")
  check.equal({ sources_of(round_trip(p)) }, {})
  check.equal({ sources_of(brin.load(fixture "pyramid")) }, {})
end)

check.test("an edited pyramid is saved as any other, and a loaded one is edited as the first one is", function()
  for seed = 1, 12 do
    math.randomseed(seed)
    local image = grey(seed % 2 == 0 and { 6, 5 } or { 4, 3, 3 }, seed % 3 == 0 and 0.1 or nil)
    local p = brin.pyramid(image, { labels = image:classify { classes = 3 }, levels = seed % 4 == 1 and 1 or nil,
      background = seed % 5 == 0 and 1 or nil }):attach("dye", grey(image.shape, 0.3))
    random.marked(p:merge(brin.criteria.ward(), { regions = 4 }))
    local q = round_trip(p)
    for step = 1, 4 do
      for _, each in ipairs { p, q } do
        math.randomseed(seed, step)
        edits.random(each, image)
      end
      check.equal(facts(q), facts(p), seed)
      q = round_trip(q, seed)
    end
    for _, each in ipairs { p, q } do each:merge(brin.criteria.contact_quantile("dye", 0.5), { regions = 2 }) end
    check.equal(facts(q), facts(p), seed)
  end
end)

check.test("a region value is nil for a new union", function()
  local top = brin.load(fixture "pyramid"):merge(brin.criteria.ward(), { regions = 1 })
  check.equal(top:region(1).parts, nil)
end)

check.test("what is not plain is refused by name, and the file stays", function()
  local map, cycle = samples.make.map(), {}
  cycle[1] = cycle
  check.write(path, "earlier")
  for words, value in pairs { ["a value of type function"] = { print }, ["a value of type Map"] = map,
    ["a table that contains itself"] = cycle, ["a key of type table"] = { [{}] = 1 } } do
    map:cells(0):first():set("odd", value)
    check.raises("the attribute 'odd' of 0-cells holds " .. words, brin.save, map, path)
  end
  local p = samples.make.pyramid()
  local top = p.top
  p:pop()
  check.raises("popped", brin.save, top, path)
  p:attach("code", { initial = function() return print end, merge = function(x) return x end })
  check.raises("the region value 'code' holds a value of type function", brin.save, p, path)
  check.raises("got string", brin.save, path, map)
  check.equal(check.read(path), "earlier")
end)

check.test("a cut-off, damaged, foreign, newer or swelling file is named as such", function()
  local good = check.read(fixture "map")
  local function refused(words, bytes) check.raises(words, brin.load, check.write(path, bytes)) end
  local function with_header(version, length)
    local header = good:sub(1, 8) .. ("<I4I8I8"):pack(version, #good - 36, length)
    return header .. crc32(header) .. good:sub(33)
  end
  for k = 1, #good - 1 do refused("cut off", good:sub(1, k)) end
  for k = 9, #good do refused("damaged", good:sub(1, k - 1) .. string.char(good:byte(k) ~ 4) .. good:sub(k + 1)) end
  refused("empty", "")
  refused("bytes follow", good .. "x")
  refused("not a file from brin.save", "return os.exit()")
  refused("newer brin", with_header(3, 1))
  refused("would unpack to", with_header(1, 1 << 40))
  refused("damaged", with_header(1, 5))
  check.raises("would unpack to", brin.load, fixture "map", { limit = 10 })
end)

check.test("a file that compresses very well is padded, and opens without a limit", function()
  local parts, zeros = {}, ("\0"):rep(1 << 20)
  for k = 1, 300 do parts[k] = zeros end
  native_io.write_saved(path, parts)
  check.equal(#native_io.read_saved(path), 300 << 20)
  assert(#check.read(path) < 50000)
end)

check.test("wrong content under a right checksum is refused", function()
  local function refused(words, kind, change)
    local record = values.decode(native_io.read_saved(fixture(kind, 2)))
    local content = change(record)
    native_io.write_saved(path, content and { content } or values.encode(record))
    check.raises(words, brin.load, path)
  end
  local function merges(a, b) return function(r) r.levels[4].merges = ("<I4I4dd"):pack(a, b, 0, 0) end end
  refused("nested too deep", "map", function() return ("<c1i8c1"):pack("t", 1, "T"):rep(500) end)
  refused("longer than the file", "map", function() return ("<c1i8"):pack("s", 1 << 50) end)
  refused("not an involution", "map", function(r) r.links = ("<BI4I4"):pack(0, 2, 2) end)
  refused("do not fit its shape", "image", function(r)
    r.image = r.image:sub(1, 4) .. ("<I8"):pack(1 << 40) .. r.image:sub(13)
  end)
  refused("must be independent", "image", function(r)
    r.image = r.image:sub(1, 140) .. ("\0"):rep(8) .. r.image:sub(149)
  end)
  refused("cannot merge", "pyramid", merges(0, 1))
  refused("cannot merge", "pyramid", merges(1, 1000))
  refused("impossible", "pyramid", function(r) r.moments[1] = "\0" .. ("\127"):rep(#r.moments[1] - 1) end)
  refused("names a cell that the map lacks", "encoded", function(r)
    r.attributes[1].cells = ("<i8i8i8I4I4"):pack(-1, -1, -1, 0, 0):rep(#r.attributes[1].values)
  end)
  refused("one value for each cell", "encoded", function(r) table.remove(r.attributes[1].values) end)
  refused("names a cell that its level lacks", "pyramid", function(r)
    r.levels[8].kernel[1].cells = ("<i8i8i8I4I4"):pack(-1, -1, -1, 0, 0)
  end)
  refused("do not fit their links", "general", function(r) r.darts = r.darts .. "\1" end)
  refused("a step is unknown", "general", function(r) r.levels[2].step = "rest" end)
  refused("an image that the file lacks", "pyramid", function(r) r.grey = { 9 } end)
  refused("shape of the labels", "pyramid", function(r) r.sources[1] = grey { 2, 2 } end)
  brin.encoder { name = "own", encode = error, decode = error }
  refused("encoder is unknown", "encoded", function(r) r.encoder = "own" end)
end)

check.test("changed content gives a clear error, or a usable object", function()
  for kind in pairs(samples.make) do
    math.randomseed(#kind)
    local contents, refusals = { [2] = native_io.read_saved(fixture(kind, 2)) }, 0
    if not NOT_IN_VERSION_1[kind] then contents[1] = native_io.read_saved(fixture(kind)) end
    for trial = 1, tonumber(os.getenv "BRIN_MUTATIONS") or 50 do
      local version = contents[1] and trial % 2 + 1 or 2
      local good = contents[version]
      local at = math.random(#good)
      local byte = math.random(2) == 1 and math.random(0, 255) or good:byte(at) ~ 1 << math.random(0, 2)
      native_io.write_saved(path, { good:sub(1, at - 1), string.char(byte), good:sub(at + 1) }, version)
      local ok, result = pcall(brin.load, path)
      if not ok then
        refusals = refusals + 1
        check.contains(result, "its content is invalid")
        assert(not result:find "attempt to" and not result:find "bad argument", result)
      elseif kind == "pyramid" then
        check.equal(#result:merge(brin.criteria.smallest_size(1000)):regions(), 1)
      else
        brin.save(result, other)
        check.equal(tostring(brin.load(other)), tostring(result))
      end
    end
    assert(refusals > 0, kind)
  end
end)

check.done()
