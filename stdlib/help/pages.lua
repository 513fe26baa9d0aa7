-- Builds the page of each part of the API, for both `help` and the reference.
local _ENV = require "brin.core.globals"
local annotations = require "brin.help.annotations"
local concepts = require "brin.help.concepts"

local api = annotations.parse(require "brin.api")

local pages = { api = api }

---@class brin.HelpRow
---@field term string
---@field type string?
---@field text string
---@field topic string? where more is said

---@class brin.HelpSection
---@field title string
---@field rows brin.HelpRow[]

---@class brin.HelpPage
---@field title string
---@field text string paragraphs of Markdown, with an empty line between them
---@field sections brin.HelpSection[]
---@field example string?
---@field see string[]? other topics

local INTRODUCTION = [[
brin is Lua 5.4 with darts, involutions, orbits, cells and pyramids as objects.

Type `help "orbits"` for a topic, `help "sew"` for a function or a method, and `help(m)` for any value.]]

local FIRST_EXAMPLE = [[
m = brin.gmap(2)
d = m:add_hexahedron()
print(m) --> 2-G-map: 48 darts, 8 vertices, 12 edges, 6 faces
print(#d:orbit(0, 1)) --> 8]]

local OPERATORS = {
  len = "#a", call = "a(...)", bnot = "~a", unm = "-a", add = "a + b", sub = "a - b", mul = "a * b",
  band = "a & b", bor = "a | b", pow = "a ^ b", div = "a / b", idiv = "a // b", mod = "a % b", concat = "a .. b",
}

---A type as a reader wants it: aliases spelled out, and records as plain tables.
---@param type string
---@return string
local function spell(type)
  return (type:gsub("brin%.(%u%w*)", function(name)
    local entry = api.types["brin." .. name] or {}
    return entry.kind == "alias" and spell(entry.type) or entry.kind == "record" and "table" or name
  end):gsub(" ?| ?", " | "))
end

---The first sentence, as a phrase for a list.
---@param text string
---@return string
function pages.summary(text)
  local sentence = (text .. ". "):gsub("%s+", " "):match "^(.-)%.+ "
  return (sentence:gsub("^%u%f[%l ]", string.lower))
end

---Such as "Map:kernel(i [, cells])".
---@param entry brin.ApiEntry
---@return string
function pages.signature(entry)
  local list = ""
  for index, parameter in ipairs(entry.parameters) do
    local word = (index > 1 and ", " or "") .. parameter.name
    list = list .. (parameter.optional and (index > 1 and " [" or "[") .. word .. "]" or word)
  end
  return ("%s(%s)"):format(entry.name, list)
end

---Adds a row for each item, and after it one for each field of the record that is its type.
---@param rows brin.HelpRow[]
---@param items brin.ApiItem[]
---@param prefix string
---@return brin.HelpRow[] rows
local function add_rows(rows, items, prefix)
  for _, item in ipairs(items) do
    local name = item.name or ""
    local term = prefix .. (name:find "^%[" and spell(name) or (prefix ~= "" and "." or "") .. name)
    local record = api.types[item.type:match "^[%w.]+"] or {}
    local is_record = record.kind == "record"
    if item.text ~= "" or not is_record then
      rows[#rows + 1] = { term = term, type = spell(item.type), text = item.text }
    end
    if is_record then add_rows(rows, record.fields, term) end
  end
  return rows
end

---@param page brin.HelpPage
---@param title string
---@param rows brin.HelpRow[]
local function add_section(page, title, rows)
  if #rows > 0 then table.insert(page.sections, { title = title, rows = rows }) end
end

---@param page brin.HelpPage
---@param owner brin.ApiEntry
local function add_members(page, owner)
  local operators, rows = {}, {}
  for index, item in ipairs(owner.operators) do
    operators[index] = { term = OPERATORS[item.name], type = spell(item.type), text = item.text }
  end
  add_section(page, "Fields", add_rows({}, owner.fields, ""))
  add_section(page, "Operators", operators)
  for index, member in ipairs(owner.members) do
    local term = pages.signature(member):sub(#owner.name + 2)
    rows[#rows + 1] = { term = term, text = pages.summary(member.text), topic = member.name }
    local following = owner.members[index + 1]
    if not following or following.group ~= member.group then
      add_section(page, member.group or member.kind == "method" and "Methods" or "Functions", rows)
      rows = {}
    end
  end
end

---@param entry brin.ApiEntry
---@return brin.HelpPage
function pages.entry(entry)
  local page = { title = entry.name, text = entry.text, sections = {}, example = entry.example }
  if entry.kind == "field" then
    page.title = ("%s: %s"):format(entry.name, spell(entry.type))
    page.text, page.example = entry.text:gsub("^%l", string.upper) .. ".", entry.owner.example
  elseif entry.owner then
    page.title = pages.signature(entry)
    add_section(page, "Parameters", add_rows({}, entry.parameters, ""))
    add_section(page, "Results", add_rows({}, entry.results, ""))
  else
    add_members(page, entry)
  end
  return page
end

---@param concept brin.Concept
---@return brin.HelpPage
function pages.concept(concept)
  return {
    title = concept.name:gsub("^%l", string.upper), text = concept.text, sections = {},
    example = concept.example, see = table.move(concept.see, 1, #concept.see, 1, {}),
  }
end

---@return brin.HelpPage
function pages.overview()
  local page = { title = "brin", text = INTRODUCTION, sections = {}, example = FIRST_EXAMPLE }
  local ideas, classes = {}, {}
  for index, concept in ipairs(concepts) do
    ideas[index] = { term = concept.name, text = pages.summary(concept.text) }
  end
  for _, owner in ipairs(api.owners) do
    if owner.kind == "class" then classes[#classes + 1] = owner.name end
  end
  table.sort(classes)
  add_section(page, "Concepts", ideas)
  add_section(page, "Classes", { { term = "", text = table.concat(classes, ", ") } })
  add_section(page, "Lists", {
    { term = "brin", text = "all functions" }, { term = "commands", text = "what brin does from a shell" },
  })
  return page
end

return pages
