-- Compares a case of a transcript with the same command's case today. Only additions may differ.
local json = require "json"

-- In a released line or JSON value, this stands for what varies from run to run.
local ANY = "*"

-- The first released item that has no match, when matches must keep their order.
local function first_lost(released, found, matches)
  local at = 0
  for _, item in ipairs(released) do
    repeat at = at + 1 until at > #found or matches(item, found[at])
    if at > #found then return item end
  end
end

local function words(text)
  local list = {}
  for word in text:gmatch "%S+" do list[#list + 1] = word end
  return list
end

local function same_word(released, found) return released == found or released == ANY end

-- A line of results may gain words at its end, as a table gains columns.
local function begins(released, found)
  found = words(found)
  for k, word in ipairs(words(released)) do
    if not found[k] or not same_word(word, found[k]) then return false end
  end
  return true
end

-- A sentence may gain words anywhere, as its list of formats or files grows. Gives the first word that it lost.
local function lost_word(released, found)
  local function bare(text) return words((text:gsub("[,;:.()]+%f[%s\0]", ""):gsub("%f[%S]%(", ""))) end
  local kept = {}
  for _, word in ipairs(bare(released)) do
    if word ~= "and" and word ~= "or" then kept[#kept + 1] = word end
  end
  return first_lost(kept, bare(found), same_word)
end

local function same_sentence(released, found) return not lost_word(released, found) end

local function same_result(released, found)
  return (released:find "^wrote " and same_sentence or begins)(released, found)
end

-- Objects may gain fields, and the lists `files` and `warnings` may gain items.
local function json_change(released, found, path)
  if released == found or released == ANY and found ~= nil then return end
  if type(released) ~= "table" or type(found) ~= "table" or released == json.null or found == json.null then
    return ("%s was %s, and is %s"):format(path, released, found)
  elseif path == ".files" or path == ".warnings" then
    local lost = first_lost(released, found, same_sentence)
    return lost and ("%s has lost %s"):format(path, lost)
  elseif #released ~= #found then
    return ("%s had %d items, and has %d"):format(path, #released, #found)
  end
  for key, value in pairs(released) do
    local change = json_change(value, found[key], path .. "." .. key)
    if change then return change end
  end
end

local function output_change(released, found)
  local first = released[1]
  if not first then return found[1] and "there was no output" end
  if first:find '^{"' then
    return json_change(json.decode(table.concat(released, "\n")), json.decode(table.concat(found, "\n")), "")
  elseif first:find "^Usage: " then
    local lost = lost_word(table.concat(released, " "), table.concat(found, " "))
    return lost and ("the help has changed at or before '%s'"):format(lost)
  end
  local lost = first_lost(released, found, same_result)
  return lost and "the output has lost: " .. lost
end

-- Gives nil, or a sentence on the first change that breaks the promise.
return function(released, found)
  if released.status ~= found.status then
    return ("the status was %d, and is %d"):format(released.status, found.status)
  end
  local message = first_lost(released.err, found.err, same_sentence)
  if message then return "standard error has lost: " .. message end
  local facts = {}
  for _, fact in ipairs(found.facts) do facts[fact] = true end
  for _, fact in ipairs(released.facts) do
    if not facts[fact] then return "a file has changed: " .. fact end
  end
  return output_change(released.out, found.out)
end
