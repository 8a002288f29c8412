#include <fmt/format.h>
#include <fmt/ranges.h>

#include <cmath>

#include "adsr/core/text.h"
#include "adsr/io/report/wording.h"

namespace adsr {
namespace {

std::string text_of(const warning::ShortStage& found) {
  return fmt::format(
      "{}{} ({}) is shorter than a frame at {} Hz",
      found.role == Role::amplitude ? "" : fmt::format("{} envelope: ", name_of(found.role)),
      found.stage, readable(found.length), fmt::join(found.rates, ", "));
}

std::string text_of(const warning::UncheckedChanges& found) {
  return fmt::format(
      "not checked: the changes of gain, pan or pitch within {}; the signal is held to "
      "the bare envelope, as if they were not there",
      counted(found.notes, "note"));
}

std::string text_of(const warning::OtherChannels& found) {
  return "its channels differ, and " + found.column + " is the loudest; --column picks another";
}

std::string text_of(const warning::UnsteadyHarmonics& /*found*/) {
  return "its harmonics rise and fall separately, so its level may not be its envelope; record "
         "one plain wave, or give the preset its oscillators and its filter";
}

std::string text_of(const warning::TimeConstant& found) {
  return fmt::format(
      "{} has a time constant that is {:.0f}% too {}, though its levels are within tolerance",
      found.stage, 100 * std::abs(found.error), found.error > 0 ? "long" : "short");
}

}  // namespace

std::string warning_text(const Warning& warning) {
  return std::visit([](const auto& found) { return text_of(found); }, warning);
}

Warnings warning_texts(const Verdict& verdict) {
  Warnings texts = verdict.reader_warnings;
  for (const Warning& each : verdict.warnings) {
    const bool is_of_signal =
        verdict.alignment && !std::holds_alternative<warning::UncheckedChanges>(each);
    texts.push_back((is_of_signal ? verdict.alignment->file : verdict.input) + ": " +
                    warning_text(each));
  }
  return texts;
}

}  // namespace adsr
