local check = require "check"

check.test("require gives the global table", function()
  assert(require "brin" == brin)
end)

check.test("an unknown function names the nearest", function()
  check.raises("did you mean 'threads'", function() return brin.thread end)
end)

check.test("a refusal speaks of what the user called, and not of a step inside it", function()
  local p = brin.pyramid(brin.image { shape = { 2, 1 }, data = { 1, 2 } })
  check.raises("what is encoded must be an Image, got string", brin.map, "cells.nii")
  check.raises("what is reconstructed must be Contours, got string", brin.reconstruct, "rtss.dcm")
  check.raises("what is pushed must be a Kernel, got Map", p.push, p, p.top)
  check.raises("attach takes an Image", p.attach, p, "dye", 3)
  check.raises("not for a list of regions", p.merge, p, { 1, 2 }, { order = "best" })
  check.raises("did you mean 'automatic'", p.climb, p, brin.criteria.ward, "automtic")
end)

check.test("the thread count is read and set", function()
  check.equal(brin.threads(5), 5)
  check.equal(brin.threads(), 5)
  check.raises("from 1 to 256, got 0", brin.threads, 0)
end)

check.test("the clock counts wall time", function()
  local start = brin.clock()
  os.execute "sleep 0.02"
  assert(brin.clock() - start >= 0.02)
end)

check.done()
