-- The way from a folder to a file. Folders are compared by identity, so links and ".." cannot mislead it.
local _ENV = require "brin.core.globals"
local system = require "brin.native.system"

---@param folder string
---@return string[] # the identities of the folder, of its parent, and so on up to the root
local function ancestors(folder)
  local found, identity = {}, system.identify(folder)
  while identity and identity ~= found[#found] do
    found[#found + 1], folder = identity, folder .. "/.."
    identity = system.identify(folder)
  end
  return found
end

---@param folder string
---@return string? # its name in its parent, if that can be listed
local function name_of(folder)
  local identity, listed, names = system.identify(folder), pcall(system.list, folder .. "/..")
  for _, name in ipairs(listed and names or {}) do
    if system.identify(folder .. "/../" .. name) == identity then return name end
  end
  return nil
end

---Gives a path that leads from `folder` to the file. It is absolute if the two share only the root.
---@param path string of a file that exists
---@param folder string
---@return string
return function(path, folder)
  local ways, above = {}, ancestors(folder)
  for place, identity in ipairs(above) do
    ways[identity] = place > 1 and identity == system.identify "/" and "/" or ("../"):rep(place - 1)
  end
  -- `head` loses one name at a time, and `tail` is the way from it to the file.
  local head, tail = path:match "^(.-)([^/]*/*)$"
  for _ = 1, #path + #ancestors "." do
    local way = ways[system.identify(head .. ".") or false]
    if way then return way .. tail end
    local parent, name = head:match "^(.-)([^/]+)/+$"
    if not name or name == "." or name == ".." then parent, name = head .. "../", name_of(head .. ".") end
    if not name then break end
    head, tail = parent, name .. "/" .. tail
  end
  return path
end
