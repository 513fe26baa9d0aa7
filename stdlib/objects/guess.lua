-- Guesses from a few planes whether an image shows walls or blobs. Both stand out from the other
-- voxels as their brightest or darkest fifth, whose pieces are long for walls and round for blobs.
local _ENV = require "brin.core.globals"
local brin = require "brin"
local statistics = require "brin.objects.statistics"

local quantile = statistics.quantile
local PLANE_VOXELS, LEAST_SIDE = 1 << 17, 24

---Gives up to three planes across the axis that is sampled most coarsely.
---@param image brin.Image
---@return brin.Image[]
local function planes_of(image)
  if image.dimension == 2 then return { statistics.sample(image, 2 * PLANE_VOXELS) } end
  local shape, spacing, across, planes = image.shape, image.spacing, 3, {}
  for axis = 2, 1, -1 do
    if shape[axis] < math.min(LEAST_SIDE, shape[across]) or spacing[axis] > 1.5 * spacing[across] then across = axis end
  end
  for k = 1, 3 do planes[k] = statistics.sample(image:slice(across - 1, shape[across] * k // 4), PLANE_VOXELS) end
  return planes
end

---Gives a sample of the voxels of all planes, in rising order.
---@param planes brin.Image[]
---@return number[]
local function values_of(planes)
  local all = {}
  for _, plane in ipairs(planes) do
    local values = statistics.values(plane, 3000 // #planes)
    table.move(values, 1, #values, #all + 1, all)
  end
  table.sort(all)
  return all
end

---Tells whether most changes of value are single steps between flat stretches, as between labels.
---@param plane brin.Image
---@return boolean
local function has_flat_regions(plane)
  local changes, steps = 0, 0
  for voxel in statistics.positions({ plane.shape[1] - 3, plane.shape[2] }, 3000) do
    local x, y = voxel[1], voxel[2]
    local left, right = plane:get(x + 1, y), plane:get(x + 2, y)
    if left ~= right then
      changes = changes + 1
      if plane:get(x, y) == left and plane:get(x + 3, y) == right then steps = steps + 1 end
    end
  end
  return steps >= 0.4 * changes
end

---Tells whether the planes show one body, such as a head: their corners agree, and their middles differ.
---@param planes brin.Image[]
---@param spread number of the grey values
---@return boolean
local function shows_one_body(planes, spread)
  local corners, middles = {}, {}
  for k, plane in ipairs(planes) do
    local width, height = plane.shape[1] // 8, plane.shape[2] // 8
    for corner = 0, 3 do
      corners[#corners + 1] = plane:crop({ corner % 2 * 7 * width, corner // 2 * 7 * height }, { width, height })
    end
    middles[k] = plane:crop({ 3 * width, 3 * height }, { 2 * width, 2 * height })
  end
  local outside = values_of(corners)
  return quantile(outside, 0.9) - quantile(outside, 0.1) < spread / 10
    and math.abs(quantile(values_of(middles), 0.5) - quantile(outside, 0.5)) > spread / 4
end

---Measures how round the pieces of the brightest or darkest voxels are.
---@param planes brin.Image[]
---@param values number[] a sample of their voxels, in rising order
---@param share number how many of the voxels to take, at most
---@param dark boolean
---@return number roundness the mean over those voxels: 1 for discs, and near 0 for lines and networks
---@return integer pieces
local function roundness(planes, values, share, dark)
  local median, extreme = quantile(values, 0.5), quantile(values, dark and 0.002 or 0.998)
  local bound = (dark and math.min or math.max)(quantile(values, dark and share or 1 - share),
    median + (extreme - median) / 10 / share ^ 0.5)
  local sum, voxels, pieces = 0, 0, 0
  for _, plane in ipairs(planes) do
    local mask, step = dark and plane:threshold(-math.huge, bound) or plane:threshold(bound), plane.spacing
    for piece in brin.map(mask, { background = 0 }):regions() do
      if piece.size >= 8 then
        local box = piece.box.shape
        local diameter = math.max(box[1] * step[1], box[2] * step[2], piece.area / 4)
        sum = sum + piece.size * piece.volume / (math.pi / 4 * diameter ^ 2)
        voxels, pieces = voxels + piece.size, pieces + 1
      end
    end
  end
  return sum / math.max(voxels, 1), pieces
end

---Guesses what an image shows.
---@param image brin.Image
---@return "walls"|"blobs"|nil objects nil for anything else, such as a head, labels or noise
---@return boolean? dark whether the walls or the blobs are darker than the rest
return function(image)
  if image.dimension < 2 or image.dimension > 3 then return nil end
  local planes = planes_of(image)
  local middle = planes[#planes // 2 + 1]
  if math.min(table.unpack(middle.shape)) < LEAST_SIDE or has_flat_regions(middle) then return nil end
  for _, plane in ipairs(planes) do
    if not statistics.is_finite(plane) then return nil end
  end

  local noise, smooth, values, spread, noise_left = statistics.noise(middle), {}, nil, nil, nil
  for _, sigma in ipairs { 0.7, 1.1, 1.6, 2.4 } do
    for k, plane in ipairs(planes) do smooth[k] = plane:smooth(sigma) end
    values = values_of(smooth)
    spread, noise_left = quantile(values, 0.998) - quantile(values, 0.002), noise / (3.5 * sigma)
    if spread > 22 * noise_left then break end
  end
  if spread <= 10 * noise_left or shows_one_body(smooth, spread) then return nil end

  -- Walls and blobs are the lesser part of an image, so they lie far from its median. Thick walls need not.
  local skew = (quantile(values, 0.998) + quantile(values, 0.002) - 2 * quantile(values, 0.5)) / spread
  local dark = skew < 0
  if math.abs(skew) < 0.25 then
    local bright_shape, dark_shape = roundness(smooth, values, 0.3, false), roundness(smooth, values, 0.3, true)
    if math.max(bright_shape, dark_shape) < 2.5 * math.min(bright_shape, dark_shape) then return nil end
    return "walls", dark_shape < bright_shape
  end
  local shape, pieces = roundness(smooth, values, 0.2, dark)
  if shape < 0.3 then return "walls", dark end
  if shape > 0.4 and pieces >= 4 then return "blobs", dark end
  return nil
end
