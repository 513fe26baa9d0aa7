#include "bindings/core/module.h"

#include "bindings/core/arguments.h"

#include <string.h>

// The name of a file of stdlib/api, which is read as text and never run; NULL for a true module.
static const char *annotation_name(const EmbeddedModule *module) {
  static const char folder[] = "brin.api.";
  const size_t length = sizeof folder - 1;
  return strncmp(module->name, folder, length) == 0 ? module->name + length : NULL;
}

// The module `brin.api`: the text of each of those files, by its path without ".lua".
static int open_api(lua_State *L) {
  lua_newtable(L);
  for (const EmbeddedModule *module = embedded_modules; module->name != NULL; module++) {
    const char *name = annotation_name(module);
    if (name == NULL) continue;
    luaL_gsub(L, name, ".", "/");
    lua_pushlstring(L, (const char *)module->source, module->length);
    lua_rawset(L, -3);
  }
  return 1;
}

static int load_embedded(lua_State *L) {
  const EmbeddedModule *module = lua_touserdata(L, lua_upvalueindex(1));
  const char *chunk_name = lua_pushfstring(L, "=%s", module->name);
  if (luaL_loadbufferx(L, (const char *)module->source, module->length, chunk_name, "t") !=
      LUA_OK) {
    return lua_error(L);
  }
  lua_call(L, 0, 1);
  return 1;
}

static const luaL_Reg native_modules[] = {{"brin.api", open_api},
                                          {"brin.arguments", open_arguments},
                                          {"brin.system", open_system},
                                          {"brin.output", open_output},
                                          {"brin.statistics", open_statistics},
                                          {"brin.attribute_store", open_attribute_store},
                                          {"brin.console", open_console},
                                          {"brin.drawing", open_drawing},
                                          {"brin.pyramid_steps", open_pyramid_steps},
                                          {"brin.complexes", open_complexes},
                                          {"brin.reconstruction", open_reconstruction},
                                          {"brin.encoding", open_encoding},
                                          {"brin.mpi", open_mpi},
                                          {"brin.map_files", open_map_files},
                                          {"brin.packing", open_packing},
                                          {"brin.saved_blocks", open_saved_blocks},
                                          {NULL, NULL}};

static void preload_stdlib(lua_State *L) {
  luaL_getsubtable(L, LUA_REGISTRYINDEX, LUA_PRELOAD_TABLE);
  for (const EmbeddedModule *module = embedded_modules; module->name != NULL; module++) {
    if (annotation_name(module) != NULL) continue;
    lua_pushlightuserdata(L, (void *)module);
    lua_pushcclosure(L, load_embedded, 1);
    lua_setfield(L, -2, module->name);
  }
  luaL_setfuncs(L, native_modules, 0);
  lua_pop(L, 1);
}

int luaopen_brin(lua_State *L) {
  classes_prepare(L);
  preload_stdlib(L);
  lua_newtable(L);
  bind_runtime(L);
  bind_image(L);
  bind_image_sources(L);
  bind_image_files(L);
  bind_picture(L);
  bind_map(L);
  bind_construction(L);
  bind_image_map(L);
  bind_edit(L);
  bind_combinatorial(L);
  bind_dart(L);
  bind_involution(L);
  bind_orbit(L);
  bind_cell(L);
  bind_kernel(L);
  bind_region(L);
  bind_contact(L);
  bind_grid_dart(L);
  bind_criterion_arguments(L);
  bind_compare(L);
  bind_pyramid(L);
  bind_invariants(L);
  bind_isomorphism(L);
  bind_complex(L);
  bind_strata(L);
  bind_contours(L);
  bind_contours_sources(L);
  bind_mesh(L);
  bind_mesh_sources(L);

  // The stdlib requires the table that it completes.
  luaL_getsubtable(L, LUA_REGISTRYINDEX, LUA_LOADED_TABLE);
  lua_pushvalue(L, -2);
  lua_setfield(L, -2, "brin");
  lua_pop(L, 1);
  lua_getglobal(L, "require");
  lua_pushliteral(L, "brin.init");
  lua_call(L, 1, 0);
  return 1;
}
