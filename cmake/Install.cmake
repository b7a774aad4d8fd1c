# What `cmake --install` puts where, and the Debian package made of it (see deploy/package).
include(CMakePackageConfigHelpers)
set(deploy ${PROJECT_SOURCE_DIR}/deploy)
set(made ${PROJECT_BINARY_DIR}/deploy)

install(TARGETS throng_shared EXPORT throng)
install(FILES ${PROJECT_BINARY_DIR}/lib/libthrong.a TYPE LIB)
install(FILES clients/c/include/throng.h TYPE INCLUDE)
install(DIRECTORY proto/throng DESTINATION ${CMAKE_INSTALL_DATADIR}/throng/proto)

set(cmake_dir ${CMAKE_INSTALL_LIBDIR}/cmake/throng)
install(EXPORT throng NAMESPACE throng:: FILE throng-targets.cmake DESTINATION ${cmake_dir})
configure_package_config_file(cmake/throng-config.cmake.in ${made}/throng-config.cmake
  INSTALL_DESTINATION ${cmake_dir} PATH_VARS CMAKE_INSTALL_LIBDIR CMAKE_INSTALL_INCLUDEDIR)
write_basic_package_version_file(${made}/throng-config-version.cmake
  COMPATIBILITY AnyNewerVersion)
install(FILES ${made}/throng-config.cmake ${made}/throng-config-version.cmake
  DESTINATION ${cmake_dir})

file(RELATIVE_PATH prefix_from_pc /${CMAKE_INSTALL_LIBDIR}/pkgconfig /)
configure_file(cmake/throng.pc.in ${made}/throng.pc @ONLY)
install(FILES ${made}/throng.pc DESTINATION ${CMAKE_INSTALL_LIBDIR}/pkgconfig)

if(NOT THRONG_SERVER)
  return()
endif()

install(TARGETS throng throngd)
foreach(optional throng-train throng_positions)
  if(TARGET ${optional})
    install(TARGETS ${optional} LIBRARY DESTINATION ${CMAKE_INSTALL_LIBDIR}/throng)
  endif()
endforeach()
install(DIRECTORY docs/ TYPE DOC)
install(FILES LICENSE TYPE DOC RENAME copyright)
install(FILES ${deploy}/throngd.conf DESTINATION ${CMAKE_INSTALL_DATADIR}/throng)
install(FILES ${deploy}/throngd.service DESTINATION lib/systemd/system)
install(FILES ${deploy}/completion.bash RENAME throng
  DESTINATION ${CMAKE_INSTALL_DATADIR}/bash-completion/completions)

# The manual pages are the programs' own help, so they cannot fall behind.
install(CODE "execute_process(COMMAND_ERROR_IS_FATAL ANY
  COMMAND \"${deploy}/manual-pages\" \"$<TARGET_FILE_DIR:throng>\" \"${made}\")")
install(FILES ${made}/throng.1.gz ${made}/throngd.1.gz DESTINATION ${CMAKE_INSTALL_MANDIR}/man1)

set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_CONTACT "The throng authors")
set(CPACK_PACKAGE_DESCRIPTION_SUMMARY "crowd simulation server")
set(CPACK_DEBIAN_PACKAGE_DESCRIPTION "A daemon that hosts worlds of walking agents, with its
command line, web viewer and C client library.")
set(CPACK_DEBIAN_PACKAGE_SECTION science)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_DEPENDS "libwebsockets-evlib-uv, fonts-dejavu-core")
set(CPACK_DEBIAN_PACKAGE_CONTROL_EXTRA ${deploy}/debian/conffiles ${deploy}/debian/triggers)
set(CPACK_PRE_BUILD_SCRIPTS ${deploy}/debian/stage.cmake)
set(CPACK_STRIP_FILES ON)
include(CPack)
