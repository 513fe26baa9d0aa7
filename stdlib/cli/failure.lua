-- Turns errors into the one line, and the exit status, that the user of a command gets.
local _ENV = require "brin.core.globals"
local arguments = require "brin.native.core"
local text = require "brin.cli.text"

local failure = {}

---@class brin.Failure
---@field message string
---@field status 1|2
---@field traceback string?
local Failure = {}

---@return string
function Failure:__tostring()
  return self.message
end

---Raises an error that ends the command as wrong usage.
---@param format string
---@param ... any
function failure.usage(format, ...)
  error(setmetatable({ message = format:format(...), status = 2 }, Failure))
end

---Only the positions of Lua code go: a data file's name and line are part of the cause.
---@param message string
---@return string
local function without_position(message)
  local source, rest = message:match "^(.-):%d+: (.*)"
  if not source then return message end
  local is_code = source:find "^brin%.[%w_.]+$" and package.preload[source]
  for level = 1, math.huge do
    local frame = debug.getinfo(level, "S")
    if is_code or not frame then break end
    is_code = frame.short_src == source
  end
  return is_code and without_position(rest) or message
end

---@param problem any
---@return brin.Failure
local function describe(problem)
  if getmetatable(problem) == Failure then return problem end
  local message = without_position(tostring(problem)):gsub("^interrupted!$", "interrupted")
  local traceback = os.getenv "BRIN_TRACEBACK" and debug.traceback(tostring(problem), 2)
  return setmetatable({ message = message, status = 1, traceback = traceback }, Failure)
end

---As pcall, but the error is a Failure.
---@param body function
---@param ... any
---@return boolean succeeded
---@return any result
function failure.try(body, ...)
  local succeeded, result = xpcall(body, describe, ...)
  if succeeded then return true, result end
  return false, describe(result) -- Lua calls no handler when memory runs out
end

---Gives known[name]; an unknown name is wrong usage, and the message suggests the nearest.
---@generic T
---@param name string
---@param what string
---@param known table<string, T>
---@return T
function failure.choose(name, what, known)
  local found, result = failure.try(arguments.choice, name, what, known)
  if not found then failure.usage("%s", result) end
  return result
end

---@param program string such as "brin segment"
---@param problem brin.Failure
---@return integer status
function failure.report(program, problem)
  io.stderr:write(program, ": ", text.line(problem.message), "\n")
  if problem.traceback then io.stderr:write(problem.traceback, "\n") end
  if problem.status == 2 then io.stderr:write(("Try '%s --help'.\n"):format(program)) end
  return problem.status
end

return failure
