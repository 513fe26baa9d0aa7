-- Blobs on a background: a watershed cuts the foreground into fragments, which merge where no neck parts them.
local image, settings = ...
local size, faint, float = settings.size, settings.faint, { type = "float32" }

-- Blurs by a length in physical units.
local function blur(source, length)
  local sigma = {}
  for axis, step in ipairs(source.spacing) do sigma[axis] = math.min(length / step, source.shape[axis], 1000) end
  return source:smooth(sigma)
end

-- `height` is the brightness above the background, and about 1 in a usual blob. The background starts as
-- the local mean, and each round takes that mean again without the voxels that stand above it.
local function find_height()
  local zero, contrast = settings.zero, settings.dark and -settings.contrast or settings.contrast
  local grey = settings.median > 0 and image:median(settings.median) or image
  grey = blur(grey:apply(function(value) return (value - zero) / contrast end, float), settings.blur)
  local background = blur(grey, size)
  for _, margin in ipairs { 0, 0.3 } do
    local weight = grey:apply(function(here, mean) return here <= mean + margin and 1 or 1e-4 end, background, float)
    background = blur(grey * weight, size) / blur(weight, size)
  end
  return grey:apply(function(here, mean) return math.max(here - mean, 1e-3) end, background, float)
end
local height = find_height()

-- A voxel of the foreground is not faint, and is above the local mean or nearly as high as the blob at hand
-- (squares / mean). So dim and bright blobs both end at their own edges. Specks, which have no core, go.
local function find_foreground()
  local mask = height:apply(function(here, mean, squares)
    return here > faint and here > math.min(mean, 0.8 * squares / mean)
  end, blur(height, 0.25 * size), blur(height * height, 0.25 * size))
  if math.min(table.unpack(mask.shape)) > 1 then mask = mask:fill_holes() * height:threshold(faint) end
  local cores = height:apply(function(here, far) return here > 1.6 * faint and far > 0.1 * size end, mask:distance())
  return select(2, cores:range()) > 0 and mask:watershed { seeds = cores, mask = mask } or cores
end
local foreground = find_foreground()

-- `depth` is the distance from the background, in diameters.
local depth = foreground:distance():apply(function(far) return math.min(far / size, 4) end, float)

-- A fragment grows from each place that is deep in the foreground, or bright.
local function find_fragments()
  local relief = depth:apply(function(far, here)
    return -far - 0.07 * math.log(math.max(here, faint))
  end, height, float)
  return blur(relief, 0.07 * size):watershed { mask = foreground, depth = 0.003 }
end

local pyramid = brin.pyramid(image, { labels = find_fragments(), background = 0 })
pyramid:attach("depth", depth):attach("height", height)

-- A cut through one blob is deeper and brighter than the parts. Between two blobs it is a neck, or a dark
-- valley. Parts that are small for a blob merge sooner.
local function cost(a, b, contact)
  local neck = math.min(a.depth, b.depth) / contact.depth
  local valley = math.min(a.height, b.height) / contact.height
  local smaller, union = math.min(a.volume, b.volume) / settings.volume, (a.volume + b.volume) / settings.volume
  return neck * math.sqrt(valley) * (smaller * union) ^ 0.15
end

local recommended
for k, limit in ipairs { 0.45, 0.6, 0.69, 0.77, 0.85, 0.95, 1.1, 1.4 } do
  pyramid:merge(brin.criterion { cost = cost, below = limit })
  if limit == 0.77 then recommended = k end
end
return pyramid, recommended
