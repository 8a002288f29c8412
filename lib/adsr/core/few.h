#pragma once

#include <array>
#include <cassert>
#include <cstddef>
#include <initializer_list>
#include <utility>

namespace adsr {

/// A list of at most `Most` values, which never allocates.
template <class Value, std::size_t Most>
class Few {
 public:
  Few() = default;
  Few(std::initializer_list<Value> values) {
    for (const Value& value : values) push_back(value);
  }

  Value& push_back(Value value) {
    assert(size_ < Most);
    return values_[size_++] = std::move(value);
  }

  [[nodiscard]] std::size_t size() const { return size_; }
  [[nodiscard]] const Value* data() const { return values_.data(); }
  [[nodiscard]] const Value& back() const { return values_[size_ - 1]; }
  [[nodiscard]] const Value* begin() const { return values_.data(); }
  [[nodiscard]] const Value* end() const { return values_.data() + size_; }

 private:
  std::array<Value, Most> values_{};
  std::size_t size_ = 0;
};

}  // namespace adsr
