// Completion with the Tab key: passes readline's requests to `complete` (see shell/policy.h).
#pragma once

#include <lua.h>

// Call it before readline reads ~/.inputrc, which can then change the settings.
void completion_install(void);

// Call it before each line is read. `earlier` holds the unfinished lines that the new line
// continues, and must stay valid until that line has been read.
void completion_prepare(lua_State *L, const char *earlier);
