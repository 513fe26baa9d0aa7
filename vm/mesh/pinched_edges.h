// An edge of a closed surface is *pinched* if more than two triangles share it: the inside touches
// itself there, as several wedges. Programs that read STL take such a surface for a broken one.
#pragma once

#include "mesh/mesh.h"

// Cuts the two triangles of each wedge at the middle of a pinched edge, and moves that new vertex
// into the wedge by a thousandth of the edge's length, or by as much as float32 needs. Every edge
// is then in two triangles, and no old vertex has moved. The mesh must have no regions.
bool mesh_part_pinched_edges(Mesh *mesh);
