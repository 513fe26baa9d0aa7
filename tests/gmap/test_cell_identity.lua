local check = require "check"

-- Seeded edits, and the dart numbers after them. With `holding`, some edits use cells from earlier steps.
local function edited(seed, collecting, holding)
  math.randomseed(seed)
  local map, held, log = brin.gmap(2), {}, {}
  map:add_hexahedron()
  map:add_tetrahedron()
  local function dart()
    local darts = map:darts():list()
    return darts[math.random(#darts)]
  end
  local function cell(i)
    local place = math.random(8) + 8 * i
    if not (holding and held[place] and pcall(held[place].dart, held[place])) or math.random(3) == 1 then
      held[place] = dart():cell(i)
    end
    local found = held[place]
    if not holding then held[place] = nil end
    log[#log + 1] = found:dart().id
    return found
  end
  local function try(name, ...)
    if map["can_" .. name](map, ...) then map[name](map, ...) end
  end
  local edits = {
    function() try("remove", cell(math.random(0, 1))) end,
    function() try("contract", cell(math.random(1, 2))) end,
    function() try("insert_vertex", cell(math.random(1, 2))) end,
    function() local d = dart() try("insert_edge", d, d:alpha(0, 1, 0)) end,
    function() try("unsew", 2, dart()) end,
    function() try("sew", 2, dart(), dart()) end,
    function() for _ in map:cells(math.random(0, 2)) do end end,
  }
  collectgarbage "stop"
  for _ = 1, 80 do
    if #map < 30 then map:add_tetrahedron() end
    edits[math.random(#edits)]()
    if collecting then collectgarbage() end
  end
  collectgarbage "restart"
  for d in map:darts() do log[#log + 1] = ("%d:%d,%d,%d"):format(d.id, d:alpha(0).id, d:alpha(1).id, d:alpha(2).id) end
  return table.concat(log, " ")
end

check.test("dart numbers do not depend on when the collector runs", function()
  for seed = 1, 6 do
    for _, holding in ipairs { false, true } do
      check.equal(edited(seed, false, holding), edited(seed, true, holding), "seed " .. seed)
    end
  end
end)

check.test("a cell that is looked up starts at its least dart, and stays one value", function()
  local map = brin.gmap(2)
  local first, second = map:add_polygon(3), map:add_polygon(3)
  local edge = second:cell(1)
  map:sew(2, first, second)
  assert(edge:dart() == second)
  assert(rawequal(first:cell(1), edge) and edge:dart() == first)
end)

check.test("the handles of two sewn cells go back to their own parts", function()
  local map = brin.gmap(2)
  local first, second = map:add_polygon(3), map:add_polygon(3)
  local a, b = first:cell(1), second:cell(1)
  map:sew(2, first, second)
  assert(second:cell(1) == a and a == b)
  map:unsew(2, first)
  assert(rawequal(first:cell(1), a) and rawequal(second:cell(1), b))
end)

check.test("the handles of merged cells all last as long as the cell", function()
  for seed = 1, 20 do
    math.randomseed(seed)
    local map = brin.gmap(1)
    map:add_polygon(12)
    local edges = map:cells(1):list()
    while #map > 2 do
      local vertices = map:cells(0):list()
      map:remove(vertices[math.random(#vertices)])
    end
    if seed == 1 then collectgarbage() end
    for _, edge in ipairs(edges) do
      assert(edge == edges[1] and #edge == 2)
      check.contains(edge, "2 darts")
    end
    map:remove(edges[seed % 12 + 1])
    for _, edge in ipairs(edges) do check.raises("stale", edge.dart, edge) end
  end
end)

local function digest(text)
  local sum = 0
  for k = 1, #text do sum = (31 * sum + text:byte(k)) % 1000000007 end
  return sum
end

check.test("dart numbers are those of release b318942 with a collection at every step", function()
  for seed, expected in ipairs { 356410443, 274741461, 792808994, 846186203, 551844206, 750301988 } do
    check.equal(digest(edited(seed, false, false)), expected, "seed " .. seed)
  end
end)
