#include "tests/support/csv_signals.h"

#include <fmt/format.h>

#include <algorithm>

#include "tests/support/foreign_signals.h"
#include "tests/support/workspace.h"

namespace adsr::test::csv {

std::string rows(const std::string& row, char decimal_mark) {
  std::string text;
  for (std::size_t i = 0; i < kLevels.size(); ++i) {
    const auto frame = static_cast<double>(i);
    text += fmt::format(fmt::runtime(row), i, frame / 2000, frame / 2, kLevels[i]);
  }
  std::ranges::replace(text, '.', decimal_mark);
  return text;
}

Signal read(const std::string& bytes, const SignalOptions& options) {
  Warnings warnings;
  Signal signal = read_csv_signal(bytes, "a.csv", options, warnings);
  EXPECT_EQ(warnings, Warnings{});
  return signal;
}

Signal read_with_warning(const std::string& bytes, const std::string& part,
                         const SignalOptions& options) {
  Warnings warnings;
  Signal signal = read_csv_signal(bytes, "a.csv", options, warnings);
  EXPECT_EQ(warnings.size(), 1U) << bytes;
  EXPECT_TRUE(holds(warnings.empty() ? "" : warnings.front(), part));
  return signal;
}

void expect_levels(const std::string& bytes, const SignalOptions& options) {
  SCOPED_TRACE(bytes);
  const Signal signal = read(bytes, options);
  EXPECT_EQ(signal.samples, kLevels);
  EXPECT_EQ(signal.rate, 2000);
  EXPECT_EQ(signal.origin, 0);
}

void expect_refusal(const std::string& bytes, const std::string& part,
                    const SignalOptions& options) {
  EXPECT_TRUE(holds(refusal_of([&] { read(bytes, options); }), part));
}

}  // namespace adsr::test::csv
