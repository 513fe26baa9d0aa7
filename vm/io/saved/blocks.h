// The binary *blocks* within a saved object, as docs/saving.md lays them out. shapes.c has those of
// images, maps, strata and meshes, and pyramid.c those of a pyramid.
//
// Each pack function fills an empty vector. Each unpack function checks all that it reads, and
// allocates only in proportion to its input. If either fails, the caller frees the partial result.
#pragma once

#include "io/saved/container.h"
#include "pyramid/merge/plan.h"
#include "regions/attached_image.h"
#include "strata/strata.h"

// An image may be larger than memory, so its length and its block go straight to the writer.
bool saved_add_image(SavedWriter *writer, const Image *image);
bool unpack_image(SavedSpan span, Image **slot);

// Of an explicit map.
bool pack_links(const Map *map, SavedBytes *bytes);
bool unpack_links(SavedSpan span, Map **slot);

bool pack_strata(Strata *strata, SavedBytes *bytes);
bool unpack_strata(SavedSpan span, Strata **slot);

bool pack_mesh(const Mesh *mesh, SavedBytes *bytes);
bool unpack_mesh(SavedSpan span, Mesh **slot);

// The moments of the regions 1 to `pieces` of level 0. Unpacking keeps their counts of voxels.
bool pack_moments(const Moments *moments, size_t pieces, SavedBytes *bytes);
bool unpack_moments(SavedSpan span, Moments *moments, size_t pieces);

// Whether two sets of such moments are equal, but for the order in which they were rounded.
bool moments_agree(const Moments *a, const Moments *b, size_t pieces);

bool pack_contact_sums(const AttachedImage *channel, SavedBytes *bytes);
bool unpack_contact_sums(SavedSpan span, AttachedImage *channel);

bool pack_plan(const Plan *plan, SavedBytes *bytes);
bool unpack_plan(SavedSpan span, Segmentation *segmentation, Plan *plan);
