-- Finds the commands: the module brin.commands.NAME is `brin NAME`. See cli/command.lua for what
-- such a module holds. Every script passes through `claims`, so the rest is loaded on demand.
local _ENV = require "brin.core.globals"
local system = require "brin.native.system"

local cli = {}

---@return table<string, string> modules by the name of their command
function cli.commands()
  local found = {}
  for module in pairs(package.preload) do
    local name = module:match "^brin%.commands%.([^.]+)$"
    if name then found[name] = module end
  end
  return found
end

---Whether the word is a command, or a bare word that is no script and so a mistyped command.
---@param word string
---@return boolean
function cli.claims(word)
  if cli.commands()[word] then return true end
  if not word:find "^%a[%w-]*$" then return false end
  local exists, is_folder = system.identify(word)
  return not exists or is_folder
end

---@param name string
---@param ... string
---@return integer status
function cli.main(name, ...)
  local failure = require "brin.cli.failure"
  local known, module = failure.try(failure.choose, name, "command or script", cli.commands())
  if not known then return failure.report("brin", module) end
  return require "brin.cli.command".run("brin " .. name, require(module), { ... })
end

---The part of `brin --help` that lists the commands.
---@return string
function cli.overview()
  local entries = {}
  for name, module in pairs(cli.commands()) do
    entries[#entries + 1] = { name, require(module).summary }
  end
  table.sort(entries, function(a, b) return a[1] < b[1] end)
  return require "brin.cli.help".section("Commands", entries)
end

return cli
