-- Where `show` marks a cell of an image's map.
--
-- A mark is a pointel, linel or surfel, given in doubled coordinates: along each axis, 2x + 1 is the
-- inside of voxel x, and 2x is the wall before that voxel. A slice shows the marks that lie in its
-- voxels or on their walls.
local _ENV = require "brin.core.globals"
local views = require "brin.show.view"

local marks = {}

---A mark in a view, in doubled coordinates that count from the view's left and top.
---@alias brin.Mark { column: integer, row: integer }

---Calls `visit` with each mark of the cell, in a list that is used again for the next mark.
---@param cell brin.Cell
---@param visit fun(mark: integer[])
local function visit_marks(cell, visit)
  local n, mark, found = cell.map.dimension, {}, false
  ---@type fun(elements: brin.Query, along: integer, across: integer)
  local function visit_all(elements, along, across)
    elements:where(function(...)
      local own = select(n + 1, ...)
      for axis = 1, n do mark[axis] = 2 * select(axis, ...) + (axis - 1 == own and along or across) end
      found = true
      visit(mark)
    end):count()
  end
  if cell.dimension == n then
    for face in cell:incident(n - 1) do visit_all(face:surfels(), 0, 1) end
  elseif cell.dimension == n - 1 then
    visit_all(cell:surfels(), 0, 1)
  elseif cell.dimension > 0 then
    visit_all(cell:linels(), 1, 0)
  end
  if found then return end
  -- A vertex, or a fictive edge, which has only its ends.
  for vertex in cell:incident(0) do visit_all(vertex:pointels(), 0, 0) end
end

---A surfel that lies flat on a slice would hide the cell's outline there.
---@param mark integer[]
---@param kept integer[] the axes of the slice
---@return boolean
local function is_flat(mark, kept)
  return mark[kept[1]] % 2 == 1 and mark[kept[2] or kept[1]] % 2 == 1
end

---@class brin.MarkedSlice
---@field axis integer? the option that gives this slice
---@field kept integer[] its axes
---@field count integer of its marks that are not flat
---@field low integer[] the first corner of their box, in voxels
---@field high integer[] the last corner

---Fills in the options that frame the cell: the slice with most of its marks, and some room around them.
---@param cell brin.Cell
---@param options table
function marks.frame(cell, options)
  local shape = cell.map.shape
  local ways = { { axis = options.axis } }
  if #shape == 3 and options.axis == nil and options.slice == nil and math.min(table.unpack(shape)) > 1 then
    ways = { { axis = 2 }, { axis = 1 }, { axis = 0 } }
  end
  for _, way in ipairs(ways) do
    way.kept, way.normal = views.axes(shape, { axis = way.axis, slice = options.slice })
    way.slices = {}
  end
  local voxel = {}
  visit_marks(cell, function(mark)
    for axis, length in ipairs(shape) do voxel[axis] = math.min(mark[axis] // 2, length - 1) end
    for _, way in ipairs(ways) do
      local key, kept = 0, way.kept
      for axis, length in ipairs(shape) do
        local free = axis == kept[1] or axis == kept[2] or axis == way.normal and options.slice ~= nil
        if not free then key = key * length + voxel[axis] end
      end
      local slice = way.slices[key] or { axis = way.axis, kept = kept, count = 0,
        low = table.move(voxel, 1, #shape, 1, {}), high = table.move(voxel, 1, #shape, 1, {}) }
      for _, axis in ipairs(kept) do
        slice.low[axis] = math.min(slice.low[axis], voxel[axis])
        slice.high[axis] = math.max(slice.high[axis], voxel[axis])
      end
      way.slices[key], slice.count = slice, slice.count + (is_flat(mark, kept) and 0 or 1)
      if not way.best or slice.count > way.best.count then way.best = slice end
    end
  end)
  local best = ways[1].best ---@type brin.MarkedSlice
  for _, way in ipairs(ways) do
    if way.best.count > best.count and (cell.dimension == 1 or best.count == 0) then best = way.best end
  end
  options.axis = best.axis
  local extent
  options.at, extent = views.centre(best.low, best.high, best.kept)
  if options.span == nil then options.span = views.span_around(extent) end
end

---@param ruler brin.Ruler
---@param mark integer[]
---@return integer? place doubled, from the start of the ruler on the screen; nil if that is out of view
local function place_on(ruler, mark)
  local place = ruler.axis and mark[ruler.axis] - 2 * ruler.first or 1
  if place < 0 or place > 2 * ruler.length then return nil end
  return ruler.reversed and 2 * ruler.length - place or place
end

---The marks of the cell that a view shows. Flat ones show only where there are no others.
---@param cell brin.Cell
---@param view brin.View
---@return brin.Mark[]
function marks.in_view(cell, view)
  local kept, flat, others = { view.across.axis, view.down.axis }, {}, {}
  visit_marks(cell, function(mark)
    for axis, at in ipairs(view.position) do
      if axis ~= kept[1] and axis ~= kept[2] and math.abs(mark[axis] - 2 * at - 1) > 1 then return end
    end
    local column, row = place_on(view.across, mark), place_on(view.down, mark)
    if column and row then table.insert(is_flat(mark, kept) and flat or others, { column = column, row = row }) end
  end)
  return others[1] and others or flat
end

return marks
