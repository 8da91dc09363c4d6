# The library exports the functions of its headers alone. Hidden visibility is not enough: GCC ignores it for the
# kernels that it compiles for several instruction sets.
file(GLOB public_headers CONFIGURE_DEPENDS include/quaver/*.h)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${public_headers})
set(exported "")
foreach(header IN LISTS public_headers)
  file(STRINGS ${header} declarations REGEX "^QV_API ")
  string(REGEX MATCHALL "qv_[a-z_0-9]+\\(" names "${declarations}")
  string(APPEND exported ${names})
endforeach()
string(REPLACE "(" "; " exported "${exported}")
file(CONFIGURE OUTPUT exports.map CONTENT "QUAVER_0 { global: ${exported} local: *; };\n")
target_link_options(quaver PRIVATE "LINKER:--version-script=${PROJECT_BINARY_DIR}/exports.map")
set_property(TARGET quaver PROPERTY LINK_DEPENDS ${PROJECT_BINARY_DIR}/exports.map)
