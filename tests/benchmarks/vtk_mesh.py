"""The peer of mesh.lua, and its judge of meshes. Prints JSON.

voronoi IMAGE       writes Voronoi cells about 40 voxels wide, at spacing 1, 1, 1.5
peer IMAGE          times VTK's discrete flying edges, windowed sinc and quadric decimation
judge IMAGE MESH    measures a .vtu that brin made from the image
"""
import json
import sys
import time

import meshio
import nibabel
import numpy
import vtk
from numpy.typing import NDArray
from scipy.spatial import cKDTree
from vtk.util import numpy_support

LARGE = 1000  # the least number of voxels of a large region


def voronoi(path: str) -> dict[str, float]:
    shape, spacing = (200, 200, 134), numpy.array([1, 1, 1.5])
    seeds = numpy.random.default_rng(1).random((125, 3)) * shape * spacing
    centres = numpy.indices(shape).reshape(3, -1).T * spacing
    labels = cKDTree(seeds).query(centres)[1].reshape(shape) + 1
    nibabel.Nifti1Image(labels.astype(numpy.uint8), numpy.diag([*spacing, 1])).to_filename(path)
    return {"cells": len(seeds)}


def share_of_slivers(corners: NDArray[numpy.float64]) -> float:
    """The share of the triangles, given as [triangle, corner, axis], with an angle under 15 degrees."""
    ahead, behind = numpy.roll(corners, -1, 1) - corners, numpy.roll(corners, 1, 1) - corners
    angles = numpy.arctan2(numpy.linalg.norm(numpy.cross(ahead, behind), axis=2), (ahead * behind).sum(2))
    return float((angles.min(1) < numpy.radians(15)).mean())


def peer(path: str) -> dict[str, float]:
    source = nibabel.load(path)
    labels = numpy.pad(numpy.asarray(source.dataobj), 1)  # closes the surfaces at the border
    image = vtk.vtkImageData()
    image.SetDimensions(labels.shape)
    image.SetSpacing(source.header.get_zooms())
    image.GetPointData().SetScalars(numpy_support.numpy_to_vtk(labels.ravel("F"), deep=True))
    edges = vtk.vtkDiscreteFlyingEdges3D()
    edges.SetInputData(image)
    edges.ComputeNormalsOff()
    edges.ComputeGradientsOff()
    for k, label in enumerate(numpy.unique(labels[labels != 0])):
        edges.SetValue(k, label)
    sinc = vtk.vtkWindowedSincPolyDataFilter()
    sinc.SetInputConnection(edges.GetOutputPort())
    sinc.NormalizeCoordinatesOn()
    decimation = vtk.vtkQuadricDecimation()
    decimation.SetInputConnection(sinc.GetOutputPort())
    decimation.SetTargetReduction(0.9)
    start = time.perf_counter()
    decimation.Update()
    return {"seconds": time.perf_counter() - start, "triangles": decimation.GetOutput().GetNumberOfCells()}


def judge(path: str, mesh_path: str) -> dict[str, float]:
    source, mesh = nibabel.load(path), meshio.read(mesh_path)
    corners = mesh.points[mesh.cells_dict["triangle"]]
    corners -= mesh.points.mean(0)
    cones = (corners[:, 0] * numpy.cross(corners[:, 1], corners[:, 2])).sum(1) / 6
    voxels = numpy.bincount(numpy.asarray(source.dataobj).ravel())
    volumes = sum(sign * numpy.bincount(mesh.cell_data[side + "_label"][0], cones * (mesh.cell_data[side][0] != 0),
                                        len(voxels))
                  for side, sign in (("back", 1), ("front", -1)))
    large = voxels >= LARGE
    errors = volumes[large] / (voxels[large] * numpy.prod(source.header.get_zooms())) - 1
    return {"slivers": share_of_slivers(corners), "volume_error": float(abs(errors).max())}


if __name__ == "__main__":
    work, paths = sys.argv[1], sys.argv[2:]
    print(json.dumps(judge(*paths) if work == "judge" else voronoi(*paths) if work == "voronoi" else peer(*paths)))
