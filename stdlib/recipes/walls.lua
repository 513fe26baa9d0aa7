-- Cells between walls: a watershed cuts the image into fragments, which merge where no wall parts them.
local image, settings = ...
local size, float = settings.size, { type = "float32" }

-- Blurs by a length in physical units.
local function blur(source, length)
  local sigma = {}
  for axis, step in ipairs(source.spacing) do sigma[axis] = length / step end
  return source:smooth(sigma)
end

-- `wall` runs from 0 inside the cells to 1 on strong walls, and no speck goes far above. `around` is its local mean.
local inside, contrast = settings.inside, settings.dark and -settings.contrast or settings.contrast
local wall = blur(image, settings.blur):apply(function(grey)
  return math.min((grey - inside) / contrast, 1.3)
end, float)
local around = blur(wall, size / 4)

-- The relief sinks with the distance from the walls, so it has a ridge across a gap in a wall too.
local function relief()
  local distance = wall:apply(function(here, mean) return here < mean + 0.02 end, around):distance()
  return wall:apply(function(here, mean, far)
    return here - 0.2 * mean - 0.7 * math.min(far / size, 1)
  end, around, distance, float)
end

local pyramid = brin.pyramid(image, { labels = relief():watershed { depth = 0.02 } })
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

-- The segmentation changes least around the cost `stable`, and is one region from `final` on.
local stable, beyond = settings.stable, settings.final - settings.stable
for _, below in ipairs {
  0.3 * stable, 0.6 * stable, 0.8 * stable, stable,
  stable + 0.2 * beyond, stable + 0.4 * beyond, stable + 0.6 * beyond, stable + 0.8 * beyond,
} do
  pyramid:merge(brin.criterion { cost = cost, below = below })
end
local recommended = 4 -- the segmentation at `stable`
return pyramid, recommended
