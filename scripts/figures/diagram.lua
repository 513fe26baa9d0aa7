-- The dart diagram that Map:svg gives, as a drawing.
local drawing = require "figures.drawing"

---@class figures.DiagramOptions
---@field width number? in pixels; by default that of Map:svg
---@field ids boolean?
---@field legend boolean?
---@field marked (fun(dart: brin.Dart): boolean)? chooses the darts to highlight

---@param map brin.Map
---@param options figures.DiagramOptions
---@return figures.Drawing
return function(map, options)
  local svg = map:svg { ids = options.ids, legend = options.legend or false }
  local x, y, width, height = svg:match 'viewBox="(%S+) (%S+) (%S+) (%d+)"'
  local diagram = drawing.new()
  -- The diagram has a path for each dart, in the order of the darts.
  local next_path = svg:match '<g class="darts".-</g>':gmatch '<path d="(.-)"'
  for dart in map:darts() do
    local path = next_path()
    if options.marked and options.marked(dart) then
      diagram:add(('<path d="%s" fill="none" stroke="%s" stroke-width="14"/>'):format(path, drawing.HIGHLIGHT), {})
    end
  end
  diagram:add(svg:match "(<g .*</g>)", { { x + 0, y + 0 }, { x + width, y + height } })
  local scaled = drawing.new()
  scaled:place(diagram, 0, 0, options.width and options.width / width)
  return scaled
end
