# Finds the libraries of adsr::adsr, and sets adsr_has_files to whether it is to be built.
set(adsr_has_files OFF)
if(NOT ADSR_BUILD_FILES)
  return()
elseif(ADSR_BUILD_FILES STREQUAL "AUTO" AND NOT PROJECT_IS_TOP_LEVEL)
  set(need QUIET)
else()
  set(need REQUIRED)
endif()

macro(adsr_go_on_if found what)
  if(NOT ${found})
    set(kind STATUS)
    if(need STREQUAL "REQUIRED")
      set(kind FATAL_ERROR)
    endif()
    message(${kind} "adsr: adsr::adsr needs ${what}; adsr::envelope does not")
    return()
  endif()
endmacro()

macro(adsr_find name)
  find_package(${name} ${ARGN} ${need})
  adsr_go_on_if(${name}_FOUND ${name})
endmacro()

adsr_go_on_if(UNIX "a POSIX system")
adsr_find(hwy 1.0 CONFIG)
adsr_find(fmt)
adsr_find(TBB CONFIG)
adsr_find(nlohmann_json 3.10)

# Each major version of Eigen refuses to stand in for another.
adsr_find(Eigen3 CONFIG)
if(Eigen3_VERSION VERSION_LESS 3.4)
  adsr_go_on_if(FALSE "Eigen 3.4 or later")
endif()

find_path(ADSR_KISSFFT_DIR kissfft/kissfft.hh)  # Its C++ form is this one header.
adsr_go_on_if(ADSR_KISSFFT_DIR "KISS FFT")

adsr_find(PkgConfig)
pkg_check_modules(adsr_sndfile ${need} IMPORTED_TARGET GLOBAL sndfile)
adsr_go_on_if(adsr_sndfile_FOUND libsndfile)

include(CheckCXXSourceCompiles)
include(CMakePushCheckState)

# It is a library of its own on macOS, and wherever GNU's header lies beside those found above.
cmake_push_check_state()
set(CMAKE_REQUIRED_LIBRARIES fmt::fmt hwy::hwy TBB::tbb)
check_cxx_source_compiles([[
  #include <iconv.h>
  int main() { iconv_close(iconv_open("", "")); }
]] Iconv_IS_BUILT_IN)
cmake_pop_check_state()
adsr_find(Iconv)

# libc++ before 20 reads no floating-point numbers.
check_cxx_source_compiles([[
  #include <charconv>
  int main(int, char** words) { double number; std::from_chars(words[0], words[0] + 1, number); }
]] ADSR_HAS_FROM_CHARS)
if(NOT ADSR_HAS_FROM_CHARS)
  adsr_find(FastFloat CONFIG)
endif()

set(adsr_has_files ON)
