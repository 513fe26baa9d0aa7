-- Homology and the classification of surfaces. The results are plain tables that print in the notation of textbooks.
local _ENV = require "brin.core.globals"
local arguments = require "brin.native.core"
local expect = require "brin.core.expect"
local native = require "brin.native.gmap"

local invariants = {}

---Lists equal neighbours once, with their count.
---@param items any[]
---@param repeated fun(item: string, count: integer): string
---@return string[]
local function runs(items, repeated)
  local parts, count = {}, 0
  for k, item in ipairs(items) do
    count = count + 1
    if item ~= items[k + 1] then
      parts[#parts + 1] = count == 1 and item or repeated(item, count)
      count = 0
    end
  end
  return parts
end

---@param what string
---@return fun(self: table, key: any): any
local function known_fields(what)
  return function(self, key)
    if type(key) == "string" then return arguments.choice(key, what .. " field", self) end
  end
end

local group_meta = { __name = "HomologyGroup", __index = known_fields "HomologyGroup" }

---@param group { rank: integer, torsion: integer[] }
---@return string
function group_meta.__tostring(group)
  local cyclic = {}
  for k, order in ipairs(group.torsion) do cyclic[k] = "Z/" .. order end
  local parts = runs(cyclic, function(item, count) return ("(%s)^%d"):format(item, count) end)
  if group.rank > 0 then table.insert(parts, 1, group.rank == 1 and "Z" or "Z^" .. group.rank) end
  return #parts == 0 and "0" or table.concat(parts, " + ")
end

local homology_meta = { __name = "Homology" }

---@param key any
function homology_meta.__index(_, key)
  if type(key) ~= "string" then return end
  arguments.fail(("a homology lists its groups by dimension, as in h[1].rank, and has no '%s'"):format(key))
end

---@param groups table<integer, table>
---@return string
function homology_meta.__tostring(groups)
  local parts = {}
  for i = 0, #groups do parts[i + 1] = ("H%d = %s"):format(i, groups[i]) end
  return table.concat(parts, ", ")
end

---@param map brin.Map
---@return brin.Homology
function invariants.homology(map)
  local groups = native.homology(expect.self(map, "Map"))
  for _, group in pairs(groups) do setmetatable(group, group_meta) end
  return setmetatable(groups, homology_meta)
end

local surface_meta = { __name = "Surface" }
local surface_field = known_fields "Surface"

---A surface is also the list of itself, so one loop serves connected and disconnected maps.
---@param self brin.Surface
---@param key any
---@return any
function surface_meta.__index(self, key)
  return key == 1 and self or surface_field(self, key)
end

---@return integer
function surface_meta.__len()
  return 1
end

---@param self brin.Surface
---@return string
function surface_meta.__tostring(self)
  return self.name
end

---@param cell brin.Cell a volume, or a component of a 2-G-map
---@return brin.Surface
function invariants.classify_cell(cell)
  return setmetatable(native.classify(expect.self(cell, "Cell")), surface_meta)
end

local surfaces_meta = { __name = "Surfaces" }

---@param self brin.Surface[]
---@param key any
function surfaces_meta.__index(self, key)
  if type(key) ~= "string" then return end
  arguments.fail(("the map has %d components, so this is a list of surfaces and has no '%s'"):format(#self, key))
end

---@param self brin.Surface[]
---@return string
function surfaces_meta.__tostring(self)
  local names = {}
  for k, surface in ipairs(self) do names[k] = surface.name end
  table.sort(names)
  local parts = runs(names, function(name, count) return ("%s (%d times)"):format(name, count) end)
  return ("%d surfaces%s%s"):format(#self, #self > 0 and ": " or "", table.concat(parts, ", "))
end

---@param map brin.Map of dimension 2
---@return brin.Surface|brin.Surface[]
function invariants.classify_map(map)
  local n = expect.self(map, "Map").dimension
  if n ~= 2 then
    arguments.fail(("only a 2-G-map is a surface, and this is a %d-G-map%s")
      :format(n, n > 2 and ": a volume has :classify() too" or ""))
  end
  local surfaces = {}
  for component in map:components() do surfaces[#surfaces + 1] = component:classify() end
  return #surfaces == 1 and surfaces[1] or setmetatable(surfaces, surfaces_meta)
end

return invariants
