-- Lua's globals as they were when brin loaded. A module that takes them as its _ENV still works
-- after `type = "uint8"` or `next = d:alpha(0)` at the prompt.
local globals = {}
for name, value in pairs(_G) do globals[name] = value end
-- Behind a metatable, or tracebacks would name `error` after this module.
return setmetatable({}, { __index = globals })
