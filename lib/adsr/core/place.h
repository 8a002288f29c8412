#pragma once

#include <cstddef>
#include <filesystem>
#include <memory>
#include <string>
#include <utility>

#include "adsr/core/error.h"

namespace adsr {

/// Where something is written. Lines and columns count from 1; a line of 0 means the whole file.
struct Place {
  std::string file;
  std::size_t line = 0;
  std::size_t column = 0;

  /// Without the detours of a parent's path, such as "pads/../base/pad.json".
  [[nodiscard]] std::string shown_file() const {
    return std::filesystem::path(file).lexically_normal().generic_string();
  }

  /// "base/pad.json:3".
  [[nodiscard]] std::string file_and_line() const {
    return shown_file() + (line == 0 ? "" : ':' + std::to_string(line));
  }
};

/// An error whose place is also known as data, for reports that link to it.
class PlacedError : public InputError {
 public:
  PlacedError(const std::string& message, Place place)
      : InputError(message), place_(std::make_shared<const Place>(std::move(place))) {}

  [[nodiscard]] const Place& place() const { return *place_; }

 private:
  std::shared_ptr<const Place> place_;  // Shared, since copying an exception must not throw.
};

}  // namespace adsr
