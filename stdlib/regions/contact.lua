-- The Lua part of the class Contact, whose home is bindings/regions/contact.c.
local _ENV = require "brin.core.globals"
local arguments = require "brin.native.core"
local attachments = require "brin.pyramid.attachments"
local expect = require "brin.core.expect"
local native = require "brin.native.pyramid"

local Contact = {}

---@param name string
---@param q number
---@return number?
function Contact:quantile(name, q)
  local map = expect.self(self, "Contact").map
  if not attachments.has(map, name) then arguments.fail(("no image is attached as '%s'"):format(name)) end
  return native.attached_quantile(arguments.choice(name, "attached image", attachments.state(map).images), self, q)
end

return Contact
