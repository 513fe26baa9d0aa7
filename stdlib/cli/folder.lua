-- A command's output folder. Its files appear only once the command has succeeded.
local _ENV = require "brin.core.globals"
local arguments = require "brin.native.core"
local system = require "brin.native.system"

---@class brin.Folder
---@field path string
---@field private staging userdata
---@field private pending string where the files wait
---@field private stale string[]
---@field private inputs table<string, boolean> by the identity of the file
local Folder = {}
Folder.__index = Folder

---@class brin.FolderOptions
---@field stale string[]? Lua patterns of whole names: such files go, unless written again
---@field inputs table<any, string>? paths of files that must be neither replaced nor removed

---Makes the folder and its parents, or fails at once if they cannot be written.
---@param path string
---@param options brin.FolderOptions?
---@return brin.Folder
function Folder.open(path, options)
  options = arguments.options(options, { stale = true, inputs = true })
  local folder = setmetatable({ stale = options.stale or {}, inputs = {} }, Folder)
  for _, input in pairs(options.inputs or {}) do
    local identity = system.identify(input)
    if identity then folder.inputs[identity] = true end
  end
  folder.staging, folder.path, folder.pending = system.staging(path)
  return folder
end

---@private
---@param name string
---@return boolean?
function Folder:is_input(name)
  return self.inputs[system.identify(self.path .. "/" .. name) or false]
end

---The path at which to write the file that will have this name.
---@param name string
---@return string
function Folder:file(name)
  if name:find "/" or name:find "^%.?%.?$" then
    arguments.fail(("'%s' is not the name of a file"):format(name))
  end
  if self:is_input(name) then
    arguments.fail(("%s/%s is an input, and would be replaced: choose another folder")
      :format(self.path, name))
  end
  return self.pending .. "/" .. name
end

---@return string[] paths that the files written so far will have, in order
function Folder:files()
  local paths = system.list(self.pending)
  table.sort(paths)
  for place, name in ipairs(paths) do paths[place] = self.path .. "/" .. name end
  return paths
end

---@private
---@param name string
---@return boolean
function Folder:is_stale(name)
  for _, pattern in ipairs(self.stale) do
    if name:find("^" .. pattern .. "$") then return not self:is_input(name) end
  end
  return false
end

---Moves the files in and the stale ones out, all or none.
function Folder:publish()
  local names, written = system.list(self.pending), {}
  table.sort(names)
  for _, name in ipairs(names) do written[name] = true end
  for _, name in ipairs(system.list(self.path)) do
    if not written[name] and self:is_stale(name) then names[#names + 1] = name end
  end
  self.staging:publish(names)
end

---Drops whatever was not published.
function Folder:close()
  self.staging:close()
end

---Gives the files in a message the names by which the user knows them.
---@param message string
---@return string
function Folder:rename_in(message)
  return (message:gsub(self.pending:gsub("%p", "%%%0"), function() return self.path end))
end

return Folder
