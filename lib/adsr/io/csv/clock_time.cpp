#include "adsr/io/csv/clock_time.h"

#include <cmath>

#include "adsr/core/text.h"

namespace adsr::csv {
namespace {

constexpr double kMinute = 60;
constexpr double kHour = 60 * kMinute;
constexpr double kDay = 24 * kHour;

// Takes the first letter off `text` if it is one of `letters`.
bool take_any(std::string_view& text, std::string_view letters) {
  const bool is_there = !text.empty() && letters.find(text[0]) != std::string_view::npos;
  if (is_there) text.remove_prefix(1);
  return is_there;
}

// Takes `word`, in any case, and a blank before it.
bool take_word(std::string_view& text, std::string_view word) {
  const std::string_view rest = text.substr(text.starts_with(' ') ? 1 : 0);
  const bool is_there = is_name(rest.substr(0, word.size()), word);
  if (is_there) text = rest.substr(word.size());
  return is_there;
}

// Takes a run of `fewest` to `most` digits.
std::optional<double> take_digits(std::string_view& text, std::size_t fewest, std::size_t most) {
  double value = 0;
  std::size_t size = 0;
  for (; size < text.size() && text[size] >= '0' && text[size] <= '9'; ++size)
    value = 10 * value + (text[size] - '0');
  if (size < fewest || size > most) return std::nullopt;
  text.remove_prefix(size);
  return value;
}

// The order of its parts does not matter, since midnight shows in the times.
void skip_date(std::string_view& text) {
  std::string_view rest = text;
  if (take_digits(rest, 1, 4) && take_any(rest, "-/.") && take_digits(rest, 1, 2) &&
      take_any(rest, "-/.") && take_digits(rest, 1, 4) && take_any(rest, "Tt _")) {
    text = rest;
  }
}

void skip_zone(std::string_view& text) {
  if (take_any(text, "Zz") || take_word(text, "utc")) return;
  std::string_view rest = text;
  if (take_any(rest, "+-") && take_digits(rest, 2, 4) &&
      (!take_any(rest, ":") || take_digits(rest, 2, 2))) {
    text = rest;
  }
}

std::optional<double> take_fraction(std::string_view& text) {
  constexpr std::size_t kMostDigits = 18;
  std::string_view rest = text;
  if (!take_any(rest, ".,")) return std::nullopt;
  const std::size_t before = rest.size();
  const std::optional<double> digits = take_digits(rest, 1, kMostDigits);
  if (!digits) return std::nullopt;
  text = rest;
  return *digits / std::pow(10, before - rest.size());
}

}  // namespace

std::optional<ClockTime> take_clock_time(std::string_view& text) {
  std::string_view rest = text;
  const bool is_bracketed = take_any(rest, "[");
  skip_date(rest);
  const std::optional<double> first = take_digits(rest, 1, 2);
  const auto take_part = [&rest] {
    return take_any(rest, ":") ? take_digits(rest, 2, 2) : std::nullopt;
  };
  const std::optional<double> second = take_part();
  const bool has_hours = rest.starts_with(':');
  const std::optional<double> third = take_part();
  const std::optional<double> fraction = take_fraction(rest);
  if (!first || !second || !(has_hours ? third : fraction)) return std::nullopt;
  ClockTime time{*first * kMinute + *second + fraction.value_or(0), kHour};
  if (third) {
    const bool is_afternoon = take_word(rest, "pm");
    const double hours = is_afternoon || take_word(rest, "am")
                             ? std::fmod(*first, 12) + (is_afternoon ? 12 : 0)
                             : *first;
    time = {hours * kHour + *second * kMinute + *third + fraction.value_or(0), kDay};
    skip_zone(rest);
  }
  if (is_bracketed && !take_any(rest, "]")) return std::nullopt;
  text = rest;
  return time;
}

std::optional<ClockTime> clock_time(std::string_view field) {
  field = trim(field);
  const std::optional<ClockTime> time = take_clock_time(field);
  return field.empty() ? time : std::nullopt;
}

double Stopwatch::elapsed(ClockTime time) {
  constexpr double kTicksPerSecond = 1e9;  // To round off what the subtraction leaves.
  if (!start_) start_ = time.seconds;
  if (time.seconds < last_ - time.period / 2) *start_ -= time.period;
  last_ = time.seconds;
  return std::round((time.seconds - *start_) * kTicksPerSecond) / kTicksPerSecond;
}

}  // namespace adsr::csv
