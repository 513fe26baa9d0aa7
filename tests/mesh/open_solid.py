"""Opens tetrahedra with one reader, and prints as JSON what it finds: open_solid.py READER FILE."""
import json
import sys
from collections import defaultdict
from typing import Any

import numpy as np


def summary(points: Any, tetrahedra: Any, tags: Any, triangles: int, names: list[str]) -> dict[str, Any]:
    sizes = np.linalg.det(points[tetrahedra[:, 1:]] - points[tetrahedra[:, :1]]) / 6
    volumes: dict[str, float] = defaultdict(float)
    for tag, size in zip(tags, sizes):
        volumes[str(int(tag))] += float(size)
    return {"count": len(sizes), "least": float(sizes.min()), "volumes": volumes, "triangles": triangles,
            "names": sorted(names)}


def with_meshio(path: str) -> dict[str, Any]:
    import meshio
    is_gmsh = path.endswith(".msh")
    mesh = meshio.read(path, "gmsh" if is_gmsh else "vtu")
    tags = mesh.cell_data_dict["gmsh:physical" if is_gmsh else "label"]["tetra"]
    cells = mesh.cells_dict
    return summary(mesh.points, cells["tetra"], tags, len(cells.get("triangle", [])), list(mesh.field_data))


def with_vtk(path: str) -> dict[str, Any]:
    from vtkmodules.util.numpy_support import vtk_to_numpy
    from vtkmodules.vtkIOXML import vtkXMLUnstructuredGridReader
    reader = vtkXMLUnstructuredGridReader()
    reader.SetFileName(path)
    reader.Update()
    grid = reader.GetOutput()
    fields = grid.GetFieldData()
    return summary(vtk_to_numpy(grid.GetPoints().GetData()),
                   vtk_to_numpy(grid.GetCells().GetConnectivityArray()).reshape(-1, 4),
                   vtk_to_numpy(grid.GetCellData().GetArray("label")), 0,
                   [fields.GetArrayName(k) for k in range(fields.GetNumberOfArrays())])


def with_gmsh(path: str) -> dict[str, Any]:
    import gmsh
    gmsh.initialize()
    gmsh.option.setNumber("General.Terminal", 0)
    gmsh.open(path)
    nodes, places, _ = gmsh.model.mesh.getNodes()
    points = np.zeros((int(nodes.max()) + 1, 3))
    points[nodes] = places.reshape(-1, 3)
    blocks, tags, names = [], [], []
    for _, tag in gmsh.model.getPhysicalGroups(3):
        names.append(gmsh.model.getPhysicalName(3, tag))
        for volume in gmsh.model.getEntitiesForPhysicalGroup(3, tag):
            blocks.append(gmsh.model.mesh.getElementsByType(4, volume)[1].reshape(-1, 4))
            tags += [tag] * len(blocks[-1])
    return summary(points, np.concatenate(blocks), tags, len(gmsh.model.mesh.getElementsByType(2)[0]), names)


print(json.dumps({"meshio": with_meshio, "vtk": with_vtk, "gmsh": with_gmsh}[sys.argv[1]](sys.argv[2])))
