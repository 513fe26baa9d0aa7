// The blocks of a saved object, as docs/saving.md lays them out. Each `pack` fills an empty vector.
// Each `unpack` trusts nothing in its span, and allocates in proportion to it. If one fails, the
// caller frees what it was filling.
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

// By piece. Unpacking replaces all but the counts.
bool pack_moments(const Moments *moments, size_t pieces, SavedBytes *bytes);
bool unpack_moments(SavedSpan span, Moments *moments, size_t pieces);

bool pack_contact_sums(const AttachedImage *channel, SavedBytes *bytes);
bool unpack_contact_sums(SavedSpan span, AttachedImage *channel);

bool pack_plan(const Plan *plan, SavedBytes *bytes);
bool unpack_plan(SavedSpan span, Segmentation *segmentation, Plan *plan);
