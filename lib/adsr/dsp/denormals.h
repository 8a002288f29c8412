#pragma once

#include <cstdint>

#if defined(__SSE2__)
#include <xmmintrin.h>
#endif

namespace adsr::dsp {

/// While it lives, this thread treats denormal numbers as 0. A filter's state decays through them,
/// and many processors take a hundred times as long there.
class FlushDenormals {
 public:
  FlushDenormals() { write_mode(saved_ | kFlushBits); }
  ~FlushDenormals() { write_mode(saved_); }
  FlushDenormals(const FlushDenormals&) = delete;
  FlushDenormals& operator=(const FlushDenormals&) = delete;

 private:
#if defined(__SSE2__)
  static constexpr std::uint64_t kFlushBits = 0x8040;
  static std::uint64_t read_mode() {
    return _mm_getcsr();
  }
  static void write_mode(std::uint64_t mode) {
    _mm_setcsr(static_cast<unsigned>(mode));
  }
#elif defined(__aarch64__)
  static constexpr std::uint64_t kFlushBits = 1 << 24;
  static std::uint64_t read_mode() {
    std::uint64_t mode = 0;
    asm volatile("mrs %0, fpcr" : "=r"(mode));
    return mode;
  }
  static void write_mode(std::uint64_t mode) {
    asm volatile("msr fpcr, %0" : : "r"(mode));
  }
#else
  static constexpr std::uint64_t kFlushBits = 0;
  static std::uint64_t read_mode() {
    return 0;
  }
  static void write_mode(std::uint64_t /*mode*/) {}
#endif

  std::uint64_t saved_ = read_mode();
};

}  // namespace adsr::dsp
