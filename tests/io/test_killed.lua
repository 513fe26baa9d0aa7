-- SIGKILL in place of each call that changes a file, in turn, while each kind of output is replaced.
local check = require "check"

local KILLED = 128 + 9
local root = check.temporary ""
local switch = check.executable:gsub("[^/]*$", "tests/fuzz/kill_switch.so")

for version = 1, 2 do
  brin.image { shape = { 3, 2 + version, 2 }, fill = function(x, y) return x * y % (1 + version) end }
    :write(root .. version .. ".nii")
end

-- Runs brin in the folder `out`. Gives its status, the checksums of the files by name, and whether
-- anything hidden was left.
local function run(words, version, preparation, step)
  local status, listing, problem = check.shell(([[cd %s && %s && cd out || exit
    ASAN_OPTIONS="$ASAN_OPTIONS:verify_asan_link_order=0" LD_PRELOAD=%s BRIN_KILL_AT=%d %s >/dev/null
    status=$?; find . -name '.*brin*' -prune -print -o -type f -exec cksum {} +; exit $status]]):format(
    check.quote(root), preparation, check.quote(switch), step or 0,
    check.command(check.executable, words):gsub("INPUT", "../" .. version .. ".nii")))
  assert(status == 0 or status == KILLED, problem)
  local files = {}
  for sum, name in listing:gmatch "(%d+ %d+) (%S+)" do files[name] = sum end
  return status, files, listing:find "/%.[^/\n]*brin" ~= nil
end

local RESTORE = "rm -rf out && cp -R old out"

-- Gives a letter for what each kill left: the Old files, the New ones, a Mixture of whole ones, or
-- a Torn one. A capital stands for hidden leftovers as well.
local function outcomes(words, stride)
  local _, old = run(words, 1, "rm -rf old out && mkdir out")
  local _, new, litter = run(words, 2, "cp -R out old")
  assert(not litter and not pcall(check.equal, old, new))
  local letters = ""
  for step = 1, math.maxinteger, stride or 1 do
    local status, files, hidden = run(words, 2, letters:find "o$" and "true" or RESTORE, step)
    if status == 0 then return letters end
    local letter = pcall(check.equal, files, old) and "o" or pcall(check.equal, files, new) and "n" or "m"
    for _, names in ipairs { old, files } do
      for name in pairs(names) do
        if files[name] ~= old[name] and files[name] ~= new[name] then letter = "t" end
      end
    end
    letters = letters .. (hidden and letter:upper() or letter)
  end
end

local function expect(pattern, words, stride)
  local letters = outcomes(words, stride)
  assert(letters:find("^" .. pattern .. "$"), ("%s: %s"):format(words[#words], letters))
end

local function script(code) return { "-e", "local image = brin.read 'INPUT' " .. code } end

check.test("a file that is written in place is seen to be torn", function()
  expect("t+", script "io.open('a', 'w'):write(tostring(image)):close()")
end)

check.test("a file stays whole, and only a kill at its last step leaves anything beside it", function()
  for _, code in ipairs { "image:write 'a.nii.gz'", "image:write 'a.tif'", "brin.save(image, 'a.brin')",
    "brin.map(image):mesh():write 'a.stl'" } do
    expect("o+O", script(code))
  end
end)

check.test("a store stays whole, and the next write clears what the kill left", function()
  for _, name in ipairs { "a.zarr", "a.h5" } do
    local words = script(("image:write '%s'"):format(name))
    expect("O+N*", words)
    check.equal(select(3, run(words, 2, RESTORE, 2)), true)
    check.equal(select(3, run(words, 2, "true")), false)
  end
end)

check.test("of files that belong together, none is replaced before all are written", function()
  expect("o+O[mM]*", script "image:write 'a.hdr'")
  -- The files are then new, and the last calls print the summary and the warning that 0 looks like a background.
  expect("O+M?M?M?M?nn", { "map", "INPUT", "-o", "." })
  expect("O+M*", { "segment", "INPUT", "--classes", "2", "--regions", "1", "-o", "report" }, 20)
end)

check.done()
