-- How the prompt answers. vm/shell/policy.h says when the shell calls each function.
local _ENV = require "brin.core.globals"
local complete = require "brin.repl.complete"
local errors = require "brin.repl.errors"
local inspect = require "brin.text.inspect"
local terminal = require "brin.text.terminal"
local tokens = require "brin.repl.tokens"

local policy = { complete = complete, trace = errors.trace }

local stdout, stderr = io.stdout, io.stderr

---@param text string
---@param style "faint"|"error"
local function remark(text, style)
  stdout:flush()
  stderr:write(terminal.paint(text, style, terminal.has_colour(stderr)), "\n")
end

---@param entry string
local function warn_of_locals(entry)
  local names = tokens.outer_locals(entry)
  if #names == 0 then return end
  remark(("hint: a local lasts only for its own entry; leave out 'local' to keep %s")
    :format(table.concat(names, ", ")), "faint")
end

local last_result -- what the prompt last put in `_`
local told_of_own = false

---Whether `_` holds the user's own value. In `_, b = f()` it only fills a place.
---@param entry string
---@return boolean
local function user_owns_last(entry)
  local value = rawget(_G, "_")
  local both_nan = type(value) == "number" and value ~= value and last_result ~= last_result
  if not told_of_own and (entry:find "%f[%w_]_%s*,[%w_%s,]*=" or entry:find ",%s*_%s*=") then
    last_result = value
  end
  local owns = value ~= nil and not rawequal(value, last_result) and not both_nan
  if owns and not told_of_own then
    remark("hint: _ now keeps your value; after _ = nil it follows the last result again", "faint")
  end
  told_of_own = owns
  return owns
end

---@param entry string
---@param ... any
function policy.results(entry, ...)
  local values = table.pack(...)
  if not user_owns_last(entry) and values[1] ~= nil then
    last_result = values[1]
    rawset(_G, "_", last_result)
  end
  if values.n > 0 then
    local options = { width = terminal.size(stdout), color = terminal.has_colour(stdout), levels = true }
    stdout:write(inspect.results(values, options), "\n")
  end
  warn_of_locals(entry)
  local word = values[1] == nil and entry:match "^%s*(%a+)%s*$"
  if word == "exit" or word == "quit" then remark("hint: Ctrl-D leaves", "faint") end
  stdout:flush()
end

---@param entry string
---@param text any
function policy.report(entry, text)
  text = errors.shorten(entry, tostring(text))
  -- The terminal has echoed ^C at the start of the line.
  remark(text:find "^interrupted" and " " .. text or "error: " .. text, "error")
end

return policy
