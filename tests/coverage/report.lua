-- The share of each module's lines that lines.lua saw. Only lines within functions count, since most
-- modules are loaded before the hook is set. Commands and the prompt are tested in processes of their
-- own, which the hook cannot follow, so they are left out.
local STDLIB = assert(os.getenv "BRIN_SOURCE") .. "/stdlib"
local UNSEEN = { api = true, cli = true, commands = true, repl = true }

local function output_of(...)
  local pipe <close> = assert(io.popen(require "check".command(..., { select(2, ...) })))
  return pipe:read "a"
end

local seen = {}
for line in io.lines(assert(os.getenv "BRIN_LINES")) do seen[line] = true end

local paths = {}
for path in output_of("find", STDLIB, "-name", "*.lua", "-printf", "%P\n"):gmatch "[^\n]+" do
  if not UNSEEN[path:match "^%a+"] then paths[#paths + 1] = path end
end
table.sort(paths)

local all, all_reached = 0, 0
for _, path in ipairs(paths) do
  local module = "brin." .. path:sub(1, -5):gsub("/init$", ""):gsub("/", ".")
  local functions = output_of("luac5.4", "-p", "-l", STDLIB .. "/" .. path):match "\nfunction <.*" or ""
  local lines, count, reached = {}, 0, 0
  for line, opcode in functions:gmatch "\n%s+%d+%s+%[(%d+)%]%s+(%u+)" do
    -- The compiler ends each function with a return that may be dead.
    if not lines[line] and not opcode:find "^RETURN" and opcode ~= "VARARGPREP" then
      lines[line] = true
      count, reached = count + 1, reached + (seen[module .. " " .. line] and 1 or 0)
    end
  end
  print(("%-32s %4d of %4d"):format(module, reached, count))
  all, all_reached = all + count, all_reached + reached
end
print(("lines: %.1f%% (%d out of %d)"):format(100 * all_reached / all, all_reached, all))
