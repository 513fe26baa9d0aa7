// The `brin` table, for the interpreter and for `require "brin"` in a stock Lua.
#pragma once

#include <lua.h>

__attribute__((visibility("default"))) int luaopen_brin(lua_State *L);

// Each binding registers its classes and adds its functions to the table on top of the stack.
void bind_runtime(lua_State *L);
void bind_image(lua_State *L);
void bind_image_sources(lua_State *L);
void bind_image_files(lua_State *L);
void bind_picture(lua_State *L);
void bind_map(lua_State *L);
void bind_construction(lua_State *L);
void bind_image_map(lua_State *L);
void bind_edit(lua_State *L);
void bind_combinatorial(lua_State *L);
void bind_dart(lua_State *L);
void bind_involution(lua_State *L);
void bind_orbit(lua_State *L);
void bind_cell(lua_State *L);
void bind_kernel(lua_State *L);
void bind_region(lua_State *L);
void bind_contact(lua_State *L);
void bind_grid_dart(lua_State *L);
void bind_criterion_arguments(lua_State *L);
void bind_compare(lua_State *L);
void bind_pyramid(lua_State *L);
void bind_invariants(lua_State *L);
void bind_isomorphism(lua_State *L);
void bind_contours(lua_State *L);
void bind_contours_sources(lua_State *L);
void bind_mesh(lua_State *L);
void bind_complex(lua_State *L);
void bind_strata(lua_State *L);
void bind_mesh_sources(lua_State *L);

// The module `brin.attribute_store`.
int open_attribute_store(lua_State *L);

// The module `brin.pyramid_steps`.
int open_pyramid_steps(lua_State *L);

// The module `brin.encoding`: the work behind the encoders.
int open_encoding(lua_State *L);
int open_mpi(lua_State *L);
int open_complexes(lua_State *L);
int open_reconstruction(lua_State *L);

// The module `brin.map_files`, for meshes and drawings.
int open_map_files(lua_State *L);

// The module `brin.packing`, for reports.
int open_packing(lua_State *L);

// The module `brin.saved_blocks`, for `save` and `load`.
int open_saved_blocks(lua_State *L);

// The modules `brin.system`, `brin.output` and `brin.survey`, for the commands.
int open_system(lua_State *L);
int open_output(lua_State *L);
int open_statistics(lua_State *L);

// The modules `brin.console` and `brin.drawing`, for the REPL and `show`.
int open_console(lua_State *L);
int open_drawing(lua_State *L);

// The stdlib, compiled in by .cmake/embed.cmake. The list ends with a NULL name.
typedef struct EmbeddedModule {
  const char *name;
  const unsigned char *source;
  size_t length;
} EmbeddedModule;

extern const EmbeddedModule embedded_modules[];
