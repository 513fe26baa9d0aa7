"""Times skimage.measure.label on a NIfTI volume that is already in memory, and prints JSON.

Page faults can take most of that time, so it runs with huge pages, and after a run to warm up.
"""
import json
import os
import re
import sys
import time
from pathlib import Path

# NumPy asks for huge pages for some large arrays; with this setting glibc does for all. Both
# variables are read when a process starts.
HUGE_PAGES = {"NUMPY_MADVISE_HUGEPAGE": "1", "GLIBC_TUNABLES": "glibc.malloc.hugetlb=1"}


def has_huge_pages() -> bool:
    """Whether this process holds any now."""
    usage = Path("/proc/self/smaps_rollup").read_text(encoding="ascii")
    return re.search(r"AnonHugePages:\s*[1-9]", usage) is not None


def measure(path: str, runs: int) -> dict[str, float]:
    """The least time of the runs, the number of regions, and whether huge pages were granted."""
    import nibabel
    import numpy
    from skimage.measure import label

    # NIfTI has x fastest, so the transpose is in C order, which scikit-image takes without a copy.
    volume = numpy.array(numpy.asarray(nibabel.load(path).dataobj).T, order="C")
    # This run warms up. The timed call skips label 0, which brin does not.
    regions = label(volume, background=-1, connectivity=1, return_num=True)[1]
    times = []
    for _ in range(runs):
        start = time.perf_counter()
        label(volume, connectivity=1)
        times.append(time.perf_counter() - start)
    return {"seconds": min(times), "regions": int(regions), "huge_pages": has_huge_pages()}


if not HUGE_PAGES.items() <= os.environ.items():
    os.execve(sys.executable, [sys.executable, *sys.argv], os.environ | HUGE_PAGES)
print(json.dumps(measure(sys.argv[1], int(sys.argv[2]))))
