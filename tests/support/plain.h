// The plain path: an explicit grid from which cells are removed one at a time, as the papers say.
#pragma once

#include "support/support.h"

#include "gmap/count.h"
#include "gmap/orbit.h"
#include "regions/segmentation.h"

// The explicit grid, less each wall that lies inside a region.
Map *plain_surfel_map(Segmentation *segmentation);

// Whether the edge has local degree two, and its face neither splits nor vanishes without it.
bool plain_edge_is_needless(const Map *map, Dart dart);

// Whether the vertex is removable and has two different edges.
bool plain_vertex_is_needless(Map *map, Dart dart);

void plain_remove_edges(Map *map);
void plain_remove_vertices(Map *map);

// By orbits, whatever quicker way the map has.
uint64_t plain_count(const Map *map, int i);

// The alternating sum of the cells below the dimension.
int64_t plain_euler(const Map *map);

// Regions by flood fill, as an id from 1 for each voxel.
uint32_t *plain_regions(const Image *labels, uint32_t *count);

// The position of a voxel as a site.
Site plain_site(const Lattice *lattice, size_t index);

// Asserts that the map is valid, and that it counts its darts and cells as its orbits do.
void assert_valid_counts(Map *map);

// Asserts that the maps are equal once their darts are numbered in order.
void assert_same_links(const Map *a, const Map *b);

// The same Euler sum, n-cells and components; and if `simplified`, as many (n-1)-cells.
void assert_same_topology(const Map *fast, const Map *plain, bool simplified);

// In any dimension, removes each (n-2)-cell that lies between just two different walls.
void plain_join_walls(Map *map);
