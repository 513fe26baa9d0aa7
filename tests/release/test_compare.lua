-- The comparison with a release allows additions, and nothing else.
local check = require "check"
local compare = require "release.compare"
local describe = require "release.files"
local transcript = require "release.transcript"

-- Whether a case with the results `found` keeps the promise of one with the results `released`.
local function keeps(released, found)
  local function case(results) return transcript.parse("$ brin\n? 0\n" .. results)[1] end
  return compare(case(released), case(found)) == nil
end

local function judge(released, allowed, refused)
  assert(keeps(released, released), released)
  for _, found in ipairs(allowed) do assert(keeps(released, found), "refused " .. found) end
  for _, found in ipairs(refused) do assert(not keeps(released, found), "allowed " .. found) end
end

check.test("the status stays, and silence on standard output", function()
  judge("", { "! a warning" }, { "? 1", "> a result" })
end)

check.test("a table may gain lines and last columns", function()
  judge("> K size time\n> 0 12 *", { "> K  size time mean\n> 0    12 0.5 7", "> new\n> K size time\n> 0 12 1\n> new" },
    { "> K size time\n> 0 123 1", "> K mean size time\n> 0 7 12 1", "> 0 12 1\n> K size time",
      "> K size time\n> 0 12" })
end)

check.test("JSON may gain fields and files", function()
  local function result(fields) return ('> {"files": ["a", "b"], %s}'):format(fields) end
  judge(result '"rows": [{"n": 1, "s": "*"}], "x": null', {
    result '"rows": [{"m": 2, "n": 1, "s": 0.5}], "x": null, "y": 1',
    '> {"files": ["a", "c", "b"], "rows": [{"n": 1, "s": 1}], "x": null}',
  }, {
    result '"rows": [{"n": 2, "s": 1}], "x": null', result '"rows": [{"n": "1", "s": 1}], "x": null',
    result '"rows": [{"n": 1}], "x": null', result '"rows": [{"n": 1, "s": 1}, {}], "x": null',
    result '"rows": [{"n": 1, "s": 1}]', result '"rows": [{"n": 1, "s": 1}], "x": {}',
    '> {"files": ["a"], "rows": [{"n": 1, "s": 1}], "x": null}',
  })
end)

check.test("help and messages may gain words", function()
  judge("> Usage: brin\n> -o OUT  a or b (default 1.5)",
    { "> Usage: brin\n> -n new\n> -o OUT a, b\n> or c (default 1.5)" },
    { "> Usage: brin\n> -o OUT a or b (default 1.6)", "> Usage: brin\n> -p OUT a or b (default 1.5)" })
  judge("! brin: must end in .a or .b", { "! warning\n! brin: must end in .a, .b or .c" },
    { "", "! brin: must end in .a", "> brin: must end in .a or .b" })
end)

local function facts(path) return "= " .. table.concat(describe(path), "\n= ") end

check.test("a CSV file may gain last columns", function()
  local function csv(text) return facts(check.write(check.temporary "table.csv", text)) end
  judge(csv "a,b\n1,2\n3,4\n", { csv "a,b,c\n1,2,0\n3,4,0\n" }, { csv "a,b\n1,2\n3,5\n", csv "b,a\n2,1\n4,3\n",
    csv "a,c,b\n1,0,2\n3,0,4\n", csv "a,b\n3,4\n1,2\n", csv "a,b\n1,2\n", "" })
end)

check.test("an image may change its header, but not its voxels or geometry", function()
  local function image(changes)
    local options = { shape = { 2, 2, 1 }, data = { 1, 2, 3, 4 }, type = "uint16" }
    for key, value in pairs(changes) do options[key] = value end
    return check.saved("image.nii", brin.image(options))
  end
  local bytes = check.read(image {})
  local described = check.write(check.temporary "other.nii", bytes:sub(1, 148) .. "new" .. bytes:sub(152))
  judge(facts(image {}), { facts(described) }, { facts(image { data = { 2, 2, 3, 4 } }),
    facts(image { data = { 1, 2, 3, 5 } }), facts(image { type = "int16" }), facts(image { spacing = 2 }),
    facts(image { origin = { 0, 0, 1 } }), facts(image { unit = "mm" }) })
end)

check.test("a mesh keeps its vertices in every format", function()
  for _, suffix in ipairs { "stl", "ply", "obj", "vtu" } do
    local function mesh(height)
      local path = check.temporary("mesh." .. suffix)
      brin.mesh { vertices = { { 0, 0, 0 }, { 1, 0, 0 }, { 0, 1, 0 }, { 0, 0, height } },
        triangles = { { 1, 3, 2 }, { 1, 2, 4 }, { 2, 3, 4 }, { 3, 1, 4 } } }:write(path)
      return facts(path)
    end
    judge(mesh(1), {}, { mesh(2) })
  end
end)

check.done()
