#pragma once

#include <string>
#include <string_view>
#include <utility>

namespace adsr {

/// Owns a file descriptor; -1 is none.
class Descriptor {
 public:
  explicit Descriptor(int number = -1) : number_(number) {}
  Descriptor(Descriptor&& other) noexcept : number_(std::exchange(other.number_, -1)) {}
  Descriptor& operator=(Descriptor&& other) noexcept {
    std::swap(number_, other.number_);
    return *this;
  }
  ~Descriptor() { close(); }

  [[nodiscard]] int get() const { return number_; }

  /// These return false and set errno on failure.
  [[nodiscard]] bool write(std::string_view bytes) const;
  bool close();

 private:
  int number_;
};

/// A temporary file without a name, so nothing is left behind. Throws OutputError.
Descriptor anonymous_file();

/// The text for errno.
std::string system_message();

}  // namespace adsr
