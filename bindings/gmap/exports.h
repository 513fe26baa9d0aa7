// What this folder gives to Lua, by the file that defines it. See core/module.h for the names.
#pragma once

#include "bindings/core/class.h"

extern const Class map_class, dart_class, cell_class, orbit_class, involution_class, kernel_class,
    combinatorial_map_class;

// construction.c
LuaFunction brin_gmap, map_method_copy, map_method_dual, map_method_tables, map_method_closed,
    map_method_boundary, map_method_boundaries;

// edit.c
LuaFunction map_method_add_dart, map_method_can_add_dart, map_method_add_edge,
    map_method_can_add_edge, map_method_add_polygon, map_method_can_add_polygon,
    map_method_add_tetrahedron, map_method_can_add_tetrahedron, map_method_add_hexahedron,
    map_method_can_add_hexahedron, map_method_add_cube, map_method_can_add_cube,
    map_method_add_simplex, map_method_can_add_simplex, map_method_sew, map_method_can_sew,
    map_method_unsew, map_method_can_unsew, map_method_remove, map_method_can_remove,
    map_method_contract, map_method_can_contract, map_method_insert_vertex,
    map_method_can_insert_vertex, map_method_insert_edge, map_method_can_insert_edge,
    map_method_insert_face, map_method_can_insert_face, map_method_close, map_method_can_close;

// kernel.c
LuaFunction map_method_kernel, map_method_contraction;

// involution.c
LuaFunction map_method_involutions;

// orbit.c
LuaFunction dart_method_orbit;

// combinatorial_map.c
LuaFunction map_method_combinatorial;

// invariants.c
LuaFunction map_method_betti, map_method_euler_characteristic, cell_method_orientable,
    native_homology, native_classify;

// isomorphism.c
LuaFunction native_isomorphic;

// attributes.c
LuaFunction native_attribute_table, native_attribute_key;

// polygons.c
LuaFunction native_read_polygons, native_sew_polygons;
