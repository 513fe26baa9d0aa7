-- Usage: brin scripts/manual.lua OUT
-- Writes the man page, from what `brin --help` and each command's `--help` say.
local out = assert(..., "usage: brin scripts/manual.lua OUT")

---@param words string before --help
---@return string
local function help(words)
  local pipe <close> = assert(io.popen(("'%s' %s --help"):format(arg[-1]:gsub("'", [['\'']]), words)))
  return pipe:read "a"
end

---@param text string
---@return string
local function escape(text)
  return "\\&" .. text:gsub("\\", "\\e"):gsub("%-", "\\-"):gsub("'", "\\(aq")
end

local lines = {
  ('.TH BRIN 1 "" "brin %s" "User Commands"'):format(brin.version),
  ".nh", ".ad l", -- names of files and options stay whole
  ".SH NAME", "brin \\- an interpreter for the topology of images",
}

---@param ... string
local function add(...)
  table.move({ ... }, 1, select("#", ...), #lines + 1, lines)
end

---The terms of a help page, whose texts start two spaces further on and may go on for more lines.
---@param page string
---@return { term: string, text: string }[]
local function entries_of(page)
  local entries = {}
  for line in page:gmatch "\n( [^\n]*)" do
    local term, text = line:match "^  (%S.-)  +(.*)"
    if not term then term, text = line:match "^      (%-%-.-)  +(.*)" end
    if term then
      entries[#entries + 1] = { term = term, text = text }
    else
      entries[#entries].text = entries[#entries].text .. line:gsub("^ +", " ")
    end
  end
  return entries
end

---@param entry { term: string, text: string }
local function add_entry(entry)
  add(".TP", ".B " .. escape(entry.term), escape(entry.text))
end

local overview = help ""
add(".SH SYNOPSIS")
for usage in overview:match "^(.-)\n\n":gmatch "(brin .-)  " do add(escape(usage), ".br") end
add(".SH DESCRIPTION", "brin is Lua 5.4, in which darts, involutions, orbits, cells, removal kernels and pyramids",
  "are objects. It runs a script or a command, or else gives a prompt, where", ".B help()", "describes the language.",
  ".SH OPTIONS")
for _, entry in ipairs(entries_of(overview:match "\nOptions:(.*)")) do add_entry(entry) end

local commands, uses = {}, {}
for name in overview:match "\nCommands:(.-)\n\n":gmatch "\n  (%l+)" do
  local usage, about, rest = help(name):match "^Usage: (.-)\n\n(.-)\n\n(.*)"
  local terms, examples = rest:match "^(.-)\nExamples:(.*)"
  local entries = entries_of(terms or rest)
  for _, entry in ipairs(entries) do uses[entry.term] = (uses[entry.term] or 0) + 1 end
  commands[#commands + 1] = { usage = usage, about = about, entries = entries, examples = examples }
end

add(".SH COMMANDS")
for _, command in ipairs(commands) do
  add('.SS "' .. escape(command.usage) .. '"', escape((command.about:gsub("\n", " "))))
  for _, entry in ipairs(command.entries) do
    if uses[entry.term] < #commands then add_entry(entry) end
  end
  if command.examples then add(".PP", "Examples:") end
  for example in (command.examples or ""):gmatch "\n  ([^\n]+)" do add(".IP", escape(example)) end
end
add '.SS "Options of every command"'
for _, entry in ipairs(commands[1].entries) do
  if uses[entry.term] == #commands then add_entry(entry) end
end

add(".SH EXIT STATUS", "0 for success, 1 for a failure, and 2 for wrong usage.",
  ".SH ENVIRONMENT", ".TP", ".B NO_COLOR", "turns colour off", ".TP", ".B BRIN_TRACEBACK",
  "adds Lua's traceback to the error of a command", ".TP", ".BR LUA_INIT \", \" LUA_PATH \", \" LUA_CPATH",
  "as for", ".BR lua5.4 (1)",
  ".SH SEE ALSO", "The manual is in", ".IR share/doc/brin ,", "and annotations for editors are in",
  ".IR share/brin/api ,", "under the prefix of the installation.")

local file = require("brin.output").open(out)
file:write(table.concat(lines, "\n"), "\n")
file:publish()
