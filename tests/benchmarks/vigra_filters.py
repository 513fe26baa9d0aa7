"""Times VIGRA's union-find watershed or distance transform on a NIfTI volume, and prints JSON."""
import json
import sys
import time

import nibabel
import numpy
import vigra

name, path, runs = sys.argv[1], sys.argv[2], int(sys.argv[3])
volume = vigra.taggedView(numpy.asarray(nibabel.load(path).dataobj).astype(numpy.float32), "xyz")

times = []
for _ in range(runs + 1):  # the first run warms up
    start = time.perf_counter()
    if name == "watershed":
        vigra.analysis.watershedsNew(volume, method="UnionFind")
    else:
        vigra.filters.distanceTransform(volume, background=False)
    times.append(time.perf_counter() - start)
print(json.dumps({"seconds": min(times[1:])}))
