cmake_minimum_required(VERSION 3.22)
project(check_envelope CXX)

find_package(adsr 1.0 REQUIRED)
find_package(GTest REQUIRED)

add_executable(envelope_test test.cpp)
target_link_libraries(envelope_test PRIVATE adsr::adsr GTest::gtest_main)
