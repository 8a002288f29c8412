find_package(GTest CONFIG QUIET)
find_package(rapidcheck CONFIG QUIET)
if(NOT GTest_FOUND OR NOT rapidcheck_FOUND)
  message(STATUS "adsr: no tests, since GoogleTest or RapidCheck is missing")
  return()
endif()
include(GoogleTest)

# Another program's signals, and a brute-force check of them. It does not link the library.
file(GLOB oracle_sources CONFIGURE_DEPENDS oracle/*.cpp)
add_library(adsr_oracle STATIC ${oracle_sources})
target_include_directories(adsr_oracle PUBLIC ${PROJECT_SOURCE_DIR})
target_link_libraries(adsr_oracle PRIVATE fmt::fmt)

file(GLOB_RECURSE test_sources CONFIGURE_DEPENDS support/*.cpp core/*.cpp dsp/*.cpp envelope/*.cpp
  score/*.cpp render/*.cpp analysis/*.cpp io/*.cpp cli/*.cpp)
add_executable(adsr_tests ${test_sources})
# Most of a small file's build time goes into these.
target_precompile_headers(adsr_tests PRIVATE <algorithm> <chrono> <cmath> <filesystem> <functional> <map>
  <memory> <optional> <span> <string> <vector> <fmt/format.h> <gtest/gtest.h>)
target_include_directories(adsr_tests PRIVATE ${PROJECT_SOURCE_DIR})
target_compile_definitions(adsr_tests PRIVATE ADSR_PROGRAM="$<TARGET_FILE:adsr>"
  ADSR_SOURCE_DIR="${PROJECT_SOURCE_DIR}")
# The library does the heavy work, and unoptimised tests build in half the time.
target_compile_options(adsr_tests PRIVATE -O0)
target_link_libraries(adsr_tests PRIVATE adsr::adsr adsr_oracle fmt::fmt hwy::hwy nlohmann_json::nlohmann_json
  rapidcheck GTest::gtest_main)
add_dependencies(adsr_tests adsr)
gtest_discover_tests(adsr_tests DISCOVERY_MODE PRE_TEST DISCOVERY_TIMEOUT 60)

add_subdirectory(realtime)
gtest_discover_tests(adsr_realtime_tests DISCOVERY_MODE PRE_TEST DISCOVERY_TIMEOUT 60)

add_test(NAME presets_verify COMMAND adsr verify --strict ${PROJECT_SOURCE_DIR}/presets)

if(ADSR_SANITIZE AND CMAKE_CXX_COMPILER_ID MATCHES Clang)
  add_custom_target(fuzzers)
  file(GLOB fuzzer_sources CONFIGURE_DEPENDS fuzz/*_fuzzer.cpp)
  foreach(source IN LISTS fuzzer_sources)
    cmake_path(GET source STEM fuzzer)
    add_executable(${fuzzer} ${source})
    target_include_directories(${fuzzer} PRIVATE ${PROJECT_SOURCE_DIR})
    target_link_libraries(${fuzzer} PRIVATE adsr::adsr fmt::fmt)
    target_link_options(${fuzzer} PRIVATE -fsanitize=fuzzer)
    add_dependencies(fuzzers ${fuzzer})
  endforeach()
  if(ADSR_FUZZ_COUNTERS)
    target_compile_options(adsr_files PRIVATE -fsanitize=fuzzer-no-link)
  endif()
endif()

# Debian's own Python comes first, since it is the one that sees Debian's packages.
find_program(ADSR_PYTHON python3 HINTS /usr/bin)
execute_process(COMMAND ${ADSR_PYTHON} -c "import jsonschema" RESULT_VARIABLE lacks_python ERROR_QUIET)
if(lacks_python)
  message(WARNING "adsr: no tests of the manual and the schemas, since python3-jsonschema is missing")
else()
  foreach(module test_manual test_schemas test_other_programs)
    add_test(NAME ${module} COMMAND ${ADSR_PYTHON} -B -m unittest ${module}
      WORKING_DIRECTORY ${CMAKE_CURRENT_SOURCE_DIR}/docs)
    set_tests_properties(${module} PROPERTIES ENVIRONMENT ADSR=$<TARGET_FILE:adsr>)
  endforeach()
endif()

find_package(benchmark CONFIG QUIET)
if(benchmark_FOUND)
  add_executable(adsr_kernel_benchmarks bench/kernels.cpp)
  target_link_libraries(adsr_kernel_benchmarks PRIVATE adsr::adsr benchmark::benchmark)
endif()

# With the generator's sources, so that it and JUCE's header both get a plain -O2.
find_path(ADSR_JUCE_DIR juce_audio_basics PATHS /usr/share/juce/modules)
if(ADSR_JUCE_DIR)
  get_target_property(envelope_sources adsr_envelope SOURCES)
  add_executable(adsr_generator_benchmark EXCLUDE_FROM_ALL bench/generator.cpp ${envelope_sources})
  target_include_directories(adsr_generator_benchmark PRIVATE ${PROJECT_SOURCE_DIR}
    ${PROJECT_SOURCE_DIR}/lib)
  target_include_directories(adsr_generator_benchmark SYSTEM PRIVATE ${ADSR_JUCE_DIR})
  target_compile_options(adsr_generator_benchmark PRIVATE -O2)
endif()
