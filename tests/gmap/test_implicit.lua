local check = require "check"

-- The paper's grid in 2D: darts are { x, y, s }. With a size, it wraps into a torus.
local function plane(size)
  local function wrap(n) return size and n % size or n end
  return brin.implicit {
    seeds = { { 0, 0, 0 } },
    limit = 1000,
    involutions = {
      function(d) return { d[1], d[2], d[3] ~ 1 } end,
      function(d) return { d[1], d[2], (d[3] & 4 ~ 4) | (d[3] & 1) << 1 | d[3] >> 1 & 1 } end,
      function(d)
        local step, along_y = (d[3] & 2) - 1, d[3] >> 2
        return { wrap(d[1] + step * (1 - along_y)), wrap(d[2] + step * along_y), d[3] ~ 2 }
      end,
    },
  }
end

check.test("an endless map answers about its finite orbits", function()
  local map = plane()
  check.equal({ map.dimension, tostring(map) }, { 2, "implicit 2-G-map: 1 seed" })
  check.equal(map:alpha({ 5, 5, 0 }, 1, 2), { 5, 4, 6 })
  check.equal({ #map:orbit({ 9, 9, 3 }, 1, 2), #map:orbit({ 0, 0, 0 }, 0, 1, 2):take(100) }, { 8, 100 })
  check.raises("more than 1000 darts", map.copy, map)
end)

check.test("the Construction is the orbit of the seeds", function()
  local map = plane(3)
  check.equal({ map:validate(), check.counts(map) }, { true, { 72, 9, 18, 9 } })
  check.equal(map:value(map:dart { 2, 0, 2 }:alpha(2)), { 0, 0, 0 })
  check.raises("its :copy() can", function() map:add_dart() end)
  local copy = map:copy()
  copy:remove(copy:cells(1):first())
  check.equal({ #copy, #map }, { 68, 72 })
end)

check.test("functions that make no G-map are told so, in the user's darts", function()
  local cycle = brin.implicit { seeds = { 10 }, involutions = { function(n) return (n + 10) % 30 end } }
  check.equal({ cycle:validate() }, { false, "alpha 0 is not an involution at dart 10" })
  check.raises("not an involution", cycle.copy, cycle)
  local partial = brin.implicit { seeds = { "a" }, involutions = { function() end } }
  check.raises("gives nil for dart a", partial.copy, partial)
  check.raises("list of functions", brin.implicit, { seeds = {} })
end)

check.done()
