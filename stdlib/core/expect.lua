-- Checks of arguments, beyond those of `brin.native.core`. Their errors read like those of the bindings.
local _ENV = require "brin.core.globals"
local arguments = require "brin.native.core"

local expect = {}

---@param value any
---@return string name of its class, such as "Map", or else of its type
function expect.class_of(value)
  local name = rawget(debug.getmetatable(value) or {}, "__name")
  return type(name) == "string" and name or type(value)
end

---@generic T
---@param value T
---@param kind string a type or a class, such as "function" or "Image"
---@param what string such as "the title"
---@return T
function expect.kind(value, kind, what)
  if type(value) == kind then return value end
  local found = expect.class_of(value)
  if found == kind then return value end
  local article = kind:find "s$" and "" or kind:find "^[AEIOU]" and "an " or "a "
  return arguments.fail(("%s must be %s%s, got %s"):format(what, article, kind, found))
end

---@param value any
---@param class string
function expect.refuse_self(value, class)
  arguments.fail(("%s expected, got %s (a method is called with ':')"):format(class, expect.class_of(value)))
end

---For the methods that the stdlib adds to a class of the bindings.
---@generic T
---@param value T
---@param class string
---@return T
function expect.self(value, class)
  if type(value) ~= "userdata" or expect.class_of(value) ~= class then expect.refuse_self(value, class) end
  return value
end

---@param options table
---@param name string
---@param default boolean?
---@return boolean?
function expect.flag(options, name, default)
  local value = options[name]
  if value == nil then return default end
  if type(value) == "boolean" then return value end
  return arguments.fail(("%s must be true or false, got %s"):format(name, expect.class_of(value)))
end

return expect
