-- Estimates the settings of the recipe for walls from an image. It reads lines of voxels, along which
-- each wall is a peak: the gaps between peaks give the cells' size, and their heights the contrast.
local statistics = require "brin.objects.statistics"

local walls = {}

local quantile, round = statistics.quantile, statistics.round
local SAMPLE_VOXELS, LINE_VOXELS = 1 << 21, 40000

---Gives the Gaussian's sigma in voxels along each axis, for one in physical units.
---@param image brin.Image
---@param length number
---@return number[]
local function in_voxels(image, length)
  local sigma = image.spacing
  for axis, step in ipairs(sigma) do sigma[axis] = length / step end
  return sigma
end

---Gives the factor by which a Gaussian blur shrinks independent noise.
---@param sigmas number[] in voxels
---@return number
local function noise_gain(sigmas)
  local gain = 1
  for _, sigma in ipairs(sigmas) do
    local sum, squares = 1, 1
    for k = 1, math.ceil(4 * sigma) do
      local weight = math.exp(-(k / sigma) ^ 2 / 2)
      sum, squares = sum + 2 * weight, squares + 2 * weight ^ 2
    end
    gain = gain * math.sqrt(squares) / sum
  end
  return gain
end

---Finds the peaks of a line that the values fall from by at least `rise` on both sides.
---@param line number[]
---@param rise number
---@return { at: integer, height: number, width: integer }[] peaks `width` is at half the height
local function find_peaks(line, rise)
  local turns, rising, low, high = {}, false, 1, 1 -- valleys and peaks in turn, from a valley on
  for k, value in ipairs(line) do
    if value > line[high] then high = k end
    if value < line[low] then low = k end
    if not rising and value > line[low] + rise then
      turns[#turns + 1], rising, high = low, true, k
    elseif rising and value < line[high] - rise then
      turns[#turns + 1], rising, low = high, false, k
    end
  end
  if not rising then turns[#turns + 1] = low end
  local peaks = {}
  for k = 2, #turns - 1, 2 do
    local at, before, after = turns[k], line[turns[k - 1]], line[turns[k + 1]]
    local half, first, last = (line[at] + math.max(before, after)) / 2, at, at
    while line[first - 1] > half do first = first - 1 end
    while line[last + 1] > half do last = last + 1 end
    peaks[#peaks + 1] = { at = at, height = line[at] - (before + after) / 2, width = last - first + 1 }
  end
  return peaks
end

---Measures the walls that lines along the finely sampled axes cross.
---@param image brin.Image
---@param sign number -1 for dark walls, and else 1
---@param rise number the least height of a wall
---@return number[] chords the distances between successive walls; each list is in rising order
---@return number[] heights
---@return number[] widths
local function cross_walls(image, sign, rise)
  local chords, heights, widths = {}, {}, {}
  local finest = math.min(table.unpack(image.spacing))
  for axis, step in ipairs(image.spacing) do
    local starts, length = image.shape, image.shape[axis]
    starts[axis] = 1
    for voxel in statistics.positions(starts, step <= 2 * finest and LINE_VOXELS // length + 1 or 0) do
      local line = {}
      for k = 1, length do
        voxel[axis] = k - 1
        line[k] = sign * image:get(table.unpack(voxel))
      end
      local peaks = find_peaks(line, rise)
      for k, peak in ipairs(peaks) do
        heights[#heights + 1], widths[#widths + 1] = peak.height, peak.width * step
        if k > 1 then chords[#chords + 1] = (peak.at - peaks[k - 1].at) * step end
      end
    end
  end
  for _, list in ipairs { chords, heights, widths } do table.sort(list) end
  return chords, heights, widths
end

---@param image brin.Image
---@return number spread of the grey values, without the extremes
local function spread_of(image)
  local values = statistics.values(image)
  return quantile(values, 0.99) - quantile(values, 0.01)
end

function walls.estimate(image, options)
  options = options or {}
  local sample, sign = statistics.sample(image, SAMPLE_VOXELS), options.dark and -1 or 1
  local noise, finest = statistics.noise(sample), math.min(table.unpack(image.spacing))
  local blur, smooth, spread, left = 0.5 * finest
  for _ = 1, 12 do
    smooth = sample:smooth(in_voxels(image, blur))
    spread, left = spread_of(smooth), noise * noise_gain(in_voxels(image, blur))
    if left <= spread / (SNR or 25) then break end
    blur = blur * 1.2
  end
  local chords, heights, widths = cross_walls(smooth, sign, math.max(spread / 5, 5 * left))
  local values = statistics.values(smooth)
  return {
    dark = options.dark or false,
    blur = round(blur),
    noise = round(left),
    floor = quantile(values, options.dark and 0.95 or 0.05),
    contrast = round(quantile(heights, 0.5)),
    spread = round(spread),
    width = round(quantile(widths, 0.3)),
    size = options.size or round(1.3 * quantile(chords, 0.5)),
  }
end

return walls
