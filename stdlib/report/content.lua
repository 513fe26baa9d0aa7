-- The data of a report, as elements that data.js reads.
local _ENV = require "brin.core.globals"
local arguments = require "brin.native.core"
local json = require "brin.text.json"
local native_io = require "brin.native.io"
local native_maps = require "brin.native.maps"
local native_regions = require "brin.native.regions"

local MOST_VOXELS = 1 << 24

---A list by region id, with an entry for the outside. Seven digits keep the page small.
---@param regions brin.Region[]
---@param read fun(region: brin.Region): number
---@return string
local function column(regions, read)
  local values = { 0 }
  for id, region in ipairs(regions) do
    local value = read(region)
    values[id + 1] = math.type(value) == "integer" and value or value - value == 0 and ("%.7g"):format(value) or "null"
  end
  return "[" .. table.concat(values, ",") .. "]"
end

---@param map brin.Map
---@param coarser brin.Map?
---@return string
local function segmentation(map, coarser)
  local regions, grey, parts = map:regions():list(), native_maps.has_grey(map), {}
  local readers = {
    { "size", true }, { "volume", true }, { "area", true }, { "mean", grey }, { "error", grey },
    { "parent", true, function(region) return region.parent.id end },
    { "b1", map.dimension == 2 or map.dimension == 3, function(region) return (select(2, region:betti())) end },
    { "b2", map.dimension == 3, function(region) return (select(3, region:betti())) end },
    { "became", coarser, function(region) return region:became(coarser.level).id end },
  }
  for _, reader in ipairs(readers) do
    local name, wanted, read = table.unpack(reader, 1, 3)
    if wanted then
      parts[#parts + 1] = ('"%s":%s'):format(name, column(regions, read or function(region) return region[name] end))
    end
  end
  local labels = { "" } -- as text, since JavaScript would round large ones
  for id, region in ipairs(regions) do labels[id + 1] = tostring(native_regions.exact_main_label(region)) end
  parts[#parts + 1] = ('"label":["%s"]'):format(table.concat(labels, '","'))
  return "{" .. table.concat(parts, ",") .. "}"
end

---For each region: its neighbours of higher id, each as the difference of the ids, and then 0.
---@param map brin.Map
---@return string
local function adjacency(map)
  local values = {}
  for region in map:regions() do
    local id = region.id
    for other in region:neighbors() do
      if other.id > id then values[#values + 1] = other.id - id end
    end
    values[#values + 1] = 0
  end
  return "[" .. table.concat(values, ",") .. "]"
end

---@param shape integer[]
---@param limit integer
---@return integer
local function least_step(shape, limit)
  local step, count = 0, math.huge
  while count > limit do
    step, count = step + 1, 1
    for axis = 1, math.min(#shape, 3) do count = count * ((shape[axis] + step - 1) // step) end
  end
  return step
end

---@param maps brin.Map[] from fine to coarse
---@param options brin.ReportOptions
---@return string
return function(maps, options)
  local finest, elements = maps[1], {}
  ---@param name string
  ---@param bytes string
  local function add(name, bytes)
    elements[#elements + 1] = ('<script type="text/plain" id="data-%s">%s</script>')
      :format(name, native_io.deflate_base64(bytes))
  end

  local step = least_step(finest.shape, arguments.integer(options.limit or MOST_VOXELS, "limit", 1))
  local frame, planes = native_maps.image_frame(finest), 1
  while finest:regions():count() >> 8 * planes > 0 do planes = planes + 1 end
  add("labels", native_io.sample_bytes(finest:labels(), step, planes, 0, 1))
  local grey = options.image or native_maps.has_grey(finest) and finest:means()
  if grey then
    local low, high = grey:range()
    add("grey", native_io.sample_bytes(grey, step, 1, low, 255 / (high + 0.0 - low)))
  end

  local levels = {}
  for k, map in ipairs(maps) do
    add("regions-" .. k - 1, segmentation(map, maps[k + 1]))
    levels[k] = tostring(map)
  end
  add("adjacency", adjacency(finest))
  add("about", json.encode { shape = finest.shape, spacing = frame.spacing, unit = frame.unit, step = step,
    spacing_known = frame.spacing_known, direction = frame.direction, levels = levels,
    background = finest.background and true, means = grey and not options.image })
  return table.concat(elements, "\n")
end
