// Contacts as Lua values.
#pragma once

#include "regions/contacts.h"

#include <lua.h>

// Its `faces` may not have been counted.
const Contact *check_contact(lua_State *L, int index);
