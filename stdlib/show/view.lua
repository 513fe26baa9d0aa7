-- The part of an image or a map that `show` draws: a slice, the way up it goes, and its caption.
local _ENV = require "brin.core.globals"
local arguments = require "brin.native.core"

---A ruler is an axis of the image, as it runs across the screen or down it.
---@class brin.Ruler
---@field axis integer? from 1; none for the second ruler of a 1D image
---@field name string
---@field first integer
---@field length integer
---@field spacing number
---@field reversed boolean

---@class brin.View
---@field across brin.Ruler
---@field down brin.Ruler
---@field shape integer[]
---@field unknown string[] the names of the rulers whose step is unknown, where other steps are known
---@field position integer[] of a voxel in the slice
local View = {}
View.__index = View

local view = {}

local AXIS_NAMES = { "x", "y", "z", "t", "u", "v", "w" }

---@param axis any
---@param dimension integer
---@return integer axis from 1
local function check_axis(axis, dimension)
  if dimension < 3 then arguments.fail(("a %dD image has no slices: leave out axis and slice"):format(dimension)) end
  if type(axis) ~= "string" then return arguments.integer(axis, "axis", 0, dimension - 1) + 1 end
  local known = {}
  for place = 1, dimension do known[AXIS_NAMES[place]] = place end
  return arguments.choice(axis, "axis", known)
end

---The two axes that the slice keeps, and the one that the option `slice` counts along.
---@param shape integer[]
---@param options table
---@return integer[] kept
---@return integer? normal
function view.axes(shape, options)
  local normal = (options.axis ~= nil or options.slice ~= nil and #shape < 3) and check_axis(options.axis, #shape)
  local kept = {}
  for _, thin in ipairs { false, true } do
    for axis, length in ipairs(shape) do
      if #kept < 2 and axis ~= normal and (length == 1) == thin then kept[#kept + 1] = axis end
    end
  end
  table.sort(kept)
  for axis = 1, #shape do
    if not normal and axis ~= kept[1] and axis ~= kept[2] then normal = axis end
  end
  return kept, normal or nil
end

---@param shape integer[]
---@param at any
---@return integer[] position by default the centre in space, and the start of further axes
local function check_position(shape, at)
  if at ~= nil and (type(at) ~= "table" or #at ~= #shape) then
    arguments.fail(("at must be a list of %d coordinates"):format(#shape))
  end
  local position = {}
  for axis, length in ipairs(shape) do
    position[axis] = at and arguments.integer(at[axis], AXIS_NAMES[axis] .. " in at", 0, length - 1)
      or axis <= 3 and length // 2 or 0
  end
  return position
end

---@param vector number[]
---@return integer nearest axis of the world
---@return boolean against it
local function bearing(vector)
  local nearest = 1
  for axis = 2, 3 do
    if math.abs(vector[axis]) > math.abs(vector[nearest]) then nearest = axis end
  end
  return nearest, vector[nearest] < 0
end

---Turns the rulers as brin.picture does: the subject's right or front to the right, and upright.
---@param self brin.View
---@param direction number[][]
local function stand_upright(self, direction)
  local across, leftward = bearing(direction[self.across.axis])
  local down, downward = bearing(direction[self.down.axis])
  if across > down then
    self.across, self.down, leftward, downward = self.down, self.across, downward, leftward
  end
  self.across.reversed, self.down.reversed = leftward, not downward
end

---@param shape integer[]
---@param frame brin.Image has the geometry
---@param options table
---@return brin.View
function view.new(shape, frame, options)
  local kept, normal = view.axes(shape, options)
  local position = check_position(shape, options.at)
  if options.slice ~= nil then position[normal] = arguments.integer(options.slice, "slice", 0, shape[normal] - 1) end
  local span = options.span ~= nil and arguments.integer(options.span, "span", 1) or math.maxinteger
  local rulers = { [2] = { name = "", first = 0, length = 1, spacing = frame.spacing[1], reversed = false } }
  for place, axis in ipairs(kept) do
    local length = math.min(span, shape[axis])
    local first = math.max(math.min(position[axis] - length // 2, shape[axis] - length), 0)
    rulers[place] = { axis = axis, name = AXIS_NAMES[axis], first = first, length = length,
      spacing = frame.spacing[axis], reversed = false }
  end
  local self = setmetatable({ across = rulers[1], down = rulers[2], shape = shape, position = position }, View)
  local known = frame.spacing_known
  self.unknown = {}
  for _, axis in ipairs(kept) do
    if axis <= 3 and not known[axis] and (known[1] or known[2] or known[3]) then
      table.insert(self.unknown, AXIS_NAMES[axis])
    end
  end
  -- A unit marks a scan. Any other image is an array, which reads from the top.
  if frame.unit and kept[2] and kept[2] <= 3 then stand_upright(self, frame.direction) end
  return self
end

---@param low integer[] the first voxel of a box in a slice
---@param high integer[] its last voxel
---@param kept integer[] the axes of the slice
---@return integer[] centre
---@return integer extent the box's longest side
function view.centre(low, high, kept)
  local centre, extent = table.move(low, 1, #low, 1, {}), 1
  for _, axis in ipairs(kept) do
    extent = math.max(extent, high[axis] - low[axis] + 1)
    centre[axis] = (low[axis] + high[axis] + 1) // 2
  end
  return centre, extent
end

---@param extent integer of what is shown close up
---@return integer span that leaves some room around it
function view.span_around(extent)
  return 3 * extent // 2 + 6
end

---@param ruler brin.Ruler
---@param step integer from 0, at the left or the top
---@return integer coordinate
function view.coordinate(ruler, step)
  return ruler.first + (ruler.reversed and ruler.length - 1 - step or step)
end

---@param column integer from 0
---@param row integer from 0
---@return integer ... the coordinates of that voxel
function View:voxel(column, row)
  self.position[self.across.axis] = view.coordinate(self.across, column)
  if self.down.axis then self.position[self.down.axis] = view.coordinate(self.down, row) end
  return table.unpack(self.position)
end

---@return string caption such as "z = 64 of 0..127; x 0..127 across, y 127..0 down"
function View:caption()
  local fixed, free = {}, {}
  for axis, length in ipairs(self.shape) do
    if axis ~= self.across.axis and axis ~= self.down.axis then
      fixed[#fixed + 1] = ("%s = %d of 0..%d"):format(AXIS_NAMES[axis], self.position[axis], length - 1)
    end
  end
  for place, way in ipairs { "across", self.down.axis and "down" } do
    local ruler = self[way]
    free[place] = ("%s %d..%d %s"):format(ruler.name, view.coordinate(ruler, 0),
      view.coordinate(ruler, ruler.length - 1), way)
  end
  return table.concat(fixed, ", ") .. (#fixed > 0 and "; " or "") .. table.concat(free, ", ")
    .. (self.unknown[1] and ("; the step along %s is unknown"):format(table.concat(self.unknown, " and ")) or "")
end

return view
