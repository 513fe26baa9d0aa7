// The labels of a map's mesh: their names, and the triangles round each. Several regions may have
// one label. Every function here needs a mesh whose `labels` are known.
#pragma once

#include "mesh/mesh.h"

// The different labels of the regions that have triangles. A label's *place* is its index here.
typedef struct LabelList {
  VECTOR(PixelValue) labels; // in rising order
  uint32_t *places;          // by region id; NO_PLACE for the outside, or without triangles
} LabelList;

#define NO_PLACE UINT32_MAX

// The caller frees the list, even on failure.
bool label_list_find(LabelList *list, const Mesh *mesh);
void label_list_free(LabelList *list);

// Adds a name at the end of the list. Control characters become spaces, spaces at the ends go, and
// an empty name is left out. Fails if the name is too long, or is not UTF-8.
bool label_names_add(LabelNames *names, PixelValue label, const char *text);

// Sorts the names that were added to the mesh, and drops those of labels that it does not have.
bool mesh_sort_names(Mesh *mesh);

// Searches sorted names. NULL if the label has none.
const char *label_name(const LabelNames *names, PixelValue label);

// A copy in which the regions of the label belong to the outside.
Mesh *mesh_without_label(const Mesh *mesh, PixelValue label);

// Takes the closed surface of one label: a mesh without regions, which faces outward.
typedef bool SurfaceVisitor(void *context, PixelValue label, const Mesh *surface);

// Visits the labels in rising order. A surface has no triangles between two regions of its label,
// and its pinched edges are parted (see pinched_edges.h).
bool mesh_visit_surfaces(const Mesh *mesh, SurfaceVisitor *visit, void *context);
