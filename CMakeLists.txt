cmake_minimum_required(VERSION 3.22)
project(adsr VERSION 1.0.0 LANGUAGES CXX
  DESCRIPTION "Exact envelopes and enveloped oscillators, and checks of other synths")

option(ADSR_BUILD_CLI "Build the adsr program" ${PROJECT_IS_TOP_LEVEL})
set(ADSR_BUILD_FILES AUTO CACHE STRING "Build adsr::adsr beside adsr::envelope: ON, OFF, or AUTO, \
with which another project gets it if its libraries are installed")
option(ADSR_BUILD_TESTS "Build the tests and benchmarks, if their libraries are found"
  ${PROJECT_IS_TOP_LEVEL})
option(ADSR_INSTALL "Add install rules and packaging" ${PROJECT_IS_TOP_LEVEL})
option(ADSR_UNITY_BUILD "Compile many files as one unit, which makes a whole build faster" ON)
option(ADSR_WERROR "Treat warnings as errors" OFF)
option(ADSR_SANITIZE "Use the address and undefined-behaviour sanitizers; with Clang, also fuzz" OFF)
option(ADSR_SANITIZE_POINTERS "With ADSR_SANITIZE, also check each pointer's use, which is slow" ON)
option(ADSR_FUZZ_COUNTERS "With ADSR_SANITIZE, add the counters that guide fuzzers and slow tests" ON)

if(PROJECT_IS_TOP_LEVEL)
  if(NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
    set(CMAKE_BUILD_TYPE Release CACHE STRING "The kind of build" FORCE)
  endif()
  set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
endif()
set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_EXTENSIONS OFF)
include(GNUInstallDirs)

# clang-cl is Clang, but takes MSVC's flags.
if(CMAKE_CXX_COMPILER_ID MATCHES "^(GNU|Clang|AppleClang)$" AND NOT MSVC)
  add_compile_options(-Wall -Wextra -Wpedantic -Wshadow -Wconversion
    $<$<CXX_COMPILER_ID:GNU>:-Wno-subobject-linkage>  # It takes a unit's sources for headers.
    $<$<BOOL:${ADSR_WERROR}>:-Werror>)
endif()
if(UNIX AND CMAKE_SIZEOF_VOID_P EQUAL 4)
  add_compile_definitions(_FILE_OFFSET_BITS=64)  # For files past 2 GiB.
endif()
if(ADSR_SANITIZE)
  set(sanitizers -fsanitize=address,undefined,float-cast-overflow -fno-sanitize-recover=all)
  if(NOT ADSR_SANITIZE_POINTERS)
    list(APPEND sanitizers -fno-sanitize=null,alignment,object-size,pointer-overflow,vptr)
  endif()
  add_compile_options(${sanitizers} -D_GLIBCXX_ASSERTIONS)
  add_link_options(${sanitizers})
endif()

include(lib/dependencies.cmake)
add_subdirectory(lib)
if(adsr_has_files AND ADSR_BUILD_CLI)
  add_subdirectory(cli)
  if(ADSR_BUILD_TESTS)
    enable_testing()
    add_subdirectory(tests)
  endif()
endif()

if(ADSR_INSTALL)
  include(lib/install.cmake)
endif()
if(ADSR_INSTALL AND PROJECT_IS_TOP_LEVEL)
  set(CPACK_GENERATOR DEB)
  set(CPACK_PACKAGE_CONTACT "The adsr authors")
  set(CPACK_STRIP_FILES ON)
  set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
  set(CPACK_DEBIAN_PACKAGE_SECTION sound)
  set(CPACK_DEBIAN_PACKAGE_DESCRIPTION "Renders JSON scores, MIDI files and presets to audio and CSV,
verifies stage timing, and measures envelopes. Includes the C++ library.")
  set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
  # Only for building against the library.
  set(CPACK_DEBIAN_PACKAGE_RECOMMENDS "libfmt-dev, libhwy-dev, libsndfile1-dev, libtbb-dev, pkg-config")
  include(CPack)
endif()
