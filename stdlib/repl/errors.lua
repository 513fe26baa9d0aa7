-- Errors as the prompt tells them: the cause, and the user's own functions that led to it.
local _ENV = require "brin.core.globals"
local arguments = require "brin.native.core"
local fields = require "brin.fields"
local inspect = require "brin.text.inspect"
local methods = require "brin.methods"
local system = require "brin.native.system"

local errors = {}

local MOST_FRAMES, DEEPEST_LEVEL, LONGEST_MESSAGE = 6, 200, 4000

---@param problem any
---@return string
local function message_of(problem)
  if type(problem) ~= "string" then return inspect.value(problem) end
  if #problem > LONGEST_MESSAGE then problem = problem:sub(1, LONGEST_MESSAGE) .. "..." end
  if problem:find "^[^\n]*: interrupted!?$" or problem == "interrupted!" then return "interrupted" end
  return (problem:gsub("%f[%w]brin%.[%w_.]+:%d+: ", ""))
end

---@param message string
---@return string suggestion for a misspelt global, or ""
local function nearest_global(message)
  local name = message:match "a nil value %(global '([%w_]+)'%)$"
  if not name or #name < 3 then return "" end
  local _, refusal = system.within(1, arguments.choice, name, "global", _G)
  local nearest = type(refusal) == "string" and refusal:match "did you mean '([%w_]+)'"
  return nearest and ("; did you mean '%s'?"):format(nearest) or ""
end

---@param message string
---@return string hint for a field that was called, or for a pyramid that was taken for a map; or ""
local function member_hint(message)
  local called = message:match "attempt to call a %a+ value %(method '([%w_]+)'%)$"
  for _, readers in pairs(called and not message:find "a nil value" and fields or {}) do
    if readers[called] then return ("; a field is read as .%s"):format(called) end
  end
  local name = message:match "unknown Pyramid field '([%w_]+)'"
  local of_map = methods.Map[name] and ":" or fields.Map[name] and "."
  return of_map and ("; its levels have that, as in .top%s%s"):format(of_map, name) or ""
end

local LOOPS = { Map = "map:darts() or map:cells(i)", CombinatorialMap = "map:darts()", Dart = "dart:orbit(i, j)",
  Region = "region:voxels() or region:faces()", Kernel = "kernel:cells()", Pyramid = "pyramid.top:regions()" }

---@param message string
---@return string hint for a dart, an orbit or a permutation that was used as something else; or ""
local function dart_hint(message)
  local looped = LOOPS[message:match "attempt to call an? (%a+) value %(for iterator"]
  if looped then return "; loop over " .. looped end
  local class, name = message:match "unknown (%a+) field '([%w_]+)'"
  if class == "Orbit" or class == "Cell" then
    if tonumber(name) then return "; a list of its darts is :darts():list()" end
    if methods.Query[name] then return ("; the query of its darts has that, as in :darts():%s()"):format(name) end
  end
  if message:find "'mul': Involution expected, got Dart" or message:find "'pow': Involution expected, got Dart" then
    return "; a permutation p is applied as p(dart) or dart:alpha(p)"
  end
  if message:find "Cell expected, got Dart" then return "; a dart's cell is dart:cell(i)" end
  if message:find "Cell expected, got Orbit" then return "; an orbit's cell is orbit:dart():cell(i)" end
  if message:find "the index of an involution .* got table$" then return "; give the indices without braces" end
  return ""
end

---@return string[] frames the user's, from the innermost; the entry itself is left out
local function user_frames()
  local frames, last = {}, nil
  for level = 1, DEEPEST_LEVEL do
    local info = debug.getinfo(level, "Sln")
    if not info then break end
    local is_entry = info.what == "main" and info.source == "=stdin"
    if info.currentline > 0 and not is_entry and not info.source:find "^=brin%." then
      local name = info.name and info.name ~= "?" and ("'%s'"):format(info.name)
        or info.what == "main" and "the main chunk" or "a function"
      local frame = ("  in %s, at %s:%d"):format(name, info.short_src, info.currentline)
      if frame ~= last then frames[#frames + 1] = #frames < MOST_FRAMES and frame or "  ..." end
      if #frames > MOST_FRAMES then break end
      last = frame
    end
  end
  return frames
end

---The message handler.
---@param problem any
---@return string
function errors.trace(problem)
  local message = message_of(problem)
  if os.getenv "BRIN_TRACEBACK" then return debug.traceback(type(problem) == "string" and problem or message, 3) end
  local hints = nearest_global(message) .. member_hint(message) .. dart_hint(message)
  return table.concat({ message .. hints, table.unpack(user_frames()) }, "\n")
end

---Drops the position where it says nothing: in an entry of one line, which called no code of the user's.
---@param entry string
---@param text string
---@return string
function errors.shorten(entry, text)
  if entry:find "\n" or text:find "\n" then return text end
  return text:match "^stdin:1: (.*)" or text
end

return errors
