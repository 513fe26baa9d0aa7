-- Cells between walls: a watershed cuts the image into fragments, which merge where no wall parts them.
local image, settings = ...
local size, float = settings.size, { type = "float32" }

-- Blurs by a length in physical units.
local function blur(source, length)
  local sigma = {}
  for axis, step in ipairs(source.spacing) do sigma[axis] = length / step end
  return source:smooth(sigma)
end

-- `wall` runs from 0 inside the cells to 1 on the strongest walls. `around` is its local mean.
local inside, contrast = settings.inside, settings.dark and -settings.contrast or settings.contrast
local wall = blur(image, settings.blur):apply(function(grey) return (grey - inside) / contrast end, float)
local around = blur(wall, size / 4)

-- The relief sinks with the distance from the walls, so it has a ridge across a gap in a wall too.
local function find_fragments()
  local distance = wall:apply(function(here, mean) return here < mean + 0.02 end, around):distance()
  local relief = wall:apply(function(here, mean, far)
    return here - 0.2 * mean - 0.7 * math.min(far / size, 1)
  end, around, distance, float)
  return relief:watershed { depth = 0.02 }
end

local pyramid = brin.pyramid(image, { labels = find_fragments() })
pyramid:attach("wall", wall):attach("around", around)

-- A contact is a wall as far as it stands out from what is around it, in dim parts of the image too.
-- It counts for less if one side is too small for a cell, or is mostly wrapped in the other.
local function cost(a, b, contact)
  local ground = 0.52 * contact.around + 0.12 * math.min(a.wall, b.wall)
  local height = math.max(contact.wall - ground, 0.3 * contact.wall)
  local light = 1.3 + math.max(contact.around, 0)
  local grown = math.min(math.min(a.volume, b.volume) / settings.small, 1)
  local wrapped = contact.area / math.min(a.area, b.area)
  return height / light * grown ^ 0.15 * (1 - 0.3 * wrapped)
end

-- The threshold is the cost around which the segmentation changes least.
local recommended
for k, factor in ipairs { 0.3, 0.55, 0.72, 0.87, 1, 1.1, 1.22, 1.45 } do
  pyramid:merge(brin.criterion { cost = cost, below = factor * settings.threshold })
  if factor == 1 then recommended = k end
end
return pyramid, recommended
