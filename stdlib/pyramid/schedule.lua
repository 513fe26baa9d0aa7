-- Rising thresholds that take a pyramid from fine to coarse.
local _ENV = require "brin.core.globals"
local arguments = require "brin.native.core"
local criteria = require "brin.pyramid.criterion"
local native = require "brin.native.pyramid"
local native_maps = require "brin.native.maps"
local originals = require "brin.core.originals"
local query = require "brin.core.query"
local system = require "brin.native.system"

local schedule = {}

-- The coarsest segmentation keeps this many regions, and this share of the explained variance.
local FEWEST_REGIONS, KEPT_VARIANCE = 5, 0.93

---The number with the fewest digits that is above `low` and at most `high`.
---@param low number
---@param high number
---@return number
local function roundest(low, high)
  for digits = 1, 16 do
    local below = tonumber(("%." .. digits - 1 .. "e"):format(low))
    local unit = 10.0 ^ (math.floor(math.log(low, 10)) - digits + 1)
    local rounded = below > low and below or tonumber(("%." .. digits - 1 .. "e"):format(below + unit))
    if rounded > low * (1 + 1e-9) and rounded <= high then return rounded end
  end
  return high
end

---@class brin.Stop a point at which some threshold stops the merging
---@field regions integer
---@field growth number of the squared error so far
---@field low number the threshold must be above this,
---@field high number and at most this

---A threshold stops the merging at the first cost that reaches it, so only record costs matter.
---@param regions integer
---@param merges brin.Query as Pyramid:plan gives them
---@return brin.Stop[] stops
---@return number growth down to one region
local function find_stops(regions, merges)
  local stops, total, record = {}, 0, nil
  for _, _, cost, growth in merges do
    if record and cost > record then
      stops[#stops + 1] = { regions = regions, growth = total, low = record, high = cost }
    end
    record = math.max(record or cost, cost)
    regions, total = regions - 1, total + growth
  end
  return stops, total
end

---Thresholds for best-first merging that take even steps, measured half in the logarithm of the
---number of regions and half in the root of the error. The first alone would spend every step on
---specks, and the second on the last few merges.
---@param regions integer at the start
---@param merges brin.Query the plan without a threshold
---@param count integer at most so many; a pyramid of few regions gets fewer
---@return number[]
function schedule.automatic(regions, merges, count)
  local stops, total = find_stops(regions, merges)
  local last = #stops
  while last > count
    and (stops[last].regions < FEWEST_REGIONS or stops[last].growth > (1 - KEPT_VARIANCE) * total) do
    last = last - 1
  end

  ---@param stop brin.Stop
  ---@return number from 0 to 1
  local function progress(stop)
    local fewer = math.log(regions / stop.regions) / math.log(regions / stops[last].regions)
    return (fewer + (stop.growth > 0 and math.sqrt(stop.growth / stops[last].growth) or 0)) / 2
  end

  count = math.min(count, last)
  local thresholds, at = {}, 0
  for step = 1, count do
    at = at + 1
    while at < last - (count - step) and progress(stops[at + 1]) <= step / count do at = at + 1 end
    local low, high = stops[at].low, stops[at].high
    thresholds[step] = roundest(low > 0 and low or high / 2, high)
  end
  return thresholds
end

local AUTOMATIC_STEPS, MOST_STEPS = 4, 100

---The paper's two rules, from the threshold of segmentation k - 1 to that of segmentation k.
---@type table<string, fun(k: integer, previous: number): number>
local RULES = {
  times_level = function(k, previous) return previous * k end,
  squared = function(_, previous) return previous * previous end,
}

---@param name string
---@param first number?
---@return fun(k: integer, previous: number?): number
local function by_rule(name, first)
  arguments.choice(name, "schedule", { automatic = true, squared = true, times_level = true })
  local least = name == "squared" and 1 or 0
  if type(first) ~= "number" or first ~= first or first <= least then
    arguments.fail(("the schedule '%s' needs a `first` threshold above %d"):format(name, least))
  end
  return function(k, previous) return previous and RULES[name](k, previous + 0.0) or first end
end

---Gives the thresholds one by one, each once the merge before it is done.
---@param pyramid brin.Pyramid
---@param criterion fun(threshold: number?): brin.Criterion
---@param plan brin.Schedule
---@param options brin.ClimbOptions
---@param dry_run fun(pyramid: brin.Pyramid, criterion: brin.Criterion): brin.Query
---@return fun(): number?
function schedule.open(pyramid, criterion, plan, options, dry_run)
  local entry = criteria.builtin[originals[criterion] or criterion]
  if plan == "automatic" and entry and not entry.has_cost and entry.bound ~= "none" then
    arguments.fail(("automatic thresholds need a cost, and %s has none: give a list of %ss")
      :format(entry.name, entry.bound))
  end
  local steps = options.steps and arguments.integer(options.steps, "the number of steps", 0)
  if options.first ~= nil and (type(plan) ~= "string" or plan == "automatic") then
    system.warn "climb ignores `first`, which only the schedules \"squared\" and \"times_level\" take"
  end
  if plan == "automatic" then
    if options.order == "simultaneous" then arguments.fail "automatic thresholds are for the order \"best\"" end
    plan = schedule.automatic(#pyramid.top:regions(), dry_run(pyramid, criterion(math.huge)), steps or AUTOMATIC_STEPS)
  end
  if type(plan) == "table" then return query.from(plan):take(steps or math.maxinteger):cursor() end
  if type(plan) == "string" then plan = by_rule(plan, options.first) end
  if type(plan) ~= "function" then arguments.fail("a schedule is a list, a function or a name, got " .. type(plan)) end
  local left, previous = steps or MOST_STEPS, nil
  return function()
    if left == 0 or previous == math.huge or pyramid.top:regions():count() == 1 then return nil end
    -- A background, or a map of several components, can leave several regions that do not touch.
    local may_part = pyramid.top.background or not native_maps.is_image_map(pyramid.top)
    if may_part and not pyramid.top:contacts():first() then return nil end
    left, previous = left - 1, plan(native.stage(pyramid.top) + 1, previous, pyramid.top)
    return previous
  end
end

return schedule
