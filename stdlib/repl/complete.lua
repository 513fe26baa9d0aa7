-- Tab: the words that can go where the cursor is.
local _ENV = require "brin.core.globals"
local context = require "brin.repl.context"
local members = require "brin.repl.members"
local system = require "brin.native.system"
local tokens = require "brin.repl.tokens"

---@param names string[]
---@param prefix string
---@return string[] words those that start with it
local function starting(names, prefix)
  local words = {}
  for _, name in ipairs(names) do
    if name:sub(1, #prefix) == prefix then words[#words + 1] = name end
  end
  return words
end

---@param list brin.Token[] those before the word
---@param prefix string
---@param after string
---@return string[]? words if some option of the call fits
local function complete_option(list, prefix, after)
  local names = {}
  for name in pairs(context.options(list, #list)) do names[#names + 1] = name end
  local words = starting(names, prefix)
  if #words == 1 and not after:find "^%s*=" then words[1] = words[1] .. " = " end
  return words[1] and words
end

---@param list brin.Token[] those before the word
---@param prefix string
---@return string[] words
local function complete_name(list, prefix)
  local names, mark = {}, list[#list] and list[#list].kind
  local is_member = mark == "." or mark == ":"
  local subject = { value = _G }
  if is_member then subject = context.subject(list, #list - 1) end
  if subject then
    members.collect(subject, prefix, mark == ":", names)
  elseif mark == ":" and prefix ~= "" then
    members.collect_any(prefix, names)
  end
  local words = {}
  for name in pairs(names) do
    if tokens.is_name(name) and (prefix ~= "" or not name:find "^_") then words[#words + 1] = name end
  end
  for keyword in pairs(not is_member and prefix ~= "" and tokens.keywords or {}) do
    if keyword:sub(1, #prefix) == prefix then words[#words + 1] = keyword end
  end
  return words
end

---@param typed string the string so far, as it is written
---@param quote string
---@return string[] words
---@return string prefix
local function complete_file(typed, quote)
  local folder, prefix = typed:match "^(.-)([^/]*)$"
  folder = folder:gsub("\\(.)", "%1")
  local listed, names = pcall(system.list, folder == "" and "." or folder)
  local words = {}
  for _, name in ipairs(listed and names or {}) do
    local word = name:gsub("[\\" .. quote .. "]", "\\%0")
    local hidden = name:find "%c" or prefix == "" and name:find "^%."
    if word:sub(1, #prefix) == prefix and not hidden then
      words[#words + 1] = select(2, system.identify(folder .. name)) and word .. "/" or word
    end
  end
  return words, prefix
end

---@param list brin.Token[] ends with an unfinished string
---@param after string
---@return string[] words
---@return integer length
local function complete_string(list, after)
  local quote, typed = list[#list].text:match "^(['\"])(.*)"
  if not quote then return {}, 0 end
  local called = list[#list - (#list > 1 and list[#list - 1].kind == "(" and 2 or 1)]
  local choices = called and called.text == "help" and require("brin.help").topics()
    or members.choices(context.expected(list, #list - 1))
  local words, prefix = starting(choices, typed), typed
  if #choices == 0 then words, prefix = complete_file(typed, quote) end
  if #words == 1 and not words[1]:find "/$" and not after:find(quote, 1, true) then
    words[1] = words[1] .. quote
  end
  return words, #prefix
end

---@param before string the entry up to the cursor
---@param after string the rest of the line
---@return string[] words in order
---@return integer length of the end of `before` that they replace
return function(before, after)
  if before:find "\n[ \t]*$" then return { "  " }, 0 end -- indents a continued line
  local list = tokens.split(before)
  local last = list[#list] or { kind = "" }
  local words, length
  if last.kind == "string" and last.open then
    words, length = complete_string(list, after)
  elseif last.kind == "comment" or last.kind == "number" and not before:find "%s$" then
    words, length = {}, 0
  else
    local prefix = before:find "[%w_]$" and table.remove(list).text or ""
    words, length = complete_option(list, prefix, after) or complete_name(list, prefix), #prefix
  end
  table.sort(words)
  return words, length
end
