local check = require "check"
local json = require "json"

local saved = check.saved

local head = brin.phantom("head", { size = 32, seed = 1 })
local head_file = saved("head.nii.gz", head)

local function segment(folder, ...)
  local status, output, errors = check.brin { "segment", "--json", "-o", check.temporary(folder), ... }
  check.equal({ status, errors }, { 0, "" })
  return json.decode(output)
end

check.test("with no options it gives five segmentations, from fine to coarse", function()
  local rows = segment("auto", head_file).segmentations
  check.equal(#rows, 5)
  for k, row in ipairs(rows) do
    local labels = brin.read(check.temporary(("auto/labels-%d.nii.gz"):format(k - 1)))
    check.equal({ labels.shape, labels.spacing, select(2, labels:range()) }, { head.shape, head.spacing, row.regions })
    local _, lines = check.read(check.temporary(("auto/regions-%d.csv"):format(k - 1))):gsub("\n", "")
    check.equal(lines, row.regions + 1)
    check.contains(check.read(check.temporary(("auto/slices-%d.png"):format(k - 1))):sub(1, 4), "PNG")
    if k > 1 then
      assert(row.regions < rows[k - 1].regions and row.error > rows[k - 1].error)
      assert(row.threshold > (rows[k - 1].threshold or 0))
    end
  end
end)

check.test("its labels are those of the same script", function()
  segment("given", head_file, "--classes", "4", "--thresholds", "1e3,1e5", "--threads", "3")
  local pyramid = brin.pyramid(head, { labels = head:classify { classes = 4 } })
  pyramid:merge(brin.criteria.squared_error(1e3))
  local top = pyramid:merge(brin.criteria.squared_error(1e5))
  assert(brin.read(check.temporary "given/labels-2.nii.gz"):equals(top:labels()))
end)

check.test("it starts from labels, stops at counts, and drops what an earlier run left", function()
  local labels = saved("classes.nii", head:classify { classes = 5 })
  segment("again", head_file, "--labels", labels, "--regions", "40,20,10")
  local rows = segment("again", head_file, "--labels", labels, "--criterion", "ward", "--regions", "7").segmentations
  check.equal({ #rows, rows[2].regions }, { 2, 7 })
  assert(not check.exists(check.temporary "again/labels-2.nii.gz"))
end)

check.test("the region table holds the measures", function()
  local file = saved("row.nii", brin.image { shape = { 3, 1, 1 }, data = { 1, 2, 9 }, spacing = { 2, 1, 1 } })
  segment("row", file, "--labels", file, "--thresholds", "1")
  check.equal(check.read(check.temporary "row/regions-0.csv"), [[
id,label,size,volume,area,mean,error,tunnels,cavities,neighbors,parent,merged_into
1,1,1,2,10,1,0,0,0,1,0,1
2,2,1,2,10,2,0,0,0,2,0,1
3,9,1,2,10,9,0,0,0,1,0,2
]])
end)

check.test("it prints a table, for a slice and for a constant image too", function()
  local slice = brin.phantom("head", { shape = { 40, 40 } })
  for _, image in ipairs { slice, brin.image { shape = { 2, 2, 2 }, fill = 3 } } do
    local status, output = check.brin { "segment", saved("any.nii", image), "-o", check.temporary "any" }
    check.equal(status, 0)
    for _, title in ipairs { "threshold", "regions", "darts", "faces", "error", "time" } do
      check.contains(output, title)
    end
  end
end)

local function refused(status, words, ...)
  local folder = check.temporary "refused"
  local actual, output, errors = check.brin { "segment", "-o", folder, ... }
  check.equal({ actual, output, check.exists(folder) }, { status, "", false })
  check.contains(errors, words)
end

check.test("bad input names the cause and writes nothing", function()
  refused(1, "absent.nii", check.temporary "absent.nii")
  refused(1, "cut", check.write(check.temporary "short.nii.gz", check.read(head_file):sub(1, 3000)))
  refused(1, "format", check.write(check.temporary "notes.txt", ("words "):rep(100)))
  refused(1, "labels have shape 2x2x2", head_file, "--labels",
    saved("small.nii", brin.image { shape = { 2, 2, 2 }, fill = 1 }))
  refused(1, "is NaN", saved("nan.nii", brin.image { shape = { 2, 1, 1 }, data = { 1, 0 / 0 } }))
  refused(1, "overflows", saved("vast.nii",
    brin.image { shape = { 4, 4 }, fill = function(x, y) return (x - y) * 1e200 end }), "--regions", "2")
  refused(1, "2D or 3D", saved("series.nii", brin.image { shape = { 2, 2, 2, 2 }, fill = 1 }))
end)

check.test("wrong usage has status 2", function()
  for _, name in ipairs { "smallest_size", "fill_cavities", "no_tunnel", "contact_mean" } do
    refused(2, "one of mean_difference, mumford_shah, squared_error, ward", head_file, "--criterion", name)
  end
  refused(2, "did you mean 'ward'", head_file, "--criterion", "wart")
  refused(2, "must rise", head_file, "--thresholds", "10,5")
  refused(2, "must fall", head_file, "--regions", "5,10")
  refused(2, "needs --thresholds", head_file, "--order", "simultaneous")
  refused(2, "--classes", head_file, "--labels", head_file, "--classes", "3")
end)

check.done()
