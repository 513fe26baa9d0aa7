pkg_check_modules(CMOCKA REQUIRED IMPORTED_TARGET cmocka)

# engine/test_NAME.c is a cmocka suite; the other files there are shared by the suites.
file(GLOB engine_suites CONFIGURE_DEPENDS engine/test_*.c)
file(GLOB engine_support CONFIGURE_DEPENDS engine/*.c)
list(FILTER engine_support EXCLUDE REGEX "/test_[^/]*$")
add_library(test_support STATIC ${engine_support})
target_link_libraries(test_support PUBLIC engine PkgConfig::CMOCKA)
foreach(suite IN LISTS engine_suites)
  get_filename_component(name ${suite} NAME_WE)
  add_executable(${name} ${suite})
  target_link_libraries(${name} PRIVATE test_support)
  string(REPLACE "test_" "engine/" title ${name})
  add_test(NAME ${title} COMMAND ${name})
endforeach()

# shell/ drives the executable through a pseudo-terminal.
foreach(name terminal prompt history)
  add_executable(test_${name} shell/test_${name}.c shell/terminal.c)
  target_compile_definitions(test_${name} PRIVATE BRIN="$<TARGET_FILE:brin>")
  target_include_directories(test_${name} PRIVATE engine)
  target_link_libraries(test_${name} PRIVATE test_support util)
  add_test(NAME shell/${name} COMMAND test_${name})
endforeach()

# language/test_NAME.lua is a Lua suite, written with language/check.lua.
file(GLOB language_suites CONFIGURE_DEPENDS language/test_*.lua)
foreach(suite IN LISTS language_suites)
  get_filename_component(name ${suite} NAME_WE)
  string(REPLACE "test_" "language/" title ${name})
  add_test(NAME ${title} COMMAND brin ${suite})
  set(environment
    "LUA_PATH_5_4=${CMAKE_CURRENT_SOURCE_DIR}/language/?.lua"
    "BRIN=$<TARGET_FILE:brin>" "BRIN_SOURCE=${PROJECT_SOURCE_DIR}"
    "BRIN_SANITIZE=${BRIN_SANITIZE}")
  set_tests_properties(${title} PROPERTIES ENVIRONMENT "${environment}" SKIP_RETURN_CODE 77)
endforeach()

add_subdirectory(fuzz)
add_subdirectory(faults)
