-- Defines a class that is written wholly in Lua. It acts like those of the bindings: an object is read-only and hides
-- its state, and the error for an unknown field suggests the nearest name. See docs/bindings.md.
local _ENV = require "brin.core.globals"
local all_fields = require "brin.fields"
local all_methods = require "brin.methods"
local arguments = require "brin.native.core"
local expect = require "brin.core.expect"

-- An object is a table with this one key.
local STATE = {}

---@class brin.Class
---@field methods table<string, function>
---@field meta table its metatable
---@field new fun(state: table): any
---@field is fun(value: any): boolean
---@field state fun(object: any): table refuses what is no object of the class
---@field other_field (fun(object: any, key: any): any)? reads the keys that are no method and no field
---@field unknown_field fun(key: any) raises the error for a key

---@param name string
---@param public string[]? the keys of the state that are fields
---@return brin.Class
return function(name, public)
  local methods, fields, meta = {}, {}, { __name = name }
  local class = { methods = methods, meta = meta }
  all_methods[name], all_fields[name] = methods, fields

  ---@type fun(state: table): any
  function class.new(state) return setmetatable({ [STATE] = state }, meta) end

  ---@type fun(value: any): boolean
  function class.is(value) return getmetatable(value) == meta end

  ---@type fun(object: any): table
  function class.state(object)
    return getmetatable(object) == meta and rawget(object, STATE) or expect.refuse_self(object, name)
  end

  ---@type fun(key: any)
  function class.unknown_field(key)
    local known = {}
    for _, members in ipairs { methods, fields } do
      for member in pairs(members) do known[member] = true end
    end
    arguments.choice(key, name .. " field", known)
  end

  for _, key in ipairs(public or {}) do
    fields[key] = function(object) return class.state(object)[key] end
  end

  ---@type fun(object: any, key: any): any
  function meta.__index(object, key)
    if methods[key] then return methods[key] end
    if fields[key] then return fields[key](object) end
    if class.other_field then return class.other_field(object, key) end
    return class.unknown_field(key)
  end

  ---@type fun(object: any, key: any)
  function meta.__newindex(_, key)
    arguments.fail(("cannot set '%s': the fields of %s objects are read-only"):format(key, name))
  end

  return class
end
