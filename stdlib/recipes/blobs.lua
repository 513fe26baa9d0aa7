-- Blobs on a background: a watershed cuts the foreground into fragments, which merge where no neck parts them.
local image, settings = ...
local size, faint, float = settings.size, settings.faint, { type = "float32" }

-- Blurs by a length in physical units.
local function blur(source, length)
  local sigma = {}
  for axis, step in ipairs(source.spacing) do sigma[axis] = math.min(length / step, source.shape[axis], 1000) end
  return source:smooth(sigma)
end

-- The height above the background is about 1 in a usual blob. The background is the local mean of the
-- voxels that are not clearly above it, so each round improves on the one before.
local function find_height()
  local zero, contrast = settings.zero, settings.dark and -settings.contrast or settings.contrast
  local grey = blur(image:apply(function(value) return (value - zero) / contrast end, float), settings.blur)
  local background = blur(grey, size)
  for _, margin in ipairs { 0, 0.3 } do
    local weight = grey:apply(function(here, mean) return here <= mean + margin and 1 or 1e-4 end, background, float)
    background = blur(grey * weight, size) / blur(weight, size)
  end
  return grey:apply(function(here, mean) return math.max(here - mean, 1e-3) end, background, float)
end
local height = find_height()

-- The foreground is not faint, and is above the local mean or near the height of the blob at hand, so dim
-- and bright blobs both end at their own edges. Pieces without a thick, clear core are specks, and go.
local function find_foreground()
  local mask = height:apply(function(here, mean, squares)
    return here > faint and here > math.min(mean, 0.75 * squares / mean)
  end, blur(height, 0.25 * size), blur(height * height, 0.25 * size))
  mask = mask:fill_holes() * height:threshold(faint)
  local cores = height:apply(function(here, far) return here > 1.5 * faint and far > 0.08 * size end, mask:distance())
  return mask:watershed { seeds = cores, mask = mask }
end
local foreground = find_foreground()
local depth = foreground:distance():apply(function(far) return math.min(far / size, 4) end, float)

-- A fragment grows from each place that is deep in the foreground, or bright.
local function find_fragments()
  local relief = depth:apply(function(far, here) return -far - 0.1 * math.log(math.max(here, faint)) end, height, float)
  return blur(relief, 0.05 * size):watershed { mask = foreground, depth = 0.003 }
end

local pyramid = brin.pyramid(image, { labels = find_fragments(), background = 0 })
pyramid:attach("depth", depth):attach("height", height)

-- A cut through one blob is deeper and brighter than the parts. Between two blobs it is a neck, or a dark
-- valley. Parts that are small for a blob merge sooner.
local dimension = image.dimension
local function cost(a, b, contact)
  local neck = math.min(a.depth, b.depth) / contact.depth * (dimension + 1) / dimension
  local valley = math.min(a.height, b.height) / contact.height
  local smaller, union = math.min(a.volume, b.volume) / settings.volume, (a.volume + b.volume) / settings.volume
  return neck * valley * smaller ^ 0.2 * union ^ 0.2
end

local recommended
for k, limit in ipairs { 0.6, 0.8, 0.95, 1.1, 1.25, 1.4, 1.7, 2.2 } do
  pyramid:merge(brin.criterion { cost = cost, below = limit })
  if limit == 1.25 then recommended = k end
end
return pyramid, recommended
