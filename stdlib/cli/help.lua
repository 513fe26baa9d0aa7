-- Writes a command's --help from its declaration.
local _ENV = require "brin.core.globals"
local options = require "brin.cli.options"
local paths = require "brin.io.paths"
local text = require "brin.cli.text"

local help = {}

local COLUMNS = 80

---A blank line, the title, and each term beside its meaning; nothing if there are no entries.
---@param title string
---@param entries [string, string][]
---@return string
function help.section(title, entries)
  if #entries == 0 then return "" end
  local width = 0
  for _, entry in ipairs(entries) do width = math.max(width, #entry[1]) end
  local margin = "\n" .. (" "):rep(width + 4)
  local lines = { "", title .. ":" }
  for _, entry in ipairs(entries) do
    local meaning = table.concat(text.wrap(entry[2], COLUMNS - width - 4), margin)
    lines[#lines + 1] = "  " .. entry[1] .. (" "):rep(width + 2 - #entry[1]) .. meaning
  end
  return table.concat(lines, "\n") .. "\n"
end

---@param option brin.Option
---@param exclusive string[][]
---@return string
local function explain(option, exclusive)
  local notes = {}
  if option.choices then notes[1] = "one of " .. table.concat(option.choices, ", ") end
  if option.suffixes then notes[1] = paths.spell(option.suffixes) end
  if option.default then
    local default = option.default
    notes[#notes + 1] = "default " .. (type(default) == "table" and table.concat(default, ",")
      or tostring(default))
  end
  for _, group in ipairs(exclusive) do
    for place, name in ipairs(group) do
      if name == option.name and place > 1 then
        notes[#notes + 1] = "not with --" .. table.concat(group, ", --", 1, place - 1)
      end
    end
  end
  return #notes == 0 and option.help or ("%s (%s)"):format(option.help, table.concat(notes, "; "))
end

---@param program string such as "brin segment"
---@param command brin.Command
---@return string
function help.page(program, command)
  local usage, argument_entries = { "Usage:", program }, {}
  local titles, option_entries = { "Options" }, { Options = {} }
  for index, argument in ipairs(command.arguments) do
    local name = argument.name:upper()
    usage[#usage + 1] = argument.optional and "[" .. name .. "]" or name
    argument_entries[index] = { name, argument.help }
  end
  for _, option in ipairs(command.options) do
    if option.required then usage[#usage + 1] = options.spell(option, true) end
    local letter = option.short and "-" .. option.short .. ", " or "    "
    local title = option.section or "Options"
    if not option_entries[title] then titles[#titles + 1], option_entries[title] = title, {} end
    table.insert(option_entries[title], { letter .. options.spell(option), explain(option, command.exclusive) })
  end
  local sections = {}
  for index, title in ipairs(titles) do sections[index] = help.section(title, option_entries[title]) end
  local about = command.description or command.summary:gsub("^%l", string.upper) .. "."
  local examples = command.examples and "\nExamples:\n  " .. table.concat(command.examples, "\n  ")
  return table.concat {
    table.concat(usage, " "), " [OPTIONS]\n\n",
    table.concat(text.wrap(about, COLUMNS), "\n"), "\n",
    help.section("Arguments", argument_entries),
    table.concat(sections),
    examples and examples .. "\n" or "",
  }
end

return help
