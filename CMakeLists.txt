cmake_minimum_required(VERSION 3.18)
project(Quaver VERSION 0.1.0 LANGUAGES C DESCRIPTION "Time-history response of structures in reduced space")

option(QUAVER_TESTS "Build the tests" OFF)
option(QUAVER_WERROR "Treat warnings as errors" OFF)
option(QUAVER_SANITIZE "Build with the address and undefined-behaviour sanitizers" OFF)
option(QUAVER_FUZZ "Build tests/fuzz with libFuzzer; needs Clang" OFF)
if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "" FORCE)
endif()

set(CMAKE_C_STANDARD 11)
set(CMAKE_C_EXTENSIONS OFF)
set(CMAKE_C_VISIBILITY_PRESET hidden)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
add_compile_definitions(_GNU_SOURCE)
add_compile_options(-Wall -Wextra -Wshadow -Wstrict-prototypes -Wmissing-prototypes -Wno-missing-field-initializers
                    -fno-math-errno -ffp-contract=fast)
if(QUAVER_WERROR)
  add_compile_options(-Werror)
endif()
if(QUAVER_SANITIZE OR QUAVER_FUZZ)
  add_compile_options(-fsanitize=address,undefined -fno-sanitize-recover=all -fno-omit-frame-pointer)
  add_link_options(-fsanitize=address,undefined)
endif()
if(QUAVER_FUZZ)
  # Clang's check of pointers objects to NULL + 0, which is the end of an empty list.
  add_compile_options(-g -O1 -fsanitize=fuzzer-no-link -fno-sanitize=pointer-overflow)
endif()
if(CMAKE_C_COMPILER_ID MATCHES Clang)
  add_compile_options(-Wno-pass-failed) # 'omp simd' is a hint
endif()

include(cmake/Dependencies.cmake)
include(cmake/Embed.cmake)

file(GLOB templates CONFIGURE_DEPENDS configs/*.yaml)
quaver_embed(qv_templates templates.c ${PROJECT_SOURCE_DIR}/configs/seismic.yaml ${templates})
file(GLOB report_assets CONFIGURE_DEPENDS src/io/report/assets/*)
quaver_embed(qv_report_assets report_assets.c ${report_assets})

file(GLOB_RECURSE sources CONFIGURE_DEPENDS src/*.c)
file(GLOB cli_sources CONFIGURE_DEPENDS src/cli/*.c)
list(REMOVE_ITEM sources ${cli_sources})

# Tests link these objects, to reach what the shared library hides.
add_library(quaver_objects OBJECT ${sources} ${PROJECT_BINARY_DIR}/templates.c ${PROJECT_BINARY_DIR}/report_assets.c)
target_include_directories(quaver_objects PUBLIC include src)
target_compile_definitions(quaver_objects PRIVATE QV_VERSION="${PROJECT_VERSION}")
target_link_libraries(quaver_objects PUBLIC quaver_dependencies)

add_library(quaver SHARED)
target_include_directories(quaver PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>)
target_link_libraries(quaver PRIVATE quaver_objects)
set_target_properties(quaver PROPERTIES VERSION ${PROJECT_VERSION} SOVERSION ${PROJECT_VERSION_MAJOR})

add_executable(quaver_cli ${cli_sources})
target_link_libraries(quaver_cli PRIVATE quaver PkgConfig::JANSSON)
set_target_properties(quaver_cli PROPERTIES OUTPUT_NAME quaver)

include(cmake/Exports.cmake)
include(cmake/Install.cmake)

if(QUAVER_TESTS OR QUAVER_FUZZ)
  add_subdirectory(tests/fuzz)
endif()
if(QUAVER_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
