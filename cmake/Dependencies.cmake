# The target quaver_dependencies links every library that Quaver uses.
find_package(PkgConfig REQUIRED)
find_package(OpenMP REQUIRED COMPONENTS C)
find_package(HDF5 REQUIRED COMPONENTS C)
find_package(ZLIB REQUIRED)
pkg_check_modules(YAML REQUIRED IMPORTED_TARGET yaml-0.1)
pkg_check_modules(MATIO REQUIRED IMPORTED_TARGET matio)
pkg_check_modules(JANSSON REQUIRED IMPORTED_TARGET jansson)

# OpenBLAS's OpenMP build shares its threads with Quaver's loops. Debian keeps it in a folder of its own.
find_library(OPENBLAS_LIBRARY openblas HINTS /usr/lib/${CMAKE_LIBRARY_ARCHITECTURE}/openblas-openmp REQUIRED)
find_path(CBLAS_INCLUDE cblas.h PATH_SUFFIXES openblas REQUIRED)
find_library(LAPACKE_LIBRARY lapacke REQUIRED)
find_path(LAPACKE_INCLUDE lapacke.h PATH_SUFFIXES openblas REQUIRED)
find_library(CHOLMOD_LIBRARY cholmod REQUIRED)
find_library(UMFPACK_LIBRARY umfpack REQUIRED)
find_path(CHOLMOD_INCLUDE cholmod.h PATH_SUFFIXES suitesparse REQUIRED)
# Not through pkg-config, which would add GSL's slow CBLAS.
find_library(GSL_LIBRARY gsl REQUIRED)
find_path(GSL_INCLUDE gsl/gsl_fft_real.h REQUIRED)

add_library(quaver_dependencies INTERFACE)
target_include_directories(quaver_dependencies SYSTEM INTERFACE
  ${CBLAS_INCLUDE} ${LAPACKE_INCLUDE} ${CHOLMOD_INCLUDE} ${GSL_INCLUDE} ${HDF5_C_INCLUDE_DIRS})
target_link_libraries(quaver_dependencies INTERFACE
  ${OPENBLAS_LIBRARY} ${LAPACKE_LIBRARY} ${CHOLMOD_LIBRARY} ${UMFPACK_LIBRARY} ${GSL_LIBRARY} ${HDF5_C_LIBRARIES}
  PkgConfig::MATIO PkgConfig::YAML PkgConfig::JANSSON ZLIB::ZLIB OpenMP::OpenMP_C m)
