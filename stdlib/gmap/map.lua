-- The Lua part of the class Map, whose home is bindings/gmap/map.c.
local _ENV = require "brin.core.globals"
local attributes = require "brin.gmap.attribute"
local diagram = require "brin.gmap.diagram"
local expect = require "brin.core.expect"
local implicit = require "brin.gmap.implicit_map"
local invariants = require "brin.gmap.invariants"
local junction = require "brin.regions.junction"
local methods = require "brin.methods"
local native = require "brin.native.gmap"
local paint = require "brin.regions.paint"
local reduction = require "brin.maps.reduction"
local region_graph = require "brin.regions.region_graph"
local region_table = require "brin.regions.region_table"
local segment = require "brin.regions.segment"

local Map = {
  attribute = attributes.attribute,
  attributes = attributes.query,
  homology = invariants.homology,
  classify = invariants.classify_map,
  svg = diagram.svg,
  dot = diagram.dot,
  write = diagram.write,
  removable = reduction.removable,
  beta = reduction.beta,
  segments = segment.query,
  segment = segment.find,
  paint = paint,
  write_regions = region_table.write,
  write_graph = region_graph.write,
  junctions = junction.of_map,
  write_junctions = junction.write,
}

---@param map brin.Map
---@param other brin.Map|brin.ImplicitMap
---@return boolean
---@return (fun(dart: brin.Dart): brin.Dart)|string # the isomorphism, or why there is none
function Map.isomorphic(map, other)
  return native.isomorphic(expect.self(map, "Map"), implicit.explicit(other))
end

---@param map brin.Map
---@return brin.Query darts
function Map.seeds(map)
  return methods.Map.components(map):map(methods.Cell.dart)
end

return Map
