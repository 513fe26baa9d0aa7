-- The input of brin segment: a grey image, or all the channels of a file that has several.
local _ENV = require "brin.core.globals"
local brin = require "brin"
local frames = require "brin.cli.frames"
local reading = require "brin.cli.reading"
local system = require "brin.native.system"
local text = require "brin.cli.text"

local input = {}

-- More channels than this may well be slices that the file mislabels.
local USUAL_CHANNELS = 4

---@param values table
---@param channel integer|"all"|nil
---@return table # a copy, with that as --channel
function input.with_channel(values, channel)
  local copy = {}
  for name, value in pairs(values) do copy[name] = value end
  copy.channel = channel
  return copy
end

---Opens the file without a choice of channel. A reader refuses that if there are several, and says which they are.
---@param values table
---@return brin.Image? image if it has one channel
---@return integer? count of its channels otherwise, without a last one of opacity
local function open_or_count(values)
  local opened, result = pcall(frames.open, values.grey, input.with_channel(values, nil))
  if opened then return result end
  local count, names = tostring(result):match ".*it has (%d+) channels(.-): choose one from 0"
  local is_pipe = select(3, system.identify(values.grey)) -- which cannot be read again
  if not count or is_pipe then error(result, 0) end
  return nil, math.tointeger(tonumber(count)) - (names:find "alpha%)$" and 1 or 0)
end

---@param values table
---@return brin.Image[] channels not yet loaded
---@return integer? first the value of --channel that reads the first of them
local function open(values)
  local path, all = values.grey, values.channel == "all"
  if values.channel and not all then return { frames.open(path, values) }, values.channel end
  local image, count = open_or_count(values)
  if image and (not all or select(3, system.identify(path))) then return { image } end
  if not count then -- a picture with a palette opens as its indices, but has channels too
    local options = reading.options(values)
    options.spacing = nil
    count = #brin.open(path, options)
  end
  if count > USUAL_CHANNELS and not all then
    system.warn(("all %d channels of %s are used: choose one with --channel, or if they are slices say so with --axes")
      :format(count, text.line(path)))
  end
  local channels = {}
  for k = 1, count do channels[k] = frames.open(path, input.with_channel(values, k - 1)) end
  return channels, 0
end

---@param values table
---@param work number the bytes for each voxel that the command needs beside a grey image
---@return brin.Image[] channels all in memory, or all lazy
---@return table values with which the file opens as the first channel
function input.read(values, work)
  local channels, first = open(values)
  -- Each further channel brings its voxels, a smoothed copy, and a share of the mean and of the combined classes.
  local further = (#channels - 1) * (channels[1].type:match "%d+" / 8 + 12)
  channels[1] = reading.settle(channels[1], values.grey, values, work + further)
  for k = 2, channels[1].lazy and 0 or #channels do channels[k] = channels[k]:copy() end
  return channels, input.with_channel(values, first)
end

---@param channels brin.Image[]
---@return brin.Image # their mean; a single channel itself
function input.grey(channels)
  local sum = channels[1]
  for k = 2, #channels do sum = sum + channels[k] end
  return #channels > 1 and sum / #channels or sum
end

return input
