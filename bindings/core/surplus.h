// Checks every public function for surplus arguments: those, other than nil, that come after the
// parameters of its annotation in stdlib/api. A function of released_functions.txt warns of one,
// and any other function refuses it. See docs/bindings.md.
#pragma once

#include <lua.h>
#include <stdbool.h>

typedef struct Signature {
  const char *owner, *key; // such as "Map" and "count", or "brin.criteria" and "ward"
  char separator;          // ':' for a method, or else '.'
  bool released;
  int most;              // arguments, of which `self` is one
  lua_CFunction checked; // takes the place of the function, if that is written in C
} Signature;

// Replaces each public function by one that checks its arguments. Call it once the stdlib has
// completed the table `brin`.
void surplus_install(lua_State *L);

// Does the same for the functions that were missing then, such as those of a class that is defined
// on first use. Does nothing before surplus_install.
void surplus_install_missing(lua_State *L);

// The rest is for the file that .cmake/signatures.cmake writes. Both arrays have the same order.
extern const Signature signatures[];
extern lua_CFunction unchecked_functions[];
extern const int signature_count;

__attribute__((cold)) int surplus_call(lua_State *L, int index);

// The check ends in a jump and needs no closure, so it costs a dozen instructions and no frame.
#define CHECKED_FUNCTION(name, index, most)                                                        \
  static int name(lua_State *L) {                                                                  \
    return lua_gettop(L) > (most) ? surplus_call(L, index) : unchecked_functions[index](L);        \
  }
