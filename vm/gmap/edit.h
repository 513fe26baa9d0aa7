// A change to an explicit map, as a list of darts to add, links to set and darts to delete. The
// plan_... functions of this folder fill an Edit without touching the map, and edit_apply carries
// it out. So planning alone answers Lua's `can_...` methods, and an edit cannot fail halfway.
#pragma once

#include "base/vector.h"
#include "gmap/map.h"

typedef struct Relink {
  Dart a, b;
  int i;
} Relink;

// Start with {.map = map}.
typedef struct Edit {
  Map *map;
  IndexList added, deleted;
  VECTOR(Relink) links;
  Dart result;        // a dart of what was made
  Involutions spared; // bit i: each i-cell is left as it is, but for one that is all of `deleted`
  bool trial;         // only whether the edit is possible matters, so the plan may be incomplete
} Edit;

void edit_free(Edit *edit);

// Empties the edit, so that another can be planned in it. Short lists keep their memory.
void edit_clear(Edit *edit);

// Chooses the numbers of all the new darts, which start free, and makes the first the result.
bool edit_add_darts(Edit *edit, uint64_t count);

static inline bool edit_link(Edit *edit, int i, Dart a, Dart b) {
  return VECTOR_PUSH(&edit->links, (Relink){a, b, i});
}

// The map must be editable, and as it was when the edit was planned.
bool edit_apply(const Edit *edit);

// Whether the edit would leave a valid map. Only cells that are folded on themselves fail this.
bool edit_check(const Edit *edit);

// What becomes of the i-cells that the edit touches: pairs of least darts, before and after, with
// NO_DART after for deleted darts. Each pair comes once. The map must be editable.
bool edit_transitions(const Edit *edit, int i, IndexList *before, IndexList *after);

// A dart of the i-cell of `dart` that the edit keeps, or NO_DART.
bool edit_survivor(const Edit *edit, int i, Dart dart, Dart *survivor);
