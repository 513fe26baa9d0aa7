// The involutions of a reduction of an explicit map. They are those of gmap/reduction.h, but in a
// packed map a walk for alpha 1 or alpha 2 looks up its vertex once, and then reads only the
// pattern and a few words of bits.
#pragma once

#include "maps/explicit_image_map.h"

// A vertex of a packed map, in a reduction. Its darts are counted from `first`.
typedef struct ReducedVertex {
  Dart first;
  const VertexPattern *pattern;
  uint64_t removed[3]; // as bits, by fate
} ReducedVertex;

static inline bool level_is_packed(const Reduction *reduction) {
  return reduction->base->links == NULL;
}

static inline ReducedVertex reduced_vertex(const Reduction *reduction,
                                           const ExplicitVertex *vertex) {
  const ExplicitImageMap *base = (const ExplicitImageMap *)reduction->base;
  ReducedVertex reduced = {vertex->first_dart, &base->patterns.items[vertex->pattern], {0}};
  for (int i = 0; i < 3; i++) {
    if (reduction->removed[i] != NULL)
      reduced.removed[i] = bits_from(reduction->removed[i], reduced.first);
  }
  return reduced;
}

static inline ReducedVertex reduced_vertex_of(const Reduction *reduction, Dart dart) {
  return reduced_vertex(reduction,
                        explicit_vertex((const ExplicitImageMap *)reduction->base, dart));
}

// The darts that survive, as bits.
static inline uint64_t vertex_survivors(const ReducedVertex *vertex) {
  return ~(vertex->removed[0] | vertex->removed[1] | vertex->removed[2]) &
         ((UINT64_C(1) << vertex->pattern->size) - 1);
}

// The darts that survive at the edge end of `dart`, as bits.
static inline uint64_t vertex_end(const ReducedVertex *vertex, unsigned dart) {
  const uint64_t up_to_dart = (UINT64_C(2) << dart) - 1;
  const uint64_t later_ends = vertex->pattern->ends & ~up_to_dart;
  const unsigned first = word_highest(vertex->pattern->ends & up_to_dart);
  return (vertex_survivors(vertex) & (later_ends - 1) & ~later_ends) >> first << first;
}

static inline unsigned vertex_alpha_2(const ReducedVertex *vertex, unsigned dart) {
  dart = vertex->pattern->alpha[1][dart];
  while ((vertex->removed[2] >> dart & 1) != 0) dart = vertex->pattern->alpha[1][dart ^ 1];
  return dart;
}

static inline unsigned vertex_alpha_1(const ReducedVertex *vertex, unsigned dart) {
  dart = vertex->pattern->alpha[0][dart];
  while ((vertex->removed[1] >> dart & 1) != 0)
    dart = vertex->pattern->alpha[0][vertex_alpha_2(vertex, dart)];
  return dart;
}

// For i of 1 or 2.
static inline Dart level_turn_at_vertex(const Reduction *reduction, int i, Dart dart) {
  const ReducedVertex vertex = reduced_vertex_of(reduction, dart);
  const unsigned own = (unsigned)(dart - vertex.first);
  return vertex.first + (i == 1 ? vertex_alpha_1(&vertex, own) : vertex_alpha_2(&vertex, own));
}

static inline Dart level_alpha(const Reduction *reduction, int i, Dart dart) {
  if (!level_is_packed(reduction)) return reduction_alpha(reduction, i, dart);
  if (i == 1 || i == 2) return level_turn_at_vertex(reduction, i, dart);
  const ExplicitImageMap *base = (const ExplicitImageMap *)reduction->base;
  dart = explicit_alpha(base, i, dart);
  while (i == 0 && reduction->removed[0] != NULL && bits_get(reduction->removed[0], dart))
    dart = explicit_alpha(base, 0, level_turn_at_vertex(reduction, 1, dart));
  return dart;
}
