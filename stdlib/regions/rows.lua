-- What the table and the graph of a map list: its regions, or its segments; and their intensities in a grey image.
local _ENV = require "brin.core.globals"
local expect = require "brin.core.expect"
local native = require "brin.native.regions"
local native_maps = require "brin.native.maps"
local segment = require "brin.regions.segment"

---@alias brin.Row brin.Region|brin.Segment

---@class brin.Rows
---@field by_label boolean whether the rows are segments
---@field items brin.Query the rows
---@field intensities string[] the names of the statistics that are written by default
---@field read table<string, fun(row: brin.Row): number> mean, error and std; with `grey`, also min and max

---@type table<string, fun(row: brin.Row): number>
local OWN_STATISTICS = {
  mean = function(row) return row.mean end,
  error = function(row) return row.error end,
  std = function(row) return math.sqrt(row.error / row.size) end,
}

---@param map brin.Map
---@param grey brin.Image
---@param by_label boolean
---@return table<string, fun(row: brin.Row): number>
local function measure(map, grey, by_label)
  local place = by_label and segment.place or function(region) return region.id end
  local groups, segments = {}, by_label and segment.grouping(map).by_id
  for id = 1, #map:regions() do groups[id] = segments and place(segments[id]) or id end
  local means, errors, minima, maxima = native.intensities(map, grey, groups)
  return {
    mean = function(row) return means:get(place(row)) end,
    error = function(row) return errors:get(place(row)) end,
    std = function(row) return math.sqrt(errors:get(place(row)) / row.size) end,
    min = function(row) return minima:get(place(row)) end,
    max = function(row) return maxima:get(place(row)) end,
  }
end

---@param map brin.Map
---@param options brin.GraphOptions?
---@return brin.Rows
return function(map, options)
  options = options or {}
  local by_label = expect.flag(options, "by_label") or false
  local rows = {
    by_label = by_label,
    items = by_label and map:segments() or map:regions(),
    intensities = native_maps.has_grey(map) and { "mean", "error" } or {},
    read = OWN_STATISTICS,
  }
  if options.grey ~= nil then
    rows.intensities = { "mean", "std", "min", "max" }
    rows.read = measure(map, expect.kind(options.grey, "Image", "the option grey"), by_label)
  end
  return rows
end
