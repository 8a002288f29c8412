#include "adsr/io/score/note_columns.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <array>
#include <tuple>

#include "adsr/core/text.h"
#include "adsr/io/score/column_content.h"
#include "adsr/score/pitch.h"

namespace adsr {
namespace {

using Sureness = NoteHeading::Sureness;
using enum NoteTimes;

class Chooser {
 public:
  Chooser(const NoteGrid& grid, TableOptions options, Warnings& warnings, Warnings& advice)
      : grid_(grid),
        options_(std::move(options)),
        headings_(grid.headings()),
        warnings_(warnings),
        advice_(advice) {}

  std::vector<PlayedColumn> choose() && {
    know_programs();
    for (std::size_t i = 0; i < headings_.size(); ++i)
      contents_.push_back(survey_column(grid_, i, headings_[i]));
    // The lengths follow the unit of the starts.
    for (const bool are_starts : {true, false}) {
      for (std::size_t i = 0; i < headings_.size(); ++i) {
        if (headings_[i].is_start() == are_starts && is_played(i))
          columns_.push_back({i, headings_[i]});
      }
    }
    pass_over_the_rest();
    settle_times();
    doubt_offsets();
    settle_pitches();
    std::ranges::sort(columns_, {}, &PlayedColumn::index);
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
        columns_, [&like](const PlayedColumn& each) { return each.heading.rivals(like); });
  }

  [[nodiscard]] std::string quoted(std::size_t column) const {
    return in_quotes(grid_.heading_text(column));
  }

  // The table's own header as an option, with one column renamed.
  [[nodiscard]] std::string header_with(std::size_t column, std::string_view name) const {
    std::vector<std::string> names;
    for (std::size_t i = 0; i < headings_.size(); ++i) {
      const bool is_kept = std::ranges::count(columns_, i, &PlayedColumn::index) > 0;
      const NoteHeading& heading = headings_[i];
      constexpr std::array<std::string_view, 6> kUnits{"_s",     "_ms",      "_quarters",
                                                       "_beats", "_samples", "_ticks"};
      const std::string unit = heading.is_time() && heading.times
                                   ? std::string(kUnits[static_cast<std::size_t>(*heading.times)])
                               : heading.unit == "db" ? "_db"
                                                      : "";
      names.push_back(i == column ? std::string(name)
                      : is_kept   ? std::string(heading.key) + unit
                                  : "_");
    }
    return shorten(fmt::format("--header {}", fmt::join(names, ",")), 300);
  }

  void pass_over_the_rest() {
    std::vector<std::string> unknown;
    for (std::size_t i = 0; i < headings_.size(); ++i) {
      const NoteHeading& heading = headings_[i];
      if (heading.is_bookkeeping() || (!heading.key.empty() && plays(heading))) continue;
      if (const auto meant = heading.slip_for();
          heading.key.empty() && meant && !plays({"", *meant})) {
        throw InputError(
            fmt::format(R"({}: unknown heading {}; did you mean "{}"? To skip it, give {})",
                        grid_.place_of_heading(i), quoted(i), *meant, header_with(i, "_")));
      }
      if (!spare_column_) spare_column_ = i;
      if (heading.name == "pitch_bend") {
        warnings_.push_back(grid_.name() + ": the column pitch_bend is not played");
      } else if (!heading.key.empty()) {
        warnings_.push_back(
            fmt::format("{}: the cells under {} are no {}, so that column is not played",
                        grid_.place_of_heading(i), quoted(i), heading.key));
      } else {
        unknown.push_back(unknown.empty() ? fmt::format("{}: unknown heading {}",
                                                        grid_.place_of_heading(i), quoted(i))
                                          : quoted(i));
      }
    }
    if (unknown.empty()) return;
    const std::string others =
        shorten(fmt::format("{}", fmt::join(std::span(unknown).subspan(1), ", ")), 300);
    warnings_.push_back(fmt::format("{}, so its column is not played{}", unknown.front(),
                                    others.empty() ? "" : "; nor are " + others));
  }

  [[nodiscard]] Precise seconds_in(NoteTimes times, const PlayedColumn& column) const {
    const auto given = [&](std::optional<double> value, std::string_view counts,
                           std::string_view need) {
      if (value) return *value;
      throw InputError(fmt::format("{}: {} counts {}; give {}",
                                   grid_.place_of_heading(column.index), quoted(column.index),
                                   counts, need));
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
    for (const PlayedColumn& column : columns_) {
      if (!plain && column.heading.is_time() && column.heading.times > milliseconds)
        plain = column.heading.times;
    }
    bool uses_tempo = false;
    const std::vector<double>& starts = contents_[columns_.front().index].numbers;
    for (PlayedColumn& column : columns_) {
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
    constexpr double kLongNote = 20;  // These three are seconds.
    constexpr double kLongWholeNote =
        6;  // Where all times are whole numbers, as steps of a grid are.
    constexpr double kLongPiece = 3600;
    const PlayedColumn& start = columns_.front();
    const PlayedColumn& length =
        *std::ranges::find_if(columns_, &NoteHeading::is_length, &PlayedColumn::heading);
    const ColumnContent& starts = contents_[start.index];
    const ColumnContent& lengths = contents_[length.index];
    for (const auto& [plain, other] : {std::pair{&start, &length}, {&length, &start}}) {
      if (other->heading.times != milliseconds || contents_[plain->index].highest() == 0) continue;
      advice_.push_back(fmt::format(
          "{}: {} has no unit, so it is read as seconds, although {} is in milliseconds; give "
          "--times ms or --times seconds",
          grid_.place_of_heading(plain->index), quoted(plain->index), quoted(other->index)));
    }
    if (starts.numbers.empty() || lengths.numbers.empty()) return;
    const bool are_ends = length.heading.key == "end";
    const double usual = lengths.middle() - (are_ends ? starts.middle() : 0);
    const double end = std::max(starts.highest() + (are_ends ? 0 : usual), lengths.highest());
    const bool is_long = end > kLongPiece;
    const bool is_on_grid = starts.filled > 2 && starts.is_whole() && lengths.is_whole();
    const bool is_sparse = is_long && end > kLongNote * static_cast<double>(starts.filled);
    if (usual < (is_on_grid ? kLongWholeNote : kLongNote) && !is_sparse) return;
    (is_long ? warnings_ : advice_)
        .push_back(fmt::format(
            "{}: its times are read as seconds, so a usual note lasts {}{}; if they count "
            "something else, give "
            "--times samples:44100, --times ticks:480 or --times ms, and if not, --times seconds",
            grid_.name(), readable(Seconds(usual)),
            is_long ? fmt::format(" and the whole at least {:.1f} hours", end / kLongPiece) : ""));
  }

  // Unless a score is flattened, music21 counts each offset from the start of its measure.
  void doubt_offsets() {
    constexpr double kLongestMeasure = 8;  // Quarter notes.
    const ColumnContent& starts = contents_[columns_.front().index];
    if (columns_.front().heading.name == "offset" && has("measure") && starts.falls_back &&
        starts.highest() < kLongestMeasure)
      warnings_.push_back(grid_.name() +
                          ": its offsets seem to count from the start of each measure, but are "
                          "played from the start of the piece");
  }

  void settle_pitch(PlayedColumn& column) {
    constexpr double kLowestAudibleKey = 12;
    const ColumnContent& content = contents_[column.index];
    const std::string what = fmt::format(
        "{}: the numbers under {}", grid_.place_of_heading(column.index), quoted(column.index));
    const std::string as_hertz =
        "to play them as hertz, give " + header_with(column.index, "frequency");
    if (column.heading.name == "value") {
      // Sonic Visualiser, which also writes a label, has hertz here unless the notes came from
      // MIDI.
      const bool is_hertz = content.looks_like_hertz() || (has("label") && !content.is_whole());
      if (is_hertz) column.heading.key = "frequency";
      if (content.looks_like_hertz()) return;
      advice_.push_back(is_hertz
                            ? what + " are read as hertz; to play them as MIDI numbers, give " +
                                  header_with(column.index, "pitch")
                            : what + " are read as MIDI numbers; " + as_hertz);
    } else if (content.looks_like_hertz()) {
      const std::string doubt =
          what + " look like hertz, but a pitch is a MIDI number; " + as_hertz;
      if (content.highest() > Pitch::kHighestKey) throw InputError(doubt);
      warnings_.push_back(doubt);
    } else if (content.lowest() <= 0 && content.highest() > kLowestAudibleKey) {
      advice_.push_back(fmt::format(
          R"({} include {}, which is played as a key far too low to hear; for silence, write "rest")",
          what, content.lowest()));
    }
  }

  void settle_pitches() {
    if (!plays({"", "pitch"}) && !grid_.rows().empty()) {
      advice_.push_back(fmt::format(
          "{}: no column is known to hold the pitch, so every note is A4; name that column, as in "
          "{}",
          grid_.name(),
          spare_column_ ? header_with(*spare_column_, "pitch") : "--header start,duration,pitch"));
    }
    for (PlayedColumn& column : columns_) {
      if (column.heading.key == "pitch" && !contents_[column.index].numbers.empty())
        settle_pitch(column);
    }
  }

  const NoteGrid& grid_;
  TableOptions options_;
  std::vector<NoteHeading> headings_;
  std::vector<ColumnContent> contents_;
  std::vector<PlayedColumn> columns_;        // The starts come first.
  std::optional<std::size_t> spare_column_;  // The first that is passed over with a warning.
  Warnings& warnings_;
  Warnings& advice_;
};

}  // namespace

std::vector<PlayedColumn> choose_columns(const NoteGrid& grid, const TableOptions& options,
                                         Warnings& warnings, Warnings& advice) {
  return Chooser(grid, options, warnings, advice).choose();
}

}  // namespace adsr
