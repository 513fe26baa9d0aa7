-- Cheap estimates of an image's grey values, from which the recipes take their settings. They read
-- a few thousand voxels at fixed places, so they cost the same for any image and never vary.
local _ENV = require "brin.core.globals"

local statistics = {}

local SAMPLES = 4000

---Steps through about `count` voxels that are spread evenly over a box, with the last axis slowest,
---as a lazy image needs. Each step gives the same table, with new coordinates.
---@param shape integer[] of the box
---@param count integer
---@return fun(): integer[]?
function statistics.positions(shape, count)
  local size = 1
  for _, length in ipairs(shape) do size = size * length end
  count = math.min(count, size)
  local k, voxel, state = 0, {}, 1
  return function()
    if k == count then return nil end
    state = state * 6364136223846793005 + 1442695040888963407
    local first, beyond = math.floor(size / count * k), math.floor(size / count * (k + 1))
    local index = math.min(first + (state >> 24) % math.max(1, beyond - first), size - 1)
    for axis, length in ipairs(shape) do voxel[axis], index = index % length, index // length end
    k = k + 1
    return voxel
  end
end

---Gives a sample of the finite voxels, in rising order.
---@param image brin.Image
---@param count? integer
---@return number[]
function statistics.values(image, count)
  local values = {}
  for voxel in statistics.positions(image.shape, count or SAMPLES) do
    local value = image:get(table.unpack(voxel)) + 0.0
    if value - value == 0 then values[#values + 1] = value end
  end
  table.sort(values)
  return values
end

---@param sorted number[] in rising order
---@param q number from 0 to 1
---@return number value 0 for an empty list
function statistics.quantile(sorted, q)
  return sorted[1 + math.floor(q * (#sorted - 1) + 0.5)] or 0
end

---Estimates the standard deviation of noise that is independent from voxel to voxel. It takes the
---median response of 3x3 patches to the second difference along one axis and then another, which smooth
---shapes hardly excite. Patches of one or two values are padding, saturated or drawn, and do not count.
---@param image brin.Image of two or more dimensions
---@param stride? integer between the voxels of a patch, for noise that spans several voxels
---@return number deviation 0 if hardly any patch counts
function statistics.noise(image, stride)
  stride = stride or 1
  local inner, plane, responses, uneven = image.shape, {}, {}, 0
  for axis, length in ipairs(inner) do
    if #plane < 2 and length > 2 * stride then plane[#plane + 1], inner[axis] = axis, length - 2 * stride end
  end
  if #plane < 2 then return 0 end
  local weights = { [0] = 1, -2, 1 }
  for voxel in statistics.positions(inner, SAMPLES // 2) do
    local u, v, response, first, second, varied = voxel[plane[1]], voxel[plane[2]], 0, nil, nil, false
    for k = 0, 8 do
      voxel[plane[1]], voxel[plane[2]] = u + k % 3 * stride, v + k // 3 * stride
      local value = image:get(table.unpack(voxel)) + 0.0
      response = response + weights[k % 3] * weights[k // 3] * value
      first = first or value
      if value ~= first then second = second or value end
      varied = varied or value ~= first and value ~= second
    end
    if second then uneven = uneven + 1 end
    if varied and response - response == 0 then responses[#responses + 1] = math.abs(response) end
  end
  if #responses < uneven / 10 then return 0 end
  table.sort(responses)
  return statistics.quantile(responses, 0.5) / (6 * 0.6745) -- the weights' norm, and the median of |normal|
end

---Gives a box of at most `voxels` voxels, in memory, on which to try filters. It is about as long
---in physical units along each axis, and lies where the grey values vary most, not in empty space.
---@param image brin.Image
---@param voxels integer
---@return brin.Image
function statistics.sample(image, voxels)
  if image.size <= voxels then return image.lazy and image:copy() or image end
  local whole, spacing, shape, size = image.shape, image.spacing, image.shape, image.size
  while size > voxels do
    local longest
    for axis, length in ipairs(shape) do
      if length > 1 and (not longest or length * spacing[axis] > shape[longest] * spacing[longest]) then
        longest = axis
      end
    end
    local shorter = shape[longest] * 15 // 16
    size, shape[longest] = size // shape[longest] * shorter, shorter
  end
  local best, widest = nil, -1
  for place = 0, 3 ^ #whole - 1 do -- the middle first, then a quarter of the way to either side
    local from = {}
    for axis, length in ipairs(whole) do
      local centre = length * ({ 0.5, 0.25, 0.75 })[place // 3 ^ (axis - 1) % 3 + 1]
      from[axis] = math.max(0, math.min(math.floor(centre - shape[axis] / 2), length - shape[axis]))
    end
    local box = image:crop(from, shape)
    local values = statistics.values(box, SAMPLES // 16)
    local spread = statistics.quantile(values, 0.9) - statistics.quantile(values, 0.1)
    if spread > 1.5 * widest then best, widest = box, spread end
    if image.lazy and spread > 0 then break end -- each box would read the file again
  end
  return best
end

---Tells whether no voxel is NaN or infinite. It reads all the voxels of an image of floats.
---@param image brin.Image
---@return boolean
function statistics.is_finite(image)
  local greatest = 1.7976931348623157e308
  return not image.type:find "float" or image:threshold(-greatest, greatest):range() == 1
end

---Rounds to three significant digits, so that a printed script has short numbers.
---@param value number
---@return number
function statistics.round(value)
  return tonumber(("%.3g"):format(value)) or value
end

---Rounds a grey value to the last digit that `round` keeps of a contrast.
---@param value number
---@param contrast number positive
---@return number
function statistics.round_grey(value, contrast)
  local unit = math.floor(math.log(contrast, 10)) - 2
  return tonumber(("%.0fe%d"):format(value / 10 ^ unit, unit)) or value
end

---@param image brin.Image
---@return number length that of its longest side, in physical units
function statistics.longest_side(image)
  local longest, spacing = 0, image.spacing
  for axis, length in ipairs(image.shape) do longest = math.max(longest, length * spacing[axis]) end
  return longest
end

return statistics
