-- Quantiles of an attached image along contacts, against the voxels.
local check = require "check"

local function sample(seed)
  math.randomseed(seed)
  local shape = { 14, 14, 2 }
  local labels = brin.image { shape = shape, fill = function(_, _, z) return z * math.random(0, 40) end }
  local wall = brin.image { shape = shape,
    fill = function() return seed % 2 == 0 and math.random(0, 5) or math.random() end }
  return brin.pyramid(labels, { background = seed % 3 == 0 and 7 or nil }):attach("wall", wall), wall
end

-- By the ids of two regions, the sorted values of the surfels between them.
local function values_by_pair(ids, wall)
  local found = {}
  for k = 0, ids.size - 1 do
    local x, y, z = k % 14, k // 14 % 14, k // 196
    for _, at in ipairs { { x - 1, y, z }, { x, y - 1, z }, { x, y, z - 1 } } do
      local a, b = ids:get(x, y, z), math.min(table.unpack(at)) >= 0 and ids:get(table.unpack(at)) or 0
      if a ~= b and a > 0 and b > 0 then
        local key = math.min(a, b) .. " " .. math.max(a, b)
        found[key] = found[key] or {}
        table.insert(found[key], (wall:get(x, y, z) + wall:get(table.unpack(at))) / 2)
      end
    end
  end
  for _, values in pairs(found) do table.sort(values) end
  return found
end

local function quantile(values, q)
  local rank, share = math.modf(q * (#values - 1))
  return values[rank + 1] + ((values[rank + 2] or 0) - values[rank + 1]) * share
end

check.test("contacts of every level have the quantiles of their surfels", function()
  for seed = 1, 6 do
    local p, wall = sample(seed)
    p:merge(brin.criteria.ward(), { regions = 9 })
    for _, map in ipairs { p.top, p:level(2), p.top } do
      local values = values_by_pair(map:labels(), wall)
      for contact in map:contacts() do
        for _, q in ipairs { 0, 0.25, 0.5, math.random(), 1 } do
          check.near(contact:quantile("wall", q), quantile(values[contact.a.id .. " " .. contact.b.id], q), 1e-12)
        end
      end
    end
  end
end)

check.test("the quantiles follow the merges, also when they are first asked for late", function()
  for seed = 1, 6 do
    local p, wall = sample(seed)
    local first, owners, asked = p.top:labels(), {}, 0
    local function owner(id) return owners[id] and owner(owners[id]) or id end
    -- The upper slice merges first, so its contact with the lower one grows to hundreds of surfels.
    p:merge(brin.criterion { cost = function(a, b) return a.id == 1 and 1e9 or -a.size - b.size end }
      & function(a, b, contact)
        if a.size + b.size > 90 and (a.id == 1 or math.random(8) == 1) then
          local values = values_by_pair(first:apply(owner), wall)[a.id .. " " .. b.id]
          for _, q in ipairs { 0, 0.3, math.random(), 1 } do
            check.near(contact:quantile("wall", q), quantile(values, q), 1e-12)
          end
          asked = math.max(asked, #values)
        end
        owners[b.id] = a.id
        return true
      end)
    assert(asked > 150)
  end
end)

check.test("the built-in criterion, a compiled cost and the interpreter merge alike", function()
  for seed = 1, 6 do
    local p = sample(seed)
    local cost = brin.criterion { cost = function(_, _, contact) return contact:quantile("wall", 0.75) end }
    local function merges(criterion, compile)
      local list = {}
      for a, b, paid in p:plan(criterion, { compile = compile }) do list[#list + 1] = { a, b, paid } end
      return list
    end
    assert(cost.compiled and #merges(cost) > 100)
    check.equal(merges(cost), merges(cost, false))
    check.equal(merges(cost), merges(brin.criteria.contact_quantile("wall", 0.75)))
  end
end)

check.test("what cannot give a quantile says why", function()
  local p, wall = sample(2)
  local contact = p.top:contacts():first()
  check.equal(tostring(brin.criteria.contact_quantile("wall", 0.5, 3)), 'criterion contact_quantile("wall", 0.5, 3)')
  check.raises("from 0 to 1", contact.quantile, contact, "wall", 50)
  check.raises("from 0 to 1", brin.criteria.contact_quantile, "wall")
  check.raises("no image is attached as 'edge'", contact.quantile, contact, "edge", 0.5)
  check.raises("from 0 to 1", p.merge, p, function(_, _, between) return between:quantile("wall", 2) > 0 end)
  wall:set(3, 3, 1, 200)
  brin.save(p, check.temporary "p.brin")
  local loaded = brin.load(check.temporary "p.brin")
  check.raises("a saved pyramid keeps only the sums", loaded.merge, loaded, brin.criteria.contact_quantile("wall", 0.5))
  check.raises("has changed", contact.quantile, contact, "wall", 0.5)
  check.equal(p:attach("wall", wall).top:region(1):contact(p.top.outside):quantile("wall", 0.5), nil)
end)

check.test("an image that is attached as 'quantile' is read as any other", function()
  local p, wall = sample(1)
  p:attach("quantile", wall)
  for _, compile in ipairs { true, false } do
    local function differs(a, _, contact) return a.quantile ~= a.wall or contact.quantile ~= contact.wall end
    check.equal(p:plan(differs, { compile = compile })(), nil)
  end
  check.equal(p.top:region(1).quantile, p.top:region(1).wall)
end)

check.done()
