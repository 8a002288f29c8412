# The tests of adsr::envelope alone. They also build as a project of their own, for toolchains that
# have no other library; GOOGLETEST_SOURCE then names the folder of GoogleTest's source.
if(CMAKE_SOURCE_DIR STREQUAL CMAKE_CURRENT_SOURCE_DIR)
  cmake_minimum_required(VERSION 3.22)
  project(adsr_realtime_tests CXX)
  include(FetchContent)
  FetchContent_Declare(adsr SOURCE_DIR ${CMAKE_CURRENT_SOURCE_DIR}/../..)
  FetchContent_MakeAvailable(adsr)
  set(BUILD_GMOCK OFF CACHE BOOL "")
  add_subdirectory(${GOOGLETEST_SOURCE} googletest EXCLUDE_FROM_ALL)
  target_compile_options(gtest PRIVATE -O0)
endif()

file(GLOB sources CONFIGURE_DEPENDS *.cpp)
add_executable(adsr_realtime_tests ${sources} ${adsr_SOURCE_DIR}/lib/adsr/analysis/model/reference.cpp)
target_include_directories(adsr_realtime_tests PRIVATE ${adsr_SOURCE_DIR})
target_compile_options(adsr_realtime_tests PRIVATE -O0)
target_link_libraries(adsr_realtime_tests PRIVATE adsr::envelope GTest::gtest_main)
