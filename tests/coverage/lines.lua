-- For `brin -l lines`: adds each line of the stdlib that runs to the file $BRIN_LINES.
local file = assert(io.open(assert(os.getenv "BRIN_LINES"), "a"))
local getinfo, seen = debug.getinfo, {}
file:setvbuf "line"

debug.sethook(function(_, line)
  local source = getinfo(2, "S").source
  local lines = seen[source] or {}
  seen[source] = lines
  if not lines[line] and source:find "^=brin" then file:write(source:sub(2), " ", line, "\n") end
  lines[line] = true
end, "l")
