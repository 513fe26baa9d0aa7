-- Wrong values, and right ones with one thing wrong.
local samples = require "misuse.samples"
local targets = require "misuse.targets"

local values = { RAISED = "raised by the script" }

local random = math.random

function values.pick(list) return list[random(#list)] end

local pick = values.pick

local NUMBERS = {
  0, 1, 2, 3, 4, 5, 8, -1, -2, 0.5, -0.0, 2.0, 1e-320, 1e308, -1e308, 0 / 0, math.huge, -math.huge, math.mininteger,
  math.maxinteger, math.maxinteger - 1, (1 << 31) - 1, 1 << 31, -(1 << 31), (1 << 32) - 1, 1 << 32, (1 << 32) + 1,
  1 << 53, 2.0 ^ 63,
}

-- Any of them may serve as a path, so none leads out of the current folder.
local STRINGS = { "", " ", "1", "a\0b", "%s%n%", "\255\254", "\n", "[", "__index", ("long"):rep(1500), "none/a.nii" }

local function raise() error(values.RAISED, 0) end

local function cyclic()
  local loop = {}
  loop[1], loop[2], loop.shape = loop, loop, loop
  return loop
end

local function hostile(content)
  local meta = {}
  for _, event in ipairs { "__index", "__newindex", "__len", "__pairs", "__call", "__tostring", "__eq", "__lt" } do
    meta[event] = raise
  end
  return setmetatable(content, meta)
end

local function closed_file()
  local file <close> = assert(io.open("closed", "w"))
  return file
end

local trusts_lengths = false

-- The private functions of the stdlib would loop over a wrong length for ever.
function values.aim_at(target)
  trusts_lengths = not target.public and (type(target.call) ~= "function" or debug.getinfo(target.call).what ~= "C")
end

local function with_gaps(item) return trusts_lengths and { item } or samples.with_gaps(item) end

local OTHERS = {
  function() return nil end,
  function() return random(2) == 1 end,
  function() return {} end,
  function() return { {}, { {} } } end,
  function() return { 1, nil, 3, [8] = 1, [0] = 1, [0.5] = 1, [true] = 1 } end,
  function() return { pick(NUMBERS), pick(NUMBERS), pick(NUMBERS) } end,
  function() return hostile {} end,
  function() return setmetatable({}, { __len = function() return -1 end, __metatable = false }) end,
  function() return setmetatable({}, { __name = pick { "Map", "Image", "Pyramid", "Dart" } }) end,
  function() return raise end,
  function() return function() end end,
  function() return coroutine.create(raise) end,
  function() return with_gaps(pick { 1, "a", { 0, 0, 0 } }) end,
  cyclic,
  closed_file,
}

local kept, classes, seen, words, is_word = {}, {}, {}, {}, {}

-- Large objects would only make the calls slow.
local function is_small(value, class)
  if class == "Image" then return value.size <= 1000 end
  return class ~= "Map" or #value <= 2000
end

local function keep_word(word)
  if is_word[word] or not word:find "^%w[%w_]*%.?%w*$" then return end
  is_word[word], words[#words + 1] = true, word
end

function values.is_worth_keeping(value)
  local class = targets.class_of(value)
  if not class:find "^%u" or class == "FILE*" then return false end
  local usable, small = pcall(is_small, value, class)
  return usable and small
end

-- Remembers a right value, to give it to the wrong function.
function values.keep(value)
  local class = targets.class_of(value)
  if class == "string" then return keep_word(value) end
  if class == "table" then
    for _, key in ipairs(targets.sorted_keys(value)) do
      if type(key) == "string" then keep_word(key) end
    end
  end
  if seen[value] or not values.is_worth_keeping(value) then return end
  if not kept[class] then kept[class], classes[#classes + 1] = {}, class end
  seen[value] = true
  table.insert(kept[class], value)
end

-- Nil if there is none.
function values.of_class(class)
  local makers = samples.makers[class]
  if makers and (not kept[class] or random(2) == 1) then
    local make = pick(makers)
    local made, sample = pcall(random(60) == 1 and samples.resurrected or make, make)
    if made and sample ~= nil then return sample end
  end
  return kept[class] and pick(kept[class])
end

function values.any()
  local kind = random(10)
  if kind <= 3 then return pick(NUMBERS) end
  if kind == 4 then return pick(STRINGS) end
  if kind == 5 then return pick(words) end
  if kind <= 8 then return pick(OTHERS)() end
  return pick(kept[pick(classes)])
end

local function spoil_table(original, spoil_function)
  local copy, keys, how = {}, targets.sorted_keys(original), random(10)
  for key, item in next, original do copy[key] = item end
  if how == 1 then return hostile(copy) end
  if how == 3 and copy[1] ~= nil then return with_gaps(copy[1]) end
  if how == 2 or #keys == 0 then
    copy[random(2) == 1 and #copy + 1 or pick(words)] = values.any()
  else
    local key = pick(keys)
    copy[key] = values.spoil(copy[key], spoil_function)
  end
  return copy
end

-- Mostly a value of the same kind, which gets past the first check.
function values.spoil(value, spoil_function)
  local class = targets.class_of(value)
  if class == "table" and random(8) > 1 then return spoil_table(value, spoil_function) end
  if class == "function" and random(8) > 1 then return spoil_function(value) end
  if random(3) == 1 then return values.any() end
  if class == "number" then return pick(NUMBERS) end
  if class == "string" then return pick { pick(words), pick(words), pick(STRINGS), value:sub(1, -2) } end
  return values.of_class(class) or values.any()
end

-- It runs no code of the value's own.
function values.text(value, depth)
  local class = targets.class_of(value)
  if class == "string" then return (("%q"):format(value:sub(1, 30)):gsub("\n", "n")) end
  if class == "number" or class == "boolean" or class == "nil" then return tostring(value) end
  if class ~= "table" or depth == 0 then return "<" .. class .. ">" end
  local parts = {}
  for place, key in ipairs(targets.sorted_keys(value)) do
    if place > 6 then break end
    parts[place] = (key == place and "" or key .. "=") .. values.text(rawget(value, key), (depth or 3) - 1)
  end
  return (debug.getmetatable(value) and "meta{" or "{") .. table.concat(parts, ", ") .. "}"
end

return values
