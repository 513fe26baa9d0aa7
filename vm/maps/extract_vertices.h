// From a surfel or linel map to an explicit map, by removing the vertices inside edges.
#pragma once

#include "maps/explicit_image_map.h"

// Has the reading of the labels find what extract_vertices needs, and refuse early an image whose
// map would have too many darts. For 2D and 3D.
void extract_vertices_ask(PartitionOptions *options, int dimension, bool straight);

// `below` is the surfel map of a 2D image, or a linel map of a 3D one. A closed chain of removable
// vertices keeps its last. With `straight`, only vertices between two linels in a line go.
ExplicitImageMap *extract_vertices(GridMap *below, bool straight);

// The same without `straight`, as a packed map (maps/explicit_image_map.h).
ExplicitImageMap *extract_vertices_packed(GridMap *below);
