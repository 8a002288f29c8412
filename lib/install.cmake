include(CMakePackageConfigHelpers)
set(package_folder ${CMAKE_INSTALL_LIBDIR}/cmake/adsr)

# Every release keeps these working. All other headers are private.
set(public_headers core/error.h core/units.h envelope/dialect.h envelope/envelope.h
  envelope/generator.h)
set(libraries adsr_envelope)
if(adsr_has_files)
  list(APPEND public_headers core/gate.h conformance.h piece.h io/conformance.h io/piece.h)
  list(APPEND libraries adsr_files)
endif()

foreach(header IN LISTS public_headers)
  cmake_path(GET header PARENT_PATH folder)
  install(FILES lib/adsr/${header} DESTINATION ${CMAKE_INSTALL_INCLUDEDIR}/adsr/${folder})
endforeach()
foreach(library IN LISTS libraries)
  install(TARGETS ${library} EXPORT ${library})
  install(EXPORT ${library} NAMESPACE adsr:: DESTINATION ${package_folder})
endforeach()

configure_package_config_file(lib/adsrConfig.cmake.in adsrConfig.cmake
  INSTALL_DESTINATION ${package_folder})
write_basic_package_version_file(adsrConfigVersion.cmake COMPATIBILITY AnyNewerVersion)
install(FILES ${PROJECT_BINARY_DIR}/adsrConfig.cmake ${PROJECT_BINARY_DIR}/adsrConfigVersion.cmake
  DESTINATION ${package_folder})
