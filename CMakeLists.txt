cmake_minimum_required(VERSION 3.22)
project(adsr VERSION 1.0.0 LANGUAGES CXX
  DESCRIPTION "Exact envelopes and enveloped oscillators, and checks of other synths'")

option(ADSR_BUILD_CLI "Build the adsr program" ${PROJECT_IS_TOP_LEVEL})
option(ADSR_BUILD_FILES "Build adsr::adsr, and not only the real-time adsr::envelope" ON)
option(ADSR_BUILD_TESTS "Build the tests and benchmarks, if their libraries are found"
  ${PROJECT_IS_TOP_LEVEL})
option(ADSR_INSTALL "Add install rules and packaging" ${PROJECT_IS_TOP_LEVEL})
option(ADSR_WERROR "Treat warnings as errors" OFF)
option(ADSR_SANITIZE "Use the address and undefined-behaviour sanitizers; with Clang, also fuzz" OFF)

if(PROJECT_IS_TOP_LEVEL)
  if(NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
    set(CMAKE_BUILD_TYPE Release CACHE STRING "The kind of build" FORCE)
  endif()
  set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
endif()
set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_EXTENSIONS OFF)
include(GNUInstallDirs)

add_compile_options(-Wall -Wextra -Wpedantic -Wshadow -Wconversion
  $<$<BOOL:${ADSR_WERROR}>:-Werror>)
if(ADSR_SANITIZE)
  set(sanitizers -fsanitize=address,undefined,float-cast-overflow -fno-sanitize-recover=all)
  add_compile_options(${sanitizers} -D_GLIBCXX_ASSERTIONS)
  add_link_options(${sanitizers})
endif()

add_subdirectory(lib)
if(ADSR_BUILD_FILES AND ADSR_BUILD_CLI)
  add_subdirectory(cli)
  if(ADSR_BUILD_TESTS)
    enable_testing()
    add_subdirectory(tests)
  endif()
endif()
