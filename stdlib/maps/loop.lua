-- The home of the class Loop: one closed border of a face of a 3-G-map, without the fictive edges.
local _ENV = require "brin.core.globals"
local arguments = require "brin.native.core"
local define_class = require "brin.core.class"
local english = require "brin.text.english"
local expect = require "brin.core.expect"
local methods = require "brin.methods"
local query = require "brin.core.query"

local class = define_class "Loop"
local Loop, meta = class.methods, class.meta

local loop = {}

---@return brin.Query darts one for each edge, at the vertex from which the loop follows it
function Loop:darts()
  local darts = class.state(self)
  return query.listing("darts", function() return darts end)
end

---@return brin.Query edges
function Loop:edges()
  local darts = Loop.darts(self)
  return query.listing("edges", function() return darts:map(function(dart) return dart:cell(1) end):list() end)
end

---@return brin.Query linels
function Loop:linels()
  return query.flatten("linels", Loop.darts(self), methods.Dart.linels)
end

---@return brin.Query pointels one before each linel
function Loop:pointels()
  return query.flatten("pointels", Loop.darts(self), function(dart)
    return dart:pointels():take(dart:linels():count())
  end)
end

---@param self brin.Loop
---@return integer
function meta.__len(self)
  return #class.state(self)
end

---@param self brin.Loop
---@return string
function meta.__tostring(self)
  return "loop of " .. english.counted(#self, "edge")
end

---@param dart brin.Dart
---@return boolean
local function is_fictive(dart)
  return dart:cell(1).fictive
end

---@param face brin.Cell
---@return brin.Loop[]
local function find_loops(face)
  local loops, seen = {}, {}
  -- One side of the face, and one way round, so that the loops turn alike.
  local a0, a1 = face.map:involutions()
  for first in face:dart():orbit(a0 * a1):darts() do
    if not seen[first] and not is_fictive(first) then
      local darts, dart = {}, first
      repeat
        darts[#darts + 1], seen[dart] = dart, true
        dart = dart:alpha(0, 1)
        while is_fictive(dart) do dart = dart:alpha(2, 1) end
      until dart == first
      loops[#loops + 1] = class.new(darts)
    end
  end
  return loops
end

---@param face brin.Cell
---@return brin.Query loops
function loop.of_face(face)
  expect.self(face, "Cell")
  if face.dimension ~= 2 or face.map.dimension ~= 3 then arguments.fail "only a face of a 3-G-map has border loops" end
  return query.listing("loops", function() return find_loops(face) end)
end

return loop
