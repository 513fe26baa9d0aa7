-- What the option `measures` adds to each segmentation of a report.
local _ENV = require "brin.core.globals"
local junction = require "brin.regions.junction"
local native = require "brin.native.regions"
local new_rows = require "brin.regions.rows"
local region_table = require "brin.regions.region_table"

---A member of a JSON object, whose value lists a column. A gap in the column is null.
---@param title string
---@param column brin.Column
---@param count integer
---@param by_id boolean? puts a zero first, so that the list counts from 1
---@return string
local function member(title, column, count, by_id)
  local text = native.web_text({ ",", type(column) == "table" and ";" or "" }, { column }, count)
  if type(column) == "table" then text = text:gsub(",;", ",null"):gsub(";", "") end
  return ('"%s":[%s]'):format(title, by_id and "0" .. text or text:sub(2))
end

---@param map brin.Map
---@return string
local function contacts(map)
  local count, a, b, _, area, faces = native.contact_columns(map)
  local smooth, curvature = native.contact_surface_columns(map)
  return table.concat({ member("a", a, count), member("b", b, count), member("area", area, count),
    member("faces", faces, count), member("surface_area", smooth, count), member("mean_curvature", curvature, count) },
    ",")
end

---@param map brin.Map
---@return string
local function junctions(map)
  local members, titles, columns, count = {}, junction.columns(map)
  for place, title in ipairs(titles) do
    if title:find "^%a$" or title:find "^angle_" or title == "length" then
      members[#members + 1] = member(title, columns[place], count)
    end
  end
  return table.concat(members, ",")
end

---@param map brin.Map
---@param has_means boolean whether the map has a true grey image
---@param grey brin.Image? gives the intensities otherwise
---@return string members of a JSON object
return function(map, has_means, grey)
  local rows = new_rows(map, { measures = true, grey = not has_means and grey or nil })
  if not (has_means or grey) then rows.channels = 0 end
  local members = { ('"contacts":{%s}'):format(contacts(map)), ('"junctions":{%s}'):format(junctions(map)) }
  local titles, columns = region_table.columns(map, rows.grey and { "mean", "error" } or { "axes" }, rows)
  for place, title in ipairs(titles) do
    -- Of the directions, the page shows only that of the longest axis.
    if not title:find "^axis[23]_%a$" then members[#members + 1] = member(title, columns[place], #rows.items, true) end
  end
  return table.concat(members, ",")
end
