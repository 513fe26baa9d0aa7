-- Wraps the public functions that are written in Lua, so that they notice surplus arguments. See
-- bindings/core/surplus.h.
local _ENV = require "brin.core.globals"
local check = require("brin.native.core").surplus
local originals = require "brin.core.originals"
local warn = require("brin.native.system").warn

---Warns after the call, so that a call that fails gives its error alone.
---@param warning string?
---@param ... any the results of the call
---@return any ...
local function finish(warning, ...)
  if warning then warn(warning) end
  return ...
end

-- Three spare parameters cost much less than `...`. An argument after three surplus nils goes unseen.
-- The <close> variable prevents a tail call, which would take the function's name out of tracebacks.
local WRAPPER = [[
local check, finish = ...
return function(call, signature) return function(@ x, y, z)
  local _ <close> = nil
  if x == nil and y == nil and z == nil then return call(@ nil) end
  return finish(check(signature, @ x, y, z), call(@ x, y, z))
end end]]

---What makes a wrapper, by the number of parameters.
---@type table<integer, fun(call: function, signature: integer): function>
local makers = {}

---@param call function|table a table has the metamethod __call, which is wrapped in its place
---@param signature integer its index in the C table `signatures`
---@param most integer its number of parameters
---@param variadic boolean whether its source declares `...`
---@return function|table
local function checked(call, signature, most, variadic)
  if originals[call] then return call end
  if type(call) == "table" then
    local meta = getmetatable(call)
    local original = meta.__call
    meta.__call = function(self, ...) return finish(check(signature, ...), original(self, ...)) end
    return call
  end
  local wrapper
  if variadic then
    wrapper = function(...) return finish(check(signature, ...), call(...)) end
  else
    if not makers[most] then
      local names = ("abcdefghijklmnop"):sub(1, most):gsub(".", "%0,")
      makers[most] = load((WRAPPER:gsub("@", names)), "=brin.core.surplus")(check, finish)
    end
    wrapper = makers[most](call, signature)
  end
  originals[wrapper] = call
  return wrapper
end

return checked
