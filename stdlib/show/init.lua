-- brin.show: an image, a map, a pyramid or a part of one, drawn in the terminal.
local _ENV = require "brin.core.globals"
local arguments = require "brin.native.core"
local expect = require "brin.core.expect"
local levels = require "brin.text.levels"
local marks = require "brin.show.marks"
local matching = require "brin.show.matching"
local native_maps = require "brin.native.maps"
local native_regions = require "brin.native.regions"
local raster = require "brin.show.raster"
local system = require "brin.native.system"
local tables = require "brin.show.tables"
local terminal = require "brin.text.terminal"
local views = require "brin.show.view"

---What to draw, and the room for it. The functions take the coordinates of a voxel.
---@class brin.Scene
---@field view brin.View
---@field style "grey"|"colors"|"boundaries"|"region"
---@field value (fun(...: integer): number)? for the greys
---@field label (fun(...: integer): number)? for the colours and the boundaries
---@field number fun(...: integer): number what a table of the voxels shows
---@field marks brin.Mark[]? of the cell that is shown
---@field range number[]? the values of black and white
---@field width integer
---@field height integer
---@field colour boolean

local OPTIONS = { axis = true, slice = true, at = true, span = true, style = true, labels = true, range = true,
  values = true, width = true, height = true, color = true, legend = true }
local STYLES = { grey = true, colors = true, boundaries = true }
local SUBJECTS = { Image = true, Map = true, Pyramid = true, Region = true, Cell = true, Orbit = true, Dart = true }
local class_of = expect.class_of
local LARGEST, MOST_VOXELS = 1000, 30000
local TEXT_LINES = 4 -- the command, the title, the caption and the next prompt

---@param source brin.Image|brin.Map
---@return fun(...: integer): number
local function labeller(source)
  if class_of(source) == "Map" then
    return function(...)
      local region = source:region_at(...)
      return region.is_background and 0 or region.id
    end
  end
  return function(...)
    local label = source:get(...)
    return label == label and label or 0
  end
end

---@param labels any
---@param image brin.Image
---@return brin.Image|brin.Map # turned to match the image
local function check_labels(labels, image)
  if class_of(labels) == "Pyramid" then labels = labels.top end
  if class_of(labels) ~= "Image" and class_of(labels) ~= "Map" then
    arguments.fail("labels must be an Image, a Map or a Pyramid, got " .. class_of(labels))
  end
  local size, other = table.concat(image.shape, "x"), table.concat(labels.shape, "x")
  return matching(labels, image) or arguments.fail(("the labels are %s, but the image is %s"):format(other, size))
end

---@param range any
---@return number[]?
local function check_range(range)
  if range == nil then return nil end
  local numbers = type(range) == "table" and math.type(range[1]) and math.type(range[2])
  if numbers and -math.huge < range[1] and range[1] < range[2] and range[2] < math.huge then return range end
  return arguments.fail "range must be two finite numbers, the lower first"
end

---Calls `visit` with the coordinates of the region's voxels, or of an even sample where they are many.
---@param region brin.Region
---@param visit fun(position: integer[])
local function sample_region(region, visit)
  local STEP = 1.2207440846057596 -- multiples of its powers spread evenly
  local map, shape = region.map, region.map.shape
  for _, voxel in ipairs(region:voxels():take(region.size <= MOST_VOXELS and MOST_VOXELS or 1):list()) do
    visit(type(voxel) == "table" and voxel or { voxel })
  end
  local positions, in_slice, slices = {}, {}, {}
  for count = 1, region.size > MOST_VOXELS and 2 * MOST_VOXELS or 0 do
    local position = {}
    for axis, length in ipairs(shape) do position[axis] = math.floor(count / STEP ^ axis % 1 * length) end
    local slice = position[#shape]
    if not in_slice[slice] then in_slice[slice], slices[#slices + 1] = {}, slice end
    positions[count] = position
    table.insert(in_slice[slice], position)
  end
  -- Slice by slice, since the voxels may be on disk.
  table.sort(slices)
  local inside = {}
  for _, slice in ipairs(slices) do
    for _, position in ipairs(in_slice[slice]) do inside[position] = map:region_at(table.unpack(position)) == region end
  end
  for _, position in ipairs(positions) do
    if inside[position] then visit(position) end
  end
end

---Fills in the options that frame the region: its fullest slice, and some room around it there.
---@param region brin.Region
---@param options table
local function frame_region(region, options)
  if region.id == 0 then arguments.fail "the outside has no voxels to show" end
  local kept, normal = views.axes(region.map.shape, options)
  local slices, best = {}, nil
  sample_region(region, function(position)
    local fixed = table.move(position, 1, #position, 1, {})
    for _, axis in ipairs(kept) do fixed[axis] = 0 end
    if options.slice ~= nil then fixed[normal] = 0 end
    local key = table.concat(fixed, " ")
    local slice = slices[key] or { count = 0, low = position, high = table.move(position, 1, #position, 1, {}) }
    for _, axis in ipairs(kept) do
      slice.low[axis] = math.min(slice.low[axis], position[axis])
      slice.high[axis] = math.max(slice.high[axis], position[axis])
    end
    slices[key], slice.count = slice, slice.count + 1
    if not best or slice.count > best.count then best = slice end
  end)
  local extent
  options.at, extent = views.centre(best.low, best.high, kept)
  local measured = region.size <= MOST_VOXELS or best.count >= 20 -- a thin sample says little of the extent
  if options.span == nil and measured then options.span = views.span_around(extent) end
end

---@param scene brin.Scene
---@param subject brin.Image|brin.Map|brin.Region|brin.Cell
---@param options table
local function set_scene(scene, subject, options)
  local class = class_of(subject)
  local source = (class == "Region" or class == "Cell") and subject.map or subject
  if options.style ~= nil then arguments.choice(options.style, "style", STYLES) end
  if options.labels ~= nil and class ~= "Image" then arguments.fail "labels go over an image, not a map or a region" end
  local at = options.at
  if class == "Region" and at == nil then frame_region(subject, options) end
  if class == "Cell" and at == nil then marks.frame(subject, options) end
  scene.view = views.new(source.shape, class == "Image" and source or native_maps.image_frame(source), options)
  local _, normal = views.axes(source.shape, options)
  if at ~= nil and options.slice ~= nil and at[normal] ~= options.slice then
    system.warn(("show draws slice %d, as `slice` says, but `at` lies in slice %d"):format(options.slice, at[normal]))
  end
  scene.marks = class == "Cell" and marks.in_view(subject, scene.view) or nil
  scene.range = check_range(options.range)
  local labels = labeller(options.labels ~= nil and check_labels(options.labels, source) or source)
  if class == "Image" then
    scene.style = options.style or options.labels and "boundaries" or "grey"
    scene.value = function(...) return source:get(...) end
    scene.number = scene.value
  else
    scene.style = options.style or class == "Region" and "region" or class == "Cell" and "boundaries" or "colors"
    scene.value = function(...) return source:region_at(...).mean or 0 / 0 end
    scene.number = scene.style == "grey" and scene.value or labels
  end
  if scene.style == "colors" then scene.value = nil end
  if scene.style == "colors" and scene.range then
    system.warn "show ignores `range` where it draws labels in colours: it applies with style = \"grey\""
  end
  if scene.style ~= "grey" then scene.label = labels end
  if class == "Region" and scene.style ~= "grey" then
    scene.label = function(...) return source:region_at(...) == subject and 1 or 0 end
  end
end

---The labels of the regions whose ids a table of voxels shows.
---@param scene brin.Scene
---@param map brin.Map
---@return string line
local function legend(scene, map)
  local view, seen, ids = scene.view, { [0] = true }, {}
  for place = 0, view.across.length * view.down.length - 1 do
    local id = scene.number(view:voxel(place % view.across.length, place // view.across.length))
    if not seen[id] then seen[id], ids[#ids + 1] = true, id end
  end
  table.sort(ids)
  local line = "id=label"
  for place, id in ipairs(ids) do
    local longer = ("%s %d=%s"):format(line, id, native_regions.exact_main_label(map:region(id)))
    if #longer + (place < #ids and #" ..." or 0) > scene.width then return line .. " ..." end
    line = longer
  end
  return line
end

---The darts whose involutions are shown, for a subject that has no picture.
---@param subject brin.Image|brin.Map|brin.Region|brin.Cell|brin.Orbit|brin.Dart
---@param map brin.Map? the subject's
---@return brin.Query? darts
local function listed_darts(subject, map)
  local class = class_of(subject)
  if class == "Dart" then return subject:orbit():darts() end
  if class ~= "Orbit" and (not map or native_maps.image_frame(map)) then return nil end
  return class == "Region" and subject:boundaries():darts() or subject:darts()
end

---@param subject brin.Image|brin.Map|brin.Pyramid|brin.Region|brin.Cell|brin.Orbit|brin.Dart
---@param options brin.ShowOptions?
return function(subject, options)
  local given, class = arguments.options(options, OPTIONS), class_of(subject)
  options = {} -- a copy, which framing a region or a cell adds to
  for name, value in next, given do options[name] = value end
  if not SUBJECTS[class] then
    arguments.fail("show takes an Image, a Map, a Pyramid, a Region, a Cell, an Orbit or a Dart, got " .. class)
  end
  local columns, rows = terminal.size(io.stdout)
  rows = math.max(rows - TEXT_LINES, 1)
  local scene = {
    width = arguments.integer(options.width or math.min(columns, LARGEST), "width", 1, LARGEST),
    height = arguments.integer(options.height or math.min(rows, LARGEST), "height", 1, LARGEST),
    colour = expect.flag(options, "color", terminal.has_colour(io.stdout)),
  }
  local drawn = class == "Pyramid" and subject.top or subject
  local map = class_of(drawn) == "Map" and drawn or class ~= "Image" and drawn.map or nil
  local darts = listed_darts(drawn, map)
  local lines
  if darts then
    lines = tables.involutions(map, darts, scene)
  else
    set_scene(scene, drawn, options)
    lines = expect.flag(options, "values", true) and (scene.marks and tables.marked_voxels or tables.voxels)(scene)
    local caption = scene.view:caption()
    if scene.marks and #scene.marks == 0 then caption = caption .. "; the cell is out of view" end
    local labelled = expect.flag(options, "legend", map ~= nil and map.background ~= nil) and map
    local labels = labelled and lines and scene.style ~= "grey" and legend(scene, map)
    if labelled and class == "Region" then
      caption = ("%s; label %s"):format(caption, native_regions.exact_main_label(subject))
    end
    if not lines then
      lines = raster.draw(scene)
      local graded = scene.style == "grey" or scene.colour and scene.style == "boundaries"
      if graded then caption = caption .. ("; values %.5g to %.5g"):format(scene.range[1], scene.range[2]) end
    end
    lines[#lines + 1] = terminal.paint(caption, "faint", scene.colour)
    lines[#lines + 1] = labels and terminal.paint(labels, "faint", scene.colour) or nil
  end
  local level = class ~= "Map" and levels.of(subject)
  table.insert(lines, 1, tostring(subject) .. (level and ("; at level %d"):format(level) or ""))
  io.stdout:write(table.concat(lines, "\n"), "\n")
end
