// These tests are a program of their own, since they replace the allocator to count its calls.
#include "tests/realtime/allocations.h"

#include <cstdlib>
#include <new>

namespace {
std::size_t calls = 0;
}

std::size_t adsr::test::allocator_calls() {
  return calls;
}

void* operator new(std::size_t size) {
  ++calls;
  return std::malloc(size);
}

void* operator new(std::size_t size, const std::nothrow_t& /*tag*/) noexcept {
  return operator new(size);
}

void operator delete(void* memory) noexcept {
  ++calls;
  std::free(memory);
}

void operator delete(void* memory, std::size_t /*size*/) noexcept {
  operator delete(memory);
}
