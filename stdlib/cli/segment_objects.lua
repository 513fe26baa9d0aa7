-- The pyramid of brin segment --objects, and the script that --print-script prints. Both come from a recipe: a
-- short script in stdlib/recipes, whose settings the module of the same name in stdlib/objects estimates.
local _ENV = require "brin.core.globals"
local brin = require "brin"
local failure = require "brin.cli.failure"
local frames = require "brin.cli.frames"
local input = require "brin.cli.segment_input"
local levels = require "brin.cli.segment_levels"
local literal = require "brin.text.literal"
local reading = require "brin.cli.reading"
local recipes = require "brin.recipes"
local run_recipe = require "brin.objects.recipe"
local statistics = require "brin.objects.statistics"
local system = require "brin.native.system"

local objects = {}

-- In bytes: the images that a recipe derives, the watershed's own work, and the map.
objects.WORK_PER_VOXEL = 32

---@param grey brin.Image
---@param values table
---@return table<string, number|boolean> settings for the recipe
function objects.estimate(grey, values)
  local finest, longest = math.min(table.unpack(grey.spacing)), statistics.longest_side(grey)
  if values.size and (values.size < finest or values.size > longest) then
    failure.usage("--size must lie between a voxel (%g) and the whole image (%g), in the unit of the spacing, got %g",
      finest, longest, values.size)
  end
  return require("brin.objects." .. values.objects).estimate(grey, { size = values.size, dark = values.dark })
end

---@param grey brin.Image
---@param values table
---@param context brin.Context
---@return brin.Pyramid
---@return table result how it was made, and its `segmentations`
function objects.build(grey, values, context)
  local start, rows = brin.clock(), {}
  context:progress "estimating noise, contrast and size"
  local settings = objects.estimate(grey, values)
  context:progress("finding " .. values.objects)
  local pyramid, recommended = run_recipe(values.objects, grey, settings)
  for k = 0, pyramid.top.level // 3 do rows[k + 1] = levels.summarise(pyramid:segmentation(k)) end
  if rows[1].regions == 0 then
    context:warn(("no %s stand out from the noise%s"):format(values.objects,
      values.dark and "" or "; if they are darker than the rest, add --dark"))
  end
  return pyramid, { objects = values.objects, settings = settings, recommended = recommended, segmentations = rows,
    seconds = brin.clock() - start }
end

---Says if an image that is segmented without --objects looks like walls or blobs.
---@param grey brin.Image
---@return string? advice the options that would suit it
function objects.advise(grey)
  local kind, dark = require "brin.objects.guess"(grey)
  if not kind then return nil end
  local advice = "--objects " .. kind .. (dark and " --dark" or "")
  system.note(("the image looks like %s: to find those, add %s"):format(
    (kind == "walls" and "cells between %s walls" or "%s blobs on a background"):format(dark and "dark" or "bright"),
    advice))
  return advice
end

---@param grey brin.Image
---@param values table
---@return string # an expression that reads that image as the command did
local function reader(grey, values)
  local options = reading.options(values)
  options.slab = nil
  local image = frames.open_file(values.grey, options, values) -- completes the spacing in `options`
  local source = ("brin.read(%s%s)"):format(literal(values.grey), next(options) and ", " .. literal(options) or "")
  for _, slice in ipairs(frames.slices(image, values.frame, grey.dimension)) do
    source = source .. (":slice(%d, %d)"):format(slice.axis, slice.index)
  end
  return source
end

local ENDING = [[
for k = 0, pyramid.top.level // 3 do
  print(("segmentation %d: %d objects%s"):format(k, #pyramid:segmentation(k):regions(),
    k == recommended and ", recommended" or ""))
end

-- A file name after the script's own gets the recommended labels.
local output = ...
if output then pyramid:segmentation(recommended):labels():write(output) end
]]

---The recipe as a script that stands alone.
---@param grey brin.Image
---@param values table
---@param settings table<string, number|boolean>
---@param channels integer how many channels `grey` is the mean of
---@return string
function objects.script(grey, values, settings, channels)
  local terms = { reader(grey, values) }
  for k = 2, channels do terms[k] = reader(grey, input.with_channel(values, k - 1)) end
  local image = channels > 1 and ("(%s) / %d"):format(table.concat(terms, "\n  + "), channels) or terms[1]
  local before, body = recipes[values.objects]
    :match "^(.-)local image, settings = %.%.%.\n(.*)return pyramid, recommended\n$"
  return ("%slocal image = %s\nlocal settings = %s\n%s\n%s"):format(before, image, literal(settings),
    body:gsub("\n+$", "\n"), ENDING)
end

return objects
