-- Completes the `brin` table with the parts that are written in Lua.
local brin = require "brin"
local arguments = require "brin.arguments"
local contours = require "brin.contours"
local criteria = require "brin.criteria"
local encoders = require "brin.encoders"
local precodes = require "brin.precodes"
local polygons = require "brin.polygons"
require "brin.attributes"
require "brin.complex"
require "brin.diagram"
require "brin.embedding"
require "brin.invariants"
require "brin.pyramid"
require "brin.reduction"
require "brin.retrieval"
require "brin.region_graph"
require "brin.region_table"

brin.criteria = criteria.named
brin.criterion = criteria.custom
brin.encoder = encoders.new
brin.encoders = encoders.list
brin.implicit = require("brin.implicit").new
brin.inspect = require("brin.inspect").value
brin.map = encoders.map
brin.plot = require "brin.plot"
brin.precodes = precodes.of_level
brin.windows = precodes.windows
brin.query = require("brin.query").from
brin.read_polygons = polygons.read
brin.from_polygons = polygons.sew
brin.reconstruct = contours.reconstruct
brin.structures = contours.structures
brin.report = require "brin.report"
brin.save = require("brin.saving").save
brin.load = require("brin.saving").load
brin.show = require "brin.show"

-- A table and no function, so that a bare `help` at the prompt shows the overview.
brin.help = setmetatable({}, {
  __call = function(_, ...) require("brin.help").show(...) end,
  __tostring = function() return require("brin.help").text(false) end,
})

setmetatable(brin, {
  __index = function(_, name) return arguments.choice(name, "brin function", brin) end,
})
