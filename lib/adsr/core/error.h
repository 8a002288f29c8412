#pragma once

#include <stdexcept>
#include <string>
#include <vector>

namespace adsr {

/// A file, value or option that cannot be used. The message gives its place and cause.
class InputError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// Output that could not be written.
class OutputError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// Messages about input that was usable, but perhaps not as its author meant.
using Warnings = std::vector<std::string>;

}  // namespace adsr
