-- Turns an image to match another that is drawn with it, as `show` and the report need.
local _ENV = require "brin.core.globals"
local native_maps = require "brin.native.maps"
local expect = require "brin.core.expect"

---@param source brin.Image|brin.Map
---@return string layout the same for two sources whose voxels lie at the same places in the same order
local function layout_of(source)
  local frame = expect.class_of(source) == "Map" and native_maps.image_frame(source) or source
  local parts = {}
  for place, list in ipairs { source.shape, frame.spacing, frame.origin, table.unpack(frame.direction) } do
    parts[place] = table.concat(list, " ")
  end
  return table.concat(parts, ",") .. (frame.unit or "")
end

---@param source brin.Image|brin.Map
---@return brin.Image
local function image_of(source)
  return expect.class_of(source) == "Map" and source:labels() or source
end

---Gives `source` itself if it matches already. A map that does not becomes the image of its ids.
---@param source brin.Image|brin.Map
---@param reference brin.Image|brin.Map
---@return (brin.Image|brin.Map)? # nil if the shapes cannot match
return function(source, reference)
  if layout_of(source) == layout_of(reference) then return source end
  local image = image_of(source)
  local succeeded, aligned = pcall(image.align, image, image_of(reference))
  if succeeded then return aligned end
  if not tostring(aligned):find "its reference has shape" then error(aligned, 0) end
  return nil
end
