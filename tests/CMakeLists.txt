# SUBJECT/test_NAME.c is a cmocka suite, and SUBJECT/test_NAME.lua a Lua suite. ctest calls them
# SUBJECT/NAME.c and SUBJECT/NAME.lua. What the suites share is in support/.
pkg_check_modules(CMOCKA REQUIRED IMPORTED_TARGET cmocka)

file(GLOB support_sources CONFIGURE_DEPENDS support/*.c)
add_library(test_support STATIC ${support_sources})
target_include_directories(test_support PUBLIC ${CMAKE_CURRENT_SOURCE_DIR})
target_compile_definitions(test_support PUBLIC BRIN="$<TARGET_FILE:brin>")
target_link_libraries(test_support PUBLIC engine PkgConfig::CMOCKA util)

set(environment
  "LUA_PATH_5_4=${CMAKE_CURRENT_SOURCE_DIR}/support/?.lua\;${CMAKE_CURRENT_SOURCE_DIR}/?.lua"
  "BRIN=$<TARGET_FILE:brin>" "BRIN_SOURCE=${PROJECT_SOURCE_DIR}" "BRIN_SANITIZE=${BRIN_SANITIZE}")

file(GLOB suites CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} */test_*.c */test_*.lua)
foreach(suite IN LISTS suites)
  string(REPLACE "/test_" "/" title ${suite})
  if(suite MATCHES "^(.*)/(.*)\\.c$")
    set(program ${CMAKE_MATCH_1}_${CMAKE_MATCH_2})
    add_executable(${program} ${suite})
    target_link_libraries(${program} PRIVATE test_support)
    add_test(NAME ${title} COMMAND ${program})
  else()
    add_test(NAME ${title} COMMAND brin ${CMAKE_CURRENT_SOURCE_DIR}/${suite})
    set_tests_properties(${title} PROPERTIES ENVIRONMENT "${environment}" SKIP_RETURN_CODE 77)
  endif()
endforeach()

add_subdirectory(fuzz)
add_subdirectory(faults)
