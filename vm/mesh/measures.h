// The size and the topology of a mesh.
#pragma once

#include "mesh/mesh.h"

double mesh_area(const Mesh *mesh);

// The enclosed volume; negative if the triangles face inward. For the mesh of a map, the total of
// all its regions.
double mesh_volume(const Mesh *mesh);

// The corners of the least box that holds the vertices. False if there are none.
bool mesh_bounds(const Mesh *mesh, Point *low, Point *high);

// The greatest magnitude of a coordinate, which sets the size of rounding errors.
double mesh_max_coordinate(const Mesh *mesh);

bool mesh_euler_characteristic(const Mesh *mesh, int64_t *euler);
bool mesh_count_components(const Mesh *mesh, uint32_t *count);
