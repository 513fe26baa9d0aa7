-- The function inside each wrapper that core/surplus.lua has put round a public function.
---@type table<function, function>
local originals = {}

return originals
