-- Misuses every function, in the current folder: run.lua SEED. It writes each call to calls.log
-- before making it, and what it found to findings.log.
--
-- The help's examples supply right calls. Just before each is made, so is a copy of it with something
-- wrong. Then every function gets other objects of its class, and arguments at random. Last come long
-- runs of calls on one object and its handles.
local examples = require "examples"
local new_family = require "misuse.family"
local samples = require "misuse.samples"
local targets = require "misuse.targets"
local values = require "misuse.values"

local seed = math.tointeger(arg[1])
local threads = seed % 4 == 0 and 3 or 1
local random, pick = math.random, values.pick

local FAMILY_CALLS, FINALIZER_ODDS = 1000, 400
local INSTRUCTIONS = 400000 -- a wrong argument can be an endless sequence
local log <close> = assert(io.open("calls.log", "w"))
log:setvbuf "line"

-- Some examples ask for one, and their paths get spoiled too.
function os.tmpname() return "temporary" end -- luacheck: ignore 122

local faults, right_calls = {}, {}

local function describe(target, arguments)
  local parts = {}
  for place = 1, arguments.n do parts[place] = values.text(arguments[place]) end
  return ("%s(%s)"):format(target.name, table.concat(parts, ", "))
end

-- Lua's own messages from inside the stdlib name a local variable, and not the cause. That of a
-- yield across C does name it.
local function is_sentence(problem)
  return type(problem) == "string" and problem:find "%a%a+ %a" and not problem:find "^brin%.[%w_.]+:%d+:"
    and not problem:find "^attempt to [^y]" and not problem:find "%(null%)"
end

-- A query does its work only when it runs.
local function use(...)
  for place = 1, math.min(select("#", ...), 3) do
    local result = select(place, ...)
    if targets.class_of(result) == "Query" then result:take(5):list() end
    if type(result) == "function" then pcall(result, values.any()) end
    if type(result) == "userdata" then pcall(tostring, result) end
  end
end

local function give_up() error("out of instructions", 0) end

local function attempt(target, arguments)
  local call = describe(target, arguments)
  log:write(os.clock(), " ", brin.memory(), " ", call, "\n")
  local thread = coroutine.create(function() use(target.call(table.unpack(arguments, 1, arguments.n))) end)
  debug.sethook(thread, give_up, "", INSTRUCTIONS)
  local accepted, problem = coroutine.resume(thread)
  coroutine.close(thread)
  brin.threads(threads)
  target.calls, target.accepted = target.calls + 1, target.accepted + (accepted and 1 or 0)
  return accepted, problem, call
end

local function copy(arguments) return table.move(arguments, 1, arguments.n, 1, { n = arguments.n }) end

local function own_results(succeeded, ...)
  if not succeeded then error(values.RAISED, 0) end
  return ...
end

local function has_callback(options)
  for _, value in next, options do
    if type(value) == "function" then return true end
  end
end

-- A callback answers for its own errors, also one among options.
local function with_tame_callbacks(given, depth)
  local tame = {}
  for key, value in next, given do
    if type(value) == "function" then
      tame[key] = function(...) return own_results(pcall(value, ...)) end
    elseif depth > 0 and type(value) == "table" and not debug.getmetatable(value) and has_callback(value) then
      tame[key] = with_tame_callbacks(value, depth - 1)
    else
      tame[key] = value
    end
  end
  return tame
end

local function judge(target, arguments)
  local accepted, problem, call = attempt(target, with_tame_callbacks(arguments, 1))
  -- Only a call by hand gives a metamethod an object of another class, or starts a loop halfway.
  local by_hand = target.name:find " __" and targets.class_of(arguments[1]) ~= target.class
    or target.name == "Query __call" and arguments[3] ~= nil
  if accepted or by_hand or not target.public or is_sentence(problem) then return end
  if type(problem) ~= "string" then problem = values.text(problem) end
  faults[target.name] = faults[target.name] or ("%s: %s"):format(call, problem)
end

local all, of_class = {}, {}

-- Calls a method of one of the objects that another call is working on.
local function meddle(arguments)
  local subject = arguments[random(arguments.n + 1)] or arguments[1]
  local owned, owner = pcall(function() return subject.map or subject end)
  if owned and type(subject) == "userdata" and random(2) == 1 then subject = owner end
  local candidates = of_class[targets.class_of(subject)]
  if not candidates then return end
  local target = pick(candidates)
  local right = right_calls[target] and copy(pick(right_calls[target])) or { n = 1 }
  right[1] = subject
  for place = 2, right.n do
    local class = targets.class_of(right[place])
    local found, own = pcall(function()
      return class == "Dart" and subject:darts():first() or class == "Cell" and subject:cells(1):first()
    end)
    if found and own then right[place] = own end
  end
  attempt(target, right)
end

local function spoiled(right)
  local arguments = copy(right)
  local function spoil_function(original)
    local how, wrong, left = random(6), values.any(), 3
    return function(...)
      left = left - 1
      if how == 1 then error(values.RAISED, 0) end
      if how == 2 then return wrong end
      if how == 3 then coroutine.yield() end
      if how > 3 and left >= 0 then meddle(how == 4 and table.pack(...) or arguments) end
      return original(...)
    end
  end
  local place = random(8) == 1 and arguments.n + 1 or random(math.max(arguments.n, 1))
  arguments[place] = values.spoil(arguments[place], spoil_function)
  arguments.n = random(16) == 1 and place - 1 or math.max(arguments.n, place)
  return copy(arguments)
end

-- Interferes from a finalizer, at one of the allocations of the call.
local function attempt_under_finalizers(target, arguments, interfere)
  local countdown, meta = random(random(16)), {}
  function meta.__gc()
    countdown = countdown - 1
    if countdown > 0 then setmetatable({}, meta) end
    if countdown == 0 then interfere(arguments) end
  end
  local function relax()
    debug.sethook(give_up, "", INSTRUCTIONS)
    collectgarbage("incremental", 200, 100, 13)
  end
  local function eagerly(...)
    local _ <close> = setmetatable({}, { __close = function()
      countdown = 0
      relax()
    end })
    collectgarbage("incremental", 1, 1000, 40)
    collectgarbage()
    setmetatable({}, meta)
    -- A finalizer cannot change the settings, and a whole call at this pace would take seconds.
    debug.sethook(function() return countdown <= 0 and relax() end, "", 10)
    return target.call(...)
  end
  log:write "under finalizers: "
  attempt({ name = target.name, call = eagerly, calls = 0, accepted = 0 }, arguments)
end

local function arguments_of_hooked_call()
  local arguments, frame = { n = 0 }, debug.getinfo(3, "r")
  local function add(name, value)
    if name then arguments.n, arguments[arguments.n + 1] = arguments.n + 1, value end
    return name
  end
  for place = 1, frame.ntransfer do add(debug.getlocal(3, frame.ftransfer + place - 1)) end
  for place = 1, math.maxinteger do
    if not add(debug.getlocal(3, -place)) then return arguments end
  end
end

-- Runs each example, and shows `visit` the first calls that it makes to each function.
local function watch_examples(visit, finds_classes)
  for _, entry in ipairs(require("brin.help.pages").api.entries) do
    local counts = {}
    local thread = coroutine.create(examples.run)
    debug.sethook(thread, function(event)
      if event == "count" then give_up() end
      local target = targets.of(debug.getinfo(2, "f").func)
      if finds_classes then targets.add_class_of(select(2, debug.getlocal(2, 1))) end
      if not target or counts[target] == 2 then return end
      counts[target] = (counts[target] or 0) + 1
      visit(target, arguments_of_hooked_call(), entry)
    end, "c", INSTRUCTIONS)
    if entry.example then coroutine.resume(thread, entry.example, "example") end
    coroutine.close(thread)
  end
end

local function learn(target, arguments)
  for place = 1, arguments.n do values.keep(arguments[place]) end
  local calls = right_calls[target] or {}
  right_calls[target], calls[#calls < 8 and #calls + 1 or random(8)] = calls, arguments
end

local function list_targets()
  all, of_class = targets.list(), {}
  for _, target in ipairs(all) do
    if target.class then
      of_class[target.class] = of_class[target.class] or {}
      table.insert(of_class[target.class], target)
    end
  end
end

local function misuse_examples()
  local counts = {}
  watch_examples(function(target, arguments, entry)
    counts[target] = (counts[target] or 0) + 1
    values.aim_at(target)
    local own = target.name == entry.name
    for _ = 1, own and 4 or random(counts[target]) <= 2 and 1 or 0 do judge(target, spoiled(arguments)) end
    if own and random(20) == 1 then attempt_under_finalizers(target, arguments, meddle) end
  end)
end

local function misuse_each()
  for _, target in ipairs(all) do
    values.aim_at(target)
    for try = 1, 6 do
      local known = right_calls[target]
      local arguments = known and try > 1 and copy(pick(known)) or { n = random(0, 4) }
      if not known or try == 1 then
        for place = 1, arguments.n do arguments[place] = values.any() end
      end
      if target.class and try > 2 then
        arguments[1], arguments.n = values.of_class(target.class), math.max(arguments.n, 1)
      end
      judge(target, (try % 2 == 0 or not target.class) and spoiled(arguments) or arguments)
    end
  end
end

local function call_in(family, may_nest)
  local subject, class = family:any()
  if class == "loop" then return pcall(function() family:adopt(subject()) end) end
  local target = of_class[class] and pick(of_class[class])
  if not target then return end
  local arguments = right_calls[target] and copy(pick(right_calls[target])) or { n = 1 }
  for place = 2, arguments.n do arguments[place] = family:like(arguments[place]) end
  arguments[1] = subject
  local adopting = { name = target.name, call = function(...) family:adopt(target.call(...)) end }
  setmetatable(adopting, { __index = target, __newindex = target })
  if not may_nest or random(FINALIZER_ODDS) > 1 then return attempt(adopting, arguments) end
  attempt_under_finalizers(adopting, arguments, function()
    if random(2) == 1 then return family:upheave() end
    for _ = 1, 10 do call_in(family) end
  end)
end

local function misuse_families()
  for _, found in ipairs(samples.founders) do
    local family = new_family(found())
    for _ = 1, FAMILY_CALLS do call_in(family, true) end
  end
end

math.randomseed(seed)
brin.threads(threads)
targets.add_public()
targets.add_internal()
watch_examples(function() end, true)
watch_examples(learn)
list_targets()
misuse_examples()
collectgarbage(seed // 2 % 2 == 0 and "generational" or "incremental")
misuse_each()
misuse_families()

local calls, accepted = 0, 0
for _, target in ipairs(all) do calls, accepted = calls + target.calls, accepted + target.accepted end
for _, name in ipairs(targets.missed()) do faults[name] = name .. " was never called" end
local findings <close> = assert(io.open("findings.log", "w"))
for _, name in ipairs(targets.sorted_keys(faults)) do findings:write(faults[name], "\n") end
findings:write(("%d functions, %d calls, %d refused\n"):format(#all, calls, calls - accepted))
-- Closing the state releases every object, so what the leak sanitizer then finds was lost.
os.exit(next(faults) == nil, true)
