-- Describes a written file as a list of facts, each a line of text.
--
-- A later release may add to a file, so each column, array or section is a fact of its own. Long
-- contents are given by a digest.
local check = require "check"

-- 64 bits that depend on every byte, in hexadecimal.
local function digest(bytes)
  local hash = #bytes
  bytes = bytes .. ("\0"):rep(-#bytes % 8)
  for at = 1, #bytes, 8 do
    hash = (hash ~ string.unpack("<i8", bytes, at)) * 0x9e3779b97f4a7c15
    hash = hash ~ hash >> 29
  end
  return ("%016x"):format(hash)
end

-- Gathers values under names, and gives a fact for each name.
local function columns()
  local names, values = {}, {}
  local function add(name, value)
    if not values[name] then names[#names + 1], values[name] = name, {} end
    table.insert(values[name], value)
  end
  return add, function()
    local facts = {}
    for k, name in ipairs(names) do
      facts[k] = ("%s: %d values, %s"):format(name, #values[name], digest(table.concat(values[name], "\n")))
    end
    return facts
  end
end

local function voxels(image)
  local path = check.saved("voxels.npy", image)
  return digest(check.read(path):sub(-image.size * (tonumber(image.type:match "%d+") // 8)))
end

local function numbers(list)
  local words = {}
  for k, number in ipairs(list) do words[k] = ("%.9g"):format(number + 0.0) end -- -0 is 0
  return table.concat(words, " ")
end

-- By the suffix of the name. Each gets the bytes and the path.
local describe = {}

function describe.nii(_, path)
  local image, axes = brin.read(path), {}
  for k, axis in ipairs(image.direction) do axes[k] = numbers(axis) end
  return { ("voxels: %s %s, %s"):format(table.concat(image.shape, "x"), image.type, voxels(image)),
    ("geometry: spacing %s, unit %s, origin %s, axes %s"):format(numbers(image.spacing), image.unit or "none",
      numbers(image.origin), table.concat(axes, " / ")) }
end

function describe.png(_, path)
  local digests, image = {}, nil
  for channel = 0, 2 do
    image = brin.read(path, { channel = channel })
    digests[channel + 1] = voxels(image)
  end
  return { ("pixels: %s, %s"):format(table.concat(image.shape, "x"), digest(table.concat(digests))) }
end

-- A column's number is part of its fact, so new columns can only come last.
function describe.csv(bytes)
  local add, facts = columns()
  local titles
  for line in bytes:gmatch "[^\n]+" do
    local fields = {}
    for field in (line .. ","):gmatch "(.-)," do fields[#fields + 1] = field end
    for k, title in ipairs(titles or {}) do add(("column %d, %s"):format(k, title), fields[k]) end
    titles = titles or fields
  end
  return facts()
end

function describe.graphml(bytes)
  local add, facts = columns()
  for key in bytes:gmatch "<key (.-)/>" do add("key " .. key:match 'id="(.-)"', key) end
  for kind, ends, data in bytes:gmatch "<([ne][od][dg]e) (.-)>(.-)</%1>" do
    add(kind .. "s", ends)
    for key, value in data:gmatch '<data key="(.-)">(.-)<' do add(kind .. " " .. key, value) end
  end
  return facts()
end

function describe.obj(bytes)
  local add, facts = columns()
  for kind, rest in bytes:gmatch "([^ \n]+) ?([^\n]*)" do
    if kind ~= "#" then add(kind, rest) end
  end
  return facts()
end

-- The first 80 bytes are a comment.
function describe.stl(bytes)
  return { ("triangles: %d, %s"):format(string.unpack("<I4", bytes, 81), digest(bytes:sub(85))) }
end

local PLY_SIZES = { char = 1, uchar = 1, short = 2, ushort = 2, int = 4, uint = 4, float = 4, double = 8 }

function describe.ply(bytes)
  local add, facts = columns()
  local header, at = bytes:match "^(.-)end_header\n()"
  add("format", header:match "format [^\n]*")
  for element, count, after in header:gmatch "element (%S+) (%d+)()" do
    local properties = {}
    for line in header:sub(after):gsub("element.*", ""):gmatch "property ([^\n]*)" do
      local length, item = line:match "^list (%S+) (%S+)"
      properties[#properties + 1] =
        { name = element .. " " .. line, length = PLY_SIZES[length], size = PLY_SIZES[item or line:match "%S+"] }
    end
    for _ = 1, tonumber(count) do
      for _, property in ipairs(properties) do
        local items = 1
        if property.length then items, at = string.unpack("<I" .. property.length, bytes, at) end
        add(property.name, bytes:sub(at, at + items * property.size - 1))
        at = at + items * property.size
      end
    end
  end
  return facts()
end

function describe.vtu(bytes)
  local header, start = bytes:match '^(.-)<AppendedData encoding="raw">%s*_()'
  local facts = {}
  for kind, name, offset in header:gmatch '<DataArray type="(.-)" Name="(.-)".-offset="(%d+)"' do
    local array = string.unpack("<s8", bytes, start + tonumber(offset))
    facts[#facts + 1] = ("array %s: %s, %d bytes, %s"):format(name, kind, #array, digest(array))
  end
  return facts
end

function describe.msh(bytes)
  local facts = {}
  for name, section in bytes:gmatch "%$(%a+)\n(.-)%$End%1\n" do
    facts[#facts + 1] = ("section %s: %d bytes, %s"):format(name, #section, digest(section))
  end
  return facts
end

-- A plot's curves.
function describe.svg(bytes)
  local add, facts = columns()
  for points in bytes:gmatch '<polyline[^>]-points="(.-)"' do add("curves", points) end
  return facts()
end

-- Only the report's own script reads its data, so their form is no promise.
function describe.html(bytes)
  return { "title: " .. bytes:match "<title>(.-)</title>" }
end

return function(path)
  local name, compressions = path:gsub("%.gz$", "")
  local bytes = check.read(path)
  if compressions > 0 then
    local status, unpacked, problem = check.shell("gzip -d", bytes)
    bytes = status == 0 and unpacked or error(path .. ": " .. problem)
  end
  local method = describe[name:match "%.(%w+)$"]
  return method and method(bytes, path) or { "bytes: " .. digest(bytes) }
end
