# adsr::envelope is the real-time generator; adsr::adsr adds scores, rendering, analysis and files.

function(adsr_library target name)
  add_library(${target} STATIC ${ARGN})
  add_library(adsr::${name} ALIAS ${target})
  set_target_properties(${target} PROPERTIES EXPORT_NAME ${name} OUTPUT_NAME adsr-${name}
    POSITION_INDEPENDENT_CODE ON VISIBILITY_INLINES_HIDDEN ON CXX_VISIBILITY_PRESET hidden
    UNITY_BUILD ${ADSR_UNITY_BUILD} UNITY_BUILD_MODE GROUP)
  target_compile_features(${target} PUBLIC cxx_std_20)
  target_include_directories(${target} PUBLIC $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}>
    $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
endfunction()

# Lists sources that are compiled as one unit, so that their headers and templates are compiled
# once. Private names must differ within a unit.
macro(adsr_unit name)
  file(GLOB_RECURSE ${name} CONFIGURE_DEPENDS ${ARGN})
  set_source_files_properties(${${name}} PROPERTIES UNITY_GROUP ${name})
endmacro()

# These use the standard library alone, and not its ranges, which libc++ 14 lacks.
adsr_unit(envelope_sources adsr/core/text.cpp adsr/core/units.cpp adsr/envelope/*.cpp)
adsr_library(adsr_envelope envelope ${envelope_sources})

if(NOT adsr_has_files)
  return()
endif()

# Compile the files of presets/ in.
file(GLOB preset_files CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/presets/*.json)
list(FILTER preset_files EXCLUDE REGEX "/baseline\\.json$")
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${preset_files})
set(preset_entries "")
foreach(path IN LISTS preset_files)
  cmake_path(GET path STEM name)
  file(READ ${path} json)
  string(APPEND preset_entries "BuiltinPreset{\"${name}\", R\"json(${json})json\"},\n")
endforeach()
file(CONFIGURE OUTPUT generated/builtin_presets.inc CONTENT "@preset_entries@" @ONLY)

adsr_unit(analysis_sources adsr/analysis/*.cpp)
adsr_unit(io_sources adsr/io/*.cpp)
adsr_unit(render_sources adsr/core/*.cpp adsr/render/*.cpp adsr/score/*.cpp adsr/timeline/*.cpp)
list(REMOVE_ITEM render_sources ${envelope_sources})
set(public_sources adsr/conformance.cpp adsr/piece.cpp)
set_source_files_properties(${public_sources} PROPERTIES UNITY_GROUP io_sources)
# Highway includes each kernel's file again for each instruction set, so these are in no unit.
file(GLOB kernel_sources CONFIGURE_DEPENDS adsr/dsp/*.cpp)
adsr_library(adsr_files adsr ${analysis_sources} ${io_sources} ${public_sources} ${render_sources}
  ${kernel_sources})
# The kernels keep vectors in arrays, which targets with sizeless vectors do not allow.
set(disabled_targets "HWY_SVE|HWY_SVE2|HWY_SVE_256|HWY_SVE2_128|HWY_RVV")
# Processors with SSSE3 but not SSE4 are too rare to pay for a build of their own.
string(APPEND disabled_targets "|HWY_SSSE3")
# The kernels also need vectors of doubles, which 32-bit ARM lacks. All its targets come before EMU128.
string(APPEND disabled_targets "|(HWY_ARCH_ARM_V7*(HWY_EMU128-1))")
option(ADSR_HOLD_TO_AVX2 "Leave out the kernels for AVX-512, to time what most machines run" OFF)
if(ADSR_HOLD_TO_AVX2)
  string(APPEND disabled_targets "|(HWY_AVX2-1)")  # Wider targets have the lower bits.
endif()
target_compile_definitions(adsr_files PRIVATE "HWY_DISABLED_TARGETS=(${disabled_targets})")
# On 32-bit ARM, GCC needs this flag for Highway's headers. No other compiler or processor takes it.
include(CheckCXXCompilerFlag)
check_cxx_compiler_flag(-mfp16-format=ieee ADSR_NEEDS_FP16_FORMAT)
if(ADSR_NEEDS_FP16_FORMAT)
  target_compile_options(adsr_files PUBLIC $<BUILD_INTERFACE:-mfp16-format=ieee>)
endif()
# Only the kernels gain from all that GCC adds at -O3. The rest needs just its vectoriser.
if(CMAKE_CXX_COMPILER_ID STREQUAL GNU)
  target_compile_options(adsr_files PRIVATE "$<$<CONFIG:Release>:-O2;-ftree-vectorize>")
  set_source_files_properties(${kernel_sources} PROPERTIES COMPILE_OPTIONS $<$<CONFIG:Release>:-O3>)
endif()
target_include_directories(adsr_files PRIVATE ${CMAKE_CURRENT_BINARY_DIR}/generated)
target_include_directories(adsr_files SYSTEM PRIVATE ${ADSR_KISSFFT_DIR})
target_link_libraries(adsr_files PUBLIC adsr_envelope PRIVATE fmt::fmt hwy::hwy TBB::tbb
  Iconv::Iconv PkgConfig::adsr_sndfile $<BUILD_INTERFACE:nlohmann_json::nlohmann_json>
  $<BUILD_INTERFACE:Eigen3::Eigen>)
if(NOT ADSR_HAS_FROM_CHARS)
  set_source_files_properties(adsr/core/number.cpp PROPERTIES
    COMPILE_DEFINITIONS ADSR_USES_FAST_FLOAT)
  target_link_libraries(adsr_files PRIVATE $<BUILD_INTERFACE:FastFloat::fast_float>)
endif()
