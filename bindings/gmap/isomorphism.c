// The search for an isomorphism between two maps, behind Map:isomorphic.
#include "gmap/isomorphism.h"

#include "bindings/gmap/exports.h"
#include "bindings/gmap/map.h"

typedef struct Matching {
  Isomorphism isomorphism;
  uint64_t revisions[2];
} Matching;

// The arguments of the method, and then the upvalues of its result.
enum { FIRST = 1, SECOND, MATCHING };

static void release_matching(void *scratch) {
  isomorphism_free(&((Matching *)scratch)->isomorphism);
}

static int apply(lua_State *L) {
  const Map *first = check_map(L, lua_upvalueindex(FIRST));
  const Map *second = check_map(L, lua_upvalueindex(SECOND));
  const Matching *matching = scratch_at(L, lua_upvalueindex(MATCHING));
  if (first->revision != matching->revisions[0] || second->revision != matching->revisions[1]) {
    raise_error(L, "this isomorphism is stale: one of its maps was edited");
  }
  const Dart dart = check_dart_of(L, 1, first);
  push_dart(L, lua_upvalueindex(SECOND), isomorphism_apply(&matching->isomorphism, dart));
  return 1;
}

// isomorphic(map, other) gives true and a function from dart to dart, or false and the reason.
int native_isomorphic(lua_State *L) {
  lua_settop(L, SECOND);
  Matching *matching = scratch_new(L, sizeof *matching, release_matching);
  Map *first = check_map(L, FIRST);
  Map *second = check_map(L, SECOND);
  matching->revisions[0] = first->revision;
  matching->revisions[1] = second->revision;
  const bool ok = isomorphism_find(first, second, &matching->isomorphism);
  if (ok && !matching->isomorphism.exists) {
    isomorphism_free(&matching->isomorphism);
    return push_verdict(L, false);
  }
  engine_check(L, ok);
  lua_pushcclosure(L, apply, MATCHING);
  lua_pushboolean(L, true);
  lua_insert(L, -2);
  return 2;
}
