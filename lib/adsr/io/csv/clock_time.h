#pragma once

#include <optional>
#include <string_view>

namespace adsr::csv {

/// A time of day, without its date and zone.
struct ClockTime {
  double seconds = 0;
  double period = 0;  ///< After which this clock starts again: a day, or an hour for mm:ss.s.
};

/// Takes one off the start of `text`: 14:05:09.25, 2:05:09 PM or 05:09.25, perhaps in square
/// brackets, after a date, or with a zone as in ISO 8601.
std::optional<ClockTime> take_clock_time(std::string_view& text);

/// The one that is all of `field`.
std::optional<ClockTime> clock_time(std::string_view field);

/// Turns the times of one column, in order, into seconds since the first.
class Stopwatch {
 public:
  double elapsed(ClockTime time);

 private:
  std::optional<double> start_;
  double last_ = 0;
};

}  // namespace adsr::csv
