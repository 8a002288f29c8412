find_package(CLI11 CONFIG REQUIRED)

# The library does the heavy work, so this code is compiled for a quick build.
if(CMAKE_CXX_COMPILER_ID MATCHES "^(GNU|Clang|AppleClang)$")
  add_compile_options($<$<CONFIG:Release>:-O1>)
endif()

file(GLOB command_sources CONFIGURE_DEPENDS *.cpp)
list(FILTER command_sources EXCLUDE REGEX "/main.cpp$")
add_library(adsr_commands OBJECT ${command_sources})
set_target_properties(adsr_commands PROPERTIES UNITY_BUILD ${ADSR_UNITY_BUILD} UNITY_BUILD_BATCH_SIZE 0)
target_include_directories(adsr_commands PUBLIC ${PROJECT_SOURCE_DIR})
target_compile_definitions(adsr_commands PUBLIC ADSR_VERSION="${PROJECT_VERSION}")
target_link_libraries(adsr_commands PUBLIC adsr::adsr fmt::fmt)

add_executable(adsr main.cpp)
target_link_libraries(adsr PRIVATE adsr_commands CLI11::CLI11)
set_target_properties(adsr PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})

add_executable(adsr_manual manual/generate.cpp)
target_link_libraries(adsr_manual PRIVATE adsr_commands)
add_custom_command(OUTPUT adsr.1 adsr.bash _adsr COMMAND adsr_manual DEPENDS adsr_manual)
# All that installing needs.
add_custom_target(adsr_program ALL DEPENDS adsr adsr.1 adsr.bash _adsr)

if(ADSR_INSTALL)
  set(data ${CMAKE_INSTALL_DATADIR})
  install(TARGETS adsr)
  install(FILES ${CMAKE_CURRENT_BINARY_DIR}/adsr.1 DESTINATION ${CMAKE_INSTALL_MANDIR}/man1)
  install(FILES ${CMAKE_CURRENT_BINARY_DIR}/adsr.bash RENAME adsr
    DESTINATION ${data}/bash-completion/completions)
  # Debian's zsh looks in the one under /usr, and in the other under /usr/local.
  foreach(folder vendor-completions site-functions)
    install(FILES ${CMAKE_CURRENT_BINARY_DIR}/_adsr DESTINATION ${data}/zsh/${folder})
  endforeach()
  install(DIRECTORY ${PROJECT_SOURCE_DIR}/presets DESTINATION ${data}/adsr)
  install(DIRECTORY ${PROJECT_SOURCE_DIR}/docs DESTINATION ${CMAKE_INSTALL_DOCDIR})
  install(FILES ${PROJECT_SOURCE_DIR}/README.md ${PROJECT_SOURCE_DIR}/LICENSE
    DESTINATION ${CMAKE_INSTALL_DOCDIR})
endif()
