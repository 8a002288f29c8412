#include "adsr/io/score/note_headings.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>

#include "adsr/core/error.h"
#include "adsr/core/number.h"
#include "adsr/core/text.h"
#include "adsr/io/json/fields.h"

namespace adsr {
namespace {

using Sureness = NoteHeading::Sureness;
using enum NoteTimes;

// Lists here are words with a space after each.
bool is_among(std::string_view word, std::string_view list) {
  return !word.empty() &&
         fmt::format(" {}", list).find(fmt::format(" {} ", word)) != std::string::npos;
}

struct HeadingUnit {
  std::string_view words;
  std::string_view unit{};
  std::optional<NoteTimes> times{};
};

constexpr std::array kHeadingUnits{HeadingUnit{"s sec secs second seconds ", "s", seconds},
                                   HeadingUnit{"ms msec milliseconds ", "ms", milliseconds},
                                   HeadingUnit{"quarter quarters qb ql ", "", quarters},
                                   HeadingUnit{"beat beats ", "", beats},
                                   HeadingUnit{"sample samples frame frames ", "", samples},
                                   HeadingUnit{"tick ticks div divs ", "", ticks},
                                   HeadingUnit{"hz ", "hz"},
                                   HeadingUnit{"db ", "db"}};

// Names are compared without the gaps between their words.
struct Meaning {
  std::string_view key;
  Sureness sureness;
  std::string_view names;
  std::optional<NoteTimes> times{};
};

constexpr std::array kMeanings{
    Meaning{"start", Sureness::own, "start starttime onset time "},
    Meaning{"start", Sureness::other_program,
            "begin begintime onsettime noteon notestart noteonset "},
    Meaning{"start", Sureness::other_program, "quarterbeats ", quarters},
    Meaning{"start", Sureness::vague, "frame sample ", samples},
    Meaning{"start", Sureness::vague, "tick ticks ", ticks},
    Meaning{"duration", Sureness::own, "duration "},
    Meaning{"duration", Sureness::other_program, "dur length noteduration notelength "},
    Meaning{"duration", Sureness::other_program, "quarterlength durationquarterlength ", quarters},
    Meaning{"end", Sureness::own, "end endtime offset "},
    Meaning{"end", Sureness::other_program, "stop stoptime offsettime noteoff noteend noteoffset "},
    Meaning{"pitch", Sureness::own, "pitch pitchmidi midi note "},
    Meaning{"pitch", Sureness::other_program,
            "midinote midipitch midikey midinumber midinotenumber notenumber notenum notemidi "
            "keynumber pitchnumber namewithoctave notename pitchname "},
    Meaning{"pitch", Sureness::vague, "key value name label "},
    Meaning{"frequency", Sureness::own, "frequency "},
    Meaning{"frequency", Sureness::other_program, "freq f0 hz hertz "},
    Meaning{"velocity", Sureness::own, "velocity "},
    Meaning{"velocity", Sureness::other_program, "vel midivelocity notevelocity "},
    Meaning{"gain", Sureness::own, "gain "},
    Meaning{"pan", Sureness::own, "pan "},
    Meaning{"instrument", Sureness::own, "instrument "}};

// "Start (ms)" and "startMs" both give start_ms.
std::string words_of(std::string_view cell) {
  std::string words;
  for (std::size_t i = 0; i < cell.size(); ++i) {
    const char letter = lower(cell.substr(i, 1))[0];
    const bool is_gap = std::string_view(" _-.()[]").find(letter) != std::string_view::npos;
    const bool follows_word = i > 1 && letter != cell[i] && cell[i - 1] >= 'a' &&
                              words.size() > 1 && words[words.size() - 2] != '_';
    if ((is_gap || follows_word) && !words.empty() && words.back() != '_') words += '_';
    if (!is_gap) words += letter;
  }
  if (words.ends_with('_')) words.pop_back();
  return words;
}

std::string without_gaps(std::string name) {
  std::erase(name, '_');
  return name;
}

}  // namespace

NoteHeading read_heading(std::string_view cell) {
  if (json::is_ignored_key(cell)) return {};
  NoteHeading heading{words_of(trim(cell))};
  if (const std::size_t gap = heading.name.rfind('_'); gap != std::string::npos) {
    const std::string last = heading.name.substr(gap + 1);
    for (const HeadingUnit& each : kHeadingUnits) {
      if (is_among(last, each.words))
        heading = {heading.name.substr(0, gap), "", each.unit, each.times};
    }
  }
  const std::string name = without_gaps(heading.name);
  for (const Meaning& meaning : kMeanings) {
    if (!is_among(name, meaning.names)) continue;
    heading.key = meaning.key == "pitch" && heading.unit == "hz" ? "frequency" : meaning.key;
    heading.sureness = meaning.sureness;
    if (!heading.times) heading.times = meaning.times;
  }
  return heading;
}

bool NoteHeading::is_bookkeeping() const {
  return name.empty() ||
         is_among(without_gaps(name),
                  "unnamed:0 id index noteid track channel midichannel part voice staff bar "
                  "measure beat step notevalue divspq ");
}

std::optional<std::string_view> NoteHeading::slip_for() const {
  constexpr std::array<std::string_view, 9> kKeys{
      "start", "duration", "end", "pitch", "frequency", "velocity", "gain", "pan", "instrument"};
  return close_name(name, kKeys);
}

void TableOptions::set_times(std::string_view text) {
  const std::size_t colon = text.find(':');
  times = read_heading(fmt::format("start_{}", text.substr(0, colon))).times;
  const bool needs_count = times == ticks || times == samples;
  const double count =
      colon == std::string_view::npos ? 0 : parse_number(text.substr(colon + 1)).value_or(0);
  constexpr double kMostCount = 1e9;
  if (!times ||
      (needs_count ? !(count >= 1 && count <= kMostCount) : colon != std::string_view::npos)) {
    throw InputError(
        "expected seconds, ms, beats, ticks with their number in a beat (ticks:480), or samples "
        "with their "
        "rate (samples:44100), not " +
        in_quotes(text));
  }
  if (needs_count) (times == ticks ? ticks_per_beat : samples_per_second) = count;
}

}  // namespace adsr
