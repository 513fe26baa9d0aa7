-- Reads the annotation files of stdlib/api, in the subset of LuaLS that docs/bindings.md gives.
local _ENV = require "brin.core.globals"

local annotations = {}

---@class brin.ApiItem a parameter, a result, a field or an operator
---@field name string? a result may have none
---@field type string
---@field text string
---@field optional boolean?
---@field operand string? the type on the right of an operator

---@class brin.ApiEntry
---@field kind "class"|"table"|"record"|"alias"|"function"|"method"|"field"
---@field name string such as "Map", "Map:sew", "Map.dimension" or "brin.read"
---@field key string the last word of the name
---@field place string its file and line
---@field text string paragraphs, with an empty line between them
---@field example string?
---@field type string? of an alias or a field
---@field owner brin.ApiEntry?
---@field parent string? the type that it extends
---@field group string? the title of the partial class that holds it
---@field parameters brin.ApiItem[]
---@field results brin.ApiItem[]
---@field fields brin.ApiItem[]
---@field operators brin.ApiItem[]
---@field members brin.ApiEntry[] functions or methods

---@class brin.Api
---@field owners brin.ApiEntry[] the tables and the classes
---@field entries brin.ApiEntry[] those, and their fields and members
---@field named table<string, brin.ApiEntry> the entries by name
---@field types table<string, brin.ApiEntry> classes, records and aliases by their LuaLS name

local DEPTHS = { ["("] = 1, ["{"] = 1, ["["] = 1, ["<"] = 1, [")"] = -1, ["}"] = -1, ["]"] = -1, [">"] = -1 }

---As assert, without the place in this file.
---@generic T
---@param value T?
---@param problem string
---@return T
local function expect(value, problem)
  return value or error(problem, 0)
end

---A type ends at the first space that is outside brackets and follows no colon.
---@param words string
---@return string type
---@return string rest
local function split_type(words)
  local depth = 0
  for at, character in words:gmatch "()(.)" do
    depth = depth + (DEPTHS[character] or 0)
    if character == " " and depth == 0 and words:sub(at - 1, at - 1) ~= ":" then
      return words:sub(1, at - 1), words:sub(at + 1)
    end
  end
  return words, ""
end

---@param name string?
---@param words string a type, and what is said of it
---@return brin.ApiItem
local function new_item(name, words)
  local type, text = split_type(words)
  return { name = name, type = type, text = (text:gsub("^# ", "")) }
end

---@param words string
---@return brin.ApiItem
local function named_item(words)
  local name, mark, rest = words:match "^([^%s?]+)(%??) (.+)$"
  local item = new_item(expect(name, "a name and a type are needed"), rest)
  item.optional = mark == "?"
  return item
end

---Reads the words of a tag into an entry, and gives the item that further lines continue.
---@alias brin.TagReader fun(entry: table, words: string): brin.ApiItem?

---@type table<string, brin.TagReader>
local tags = {}

---@param list brin.ApiItem[]
---@param item brin.ApiItem
---@return brin.ApiItem
local function append(list, item)
  list[#list + 1] = item
  return item
end

---@type brin.TagReader
function tags.meta() end

---@type brin.TagReader
function tags.class(entry, words)
  entry.kind, entry.declared = "record", words:match "brin[%w.]*"
  entry.partial = words:find "^%(partial%)" ~= nil
  entry.parent = words:match ": (.+)$"
end

---@type brin.TagReader
function tags.alias(entry, words)
  entry.kind = "alias"
  entry.declared, entry.type = words:match "^(%S+) (.+)$"
end

---@type brin.TagReader
function tags.field(entry, words) return append(entry.fields, named_item(words)) end

---@type brin.TagReader
function tags.param(entry, words) return append(entry.parameters, named_item(words)) end

---@type brin.TagReader
function tags.operator(entry, words)
  local name, operand, rest = words:match "^(%a+)%(?(.-)%)?: (.+)$"
  local item = new_item(expect(name, "an operator is written 'name(operand): result'"), rest)
  item.operand = operand ~= "" and operand or nil
  return append(entry.operators, item)
end

---@type brin.TagReader
tags["return"] = function(entry, words)
  local type, rest = split_type(words)
  local name, text = rest:match "^([%w_.]*) ?#? ?(.*)$"
  return append(entry.results, { name = name ~= "" and name or nil, type = type, text = text })
end

---@param place string
---@return brin.ApiEntry
local function new_entry(place)
  return { place = place, text = "", parameters = {}, results = {}, fields = {}, operators = {}, members = {} }
end

---@param comments string[] without their dashes
---@param place string
---@return brin.ApiEntry
local function read_comments(comments, place)
  local entry, prose, item = new_entry(place), {}, nil
  for _, line in ipairs(comments) do
    local tag, words = line:match "^@(%a+) ?(.*)$"
    if tag then
      item = expect(tags[tag], "unknown tag @" .. tag)(entry, words)
    elseif item then
      item.text = item.text .. line:gsub("^%s*", " ")
    else
      prose[#prose + 1] = line
    end
  end
  local text = table.concat(prose, "\n")
  entry.example = text:match "```lua\n(.-)\n```$"
  entry.text = text:gsub("\n?```lua\n.*", "")
  return entry
end

---@param api brin.Api
---@param entry brin.ApiEntry
---@param name string
local function enter(api, entry, name)
  expect(not api.named[name], name .. " is described twice")
  entry.name, entry.key = name, name:match "[%w_]+$"
  api.named[name] = entry
  table.insert(api.entries, entry)
end

---@param api brin.Api
---@param entry brin.ApiEntry
---@param code string
---@param group string?
local function add_function(api, entry, code, group)
  local owner, mark, key, names = code:match "^function ([%w_.]+)([.:])([%w_]+)%((.*)%) end$"
  entry.owner = expect(api.named[owner], "a function of a known class or table is expected")
  entry.kind, entry.group = mark == ":" and "method" or "function", group
  local described = {}
  for index, parameter in ipairs(entry.parameters) do described[index] = parameter.name end
  expect(table.concat(described, ", ") == names, "the @param lines do not match the parameters")
  enter(api, entry, owner .. mark .. key)
  table.insert(entry.owner.members, entry)
end

---@param api brin.Api
---@param entry brin.ApiEntry|{ declared: string, partial: boolean }
---@param code string
local function add_owner(api, entry, code)
  local class = code:match "^local (%w+) = {}$"
  local name = expect(class or code:match "^([%w_.]+) = {}$", "an empty table is expected")
  local owner = entry
  if entry.partial then
    owner = expect(api.named[name], "a partial class must come after the class")
    table.move(entry.fields, 1, #entry.fields, #owner.fields + 1, owner.fields)
  else
    entry.kind = class and "class" or "table"
    enter(api, entry, name)
    table.insert(api.owners, entry)
  end
  for _, item in ipairs(entry.fields) do
    local field = new_entry(entry.place)
    field.kind, field.owner, field.type, field.text = "field", owner, item.type, item.text
    if not item.name:find "^%[" then enter(api, field, name .. "." .. item.name) end
  end
end

---@param api brin.Api
---@param file string
---@param source string
local function read_file(api, file, source)
  local comments, group, number = {}, nil, 0

  ---@param code string the line after the comments
  local function declare(code)
    local entry = read_comments(comments, ("stdlib/api/%s.lua:%d"):format(file, number))
    if code:find "^function " then return add_function(api, entry, code, group) end
    if entry.declared and not entry.partial then api.types[entry.declared] = entry end
    if code == "" and entry.parent then
      local inherited = expect(api.types[entry.parent], "a record must come after its parent").fields
      table.move(inherited, 1, #inherited, #entry.fields + 1, entry.fields)
    end
    if code == "" or #comments == 0 then return end
    group = entry.partial and entry.text or nil
    add_owner(api, entry, code)
  end

  for line in (source .. "\n"):gmatch "(.-)\n" do
    number = number + 1
    if line:find "^%-%-%-" then
      comments[#comments + 1] = line:sub(4)
    else
      local understood, problem = pcall(declare, line)
      if not understood then error(("stdlib/api/%s.lua:%d: %s"):format(file, number, problem), 0) end
      comments = {}
    end
  end
end

---@param sources table<string, string> the text of each file, by its name without ".lua"
---@return brin.Api
function annotations.parse(sources)
  local api, files = { owners = {}, entries = {}, named = {}, types = {} }, {}
  for file in pairs(sources) do files[#files + 1] = file end
  -- By the name without its folder, so that "brin" comes before "brin_images".
  table.sort(files, function(a, b) return a:match "[^/]*$" .. " " .. a < b:match "[^/]*$" .. " " .. b end)
  for _, file in ipairs(files) do read_file(api, file, sources[file]) end
  return api
end

return annotations
