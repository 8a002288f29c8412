cmake_minimum_required(VERSION 3.22)
project(example CXX)

if(ADSR_GIT_URL)
  include(FetchContent)
  FetchContent_Declare(adsr GIT_REPOSITORY ${ADSR_GIT_URL} GIT_TAG ${ADSR_GIT_TAG})
  FetchContent_MakeAvailable(adsr)
else()
  find_package(adsr 1.0 REQUIRED)
endif()

add_executable(live live.cpp)
target_link_libraries(live PRIVATE adsr::envelope)

add_executable(plugin plugin.cpp)
target_link_libraries(plugin PRIVATE adsr::envelope)

if(TARGET adsr::adsr)
  add_executable(offline offline.cpp)
  target_link_libraries(offline PRIVATE adsr::adsr)
endif()
