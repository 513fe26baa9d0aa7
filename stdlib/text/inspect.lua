-- Any value as text of bounded size, made in bounded time.
local _ENV = require "brin.core.globals"
local arguments = require "brin.native.core"
local brin = require "brin"
local expect = require "brin.core.expect"
local levels = require "brin.text.levels"
local originals = require "brin.core.originals"
local query = require "brin.core.query"
local system = require "brin.native.system"
local terminal = require "brin.text.terminal"
local tokens = require "brin.repl.tokens"

local inspect = {}

---@class brin.Inspection the options, and the state of one call
---@field depth integer
---@field items integer
---@field length integer
---@field width integer
---@field colour boolean
---@field levels boolean
---@field deadline number
---@field ancestors table<any, boolean>

---A value's text: a string, or parts between an opening and a brace.
---@alias brin.Layout string|{ opening: string, [integer]: brin.Layout }

local LINES = 24 -- about as many as the entries of one list may fill
local FEWEST_ITEMS = 4 -- of a nested table
local SCANNED_PER_ITEM = 500 -- keys looked at, to count and sort them
local QUERY_ITEMS, COUNTED_ITEMS = 10, 1000
local ESCAPES = { ["\n"] = "\\n", ["\r"] = "\\r", ["\t"] = "\\t", ['"'] = '\\"', ["\\"] = "\\\\" }

---@param text string
---@param length integer
---@return string start at most that many bytes, in whole characters
local function cut(text, length)
  if #text <= length then return text end
  return (text:sub(1, length + 1):gsub("[\194-\244]?[\128-\191]?[\128-\191]?[\128-\191]$", "", 1):sub(1, length))
end

---@param text string
---@return boolean
local function is_unicode(text)
  return utf8.len(text) ~= nil and not text:find "\194[\128-\159]" -- which are control codes
end

---@param byte string
---@return string
local function escape(byte)
  return ESCAPES[byte] or ("\\x%02X"):format(byte:byte())
end

---@param state brin.Inspection
---@param shown string
---@param text string
---@return string note on what is left out
local function cut_note(state, shown, text)
  return #shown < #text and terminal.paint(("... (%d bytes)"):format(#text), "faint", state.colour) or ""
end

---@param state brin.Inspection
---@param text string
---@param length integer
---@return string
local function quoted(state, text, length)
  local shown = cut(text, length)
  local literal = shown:gsub(is_unicode(shown) and '[\0-\31\127"\\]' or '[\0-\31\127-\255"\\]', escape)
  return terminal.paint('"' .. literal .. '"', "string", state.colour) .. cut_note(state, shown, text)
end

---Text as it is, unless it would upset the terminal.
---@param state brin.Inspection
---@param text string
---@param length integer
---@return string?
local function plain(state, text, length)
  local shown = cut(text, length)
  if not is_unicode(shown) or shown:find "[\0-\8\11\12\14-\31\127]" then return nil end
  return shown .. cut_note(state, shown, text)
end

---Runs code that may fail or never end, for a part of the time that is left.
---@param state brin.Inspection
---@param part number
---@param body function
---@param ... any
---@return boolean? succeeded nil if the time ran out
---@return any result
local function attempt(state, part, body, ...)
  return system.within(math.max(part * (state.deadline - brin.clock()), 0.005), body, ...)
end

---@param state brin.Inspection
---@param what string
---@param problem any
---@return string
local function failure(state, what, problem)
  local cause = type(problem) == "string" and cut(problem, state.length):gsub("%c+", " ") or type(problem)
  return terminal.paint(("<%s: %s>"):format(what, cause), "error", state.colour)
end

---@param value function written in Lua
---@return string list such as "a, b, ..."
function inspect.parameters(value)
  value = originals[value] or value
  local info, names = debug.getinfo(value, "u"), {}
  for place = 1, info.nparams do names[place] = debug.getlocal(value, place) or "?" end
  if info.isvararg then names[#names + 1] = "..." end
  return table.concat(names, ", ")
end

---@param value function
---@return string
local function signature(value)
  local info = debug.getinfo(value, "S")
  if info.what == "C" then return "built-in function" end
  local place = info.source:find "^=brin%." and "" or (" at %s:%d"):format(info.short_src, info.linedefined)
  return ("function(%s)%s"):format(inspect.parameters(value), place)
end

local KEY_RANKS = { number = 1, string = 2, boolean = 3 }

---@param a any
---@param b any
---@return boolean
local function key_precedes(a, b)
  local rank, other = KEY_RANKS[type(a)] or 4, KEY_RANKS[type(b)] or 4
  if rank ~= other then return rank < other end
  if rank <= 2 then return a < b end
  return rank == 3 and b and not a
end

---Looks at no more than `most` items of the list, and as many other keys.
---@param value table
---@param most integer
---@return integer length of its list
---@return any[] keys the others, in order
---@return boolean whole whether those are all
local function scan_keys(value, most)
  local length, keys = 0, {}
  while length < most and rawget(value, length + 1) ~= nil do length = length + 1 end
  if length == most then length = rawlen(value) end
  local key = next(value, length >= most and length or nil)
  for _ = 1, 2 * most do
    if key == nil or #keys == most then break end
    if math.type(key) ~= "integer" or key < 1 or key > length then keys[#keys + 1] = key end
    key = next(value, key)
  end
  if rawget(value, 0) ~= nil and length < most then -- it counts from 0, so the indices must show
    for index = 1, length do keys[#keys + 1] = index end
    length = 0
  end
  table.sort(keys, key_precedes)
  return length, keys, key == nil
end

---@param layout brin.Layout
---@return string line
local function flat(layout)
  if type(layout) == "string" then return layout end
  if #layout == 0 then return layout.opening .. "}" end
  local parts = {}
  for place, part in ipairs(layout) do parts[place] = flat(part) end
  return ("%s %s }"):format(layout.opening, table.concat(parts, ", "))
end

local describe

---@param state brin.Inspection
---@param key any
---@param layout brin.Layout
---@return brin.Layout
local function keyed(state, key, layout)
  local short = tokens.is_name(key) and #key <= state.length
  local label = short and key .. " = " or "[" .. flat(describe(state, key, 0, 0)) .. "] = "
  if type(layout) == "string" then return label .. layout end
  layout.opening = label .. layout.opening
  return layout
end

---@param state brin.Inspection
---@param count integer
---@param exact boolean?
---@return string
local function more(state, count, exact)
  return terminal.paint(("... %s%d more"):format(exact and "" or "over ", count), "faint", state.colour)
end

---@param state brin.Inspection
---@param value table
---@param depth integer
---@param items integer
---@return brin.Layout
local function describe_table(state, value, depth, items)
  local meta = debug.getmetatable(value)
  local name = meta and rawget(meta, "__name")
  local layout = { opening = tokens.is_name(name) and name .. " {" or "{" }
  if depth == 0 and next(value) ~= nil then return layout.opening .. "...}" end
  local length, keys, whole = scan_keys(value, math.min(items, 1 << 32) * SCANNED_PER_ITEM)
  local share = math.max(items // math.max(length + #keys, 1), math.min(FEWEST_ITEMS, items - 1))
  local room = LINES * state.width * (items / 100)
  for index = 1, math.min(length, items) do
    layout[index] = describe(state, rawget(value, index), depth - 1, share)
    room = room - terminal.width(flat(layout[index]))
    if room < 0 and index >= FEWEST_ITEMS then break end
  end
  if #layout < length then layout[#layout + 1] = more(state, length - #layout, true) end
  local shown = math.min(#keys, #keys > items and math.max(items // 4, FEWEST_ITEMS) or items, items)
  for index = 1, shown do
    layout[#layout + 1] = keyed(state, keys[index], describe(state, rawget(value, keys[index]), depth - 1, share))
  end
  if shown < #keys or not whole then layout[#layout + 1] = more(state, #keys - shown, whole) end
  if meta and layout.opening == "{" then layout[#layout + 1] = terminal.paint("<metatable>", "faint", state.colour) end
  return layout
end

---Fills `run` as it goes, since it may be stopped at any time.
---@param value brin.Query
---@param run { cursor: brin.Cursor?, count: integer, ended: boolean?, [integer]: any[] }
---@param kept integer how many items to keep
---@param last integer how many to count
local function advance(value, run, kept, last)
  run.cursor = run.cursor or value:cursor()
  while not run.ended and run.count < last do
    local item = table.pack(run.cursor())
    run.ended = item[1] == nil
    if not run.ended then
      if run.count < kept then run[run.count + 1] = item end
      run.count = run.count + 1
    end
  end
end

---@param state brin.Inspection
---@param value brin.Query
---@param depth integer
---@param items integer
---@return brin.Layout
local function describe_query(state, value, depth, items)
  local noun, size = query.state(value).noun, query.state(value).size
  if depth == 0 then return terminal.paint("query of " .. noun, "object", state.colour) end
  local run, kept = { count = 0 }, math.max(items // QUERY_ITEMS, math.min(items, 3))
  local ran, problem = attempt(state, 0.5, advance, value, run, kept, kept + 1)
  if ran and not size then attempt(state, 0.2, advance, value, run, kept, COUNTED_ITEMS + 1) end
  local count = run.ended and run.count
  if not count and size and ran ~= false then
    local counted, result = attempt(state, 0.3, size)
    count = counted and math.tointeger(result)
  end
  if count == 0 then return terminal.paint("query: no " .. noun, "object", state.colour) end
  local title = count and count > 1 and ("query of %d %s"):format(count, noun) or "query of " .. noun
  local layout = { opening = terminal.paint(title, "object", state.colour) .. " {" }
  for place, item in ipairs(run) do
    for index = 1, item.n do item[index] = describe(state, item[index], depth - 1, items // kept) end
    for index = 1, item.n > 1 and item.n or 0 do item[index] = flat(item[index]) end
    layout[place] = item.n > 1 and "(" .. table.concat(item, ", ") .. ")" or item[1]
  end
  if ran == false then
    layout[#run + 1] = failure(state, "error", problem)
  elseif count and count > #run then
    layout[#run + 1] = more(state, count - #run, true)
  elseif not count then
    local note = ran and "... and more" or "... slow to run: :take(n):list() waits for it"
    layout[#run + 1] = terminal.paint(note, "faint", state.colour)
  end
  return layout
end

---@param state brin.Inspection
---@param value any
---@param depth integer how many more levels of tables to open
---@param items integer how many entries to show of this one
---@return brin.Layout
function describe(state, value, depth, items)
  local kind, meta = type(value), debug.getmetatable(value)
  local outermost = depth == state.depth
  if kind == "string" then return quoted(state, value, outermost and state.length or state.length // 4) end
  if kind == "number" then return terminal.paint(tostring(value), "number", state.colour) end
  if kind == "nil" or kind == "boolean" then return terminal.paint(tostring(value), "word", state.colour) end
  if kind == "function" then return terminal.paint(signature(value), "object", state.colour) end
  if kind == "thread" then return terminal.paint(coroutine.status(value) .. " coroutine", "object", state.colour) end
  if state.ancestors[value] then return terminal.paint("<cycle>", "faint", state.colour) end
  local remark = ""
  if kind == "userdata" or meta and rawget(meta, "__tostring") and not query.is(value) then
    local told, text = attempt(state, 1, tostring, value)
    if told then
      if state.levels then text = levels.add(value, text) end
      local words = plain(state, text, outermost and 50 * state.length or state.length)
      return words and terminal.paint(words, "object", state.colour) or quoted(state, text, state.length)
    end
    remark = told == false and failure(state, "__tostring failed", text)
      or terminal.paint("<slow to describe: print() waits for it>", "faint", state.colour)
    local name = meta and rawget(meta, "__name")
    if kind == "userdata" then return (tokens.is_name(name) and name or kind) .. " " .. remark end
  end
  state.ancestors[value] = true
  local layout = (query.is(value) and describe_query or describe_table)(state, value, items > 0 and depth or 0, items)
  state.ancestors[value] = nil
  if remark ~= "" and type(layout) == "table" then layout[#layout + 1] = remark end
  return layout
end

---Breaks what does not fit on a line. Short parts share their lines.
---@param layout brin.Layout
---@param indent string
---@param width integer
---@return string
local function render(layout, indent, width)
  local line = flat(layout)
  if type(layout) == "string" or #layout == 0 or #indent + terminal.width(line) < width then return line end
  local inner, lines, shares = indent .. "  ", {}, true
  for place, part in ipairs(layout) do
    shares = shares and (place == #layout or terminal.width(flat(part)) <= 16)
  end
  for _, part in ipairs(layout) do
    local text = render(part, inner, width) .. ","
    local longer = shares and #lines > 0 and lines[#lines] .. " " .. text
    if longer and terminal.width(longer) < width then
      lines[#lines] = longer
    else
      lines[#lines + 1] = inner .. text
    end
  end
  return ("%s\n%s\n%s}"):format(layout.opening, table.concat(lines, "\n"):sub(1, -2), indent)
end

local DEFAULTS = { depth = 4, items = 100, length = 240, width = 80, seconds = 1, color = false, levels = false }

---@param options table?
---@return brin.Inspection
local function start(options)
  options = arguments.options(options, DEFAULTS)
  local state = { ancestors = {}, colour = expect.flag(options, "color", DEFAULTS.color),
    levels = expect.flag(options, "levels", DEFAULTS.levels) }
  for name, most in pairs { depth = 100, items = 1 << 40, length = 1 << 40, width = 1 << 40 } do
    local value = options[name] or DEFAULTS[name]
    state[name] = value == math.huge and most or arguments.integer(value, name, 0, most)
  end
  local seconds = options.seconds or DEFAULTS.seconds
  if type(seconds) ~= "number" or seconds ~= seconds or seconds <= 0 then
    arguments.fail "seconds must be a positive number"
  end
  state.deadline = brin.clock() + seconds
  return state
end

---@param value any
---@param options brin.InspectOptions?
---@return string
function inspect.value(value, options)
  local state = start(options)
  return render(describe(state, value, state.depth, state.items), "", state.width)
end

---The values of an entry at the prompt. Readable strings stand bare, as `print` gives them.
---@param values { n: integer, [integer]: any }
---@param options table as for inspect.value
---@return string
function inspect.results(values, options)
  local state, texts = start(options), {}
  for place = 1, math.min(values.n, state.items) do
    local value = values[place]
    texts[place] = type(value) == "string" and plain(state, value, 50 * state.length)
      or render(describe(state, value, state.depth, state.items), "", state.width)
  end
  if #texts < values.n then texts[#texts + 1] = more(state, values.n - #texts, true) end
  return table.concat(texts, "\t")
end

return inspect
