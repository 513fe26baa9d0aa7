-- The watershed, distances, labelling and expanding, against SciPy and scikit-image. Some images are
-- large enough for several jobs and slabs, and for rows of several stretches.
local check = require "check"
local json = require "json"

local PEERS = [[
import json, sys
try:
    import numpy
    from scipy import ndimage
    from skimage import morphology, segmentation
except ImportError:
    sys.exit(77)

random = numpy.random.default_rng(5)
shapes = [tuple(random.integers(4, longest, dimension)) for dimension, longest in [(2, 60), (3, 18), (4, 8)] * 4]
cases = []
for k, shape in enumerate(shapes + [(130, 1100), (75, 64, 60)]):
    dimension = len(shape)
    faces = ndimage.generate_binary_structure(dimension, 1)
    relief = ndimage.gaussian_filter(random.normal(size=shape), k % 2)
    depth = float(relief.std() * 0.7)
    seeds = (random.random(shape) < 0.01) * random.integers(1, 9, shape)
    mask = relief < depth
    seeds.flat[relief.argmin()] = 1
    classes = numpy.digitize(relief, [-depth, depth])
    spacing = random.uniform(0.3, 3, dimension)
    arrays = dict(
        relief=relief, seeds=seeds, mask=mask.astype("u1"), classes=classes,
        basins=segmentation.watershed(relief),
        deep=segmentation.watershed(relief, ndimage.label(morphology.h_minima(relief, depth, faces))[0]),
        seeded=segmentation.watershed(relief, seeds),
        masked=segmentation.watershed(relief, seeds, mask=mask),
        distance=sum(ndimage.distance_transform_edt(classes == c, spacing) for c in (1, 2)),
        pieces=ndimage.label(mask)[0],
        full=ndimage.label(mask, numpy.ones([3] * dimension))[0],
        expanded=segmentation.expand_labels(seeds, 3))
    for name, array in arrays.items():
        numpy.save(f"{sys.argv[1]}{k}{name}.npy", array)
    cases.append(dict(depth=depth, spacing=list(spacing[::-1]), axes="tzyx"[-dimension:]))
print(json.dumps(cases))
]]

check.test("SciPy and scikit-image give the same voxels", function()
  check.needs "/usr/bin/python3"
  local prefix = check.temporary "case"
  local status, out, problem = check.shell(check.command("/usr/bin/python3", { "-c", PEERS, prefix }))
  if status == 77 then check.skip "SciPy or scikit-image is not installed" end
  check.equal(status, 0, problem)
  local cases = json.decode(out)
  check.equal(#cases, 14)
  for k, case in ipairs(cases) do
    local function read(name, spacing)
      return brin.read(("%s%d%s.npy"):format(prefix, k - 1, name), { axes = case.axes, spacing = spacing })
    end
    local relief, seeds, mask = read "relief", read "seeds", read "mask"
    for name, found in pairs {
      basins = relief:watershed(),
      deep = relief:watershed { depth = case.depth },
      seeded = relief:watershed { seeds = seeds },
      masked = relief:watershed { seeds = seeds, mask = mask },
      pieces = mask:label(),
      full = mask:label { connectivity = 3 ^ mask.dimension - 1 },
      expanded = seeds:expand(3),
    } do
      assert(found:equals(read(name)), name .. " of case " .. k)
    end
    local low, high = (read("classes", case.spacing):distance() - read "distance"):range()
    assert(-low < 1e-5 and high < 1e-5, "distance of case " .. k)
  end
end)

check.done()
