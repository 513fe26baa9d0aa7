-- `help`: finds the page for a topic or a value. Nothing loads this until help is first asked for.
local _ENV = require "brin.core.globals"
local arguments = require "brin.native.core"
local brin = require "brin"
local cli = require "brin.cli"
local concepts = require "brin.help.concepts"
local expect = require "brin.core.expect"
local inspect = require "brin.text.inspect"
local methods = require "brin.methods"
local pages = require "brin.help.pages"
local plain = require "brin.help.plain"
local terminal = require "brin.text.terminal"

local api = pages.api

local help = {}

local LUA_MANUAL = "https://www.lua.org/manual/5.4/manual.html"

---What a topic can stand for: an entry, a concept, or a function that makes its text.
---@alias brin.HelpSubject brin.ApiEntry|brin.Concept|fun(): string

---@type table<string, brin.HelpSubject[]> by topic, with the likeliest first
local index = {}

---@param topic string
---@param subject brin.HelpSubject
local function offer(topic, subject)
  index[topic] = index[topic] or {}
  table.insert(index[topic], subject)
end

---@return string
local function list_commands()
  return cli.overview():sub(2) .. '\nFrom a shell: brin COMMAND --help. Here: help "brin COMMAND".'
end

---@param name string
---@return string
local function describe_command(name)
  return require "brin.cli.command".help("brin " .. name, require("brin.commands." .. name)):sub(1, -2)
end

for _, concept in ipairs(concepts) do offer(concept.name, concept) end
for _, entry in ipairs(api.entries) do offer(entry.name, entry) end
offer("commands", list_commands)
-- The command, and not the class Segment or Map:segment.
offer("segment", function() return describe_command "segment" end)
-- A bare word may be the end of several names. Of methods, the Map's is the likeliest.
for _, kind in ipairs { "table", "function", "class", "method", "field" } do
  for _, of_map in ipairs { true, false } do
    for _, entry in ipairs(api.entries) do
      local short = kind == "class" and entry.key:lower() or entry.key
      local its_turn = entry.kind == kind and (entry.owner == api.named.Map) == of_map
      if its_turn and short ~= entry.name then offer(short, entry) end
    end
  end
end
for name in pairs(cli.commands()) do
  for _, topic in ipairs { name, "brin " .. name } do
    offer(topic, function() return describe_command(name) end)
  end
end

---Every topic, sorted.
---@return string[]
function help.topics()
  local topics = {}
  for topic in pairs(index) do topics[#topics + 1] = topic end
  table.sort(topics)
  return topics
end

---@param key string
---@return brin.ApiEntry[]? members of any class or table, by that name
local function members_named(key)
  local members = {}
  for _, subject in ipairs(index[key] or {}) do
    if type(subject) == "table" and subject.owner then members[#members + 1] = subject end
  end
  return members[1] and members
end

---Also understands `Map.sew`, `m:sew()` and `brin.Map`.
---@param topic string
---@return brin.HelpSubject[]
local function look_up(topic)
  local bare = topic:match "^[^(]*":gsub("%s+", " "):match "^ ?(.-) ?$"
  local short = bare:gsub("^brin%.%f[%u]", "")
  local owner, key = short:match "^(.*)[.:]([%w_]+)$"
  return index[short] or index[short:lower()]
    or owner and (index[owner .. ":" .. key] or index[owner .. "." .. key]
      or not api.named[owner] and members_named(key))
    or arguments.choice(bare, "help topic", index)
end

---@param topic string
---@return brin.HelpPage|string
local function explain_topic(topic)
  local subjects = look_up(topic)
  local first = subjects[1]
  if type(first) == "function" then return first() end
  local page = first.kind and pages.entry(first) or pages.concept(first)
  page.see = page.see or {}
  for place = 2, #subjects do
    local other = subjects[place]
    table.insert(page.see, type(other) == "function" and "brin " .. topic or other.name)
  end
  return page
end

---The entry of a function or a table of the API.
---@param value any
---@return brin.ApiEntry?
local function entry_of(value)
  if rawequal(value, brin) then return api.named.brin end
  local holders = setmetatable({ brin = brin, ["brin.criteria"] = brin.criteria }, { __index = methods })
  for _, entry in ipairs(api.entries) do
    local holder = entry.kind ~= "field" and holders[entry.name:match "^(.*)[.:]"]
    if holder and rawequal(holder[entry.key], value) then return entry end
  end
end

---@param value function
---@return string? name such as "string.rep", if it is in Lua's own library
local function standard_name(value)
  for _, name in ipairs { "_G", "coroutine", "debug", "io", "math", "os", "package", "string", "table", "utf8" } do
    for key, member in pairs(package.loaded[name]) do
      if rawequal(member, value) and key ~= "_" then return name == "_G" and key or name .. "." .. key end
    end
  end
end

---@param value function
---@return string
local function describe_function(value)
  local source = debug.getinfo(value, "S")
  if source.what == "C" then
    local name = standard_name(value)
    return name and ("Lua's %s: see %s#pdf-%s"):format(name, LUA_MANUAL, name) or "A function written in C."
  end
  return ("A function of (%s), defined at %s:%d."):format(inspect.parameters(value), source.short_src,
    source.linedefined)
end

---@param value any
---@return string
local function describe_foreign(value)
  if value == nil then return "That is nil. Is the name misspelled? A topic goes in quotes." end
  if type(value) == "function" then return describe_function(value) end
  local kind = math.type(value) or type(value)
  return ("%s %s, and no object of brin."):format(kind == "integer" and "An" or "A", kind)
end

---@param ... any nothing, a topic or a value
---@return brin.HelpPage|string
local function explain(...)
  local subject = ...
  if select("#", ...) == 0 or subject == "" then return pages.overview() end
  if type(subject) == "string" then return explain_topic(subject) end
  local entry = api.named[expect.class_of(subject)] or entry_of(subject)
  return entry and pages.entry(entry) or describe_foreign(subject) .. "\nhelp() lists the topics."
end

---What `help(...)` says, for the width of standard output.
---@param styled boolean whether titles are bold
---@param ... any
---@return string
function help.text(styled, ...)
  local page = explain(...)
  return type(page) == "string" and page or plain.render(page, (terminal.size(io.stdout)), styled)
end

---@param ... any
function help.show(...)
  io.stdout:write(help.text(terminal.has_colour(io.stdout), ...), "\n")
end

return help
