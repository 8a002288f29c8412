find_package(GTest CONFIG)
find_package(rapidcheck CONFIG QUIET)
if(NOT GTest_FOUND OR NOT rapidcheck_FOUND)
  message(STATUS "adsr: no tests, since GoogleTest or RapidCheck is missing")
  return()
endif()
find_package(fmt REQUIRED)
find_package(hwy CONFIG REQUIRED)
find_package(nlohmann_json REQUIRED)
include(GoogleTest)

file(GLOB test_sources CONFIGURE_DEPENDS support/*.cpp core/*.cpp dsp/*.cpp envelope/*.cpp
  score/*.cpp render/*.cpp analysis/*.cpp io/*.cpp cli/*.cpp)
add_executable(adsr_tests ${test_sources})
target_include_directories(adsr_tests PRIVATE ${PROJECT_SOURCE_DIR})
target_compile_definitions(adsr_tests PRIVATE ADSR_PROGRAM="$<TARGET_FILE:adsr>"
  ADSR_SOURCE_DIR="${PROJECT_SOURCE_DIR}")
# The library does the heavy work, and unoptimised tests build in half the time.
target_compile_options(adsr_tests PRIVATE -O0)
target_link_libraries(adsr_tests PRIVATE adsr::adsr fmt::fmt hwy::hwy nlohmann_json::nlohmann_json
  rapidcheck GTest::gmock_main)
add_dependencies(adsr_tests adsr)
gtest_discover_tests(adsr_tests DISCOVERY_MODE PRE_TEST DISCOVERY_TIMEOUT 60)
