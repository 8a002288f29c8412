#include "adsr/io/score/note_columns.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <tuple>

#include "adsr/core/text.h"
#include "adsr/io/score/json_numbers.h"

namespace adsr {
namespace {

using Sureness = NoteHeading::Sureness;
using enum NoteTimes;

constexpr double kHighestKey = 127;

// What the first rows of a column hold.
struct Content {
  std::vector<double> numbers;  // Those without a unit, in rising order.
  std::size_t filled = 0;
  bool is_readable = true;  // As its key.

  [[nodiscard]] double highest() const { return numbers.empty() ? 0 : numbers.back(); }
  [[nodiscard]] bool is_whole() const {
    return std::ranges::all_of(numbers, [](double each) { return each == std::floor(each); });
  }

  // Keys are not so high, and fractions of keys would not all be the hertz of some other key.
  [[nodiscard]] bool looks_like_hertz() const {
    constexpr double kInTune = 0.02;  // Semitones.
    return highest() > kHighestKey || (!is_whole() && std::ranges::all_of(numbers, [](double each) {
             return std::abs(std::remainder(Pitch::from_hertz(each).key, 1)) < kInTune;
           }));
  }
};

bool is_readable(const json::Value& value, const NoteHeading& heading) {
  if (value.type == json::Type::number) return heading.name != "name";
  try {
    if (heading.is_time()) parse_time(value.text);
    if (heading.key == "pitch") parse_pitch(value.text);
    if (heading.key == "frequency") parse_quantity(value.text, quantity::kFrequency);
    if (heading.key == "velocity") parse_quantity(value.text, quantity::kLevel);
    return true;
  } catch (const InputError&) {
    return heading.is_pitch() && is_name(value.text, "rest");
  }
}

class Chooser {
 public:
  Chooser(const NoteGrid& grid, TableOptions options, Warnings& warnings, Warnings& advice)
      : grid_(grid),
        options_(std::move(options)),
        headings_(grid.headings()),
        warnings_(warnings),
        advice_(advice) {}

  std::vector<NoteColumn> choose() && {
    know_programs();
    for (std::size_t i = 0; i < headings_.size(); ++i) contents_.push_back(content_of(i));
    // The lengths follow the unit of the starts.
    for (const bool are_starts : {true, false}) {
      for (std::size_t i = 0; i < headings_.size(); ++i) {
        if (headings_[i].is_start() == are_starts && is_played(i))
          columns_.push_back({i, headings_[i]});
      }
    }
    for (std::size_t i = 0; i < headings_.size(); ++i) {
      if (std::ranges::count(columns_, i, &NoteColumn::index) == 0) pass_over(i);
    }
    settle_times();
    settle_pitches();
    std::ranges::sort(columns_, {}, &NoteColumn::index);
    return std::move(columns_);
  }

 private:
  [[nodiscard]] bool has(std::string_view name) const {
    return std::ranges::count(headings_, name, &NoteHeading::name) > 0;
  }

  // What only the other headings tell.
  void know_programs() {
    constexpr double kMusicNetRate = 44100;
    const bool is_music_net = has("start_time") && has("end_time") && has("note_value") &&
                              std::ranges::count(headings_, beats, &NoteHeading::times) == 2;
    if (is_music_net && !options_.times) {
      options_.times = samples;
      options_.samples_per_second = kMusicNetRate;
    }
    for (NoteHeading& heading : headings_) {
      if (heading.name == "level" && has("value"))  // Sonic Visualiser.
        heading = {heading.name, "velocity", heading.unit, {}, Sureness::vague};
      if (heading.name == "offset" && heading.key == "start" && !heading.times && !options_.times)
        heading.times = quarters;  // music21.
    }
  }

  [[nodiscard]] Content content_of(std::size_t column) const {
    constexpr std::size_t kEnoughRows = 1000;
    Content content;
    if (headings_[column].key.empty()) return content;
    NoteGrid::Cells cells;
    for (std::size_t row = 0; row < std::min(grid_.rows().size(), kEnoughRows); ++row) {
      grid_.notation().split(grid_.rows()[row], cells);
      if (column >= cells.size() || trim(cells[column]).empty()) continue;
      const json::Value value = grid_.value_in(cells[column], headings_[column]);
      ++content.filled;
      content.is_readable &= is_readable(value, headings_[column]);
      if (value.type == json::Type::number) content.numbers.push_back(value.number);
    }
    std::ranges::sort(content.numbers);
    if (headings_[column].sureness == Sureness::own) return content;
    // A name that is not ours may mean something else, so its numbers must suit it too.
    const NoteHeading& heading = headings_[column];
    const bool has_range =
        heading.key == "velocity" || (heading.key == "pitch" && heading.name != "value");
    const double highest = heading.key == "velocity" && !content.is_whole() ? 1 : kHighestKey;
    const bool is_low =
        !content.numbers.empty() && !heading.is_time() &&
        content.numbers.front() < (heading.key == "frequency" ? quantity::kFrequency.low : 0);
    content.is_readable &=
        content.filled > 0 && !is_low && !(has_range && content.highest() > highest);
    return content;
  }

  // Lower is better. Seconds and milliseconds need no option, so they come before what is counted.
  [[nodiscard]] auto rank_of(std::size_t column) const {
    const auto count_of = [](const NoteHeading& heading) {
      return std::max(heading.times.value_or(seconds), milliseconds);
    };
    const NoteHeading& heading = headings_[column];
    const bool differs_from_start =
        heading.is_length() && count_of(heading) != count_of(columns_.front().heading);
    const bool is_not_asked_for = heading.is_time() && heading.times && options_.times &&
                                  count_of(heading) != std::max(*options_.times, milliseconds);
    return std::tuple(!contents_[column].is_readable, differs_from_start, is_not_asked_for,
                      count_of(heading), heading.sureness);
  }

  [[nodiscard]] bool is_played(std::size_t column) const {
    const NoteHeading& heading = headings_[column];
    // A faulty cell under one of our own names is an error, and not a reason to go without.
    if (heading.key.empty() ||
        (!contents_[column].is_readable && heading.sureness != Sureness::own && !heading.is_time()))
      return false;
    for (std::size_t other = 0; other < headings_.size(); ++other) {
      if (!heading.rivals(headings_[other])) continue;
      const bool is_as_good =
          heading.sureness != Sureness::own && rank_of(other) == rank_of(column);
      if (rank_of(other) < rank_of(column) || (is_as_good && other < column)) return false;
    }
    return true;
  }

  [[nodiscard]] bool plays(const NoteHeading& like) const {
    return std::ranges::any_of(
        columns_, [&like](const NoteColumn& each) { return each.heading.rivals(like); });
  }

  void pass_over(std::size_t column) {
    const NoteHeading& heading = headings_[column];
    if (heading.is_bookkeeping() || (!heading.key.empty() && plays(heading))) return;
    const std::string place = grid_.place_of_heading(column);
    const std::string text = in_quotes(grid_.heading_text(column));
    if (heading.name == "pitch_bend") {
      warnings_.push_back(grid_.name() + ": the column pitch_bend is not played");
    } else if (!heading.key.empty()) {
      warnings_.push_back(
          fmt::format("{}: the cells under {} are no {}, so that column is not played", place, text,
                      heading.key));
    } else if (const auto meant = heading.slip_for(); meant && !plays({"", *meant})) {
      throw InputError(fmt::format(
          R"({}: unknown heading {}; did you mean "{}"? To pass over a column, name it _ in --header)",
          place, text, *meant));
    } else {
      warnings_.push_back(
          fmt::format("{}: unknown heading {}, so its column is not played", place, text));
    }
  }

  [[nodiscard]] Precise seconds_in(NoteTimes times, const NoteColumn& column) const {
    const auto given = [&](std::optional<double> value, std::string_view counts,
                           std::string_view need) {
      if (value) return *value;
      throw InputError(fmt::format("{}: {} counts {}; give {}",
                                   grid_.place_of_heading(column.index),
                                   in_quotes(grid_.heading_text(column.index)), counts, need));
    };
    switch (times) {
      case seconds: return 1;
      case milliseconds: return Precise(1) / 1000;
      case samples:
        return Precise(1) / given(options_.samples_per_second, "samples",
                                  "their rate, as in --times samples:44100");
      case ticks: {
        const double ticks_per_beat =
            given(options_.ticks_per_beat, "ticks",
                  "their number in a beat and the tempo, as in --times ticks:480 --tempo 120");
        return Precise(60) / given(options_.tempo, "ticks", "the tempo, as in --tempo 120") /
               ticks_per_beat;
      }
      default: return Precise(60) / given(options_.tempo, "beats", "the tempo, as in --tempo 120");
    }
  }

  void settle_times() {
    // Where one column counts beats, say, a column without a unit does too.
    std::optional<NoteTimes> plain = options_.times;
    for (const NoteColumn& column : columns_) {
      if (!plain && column.heading.is_time() && column.heading.times > milliseconds)
        plain = column.heading.times;
    }
    bool uses_tempo = false;
    const std::vector<double>& starts = contents_[columns_.front().index].numbers;
    for (NoteColumn& column : columns_) {
      if (!column.heading.is_time()) continue;
      const NoteTimes times = column.heading.times.value_or(plain.value_or(seconds));
      column.seconds_each = seconds_in(times, column);
      const bool is_musical = times > milliseconds && times != samples;
      uses_tempo |= is_musical;
      if (is_musical && column.heading.key != "duration" && !starts.empty())
        column.origin = std::min(starts.front(), 0.0);
    }
    if (options_.tempo && !uses_tempo) {
      throw InputError(
          grid_.name() +
          ": --tempo is for times in beats or ticks; if the table has those, add --times beats");
    }
    if (!plain) doubt_seconds();
  }

  // No piece has notes so long or so far apart, but a drone or an installation may.
  void doubt_seconds() {
    constexpr double kLongNote = 20;  // These two are seconds.
    constexpr double kLongPiece = 3600;
    const Content& starts = contents_[columns_.front().index];
    const NoteColumn& length =
        *std::ranges::find_if(columns_, &NoteHeading::is_length, &NoteColumn::heading);
    const std::vector<double>& lengths = contents_[length.index].numbers;
    if (starts.numbers.empty() || lengths.empty()) return;
    const auto middle = [](const std::vector<double>& numbers) {
      return numbers[numbers.size() / 2];
    };
    const bool are_ends = length.heading.key == "end";
    const double usual = middle(lengths) - (are_ends ? middle(starts.numbers) : 0);
    const double end =
        are_ends ? lengths.back() : std::max(starts.highest() + usual, lengths.back());
    const bool is_long = end > kLongPiece;
    if (usual < kLongNote && !(is_long && end > kLongNote * static_cast<double>(starts.filled)))
      return;
    (is_long ? warnings_ : advice_)
        .push_back(fmt::format(
            "{}: its times are read as seconds, so a usual note lasts {}{}; if they count "
            "something else, give "
            "--times samples:44100, --times ticks:480 or --times ms, and if not, --times seconds",
            grid_.name(), readable(Seconds(usual)),
            is_long ? fmt::format(" and the whole at least {:.1f} hours", end / kLongPiece) : ""));
  }

  void settle_pitches() {
    constexpr std::string_view kExample = "--header start,duration,frequency";
    if (!plays({"", "pitch"}) && !grid_.rows().empty()) {
      advice_.push_back(grid_.name() +
                        ": no column is known to hold the pitch, so every note is A4; to say which "
                        "does, name the columns, as in --header start,duration,pitch");
    }
    for (NoteColumn& column : columns_) {
      const Content& content = contents_[column.index];
      if (column.heading.key != "pitch" || content.numbers.empty()) continue;
      const std::string what =
          fmt::format("{}: the numbers under {}", grid_.place_of_heading(column.index),
                      in_quotes(grid_.heading_text(column.index)));
      const std::string remedy =
          fmt::format(R"(to play them as hertz, name that column "frequency", as in {})", kExample);
      if (column.heading.name == "value") {
        // Sonic Visualiser has hertz here, unless the notes came from a MIDI file.
        if (content.highest() > kHighestKey || !content.is_whole())
          column.heading.key = "frequency";
        if (column.heading.key == "pitch")
          advice_.push_back(fmt::format("{} are read as MIDI numbers; {}", what, remedy));
      } else if (content.looks_like_hertz()) {
        const std::string doubt =
            fmt::format("{} look like hertz, but a pitch is a MIDI number; {}", what, remedy);
        if (content.highest() > Pitch::kHighestKey) throw InputError(doubt);
        warnings_.push_back(doubt);
      }
    }
  }

  const NoteGrid& grid_;
  TableOptions options_;
  std::vector<NoteHeading> headings_;
  std::vector<Content> contents_;
  std::vector<NoteColumn> columns_;  // The starts come first.
  Warnings& warnings_;
  Warnings& advice_;
};

}  // namespace

std::vector<NoteColumn> choose_columns(const NoteGrid& grid, const TableOptions& options,
                                       Warnings& warnings, Warnings& advice) {
  return Chooser(grid, options, warnings, advice).choose();
}

}  // namespace adsr
