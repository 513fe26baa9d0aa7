-- Runs a recipe: a script in stdlib/recipes that finds one kind of object.
local _ENV = require "brin.core.globals"
local brin = require "brin"
local sources = require "brin.recipes"

---@param name "walls"|"blobs"
---@param image brin.Image
---@param settings table<string, number|boolean>
---@return brin.Pyramid
---@return integer recommended the number of a segmentation
return function(name, image, settings)
  local globals = setmetatable({ brin = brin }, { __index = _ENV })
  return assert(load(sources[name], "=" .. name, "t", globals))(image, settings)
end
