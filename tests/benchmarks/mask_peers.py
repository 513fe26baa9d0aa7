"""Times marching cubes, or GUDHI's Betti numbers, on a mask that is in memory, and prints JSON."""
import json
import sys
import time

import gudhi
import nibabel
import numpy
from skimage.measure import marching_cubes

work, path, threshold = sys.argv[1], sys.argv[2], float(sys.argv[3])
mask = numpy.array(numpy.asarray(nibabel.load(path).dataobj).T >= threshold, order="C")
volume = mask.astype(numpy.float32)

betti = None
if work == "surface":
    marching_cubes(volume, 0.5)  # to warm up
    start = time.perf_counter()
    marching_cubes(volume, 0.5)
else:
    start = time.perf_counter()
    cubes = gudhi.CubicalComplex(top_dimensional_cells=1.0 - volume)
    cubes.compute_persistence(homology_coeff_field=2)
    betti = cubes.persistent_betti_numbers(0, 0)[:3]
print(json.dumps({"seconds": time.perf_counter() - start, "betti": betti}))
