"""Opens a mesh with another program, and prints as JSON what that finds: open_labelled.py READER FILE.

`volumes` has the volume that the triangles of each label enclose, and `names` the label or tag of each name.
"""
import json
import sys
from typing import Any

import numpy
from numpy.typing import NDArray


def volumes(corners: NDArray[Any], data: dict[str, NDArray[Any]]) -> dict[str, float]:
    cones = (corners[:, 0] * numpy.cross(corners[:, 1], corners[:, 2])).sum(1) / 6
    found: dict[str, float] = {}
    for side, sign in (("back", 1), ("front", -1)) if "back_label" in data else ():
        for region, label, cone in zip(data[side], data[side + "_label"], cones):
            if region != 0:
                found[str(int(label))] = found.get(str(int(label)), 0) + sign * cone
    return found


def with_meshio(path: str) -> dict[str, Any]:
    import meshio
    mesh = meshio.read(path)
    corners = mesh.points[mesh.cells_dict["triangle"]]
    data = {name: numpy.concatenate(blocks) for name, blocks in mesh.cell_data.items()}
    return {"triangles": len(corners), "volumes": volumes(corners, data),
            "names": {name: int(value[0]) for name, value in mesh.field_data.items()},
            "groups": {name: sum(map(len, mesh.cell_sets[name])) for name in mesh.field_data if name in mesh.cell_sets}}


def with_vtk(path: str) -> dict[str, Any]:
    from vtkmodules import vtkIOGeometry, vtkIOPLY, vtkIOXML
    from vtkmodules.util.numpy_support import vtk_to_numpy
    reader = {"vtu": vtkIOXML.vtkXMLUnstructuredGridReader, "ply": vtkIOPLY.vtkPLYReader,
              "obj": vtkIOGeometry.vtkOBJReader, "stl": vtkIOGeometry.vtkSTLReader}[path[-3:]]()
    reader.SetFileName(path)
    reader.Update()
    mesh = reader.GetOutput()
    cells = mesh.GetCells() if path.endswith("vtu") else mesh.GetPolys()
    corners = vtk_to_numpy(mesh.GetPoints().GetData())[vtk_to_numpy(cells.GetConnectivityArray()).reshape(-1, 3)]

    def arrays(data: Any) -> dict[str, NDArray[Any]]:
        return {data.GetArrayName(k): vtk_to_numpy(data.GetArray(k)) for k in range(data.GetNumberOfArrays())}

    return {"triangles": len(corners), "volumes": volumes(corners, arrays(mesh.GetCellData())),
            "volume": float(numpy.linalg.det(corners.astype(float)).sum() / 6),
            "names": {name: int(value[0]) for name, value in arrays(mesh.GetFieldData()).items()}}


def with_gmsh(path: str) -> dict[str, Any]:
    import gmsh
    gmsh.initialize()
    gmsh.option.setNumber("General.Terminal", 0)
    gmsh.open(path)
    model = gmsh.model
    groups = {model.getPhysicalName(*group): group for group in model.getPhysicalGroups()}
    return {"triangles": len(model.mesh.getElementsByType(2)[0]),
            "names": {name: tag for name, (_, tag) in groups.items()},
            "groups": {name: sum(len(model.mesh.getElements(group[0], entity)[1][0])
                                 for entity in model.getEntitiesForPhysicalGroup(*group))
                       for name, group in groups.items()}}


if __name__ == "__main__":
    print(json.dumps({"meshio": with_meshio, "vtk": with_vtk, "gmsh": with_gmsh}[sys.argv[1]](sys.argv[2])))
