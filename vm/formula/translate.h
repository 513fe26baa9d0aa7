// Translates a Lua function into a formula, by running its bytecode on symbols.
//
// A *path* is one way through the code: the registers as they are there, and the truth of the lanes
// that take it. A test whose outcome varies splits a path in two. Paths that reach the same
// instruction join again, and each register in which they differ becomes a selection. The path at
// the earliest instruction always runs first, so the two sides of an `if` join right after it.
//
// A call runs the bytecode of the callee in the same way. A loop runs until its test is constant
// and ends it, so a loop of fixed length is unrolled. Whatever could have an effect outside the
// function ends the translation with a reason.
#pragma once

#include "formula/objects.h"

// Fills a zeroed formula, which must be freed in any case. On failure, `translation->reason` says
// why the function has none; if that is empty, memory ran out. A translation serves once.
bool translate(Translation *translation, Constant function, Formula *formula);
