-- A map as a Graphviz graph: a node for each dart, and a coloured edge for each link.
local _ENV = require "brin.core.globals"
local colours = require "brin.gmap.diagram.colours"

local STYLES = { [0] = "penwidth=3", "penwidth=1.5", "penwidth=1.5, style=dashed", "penwidth=2, style=dotted" }

---@param sketch brin.Sketch
---@param legend boolean
---@return string
return function(sketch, legend)
  local darts, dimension = sketch.darts, sketch.map.dimension
  local lines = {
    "graph gmap {",
    '  layout=neato; overlap=false; sep="+10"; outputorder=edgesfirst; fontname="serif"',
    '  node [shape=circle, style=filled, fillcolor=white, width=0.3, margin=0.01, fontsize=10, fontname="sans-serif"]',
  }
  -- Routing links around the darts is slow in a large graph.
  if #darts <= 200 then lines[#lines + 1] = "  splines=true" end
  if legend then
    local entries = {}
    for i = 0, dimension do entries[i + 1] = ('<font color="%s">&#945;<sub>%d</sub></font>'):format(colours[i], i) end
    lines[#lines + 1] = ("  fontsize=18; label=<%s>"):format(table.concat(entries, "&#160;&#160;&#160;"))
  end
  for _, dart in ipairs(darts) do lines[#lines + 1] = ("  %d"):format(dart.id) end
  for i = 0, dimension do
    -- Longer links between higher cells keep each cell together.
    lines[#lines + 1] = ('  edge [color="%s", tooltip="alpha %d", style=solid, %s, len=%.1f]'):format(colours[i], i,
      STYLES[i] or STYLES[1], i < 2 and 0.6 or 0.5 * i)
    for k, image in ipairs(sketch.alpha[i]) do
      if k < image then lines[#lines + 1] = ("  %d -- %d"):format(darts[k].id, darts[image].id) end
    end
  end
  return table.concat(lines, "\n") .. "\n}\n"
end
