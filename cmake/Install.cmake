# The installed library keeps the path to OpenBLAS's OpenMP build, and the command finds the library beside itself.
set_target_properties(quaver PROPERTIES INSTALL_RPATH_USE_LINK_PATH ON)

if(SKBUILD) # a wheel, which holds no links
  set_property(TARGET quaver PROPERTY VERSION)
  set_property(TARGET quaver PROPERTY SOVERSION)
  set_target_properties(quaver_cli PROPERTIES INSTALL_RPATH "$ORIGIN")
  install(TARGETS quaver quaver_cli DESTINATION quaver/native)
  install(FILES configs/job.schema.json DESTINATION quaver)
  return()
endif()

include(GNUInstallDirs)
include(CMakePackageConfigHelpers)

file(RELATIVE_PATH to_library ${CMAKE_INSTALL_FULL_BINDIR} ${CMAKE_INSTALL_FULL_LIBDIR})
set_target_properties(quaver_cli PROPERTIES INSTALL_RPATH "$ORIGIN/${to_library}")
install(TARGETS quaver EXPORT Quaver INCLUDES DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
install(TARGETS quaver_cli)
install(DIRECTORY include/quaver TYPE INCLUDE)

set(package_folder ${CMAKE_INSTALL_LIBDIR}/cmake/Quaver)
write_basic_package_version_file(QuaverConfigVersion.cmake COMPATIBILITY SameMajorVersion)
install(EXPORT Quaver FILE QuaverConfig.cmake NAMESPACE Quaver:: DESTINATION ${package_folder})
install(FILES ${PROJECT_BINARY_DIR}/QuaverConfigVersion.cmake DESTINATION ${package_folder})

file(RELATIVE_PATH to_headers ${CMAKE_INSTALL_FULL_LIBDIR} ${CMAKE_INSTALL_FULL_INCLUDEDIR})
configure_file(packaging/quaver.pc.in quaver.pc @ONLY)
install(FILES ${PROJECT_BINARY_DIR}/quaver.pc DESTINATION ${CMAKE_INSTALL_LIBDIR}/pkgconfig)

if(NOT CMAKE_CROSSCOMPILING AND NOT QUAVER_FUZZ)
  add_custom_command(OUTPUT quaver.1 DEPENDS quaver_cli packaging/quaver.1.in cmake/ManPage.cmake VERBATIM
    COMMAND ${CMAKE_COMMAND} -DQUAVER=$<TARGET_FILE:quaver_cli> -DVERSION=${PROJECT_VERSION}
            -P ${PROJECT_SOURCE_DIR}/cmake/ManPage.cmake)
  add_custom_target(man_page ALL DEPENDS quaver.1)
  install(FILES ${PROJECT_BINARY_DIR}/quaver.1 DESTINATION ${CMAKE_INSTALL_MANDIR}/man1)
endif()
install(FILES packaging/quaver.bash RENAME quaver DESTINATION ${CMAKE_INSTALL_DATADIR}/bash-completion/completions)
install(DIRECTORY configs examples docs DESTINATION ${CMAKE_INSTALL_DATADIR}/doc/quaver USE_SOURCE_PERMISSIONS
        PATTERN "*.out" EXCLUDE PATTERN "__pycache__" EXCLUDE PATTERN "*.inp" EXCLUDE PATTERN "*.msh" EXCLUDE)
install(FILES README.md LICENSE DESTINATION ${CMAKE_INSTALL_DATADIR}/doc/quaver)

set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_CONTACT "The Quaver project")
set(CPACK_STRIP_FILES ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION science)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_DEPENDS libopenblas0-openmp)
include(CPack)
