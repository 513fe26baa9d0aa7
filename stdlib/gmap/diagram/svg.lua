-- The dart diagram. A dart is half an edge, drawn just inside its face, with a dot at its vertex.
-- Alpha 0 is a link with a tick, alpha 1 an arc between dots, and alpha 2 a double bar.
local _ENV = require "brin.core.globals"
local colours = require "brin.gmap.diagram.colours"
local plane = require "brin.gmap.diagram.plane"

local point, direction, normal = plane.point, plane.direction, plane.normal
local INSET, CORNER, HALF_GAP, MARGIN = 6.5, 11, 6, 12
local ALPHA = '<tspan font-style="italic">α</tspan><tspan dy="3" font-size="10">%d</tspan>'

---For each dart, the line from its vertex to the middle of its edge, and the side where its face lies.
---@class brin.DiagramLayout
---@field [integer] { path: brin.PagePoint[], side: integer }
---@field shades { corner: brin.PagePoint, size: number, colour: string }[]

---@class brin.Page
---@field layers table<string|integer, string[]>
---@field extent brin.PagePoint[]

---@type fun(at: brin.PagePoint): string
local function xy(at) return ("%.1f,%.1f"):format(at.x, at.y) end

---@param page brin.Page
---@param layer string|integer
---@param element string
---@param ... brin.PagePoint what it reaches
local function put(page, layer, element, ...)
  page.layers[layer] = page.layers[layer] or {}
  table.insert(page.layers[layer], element)
  for _, at in ipairs { ... } do page.extent[#page.extent + 1] = at end
end

---@param page brin.Page
---@param layer string|integer
---@param format string of path data, with %s for each point
---@param ... brin.PagePoint
local function put_path(page, layer, format, ...)
  local points = { ... }
  for k, at in ipairs(points) do points[k] = xy(at) end
  put(page, layer, ('<path d="%s"/>'):format(format:format(table.unpack(points))), ...)
end

---@param page brin.Page
---@param layer string
---@param at brin.PagePoint the middle of the text
---@param text string
local function put_text(page, layer, at, text)
  put(page, layer, ('<text x="%.1f" y="%.1f">%s</text>'):format(at.x, at.y + 3.5, text), at - point(8, 4),
    at + point(8, 4))
end

---@type fun(page: brin.Page, line: brin.PagePoint[])
local function put_dart(page, line)
  put_path(page, "darts", "M%s" .. (" L%s"):rep(#line - 1), table.unpack(line))
  put(page, "dots", ('<circle cx="%.1f" cy="%.1f" r="3"/>'):format(line[1].x, line[1].y))
end

---@type fun(page: brin.Page, from: brin.PagePoint, to: brin.PagePoint, via: brin.PagePoint)
local function put_alpha0(page, from, to, via)
  local tick = normal(direction(from, to), 1) * 3.5
  put_path(page, 0, "M%s L%s L%s M%s L%s", from, via, to, via - tick, via + tick)
end

---@type fun(page: brin.Page, from: brin.PagePoint, to: brin.PagePoint)
local function put_alpha2(page, from, to)
  local apart = normal(direction(from, to), 1) * 1.7
  put_path(page, 2, "M%s L%s M%s L%s", from - apart, to - apart, from + apart, to + apart)
end

---@param path brin.PagePoint[]
---@param length number
---@return brin.PagePoint[] without that much of its start; a negative length extends it
local function shorten(path, length)
  local first = 1
  while first < #path - 1 and plane.distance(path[first], path[first + 1]) <= length do
    length, first = length - plane.distance(path[first], path[first + 1]), first + 1
  end
  length = math.min(length, plane.distance(path[first], path[first + 1]) - 1)
  return { path[first] + direction(path[first], path[first + 1]) * length, table.unpack(path, first + 1) }
end

---@type fun(path: brin.PagePoint[]): brin.PagePoint[]
local function reversed(path)
  local points = {}
  for k, at in ipairs(path) do points[#path + 1 - k] = at end
  return points
end

---How far from a corner the inset of a line meets that of the next, which leaves it along `other`.
---@type fun(own: brin.PagePoint, other: brin.PagePoint, side: integer): number
local function mitre(own, other, side)
  local angle = (math.atan(plane.cross(own, other) * side, plane.dot(own, other)) - 1e-6) % (2 * math.pi)
  return math.max(-INSET, math.min(INSET / math.tan(angle / 2), 4 * INSET))
end

---@class brin.Stroke
---@field line brin.PagePoint[] as drawn
---@field tip brin.PagePoint where it would meet its image by alpha 0
---@field setback number from its dot to where it would meet its image by alpha 1

---@param alpha integer[][]
---@param layout brin.DiagramLayout
---@param dart integer
---@return brin.Stroke
local function stroke_of(alpha, layout, dart)
  local path, side = layout[dart].path, layout[dart].side
  local line, last, beyond = {}, #path, layout[alpha[0][dart]].path
  local before = alpha[1][dart] ~= dart and layout[alpha[1][dart]].path[2] or path[1] * 2 - path[2]
  local after = alpha[0][dart] ~= dart and beyond[#beyond - 1] or path[last] * 2 - path[last - 1]
  for k, at in ipairs(path) do
    local own, other, hand = direction(at, path[k + 1] or after), direction(at, path[k - 1] or before), side
    if k == last then own, other, hand = other, own, -side end
    line[k] = at + normal(own, hand) * INSET + own * mitre(own, other, hand)
  end
  local reflex = math.max(0, -plane.dot(line[1] - path[1], direction(path[1], path[2])))
  return { line = reversed(shorten(reversed(shorten(line, CORNER + reflex)), HALF_GAP)), tip = line[last],
    setback = CORNER + reflex }
end

---A point part of the way along a dart, and the direction from there into its face.
---@param layout brin.DiagramLayout
---@param dart integer
---@return brin.PagePoint on its edge
---@return brin.PagePoint inward
local function waist(layout, dart)
  local path, length = layout[dart].path, 0
  for k = 2, #path do length = length + plane.distance(path[k - 1], path[k]) end
  -- Near the middle of the edge, and clear of the corners of pixels.
  local rest = shorten(reversed(path), math.min(length * 0.3, 30))
  return rest[1], normal(direction(rest[2], rest[1]), layout[dart].side)
end

---a to z, then aa, ab and so on.
---@type fun(number: integer): string
local function letters(number)
  local last = string.char(("a"):byte() + (number - 1) % 26)
  return number > 26 and letters((number - 1) // 26) .. last or last
end

---Darts that are glued but drawn apart get the same label: a letter on one half of the edge, primed on the other.
---@param page brin.Page
---@param alpha integer[][]
---@param layout brin.DiagramLayout
---@return boolean labelled
local function put_gluings(page, alpha, layout)
  local labels, count = {}, 0
  for dart, image in ipairs(alpha[2]) do
    local at, inward = waist(layout, dart)
    if image ~= dart and plane.near(at, (waist(layout, image))) then
      if dart < image then put_alpha2(page, at + inward * INSET, at - inward * INSET) end
    elseif image ~= dart then
      local half = labels[alpha[0][dart]]
      if not (labels[image] or half) then count = count + 1 end
      labels[dart] = labels[image] or half and half .. "′" or letters(count)
      put_alpha2(page, at + inward * INSET, at - inward)
      put_text(page, "labels", at - inward * 9, labels[dart])
    end
  end
  return count > 0
end

---@param page brin.Page
---@param sketch brin.Sketch
---@param layout brin.DiagramLayout
---@param ids boolean
local function put_darts(page, sketch, layout, ids)
  local alpha, strokes = sketch.alpha, {}
  for dart in ipairs(sketch.darts) do strokes[dart] = stroke_of(alpha, layout, dart) end
  for dart, stroke in ipairs(strokes) do
    local line = stroke.line
    put_dart(page, line)
    if dart < alpha[0][dart] then
      local other = strokes[alpha[0][dart]].line
      put_alpha0(page, line[#line], other[#other], stroke.tip)
    end
    if dart < alpha[1][dart] then
      local other = strokes[alpha[1][dart]].line
      local own_way, other_way = direction(line[2], line[1]), direction(other[2], other[1])
      -- The straighter the corner, the more the arc leans into the face, so that it stays an arc.
      local lean = math.max(0, -plane.dot(own_way, other_way)) * 7
      local reach = stroke.setback * (stroke.setback > CORNER + 1 and 0.95 or 0.7)
      put_path(page, 1, "M%s C%s %s %s", line[1],
        line[1] + own_way * reach + normal(own_way, -layout[dart].side) * lean,
        other[1] + other_way * reach + normal(other_way, layout[dart].side) * lean, other[1])
    end
    if ids then
      local at, inward = waist(layout, dart)
      local text = tostring(sketch.darts[dart].id)
      put_text(page, "ids", at + inward * (INSET + 7 + math.abs(inward.x) * (#text - 1) * 2.4), text)
    end
  end
end

---@param page brin.Page
---@param dimension integer
---@param labelled boolean
local function put_legend(page, dimension, labelled)
  local low, high = plane.bounds(page.extent)
  local width = 78 + 70 * (dimension + 1) + (labelled and 112 or 0)
  local at = point((low.x + high.x - width) / 2, high.y + 34)
  ---@type fun(x: number, y: number?): brin.PagePoint
  local function place(x, y) return at + point(x, y or 0) end
  ---@type fun(text: string, room: number)
  local function caption(text, room)
    put(page, "legend", ('<text x="%.1f" y="%.1f">%s</text>'):format(at.x + 32, at.y + 4, text), place(room - 16, 8))
    at = place(room)
  end
  put_dart(page, { place(3), place(26) })
  caption("dart", 78)
  for i = 0, dimension do
    if i == 0 then put_alpha0(page, place(14), place(26), place(20)) end
    if i == 1 then put_path(page, 1, "M%s C%s %s %s", place(8, 3), place(13, -5), place(21, -5), place(26, 3)) end
    if i == 2 then put_alpha2(page, place(22, -INSET), place(22, INSET)) end
    caption(ALPHA:format(i), 70)
  end
  if labelled then
    put_text(page, "labels", place(10), "a")
    put_text(page, "labels", place(22), "a")
    caption(ALPHA:format(2) .. '<tspan dy="-3">, apart</tspan>', 112)
  end
end

local LINK = 'fill="none" stroke="%s" stroke-width="%s" stroke-linejoin="round"'
local LAYERS = {
  { "shades", "pixels", 'stroke="white" stroke-width="0.8"' },
  { 0, "alpha0", LINK:format(colours[0], 1.5) },
  { 1, "alpha1", LINK:format(colours[1], 1.4) },
  { 2, "alpha2", LINK:format(colours[2], 1.3) },
  { "darts", "darts", LINK:format("black", 1.8) },
  { "dots", "dots", 'fill="black"' },
  { "labels", "gluings", ('fill="%s" font-size="13" font-style="italic" text-anchor="middle"'):format(colours[2]) },
  { "ids", "ids", 'fill="#444" font-size="9" text-anchor="middle"' },
  { "legend", "legend", 'font-size="14"' },
}

---@param sketch brin.Sketch
---@param layout brin.DiagramLayout
---@param ids boolean
---@param legend boolean
---@return string
return function(sketch, layout, ids, legend)
  local page = { layers = {}, extent = {} }
  for _, shade in ipairs(layout.shades) do
    put(page, "shades", ('<rect x="%d" y="%d" width="%d" height="%d" fill="%s"/>'):format(shade.corner.x,
      shade.corner.y, shade.size, shade.size, shade.colour))
  end
  put_darts(page, sketch, layout, ids)
  local labelled = put_gluings(page, sketch.alpha, layout)
  if legend then put_legend(page, sketch.map.dimension, labelled) end
  local low, high = plane.bounds(page.extent)
  local x, y = math.floor(low.x) - MARGIN, math.floor(low.y) - MARGIN
  local width, height = math.ceil(high.x) + MARGIN - x, math.ceil(high.y) + MARGIN - y
  local lines = {
    ('<svg xmlns="http://www.w3.org/2000/svg" width="%d" height="%d" viewBox="%d %d %d %d" font-family="serif">')
      :format(width, height, x, y, width, height),
    ("<title>%s</title>"):format(sketch.map),
    ('<rect x="%d" y="%d" width="%d" height="%d" fill="white"/>'):format(x, y, width, height),
  }
  for _, layer in ipairs(LAYERS) do
    local elements = page.layers[layer[1]]
    if elements then
      lines[#lines + 1] = ('<g class="%s" %s>\n%s\n</g>'):format(layer[2], layer[3], table.concat(elements, "\n"))
    end
  end
  return table.concat(lines, "\n") .. "\n</svg>\n"
end
