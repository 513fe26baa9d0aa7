-- Films in commands: choosing a frame, and getting past axes of length 1.
--
-- The frames of an image lie along its last axis that is not one of space. An image of three axes has none
-- such, so there the third counts, and a plane is a film of one frame.
local _ENV = require "brin.core.globals"
local brin = require "brin"
local english = require "brin.text.english"
local failure = require "brin.cli.failure"
local native_image = require "brin.native.image"
local reading = require "brin.cli.reading"

local frames = {}

---@type brin.Option
frames.OPTION = { name = "frame", kind = "integer", value = "N", min = 0, help = "take this frame of a film, from 0" }

---@param image brin.Image
---@return integer? axis from 0
local function time_axis(image)
  local shape = image.shape
  for place = #shape, 5, -1 do
    if shape[place] > 1 then return place - 1 end
  end
  return #shape >= 3 and math.min(#shape, 4) - 1 or nil
end

---@param image brin.Image
---@return integer
function frames.count(image)
  local axis = time_axis(image)
  return axis and image.shape[axis + 1] or 1
end

---One frame. That of a film of planes is 2D.
---@param image brin.Image
---@param index integer from 0
---@return brin.Image
function frames.take(image, index)
  local axis = time_axis(image)
  local frame = native_image.squeezed(axis and image:slice(axis, index) or image)
  return frame.dimension == 3 and frame.shape[3] == 1 and frame:slice(2, 0) or frame
end

---The frame that --frame chooses, or else the whole image without spare axes of length 1.
---@param image brin.Image
---@param path string
---@param index integer?
---@return brin.Image
function frames.choose(image, path, index)
  if not index then return native_image.squeezed(image) end
  local count = frames.count(image)
  if index >= count then
    failure.usage("there is no frame %d: %s has %s, numbered from 0", index, path, english.counted(count, "frame"))
  end
  return frames.take(image, index)
end

---The calls of Image:slice that do what `choose` does.
---@param image brin.Image
---@param index integer?
---@param dimension integer that of the result
---@return { axis: integer, index: integer }[]
function frames.slices(image, index, dimension)
  local shape, time, slices = image.shape, index and time_axis(image), {}
  for axis = #shape - 1, 0, -1 do
    local to_drop = #shape - #slices - dimension - (time and axis > time and 1 or 0)
    if axis == time or shape[axis + 1] == 1 and to_drop > 0 then
      slices[#slices + 1] = { axis = axis, index = axis == time and index or 0 }
    end
  end
  return slices
end

---As brin.open, but the spacing may be that of one frame: the axes that a frame lacks keep their steps.
---@param path string
---@param options brin.ReadOptions
---@param values table<string, any>
---@return brin.Image
function frames.open_file(path, options, values)
  local given = options.spacing
  if not given or #given == 1 then return brin.open(path, options) end
  options.spacing = nil
  local image = brin.open(path, options)
  local spacing, time = table.move(given, 1, #given, 1, {}), (values.frame or values.each_frame) and time_axis(image)
  for place = #given + 1, image.dimension do
    local is_spare = place > 3 or place - 1 == time or image.dimension > 3 and image.shape[place] == 1
    if not is_spare then
      spacing = given
      break
    end
    spacing[place] = image.spacing[place]
  end
  options.spacing = spacing
  return brin.open(path, options)
end

---Opens the input of a command that takes at most three dimensions.
---@param path string
---@param values table<string, any>
---@return brin.Image
function frames.open(path, values)
  local image = frames.choose(frames.open_file(path, reading.options(values), values), path, values.frame)
  if image.dimension <= 3 then return image end
  error(("%s is %dD (%s), and this command takes a 2D or 3D image: choose a frame with --frame N, or say what "
    .. "the axes are with --axes"):format(path, image.dimension, table.concat(image.shape, "x")), 0)
end

return frames
