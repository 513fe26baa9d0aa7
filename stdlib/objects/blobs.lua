-- Estimates the settings of the recipe for blobs from an image. The scale at which the image varies
-- most gives a first size, and trials of the recipe on a part of the image correct that size.
local _ENV = require "brin.core.globals"
local run_recipe = require "brin.objects.recipe"
local statistics = require "brin.objects.statistics"

local blobs = {}

local quantile, round = statistics.quantile, statistics.round
local SAMPLE_VOXELS, SAMPLES, TRIALS, FLOAT = 1 << 20, 8000, 3, { type = "float32" }

---@class brin.BlobsSettings
---@field dark boolean whether the blobs are darker than the background
---@field zero number the median grey value
---@field contrast number by how much a usual blob differs from the background
---@field noise number the standard deviation of the image's noise
---@field median number the radius of the median filter against spikes, or 0 for none
---@field blur number the sigma of the blur against noise, in physical units
---@field faint number the share of the contrast below which a voxel is background
---@field size number the diameter of a usual blob, in physical units
---@field volume number the volume of such a blob, as far as the image holds it

---@param image brin.Image
---@param length number the Gaussian's sigma, in physical units
---@return brin.Image blurred
---@return number gain the factor by which the blur shrinks independent noise
local function blur(image, length)
  local sigma, gain = {}, 1
  for axis, step in ipairs(image.spacing) do
    sigma[axis] = math.min(length / step, image.shape[axis], 1000)
    local sum, squares = 1, 1
    for k = 1, math.min(math.ceil(4 * sigma[axis]), image.shape[axis] // 2) do
      local weight = math.exp(-(k / sigma[axis]) ^ 2 / 2)
      sum, squares = sum + 2 * weight, squares + 2 * weight ^ 2
    end
    gain = gain * math.sqrt(squares) / sum
  end
  return image:smooth(sigma), gain
end

---Guesses the blobs' diameter from the differences between ever wider blurs. What noise adds to those
---falls as the blur widens, what uneven light adds rises, and what blobs add has a peak.
---@param image brin.Image
---@param finest number the least spacing
---@param longest number the image's greatest length
---@return number
local function first_size(image, finest, longest)
  local sigma, powers, sigmas = finest / math.sqrt(2), {}, {}
  local finer = blur(image, sigma)
  repeat
    local coarser, power = blur(finer, sigma), 0
    for _, difference in ipairs(statistics.values(finer - coarser)) do power = power + difference ^ 2 end
    powers[#powers + 1], sigmas[#sigmas + 1] = power, sigma
    finer, sigma = coarser, sigma * math.sqrt(2)
  until sigma > longest / 5
  local peak, bend, sharpest = nil, #powers, 1 -- without a peak, the sharpest bend downward serves
  for k = 2, #powers - 1 do
    local before, here, after = powers[k - 1], powers[k], powers[k + 1]
    if here > before and here >= after and (not peak or here > 2 * powers[peak]) then peak = k end
    if here / before * here / after > sharpest then bend, sharpest = k, here / before * here / after end
  end
  return 4 * sigmas[peak or bend]
end

---@param sorted number[] positive, in rising order
---@return number? value the one at which the running sum reaches half of the total
local function weighted_median(sorted)
  local total, sum = 0, 0
  for _, value in ipairs(sorted) do total = total + value end
  for _, value in ipairs(sorted) do
    sum = sum + value
    if sum >= total / 2 then return value end
  end
end

---@param values number[] in rising order
---@param background number
---@param least number heights above the background count only if they are greater
---@return number height the weighted median of the heights, or 0 if none counts
local function usual_height(values, background, least)
  local heights = {}
  for _, value in ipairs(values) do
    if value - background > least then heights[#heights + 1] = value - background end
  end
  return weighted_median(heights) or 0
end

---Tells whether single voxels stand out about as far as anything else does, as a camera's hot pixels do.
---@param image brin.Image
---@param median brin.Image the same after a median filter
---@param noise number
---@return boolean
local function has_spikes(image, median, noise)
  local low, high = median:range()
  local down, up = (image - median):range()
  return noise > 0 and math.max(-down, up) > math.max(0.8 * (high - low), 15 * noise)
end

---Gives the settings for blobs of a known size. It widens the blur until they stand well above the noise.
---@param image brin.Image with bright blobs, and a median of 0
---@param size number
---@param noise number
---@return brin.BlobsSettings
local function measure(image, size, noise)
  local width, around = 0.03 * size, blur(image, size)
  local smooth, gain, contrast
  while true do
    smooth, gain = blur(image, width)
    local values = statistics.values(smooth - around, SAMPLES)
    contrast = usual_height(values, quantile(values, 0.2), 4 * noise * gain)
    if noise * gain <= contrast / 14 or width > 0.08 * size then break end
    width = 1.3 * width
  end

  -- Blobs only add to the background, so the dips below it show its clutter: haze, and noise of any width.
  for _, margin in ipairs { 0, 0.3 * contrast } do
    local weight = smooth:apply(function(here, mean) return here <= mean + margin and 1 or 1e-4 end, around, FLOAT)
    around = blur(smooth * weight, size) / blur(weight, size)
  end
  local values, squares, dips = statistics.values(smooth - around, SAMPLES), 0, 0
  for _, value in ipairs(values) do
    if value < 0 then squares, dips = squares + value ^ 2, dips + 1 end
  end
  local clutter = math.sqrt(squares / math.max(dips, 1))
  contrast = math.max(contrast, usual_height(values, 0, 3 * clutter))
  if contrast == 0 then contrast = noise > 0 and noise or 1 end
  local faint = math.max(math.min(4 * clutter / contrast, 0.42), 3 * noise * gain / contrast, 0.12)

  local volume = math.pi / (2 * image.dimension)
  for axis, length in ipairs(image.shape) do volume = volume * math.min(size, length * image.spacing[axis]) end
  return {
    dark = false,
    zero = 0,
    median = 0,
    contrast = round(contrast),
    noise = round(noise),
    blur = round(width),
    faint = round(faint),
    size = round(size),
    volume = round(volume),
  }
end

---Runs the recipe, and gives the diameter of a ball as large as the blob that holds the median voxel.
---@param image brin.Image
---@param settings brin.BlobsSettings
---@return number? diameter nil if it finds no blob
local function found_size(image, settings)
  local pyramid, recommended = run_recipe("blobs", image, settings)
  local volumes = {}
  for region in pyramid:segmentation(recommended):regions() do volumes[#volumes + 1] = region.volume end
  table.sort(volumes)
  local volume, axes, lengths = weighted_median(volumes), image.dimension, {}
  if not volume then return nil end
  for axis, length in ipairs(image.shape) do lengths[axis] = length * image.spacing[axis] end
  table.sort(lengths)
  volume = volume * 2 * axes / math.pi
  for _, length in ipairs(lengths) do -- a thin image cuts the ball short
    if axes > 1 and length < volume ^ (1 / axes) then volume, axes = volume / length, axes - 1 end
  end
  return volume ^ (1 / axes)
end

---Estimates the settings of the recipe.
---@param image brin.Image
---@param options? { size: number?, dark: boolean? } `size` is a blob's diameter in physical units
---@return brin.BlobsSettings
function blobs.estimate(image, options)
  local dark, size = options and options.dark or false, options and options.size
  if image.dimension ~= 2 and image.dimension ~= 3 then
    error(("blobs are found in 2D and 3D images, and this one is %dD"):format(image.dimension), 0)
  end
  if size and not (size > 0 and size < math.huge) then error("the size of a blob must be a positive number", 0) end
  if not statistics.is_finite(image) then error("blobs cannot be found among NaN or infinite voxels", 0) end

  local sample = statistics.sample(image, SAMPLE_VOXELS)
  local zero, noise, sign = quantile(statistics.values(sample), 0.5), statistics.noise(sample), dark and -1 or 1
  sample = sample:apply(function(value) return sign * (value - zero) end, FLOAT)
  local finest, longest = math.huge, statistics.longest_side(sample)
  for axis, length in ipairs(sample.shape) do
    if length > 1 or sample.size == 1 then finest = math.min(finest, sample.spacing[axis]) end
  end

  local median = sample:median(finest)
  local spiky = has_spikes(sample, median, noise)
  if spiky then sample = median end

  local settings = measure(sample, size or first_size(sample, finest, longest), noise)
  for _ = 1, size and 0 or TRIALS do
    local tried = settings.size
    settings = measure(sample, found_size(sample, settings) or tried, noise)
    if math.abs(math.log(settings.size / tried)) < 0.25 then break end
  end
  settings.dark, settings.zero = dark, statistics.round_grey(zero, settings.contrast)
  settings.median = spiky and round(1.01 * finest) or 0 -- rounded up, to reach the next voxels
  return settings
end

return blobs
