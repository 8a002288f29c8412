#pragma once

#include <cstddef>

namespace adsr::test {

/// Of operator new and operator delete, so far.
std::size_t allocator_calls();

}  // namespace adsr::test
