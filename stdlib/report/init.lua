-- brin.report: a map or a pyramid as one web page, made of the HTML, CSS and JavaScript files in this folder.
local _ENV = require "brin.core.globals"
local arguments = require "brin.native.core"
local expect = require "brin.core.expect"
local matching = require "brin.show.matching"
local native_io = require "brin.native.io"
local native_maps = require "brin.native.maps"
local paths = require "brin.io.paths"
local xml = require "brin.text.xml"

local SCRIPTS = { "data", "slices", "surface", "solid", "table", "details", "levels", "main" }

---@param pyramid brin.Pyramid
---@return brin.Map[]
local function segmentations(pyramid)
  local maps = {}
  for level = 2, pyramid.height + 2, 3 do maps[#maps + 1] = pyramid:level(math.min(level, pyramid.height)) end
  return maps
end

---@param image any
---@param map brin.Map
---@return brin.Image[] channels turned to match the map
local function check_image(image, map)
  local is_list = type(image) == "table" and expect.class_of(image) == "table"
  local given, channels, count = is_list and image or { expect.kind(image, "Image", "image") }, {}, 0
  for _ in pairs(given) do count = count + 1 end
  if count == 0 then arguments.fail "image must be an Image or a list of them, got an empty table" end
  for place = 1, count do
    local name = is_list and ("image %d of the list"):format(place) or "the image"
    local channel = expect.kind(given[place], "Image", name)
    channels[place] = matching(channel, map) or arguments.fail(("%s is %s, but the map is of one of %s")
      :format(name, table.concat(channel.shape, "x"), table.concat(map.shape, "x")))
  end
  return channels
end

---@param shape integer[]
---@return string
local function shape_text(shape)
  return table.concat(shape, " × ") .. (#shape == 2 and " pixels" or " voxels")
end

---@param scores any
---@param count integer of the segmentations
local function check_scores(scores, count)
  for place, row in pairs(expect.kind(scores, "table", "scores")) do
    if math.type(place) ~= "integer" or place < 1 or place > count then
      arguments.fail(("scores must be a list with a table for each segmentation, at 1 to %d, but it has the key %s")
        :format(count, tostring(place)))
    end
    for name, value in pairs(expect.kind(row, "table", ("scores[%d]"):format(place))) do
      expect.kind(name, "string", ("a name in scores[%d]"):format(place))
      expect.kind(value, "number", ("scores[%d].%s"):format(place, name))
    end
  end
end

---@param maps brin.Map[]
---@param options table
---@return string
local function explorer(maps, options)
  local parts = { (require "brin.report.explorer_html"), require "brin.report.content"(maps, options), "<script>" }
  for _, name in ipairs(SCRIPTS) do parts[#parts + 1] = require("brin.report." .. name .. "_js") end
  return table.concat(parts, "\n") .. "</script>"
end

---@param object brin.Map|brin.Pyramid
---@param path string
---@param options brin.ReportOptions?
return function(object, path, options)
  local class = expect.class_of(object)
  if class ~= "Map" and class ~= "Pyramid" then arguments.fail("a report shows a Map or a Pyramid, got " .. class) end
  paths.output_format(path, { "html" })
  options = arguments.options(options, { image = true, title = true, limit = true, recommended = true, scores = true })
  local name = path:match "[^/]*$":gsub("%.gz$", ""):gsub("%.html$", "")
  local title = expect.kind(options.title or name, "string", "title")
  local maps = class == "Map" and { object } or segmentations(object)
  local checked = { limit = options.limit, scores = options.scores }
  if options.image ~= nil then checked.channels = check_image(options.image, maps[1]) end
  if options.scores ~= nil then check_scores(options.scores, #maps) end
  if options.recommended ~= nil then
    checked.recommended = arguments.integer(options.recommended, "recommended", 0, #maps - 1)
  end
  local has_image = native_maps.image_frame(maps[1])

  local file <close> = native_io.open_output(path)
  file:write((require "brin.report.page_html":gsub("{{(%a+)}}", {
    title = xml.text(title),
    summary = xml.text(has_image and shape_text(maps[1].shape) or object),
    style = require "brin.report.page_css",
    body = has_image and explorer(maps, checked) or require "brin.report.invariants"(object),
  })))
  file:publish()
end
