// Chooses the edges and vertices that can go from a level without changing its topology, called
// *needless* here: Grasset-Simon and Damiand, "Generalized Map Pyramid for Multi-level 3D Image
// Segmentation", section 3.2. Each function gives the darts to remove, as bits. It chooses among
// the darts in `only`, or among all if that is NULL.
#pragma once

#include "maps/image_map.h"

// Algorithm 1 of the paper: the edges of local degree two, but for those whose removal would
// disconnect a face or make it vanish. In 2D, none.
//
// A sphere with one vertex ends as a loop between two faces, which no removal can join. The same
// darts make one face, with an edge between two vertices, once alpha 0 and alpha 2 trade places.
// Such darts go to `turned`, which stays NULL if there are none.
//
// In 3D, `joined`, unless it is NULL, gets the level_face_sets of what is left.
uint64_t *needless_edges(const ImageMap *level, const uint64_t *only, uint64_t **turned,
                         uint32_t **joined);

// The removable vertices of degree two, but for one on each closed chain of them.
uint64_t *needless_vertices(const ImageMap *level, const uint64_t *only);
