-- The objects that one object leads to, kept while calls change it: handles go stale, and loops go
-- on after edits.
local samples = require "misuse.samples"
local targets = require "misuse.targets"
local values = require "misuse.values"

local random, pick = math.random, values.pick

local MOST_OF_A_CLASS = 12

local Family = {}
Family.__index = Family

function Family:add(value)
  local class = targets.class_of(value)
  if class == "function" then class = "loop" elseif not values.is_worth_keeping(value) then return end
  if class == self.class and random(4) > 1 then return end -- most calls should concern one object
  if not self.members[class] then self.members[class], self.classes[#self.classes + 1] = {}, class end
  local members = self.members[class]
  members[#members < MOST_OF_A_CLASS and #members + 1 or random(2, MOST_OF_A_CLASS)] = value
end

-- Takes the results of a call. Of a query it keeps an item, and a loop that has begun.
function Family:adopt(...)
  for place = 1, math.min(select("#", ...), 4) do
    local result = select(place, ...)
    if targets.class_of(result) == "Query" then
      local cursor = result:cursor()
      for _ = 1, random(4) do self:add((cursor())) end
      self:add(cursor)
    else
      self:add(result)
    end
  end
end

-- A member of the class of `model` if there is one, and for an index another small one.
function Family:like(model)
  local class = targets.class_of(model)
  if self.members[class] then return pick(self.members[class]) end
  if math.type(model) == "integer" and random(2) == 1 then return random(0, 3) end
  return model
end

function Family:any()
  local class = random(3) == 1 and self.class or pick(self.classes)
  return pick(self.members[class]), class
end

function Family:upheave() pcall(samples.upheavals[self.class], self.members[self.class][1]) end

return function(founder)
  local class = targets.class_of(founder)
  return setmetatable({ class = class, classes = { class }, members = { [class] = { founder } } }, Family)
end
