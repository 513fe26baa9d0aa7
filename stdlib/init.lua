-- Completes the `brin` table with the parts that are written in Lua.
local brin = require "brin"
local arguments = require "brin.arguments"
local contours = require "brin.contours.contours"
local criteria = require "brin.pyramid.criteria"
local encoders = require "brin.maps.encoders"
local precodes = require "brin.maps.precodes"
local polygons = require "brin.gmap.polygons"
require "brin.core.old_module_names"
require "brin.gmap.attributes"
require "brin.digital.complex"
require "brin.gmap.diagram"
require "brin.maps.embedding"
require "brin.gmap.invariants"
require "brin.pyramid.pyramid"
require "brin.gmap.reduction"
require "brin.pyramid.retrieval"
require "brin.regions.region_graph"
require "brin.regions.region_table"

brin.criteria = criteria.named
brin.criterion = criteria.custom
brin.encoder = encoders.new
brin.encoders = encoders.list
brin.implicit = require("brin.gmap.implicit").new
brin.inspect = require("brin.text.inspect").value
brin.map = encoders.map
brin.plot = require "brin.show.plot"
brin.precodes = precodes.of_level
brin.windows = precodes.windows
brin.query = require("brin.core.query").from
brin.read_polygons = polygons.read
brin.from_polygons = polygons.sew
brin.reconstruct = contours.reconstruct
brin.structures = contours.structures
brin.report = require "brin.report"
brin.save = require("brin.io.saving").save
brin.load = require("brin.io.saving").load
brin.show = require "brin.show"

-- A table and no function, so that a bare `help` at the prompt shows the overview.
brin.help = setmetatable({}, {
  __call = function(_, ...) require("brin.help").show(...) end,
  __tostring = function() return require("brin.help").text(false) end,
})

setmetatable(brin, {
  __index = function(_, name) return arguments.choice(name, "brin function", brin) end,
})
