-- Line charts as SVG, for the results of experiments.
local _ENV = require "brin.core.globals"
local arguments = require "brin.native.core"
local colours = require "brin.gmap.diagram.colours"
local expect = require "brin.core.expect"
local native_io = require "brin.native.io"
local paths = require "brin.io.paths"
local xml = require "brin.text.xml"

local WIDTH, HEIGHT, LEFT, RIGHT, TOP, BOTTOM = 720, 440, 72, 36, 20, 56

---@class brin.Axis
---@field place fun(value: number): number in the picture
---@field ticks number[]

---@param values number[]
---@param logarithmic boolean?
---@param from number
---@param to number
---@return brin.Axis
local function axis(values, logarithmic, from, to)
  local scale = logarithmic and function(value) return math.log(value, 10) end or function(value) return value end
  local low, high = math.huge, -math.huge
  for _, value in ipairs(values) do
    if type(value) ~= "number" or scale(value) - scale(value) ~= 0 then
      arguments.fail(("cannot plot %s%s"):format(value, logarithmic and " on a logarithmic axis" or ""))
    end
    low, high = math.min(low, scale(value)), math.max(high, scale(value))
  end
  if #values == 0 then low, high = 0, 1 end
  if high - low <= 1e-9 * math.abs(low) then
    low, high = low - 1 - math.abs(low) / 10, high + 1 + math.abs(high) / 10
  end
  local step = 10 ^ math.floor(math.log((high - low) / 4, 10))
  step = step * ((high - low) / step > 20 and 5 or (high - low) / step > 8 and 2 or 1)
  if logarithmic then step = math.ceil(step) end
  local first, last, ticks = math.floor(low / step), math.ceil(high / step), {}
  for k = first, last do ticks[#ticks + 1] = logarithmic and 10 ^ (k * step) or k * step end
  return {
    ticks = ticks,
    place = function(value) return from + (to - from) * (scale(value) / step - first) / (last - first) end,
  }
end

---@param curves brin.Curve[]
---@param path string
---@param options brin.PlotOptions?
return function(curves, path, options)
  if type(curves) ~= "table" then arguments.fail "plot takes a list of curves, and then the path" end
  paths.output_format(path, { "svg" })
  options = arguments.options(options, { x = true, y = true, log_x = true, log_y = true })
  local xs, ys, lines = {}, {}, {}
  for _, curve in ipairs(curves) do
    if type(curve) ~= "table" then arguments.fail "plot takes a list of curves, each a list of points" end
    for _, point in ipairs(curve) do
      if type(point) ~= "table" or #point < 2 then arguments.fail "a point is a list of two numbers" end
      xs[#xs + 1], ys[#ys + 1] = point[1], point[2]
    end
  end
  local x = axis(xs, expect.flag(options, "log_x"), LEFT, WIDTH - RIGHT)
  local y = axis(ys, expect.flag(options, "log_y"), HEIGHT - BOTTOM, TOP)
  ---@type fun(format: string, ...: any)
  local function put(format, ...) lines[#lines + 1] = format:format(...) end

  put('<svg xmlns="http://www.w3.org/2000/svg" width="%d" height="%d" font-family="sans-serif" font-size="13">',
    WIDTH, HEIGHT)
  put '<rect width="100%%" height="100%%" fill="white"/>'
  for _, tick in ipairs(x.ticks) do
    put('<path d="M%.1f %dV%d" stroke="#ddd"/>', x.place(tick), TOP, HEIGHT - BOTTOM)
    put('<text x="%.1f" y="%d" text-anchor="middle">%g</text>', x.place(tick), HEIGHT - BOTTOM + 18, tick)
  end
  for _, tick in ipairs(y.ticks) do
    put('<path d="M%d %.1fH%d" stroke="#ddd"/>', LEFT, y.place(tick), WIDTH - RIGHT)
    put('<text x="%d" y="%.1f" text-anchor="end">%g</text>', LEFT - 8, y.place(tick) + 4, tick)
  end
  put('<text x="%d" y="%d" text-anchor="middle">%s</text>', (LEFT + WIDTH) // 2, HEIGHT - 12, xml.text(options.x or ""))
  put('<text transform="translate(18 %d) rotate(-90)" text-anchor="middle">%s</text>',
    (HEIGHT - BOTTOM) // 2, xml.text(options.y or ""))
  for k, curve in ipairs(curves) do
    local colour, points = colours[(k - 1) % (#colours + 1)], {}
    for at, point in ipairs(curve) do
      points[at] = ("%.1f,%.1f"):format(x.place(point[1]), y.place(point[2]))
      put('<circle cx="%.1f" cy="%.1f" r="3" fill="%s"/>', x.place(point[1]), y.place(point[2]), colour)
    end
    put('<polyline points="%s" fill="none" stroke="%s" stroke-width="2"/>', table.concat(points, " "), colour)
    put('<text x="%d" y="%d" text-anchor="end" fill="%s">%s</text>',
      WIDTH - RIGHT - 10, TOP + 20 * k, colour, xml.text(curve.name or ""))
  end
  put "</svg>\n"
  local file <close> = native_io.open_output(path)
  file:write(table.concat(lines, "\n"))
  file:publish()
end
