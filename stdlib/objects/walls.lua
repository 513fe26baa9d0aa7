-- Estimates the settings of the recipe for walls from an image. It reads lines of voxels, along which
-- each wall is a peak: the gaps between peaks give the cells' size, and their widths the blur.
local _ENV = require "brin.core.globals"
local run_recipe = require "brin.objects.recipe"
local statistics = require "brin.objects.statistics"

local walls = {}

local quantile, round = statistics.quantile, statistics.round
local SAMPLE_VOXELS, LINE_VOXELS = 1 << 21, 40000
local CHORDS_IN_DIAMETER = 1.3 -- measured on the phantom, for the median chord

---@param image brin.Image
---@return number step the least spacing among the axes that have more than one voxel
local function finest_step(image)
  local finest
  for axis, step in ipairs(image.spacing) do
    if image.shape[axis] > 1 then finest = math.min(finest or step, step) end
  end
  return finest or image.spacing[1]
end

---Gives the Gaussian's sigma in voxels along each axis, for one in physical units.
---@param image brin.Image
---@param length number
---@return number[]
local function in_voxels(image, length)
  local sigma = image.spacing
  for axis, step in ipairs(sigma) do sigma[axis] = image.shape[axis] > 1 and length / step or 0 end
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
---@return { at: integer, width: integer }[] peaks `width` is at half the height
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
    peaks[#peaks + 1] = { at = at, width = last - first + 1 }
  end
  return peaks
end

---Measures the walls that lines along the finely sampled axes cross.
---@param image brin.Image
---@param sign number -1 for dark walls, and else 1
---@param rise number the least height of a wall
---@return number[] chords the distances between successive walls; each list is in rising order
---@return number[] widths
local function cross_walls(image, sign, rise)
  local chords, widths = {}, {}
  local finest = finest_step(image)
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
        widths[#widths + 1] = peak.width * step
        if k > 1 then chords[#chords + 1] = (peak.at - peaks[k - 1].at) * step end
      end
    end
  end
  table.sort(chords)
  table.sort(widths)
  return chords, widths
end

---@param image brin.Image
---@param noise number its standard deviation
---@return number spread of the grey values, without the extremes
local function spread_of(image, noise)
  local values = statistics.values(image)
  local spread = quantile(values, 0.99) - quantile(values, 0.01)
  local wider = quantile(values, 0.999) - quantile(values, 0.001)
  local nearly_empty = spread <= 6 * noise and wider > 3 * spread -- then the walls are the extremes
  return nearly_empty and wider or spread
end

---Finds the least blur, from half a voxel on, under which the walls stand clear of the noise.
---@param image brin.Image
---@param noise number
---@return brin.Image smooth
---@return number blur in physical units
---@return number noise_left
local function denoise(image, noise)
  local blur, best = finest_step(image) / 2, nil
  for _ = 1, 12 do
    local sigmas = in_voxels(image, blur)
    local smooth, left = image:smooth(sigmas), noise * noise_gain(sigmas)
    local ratio = spread_of(smooth, left) / left
    if best and ratio < 1.03 * best.ratio and best.ratio > 7 then break end -- the walls fade as fast as the noise
    best = { smooth, blur, left, ratio = ratio }
    if left == 0 or ratio >= 15 then break end
    blur = blur * 1.25
  end
  return table.unpack(best)
end

---Runs the recipe until one region is left, and finds the cost around which the entropy of the regions'
---sizes falls by the least share. There the fragments of each cell have merged, and the cells not yet.
---@param image brin.Image
---@param settings brin.WallsSettings under which the first segmentation merges everything
---@return number stable that cost
---@return number final the cost at which one region has taken nearly all
local function find_costs(image, settings)
  local pyramid = run_recipe("walls", image, settings)
  local function entropy(share) return -share * math.log(share, 2) end
  local shares, left = {}, 0
  for region in pyramid:segmentation(0):regions() do
    shares[region.id] = region.size / image.size
    left = left + entropy(shares[region.id])
  end
  local costs, falls, highest = {}, {}, 0
  for a, b, cost in pyramid:history(1) do
    local union = shares[a] + shares[b]
    local fall = entropy(shares[a]) + entropy(shares[b]) - entropy(union)
    highest = math.max(highest, cost)
    costs[#costs + 1], falls[#falls + 1] = highest, fall / left
    shares[math.min(a, b)], left = union, left - fall
    if left < 0.25 then break end -- only specks remain beside one region
  end
  if highest == 0 then return 0.1, 0.2 end
  local best, least = nil, math.huge
  for percent = 20, 85 do
    local centre, change = percent / 100, 0
    for k, cost in ipairs(costs) do
      change = change + falls[k] * math.max(0, 1 - math.abs(cost / highest - centre) / 0.1)
    end
    change = change + (centre - 0.63) ^ 2 / 9 -- of equally stable costs, the one that is best most often
    if change < least then best, least = centre * highest, change end
  end
  return best, highest
end

---@class brin.WallsSettings
---@field dark boolean whether the walls are darker than the cells
---@field inside number the grey value inside the cells
---@field contrast number how far the strongest walls are from that value
---@field noise number the standard deviation of the noise
---@field size number the diameter of a cell, in physical units
---@field blur number the sigma of the blur against noise, in physical units
---@field small number the volume below which a region is hardly a cell
---@field stable number the cost up to which the recommended segmentation merges
---@field final number the cost at which one region has taken nearly all

---Estimates the settings of the recipe.
---@param image brin.Image
---@param options? { size: number?, dark: boolean? } `size` is a cell's diameter in physical units
---@return brin.WallsSettings
function walls.estimate(image, options)
  local dark, size = options and options.dark or false, options and options.size
  if image.dimension ~= 2 and image.dimension ~= 3 then
    error(("walls are found in 2D and 3D images, and this one is %dD"):format(image.dimension), 0)
  end
  if size and not (size > 0 and size < math.huge) then error("the size of a cell must be a positive number", 0) end
  local sample = statistics.sample(image, SAMPLE_VOXELS)
  if not statistics.is_finite(sample) then error("walls cannot be found among NaN or infinite voxels", 0) end

  local noise, step = statistics.noise(sample), finest_step(sample)
  local smooth, blur, noise_left = denoise(sample, noise)
  local contrast = spread_of(smooth, noise_left)
  if contrast == 0 then contrast = 1 end
  local chords, widths = cross_walls(smooth, dark and -1 or 1, math.max(contrast / 5, 5 * noise_left))
  local longest, small = statistics.longest_side(image), 1 / 15
  size = size or #chords > 0 and CHORDS_IN_DIAMETER * quantile(chords, 0.5) or math.min(longest / 2, 100 * step)
  size = math.min(size, longest)
  for axis, length in ipairs(image.shape) do small = small * math.min(size, length * image.spacing[axis]) end

  -- Wide walls bear more blur. Their noise may be wide too, as in an enlarged image.
  local width = quantile(widths, 0.3)
  local stride = math.floor(width / step / 4)
  if stride > 1 then noise_left = math.max(noise_left, statistics.noise(smooth, stride)) end
  blur = math.max(blur, width * math.min(0.33, 1.1 * math.sqrt(noise_left / contrast)))

  local inside = quantile(statistics.values(smooth), dark and 0.95 or 0.05)
  local settings = {
    dark = dark,
    inside = statistics.round_grey(inside, contrast),
    contrast = round(contrast),
    noise = round(noise),
    size = round(size),
    blur = round(blur),
    small = round(small),
    stable = 1e9,
    final = 1e9,
  }
  local stable, final = find_costs(sample, settings)
  settings.stable, settings.final = round(stable), round(final)
  return settings
end

return walls
