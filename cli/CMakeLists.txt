find_package(CLI11 CONFIG REQUIRED)
find_package(fmt REQUIRED)

file(GLOB command_sources CONFIGURE_DEPENDS *.cpp)
list(FILTER command_sources EXCLUDE REGEX "/main.cpp$")
add_library(adsr_commands OBJECT ${command_sources})
target_include_directories(adsr_commands PUBLIC ${PROJECT_SOURCE_DIR})
target_compile_definitions(adsr_commands PUBLIC ADSR_VERSION="${PROJECT_VERSION}")
target_link_libraries(adsr_commands PUBLIC adsr::adsr fmt::fmt)

add_executable(adsr main.cpp)
target_link_libraries(adsr PRIVATE adsr_commands CLI11::CLI11)
set_target_properties(adsr PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
