-- Runs examples, and compares what they print with their `-->` comments.
--
-- An arrow after code stands for the first line that this code prints, or for the values of a bare
-- expression, as at the prompt. An arrow on a line of its own stands for the next printed line.
-- Runs of spaces and tabs are all alike, and `...` stands for any text.
local examples = {}

local function squeeze(words)
  return words:gsub("%s+", " "):match "^ ?(.-) ?$"
end

local function matches(line, expected)
  local pattern = squeeze(expected):gsub("%p", "%%%0"):gsub("%%%.%%%.%%%.", ".*")
  return squeeze(line):find("^" .. pattern .. "$") ~= nil
end

-- Adds the checks, and keeps each line in its place.
local function instrument(source)
  local lines = {}
  for line in (source .. "\n"):gmatch "(.-)\n" do
    local code, expected = line:match "^(.-)%s*%-%-> ?(.*)$"
    if code and code:find "%S" then
      if load("return " .. code) then
        line = (";CHECK.start() CHECK.values(%s)"):format(code)
      else
        line = load(code) and ";CHECK.start() " .. code or code
      end
    end
    if code then line = ("%s ;CHECK.expect(%q);"):format(code:find "%S" and line or "", expected) end
    lines[#lines + 1] = line
  end
  return table.concat(lines, "\n")
end

-- Raises at the first fault, with its place.
function examples.run(source, name)
  local printed, CHECK = {}, {}
  local environment = setmetatable({ CHECK = CHECK }, { __index = _G })

  function environment.print(...)
    local values = table.pack(...)
    for index = 1, values.n do values[index] = tostring(values[index]) end
    for line in (table.concat(values, "\t") .. "\n"):gmatch "(.-)\n" do printed[#printed + 1] = line end
  end

  function CHECK.start() printed = {} end

  function CHECK.values(...)
    if #printed == 0 and select("#", ...) > 0 then environment.print(...) end
  end

  function CHECK.expect(expected)
    local line = table.remove(printed, 1)
    if line and matches(line, expected) then return end
    error(("expected '%s', got %s"):format(expected, line and "'" .. line .. "'" or "nothing"), 2)
  end

  -- Gmsh is optional: without it, an example ends where it would fill a mesh.
  local ran, problem = pcall(assert(load(instrument(source), "=" .. name, "t", environment)))
  if not ran and not (type(problem) == "string" and problem:find "libgmsh%-dev") then error(problem, 0) end
end

-- The Lua blocks of a page as one chunk, with each line in its place. `keep` chooses the blocks.
function examples.of_page(markdown, keep)
  local parts, from = {}, 1
  for start, block, stop in markdown:gmatch "```lua\n()(.-)()```" do
    if keep(block) then
      parts[#parts + 1] = markdown:sub(from, start - 1):gsub("[^\n]", "")
      -- A block that returns is a module, and must not end the chunk.
      parts[#parts + 1] = ("\n" .. block):find "\nreturn " and ";(function() " .. block .. "end)();" or ";" .. block
      from = stop
    end
  end
  return table.concat(parts)
end

return examples
