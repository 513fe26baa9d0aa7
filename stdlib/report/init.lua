-- brin.report: a map or a pyramid as one web page. This file checks the arguments.
local _ENV = require "brin.core.globals"
local arguments = require "brin.native.core"
local expect = require "brin.core.expect"
local page = require "brin.report.page"
local paths = require "brin.io.paths"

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

---@param object brin.Map|brin.Pyramid
---@param path string
---@param options brin.ReportOptions?
return function(object, path, options)
  local class = expect.class_of(object)
  if class ~= "Map" and class ~= "Pyramid" then arguments.fail("a report shows a Map or a Pyramid, got " .. class) end
  paths.output_format(path, { "html" })
  options = arguments.options(options,
    { image = true, title = true, limit = true, recommended = true, scores = true, measures = true })
  local name = path:match "[^/]*$":gsub("%.gz$", ""):gsub("%.html$", "")
  local title = expect.kind(options.title or name, "string", "title")
  local count = #page.segmentations(object)
  if options.scores ~= nil then check_scores(options.scores, count) end
  page.write(object, path, { image = options.image, title = title, limit = options.limit, scores = options.scores,
    measures = expect.flag(options, "measures"),
    recommended = options.recommended ~= nil and arguments.integer(options.recommended, "recommended", 0, count - 1)
      or nil })
end
