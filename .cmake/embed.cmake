# Writes the Lua files under SOURCE to OUTPUT as C arrays: stdlib/a/b.lua is the module brin.a.b,
# and stdlib/a/init.lua is brin.a. Any other file, such as a/b.css, is a module brin.a.b_css that
# gives its text.
file(GLOB_RECURSE files RELATIVE "${SOURCE}"
  "${SOURCE}/*.lua" "${SOURCE}/*.html" "${SOURCE}/*.css" "${SOURCE}/*.js")
string(HEX "return [=====[" opening)
string(HEX "]=====]" closing)
set(arrays "")
set(entries "")
foreach(file IN LISTS files)
  string(REGEX REPLACE "\\.lua$" "" name "${file}")
  string(REGEX REPLACE "/init$" "" name "${name}")
  string(REPLACE "." "_" name "${name}")
  string(REPLACE "/" "." name "brin.${name}")
  string(MAKE_C_IDENTIFIER "${name}" array)
  file(READ "${SOURCE}/${file}" bytes HEX)
  if(NOT file MATCHES "\\.lua$")
    set(bytes "${opening}${bytes}${closing}")
  endif()
  string(REGEX REPLACE "(..)" "0x\\1," bytes "${bytes}")
  string(APPEND arrays "static const unsigned char ${array}[] = {${bytes}};\n")
  string(APPEND entries "  {\"${name}\", ${array}, sizeof ${array}},\n")
endforeach()
file(WRITE "${OUTPUT}" "#include \"bindings/core/module.h\"\n${arrays}"
  "const EmbeddedModule embedded_modules[] = {\n${entries}  {NULL, NULL, 0}};\n")
