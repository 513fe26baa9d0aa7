-- The Lua part of the class Pyramid, whose home is bindings/pyramid/pyramid.c: the methods that change a pyramid. Each
-- either succeeds whole, or leaves the pyramid as it was.
local _ENV = require "brin.core.globals"
local arguments = require "brin.native.core"
local attachments = require "brin.pyramid.attachments"
local attributes = require "brin.gmap.attribute"
local criteria = require "brin.pyramid.criterion"
local expect = require "brin.core.expect"
local native = require "brin.native.pyramid"
local native_maps = require "brin.native.maps"
local query = require "brin.core.query"
local region_cells = require "brin.pyramid.region_cells"
local schedule = require "brin.pyramid.schedule"

local Pyramid = {}

-- The methods that run inside `native.transaction`, which undoes them if they fail.
local transactions = {}

---The attached images that a criterion can read, as the `context` argument of `native.plan_merges`.
---@param pyramid brin.Pyramid
---@param criterion brin.Term
---@return table
local function context_for(pyramid, criterion)
  local attached, context = attachments.state(pyramid).images, { images = {} }
  ---@type fun(key: brin.Image|string, attached_image: userdata|false)
  local function add(key, attached_image)
    if context.images[key] then return end
    context[#context + 1] = attached_image or native.attach_image(pyramid, key)
    context.images[key] = #context
  end
  for term in criteria.terms(criterion) do
    local image = term.image
    if image then add(image, type(image) == "string" and arguments.choice(image, "attached image", attached)) end
    for name, attached_image in pairs(term.test and attached or {}) do add(name, attached_image) end
  end
  return context
end

---@param pyramid brin.Pyramid
---@param chosen table regions or ids, or lists of them
---@return integer[] ids in pairs that must end as one
local function pair_up(pyramid, chosen)
  local groups, ids, key = query.from(chosen):list(), {}, native.regions_key(pyramid.top)
  if type(groups[1]) ~= "table" then groups = { groups } end
  for _, group in ipairs(groups) do
    local first
    for region in query.from(group) do
      if type(region) == "userdata" then
        if native.regions_key(region.map) ~= key then arguments.fail(tostring(region) .. " is not of the top level") end
        if region.id == 0 then arguments.fail "the outside never merges" end
      end
      local id = type(region) == "userdata" and region.id or region
      first = first or id
      table.move({ first, id }, 1, 2, #ids + 1, ids)
    end
  end
  return ids
end

local MOST_CALLS_FOR_AN_ERROR = 2000000

---@param pyramid brin.Pyramid
---@param criterion brin.Term
---@param options brin.MergeOptions?
---@param compile boolean
---@param most_calls integer?
---@return userdata plan
---@return fun(): fun() finish as attachments.follow gives it
---@return ... what `native.plan_merges` gives
local function run_criterion(pyramid, criterion, options, compile, most_calls)
  local plan, context = native.new_plan(pyramid), context_for(pyramid, criterion)
  local readers, finish = attachments.follow(pyramid, plan)
  context.readers, context.values, context.compile, context.most_calls =
    readers, attachments.of_top(pyramid), compile, most_calls
  -- In the simultaneous order, every pair is judged as the level stands.
  local top, judged = pyramid.top, plan
  if type(options) == "table" and options.order == "simultaneous" then
    judged = native.new_plan(pyramid)
    context.readers = attachments.follow(pyramid, judged)
  end
  context.cells, context.get = region_cells.while_merging(top, judged)
  for name in pairs(attributes.of_highest(top)) do
    if attachments.is_attribute(top, name) and not context.readers[name] then
      context.readers[name] = function(id) return context.get(id, name) end
    end
  end
  return plan, finish, native.plan_merges(plan, pyramid.top, criterion, options, context)
end

---@param pyramid brin.Pyramid
---@param what brin.Criterion|brin.Test|table
---@param options brin.MergeOptions?
---@return userdata plan
---@return fun(): fun() finish as attachments.follow gives it
local function make_plan(pyramid, what, options)
  if type(what) == "table" and not criteria.is(what) then
    if next(arguments.options(options, { order = true, regions = true, compile = true })) then
      arguments.fail "order and regions are options for a criterion, not for a list of regions"
    end
    local plan = native.plan_groups(pyramid, pair_up(pyramid, what))
    return plan, select(2, attachments.follow(pyramid, plan))
  end
  local criterion = criteria.term(what)
  local compile = criteria.may_compile(criterion) and criteria.compile_option(options)
  local plan, finish, outcome, problem = run_criterion(pyramid, criterion, options, compile)
  if outcome == "value" then
    plan, finish = run_criterion(pyramid, criterion, options, false)
  elseif outcome == "error" then
    -- Of several pairs that fail at one step, the interpreter may meet another first. Its error is the one to raise,
    -- unless it takes too long to get there.
    run_criterion(pyramid, criterion, options, false, MOST_CALLS_FOR_AN_ERROR)
    error(problem, 0)
  end
  return plan, finish
end

---Calls a native function that adds levels, and carries the attributes of the old top up through them.
---@param pyramid brin.Pyramid
---@param add fun(pyramid: brin.Pyramid, ...: any)
---@param ... any
local function grow(pyramid, add, ...)
  local below = pyramid.top
  -- On a 2D or 3D image, an attribute without a merge hook has always stayed in its own level.
  local all = not (native_maps.is_image_map(below) and (below.dimension == 2 or below.dimension == 3))
  add(pyramid, ...)
  for level = below.level + 1, pyramid.height do
    attributes.climb(below, pyramid:level(level), all)
    below = pyramid:level(level)
  end
end

---Adds the level in which the merges of a plan are made, with the attached values of its regions.
---@param pyramid brin.Pyramid
---@param kernel brin.Kernel? that makes the level, if the plan alone does not
---@param plan userdata
---@param finish fun(): fun()
local function push_plan(pyramid, kernel, plan, finish)
  local regions, store = native.regions_key(pyramid.top), finish()
  if kernel then grow(pyramid, native.push_kernel, kernel, plan) else grow(pyramid, native.push_plan, plan) end
  if native.regions_key(pyramid.top) == regions then return end
  attachments.state(pyramid).plans[pyramid.top] = plan
  store()
end

---@param pyramid brin.Pyramid
---@param what brin.Criterion|brin.Test|table
---@param options brin.MergeOptions?
local function merge(pyramid, what, options)
  grow(pyramid, native.complete)
  push_plan(pyramid, nil, make_plan(pyramid, what, options))
  grow(pyramid, native.complete)
end

---@param what brin.Criterion|brin.Test|table
---@param options brin.MergeOptions?
---@return brin.Map top
function transactions:merge(what, options)
  merge(self, what, options)
  return self.top
end

---@param plan userdata
---@param segmentation integer? ends each item
---@return brin.Query merges
local function list_merges(plan, segmentation)
  return query.new("merges", function()
    local done = 0
    return function()
      done = done + 1
      if not segmentation then return native.merge_at(plan, done) end
      local a, b, cost, growth = native.merge_at(plan, done)
      return a, b, cost, growth, segmentation
    end
  end)
end

---@param what brin.Criterion|brin.Test|table
---@param options brin.MergeOptions?
---@return brin.Query merges
function transactions:plan(what, options)
  return list_merges((make_plan(self, what, options)))
end

---@param k integer?
---@return brin.Query merges
function Pyramid:history(k)
  local made = {}
  expect.self(self, "Pyramid")
  k = k and arguments.integer(k, "the segmentation", 0, native.stage(self.top))
  for level = 1, self.height do
    local plan, stage = attachments.plan(self, level), native.stage(self:level(level))
    if plan and (k or stage) == stage then made[#made + 1] = list_merges(plan, stage) end
  end
  return query.flatten("merges", query.from(made), query.from)
end

---@param kernel brin.Kernel
---@return brin.Map top
function transactions:push(kernel)
  local plan = native.plan_kernel(self, expect.kind(kernel, "Kernel", "what is pushed"))
  push_plan(self, kernel, plan, select(2, attachments.follow(self, plan)))
  return self.top
end

---@return brin.Map top
function transactions:simplify()
  grow(self, native.simplify)
  return self.top
end

---@return brin.Map top
function transactions:pop()
  native.pop(self)
  return self.top
end

---@param name string
---@param what brin.Image|brin.RegionValue|nil
---@return brin.Pyramid
function transactions:attach(name, what)
  attachments.attach(self, name, what)
  return self
end

---@param criterion fun(threshold: number?): brin.Criterion|brin.Test
---@param thresholds brin.Schedule?
---@param options brin.ClimbOptions?
---@return number[] thresholds that were used
function transactions:climb(criterion, thresholds, options)
  options = arguments.options(options, { first = true, steps = true, order = true })
  if type(criterion) ~= "function" then
    arguments.fail "climb takes a function from a threshold to a criterion, such as brin.criteria.ward"
  end
  thresholds = thresholds or "automatic"
  local used = {}
  for threshold in schedule.open(self, criterion, thresholds, options, transactions.plan) do
    merge(self, criterion(threshold), { order = options.order })
    used[#used + 1] = threshold
  end
  return used
end

-- The edits are compiled on first use, which shortens the start of every other script.

---@type fun(self: brin.Pyramid, ...: any): brin.Region[], brin.Pyramid
function transactions:split(...) return require("brin.pyramid.edits").split(self, ...) end

---@type fun(self: brin.Pyramid, ...: any): brin.Region, brin.Pyramid
function transactions:join(...) return require("brin.pyramid.edits").join(self, ...) end

---@type fun(self: brin.Pyramid, ...: any): brin.Region, brin.Pyramid
function transactions:assign(...) return require("brin.pyramid.edits").assign(self, ...) end

---@type fun(self: brin.Pyramid, ...: any): brin.Map, brin.Pyramid
function transactions:undo(...) return require("brin.pyramid.edits").undo(self, ...) end

---@type fun(self: brin.Pyramid, ...: any): brin.Map, brin.Pyramid
function transactions:redo(...) return require("brin.pyramid.edits").redo(self, ...) end

for name, method in pairs(transactions) do
  Pyramid[name] = function(pyramid, ...) return native.transaction(method, pyramid, ...) end
end

return Pyramid
