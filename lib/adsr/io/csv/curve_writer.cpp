#include "adsr/io/csv/curve_writer.h"

#include <fmt/format.h>

#include <algorithm>
#include <memory>

#include "adsr/io/csv/simplifier.h"

namespace adsr {
namespace {

constexpr auto kBlock = static_cast<Frame>(dsp::kBlockFrames);

FrameRange rows_of(const CurveSource& source, const Plan::Track& track, TimeWindow window) {
  const SampleRate rate = source.plan->score().rate;
  return window.frames(rate).within(track.frames(rate));
}

// The rows of one track. What it refers to must outlive it.
class TrackRows {
 public:
  TrackRows(const CurveSource& source, const Plan::Track& track, Role role,
            std::span<const NoteColumn> note_columns, bool names_input)
      : source_(source),
        track_(track),
        rate_(source.plan->score().rate),
        timeline_(source.plan->timeline(track, role)),
        note_columns_(note_columns),
        names_input_(names_input) {}

  // For at most a block.
  void format(FrameRange rows, RowText& text) const {
    timeline_.for_each_stretch(rows, rate_, [&](const Stretch& stretch, FrameRange frames) {
      dsp::Block levels(frames.size());
      timeline_.fill(levels.samples(), frames.begin, rate_);
      text.add_rows(frames.begin, layout_of(stretch, frames.begin), levels.samples());
    });
  }

  void simplify(FrameRange rows, double tolerance, RowWriter& writer) const {
    timeline_.for_each_stretch(rows, rate_, [&](const Stretch& stretch, FrameRange frames) {
      Simplifier simplifier(writer, layout_of(stretch, frames.begin), tolerance);
      const Frame last = frames.end - 1;
      // Of a straight line, only the ends need to be looked at.
      const Frame step = stretch.is_straight() ? std::max<Frame>(last - frames.begin, 1) : kBlock;
      for (Frame first = frames.begin; first <= last; first += step) {
        dsp::Block block(stretch.is_straight() ? 1 : frames.within({first, first + kBlock}).size());
        timeline_.fill(block.samples(), first, rate_);
        for (std::size_t i = 0; i < block.size(); ++i) {
          const Frame frame = first + static_cast<Frame>(i);
          simplifier.add(frame, block.samples().subspan(i, 1),
                         frame == frames.begin || frame == last);
        }
      }
    });
  }

 private:
  [[nodiscard]] std::string field_of(NoteColumn column, const Note& note) const {
    if (column != NoteColumn::instrument)
      return fmt::format("{}", column == NoteColumn::pitch ? note.pitch.key : note.velocity);
    const std::string& name = source_.plan->score().instruments[note.instrument].name;
    return csv_field(name.empty() ? source_.name : name);
  }

  [[nodiscard]] RowLayout layout_of(const Stretch& stretch, Frame frame) const {
    RowLayout layout{rate_};
    layout.before =
        fmt::format(",{},{:d},{}", track_.id, stretch.gate, csv_field(stretch.stage().name));
    const Note& note = source_.plan->note_at(track_.voices.front(), lookup_time(frame, rate_));
    for (const NoteColumn column : note_columns_)
      layout.after.append(",").append(field_of(column, note));
    if (names_input_) layout.after.append(",").append(csv_field(source_.name));
    return layout;
  }

  const CurveSource& source_;
  const Plan::Track& track_;
  SampleRate rate_;
  Timeline timeline_;
  std::span<const NoteColumn> note_columns_;
  bool names_input_;
};

}  // namespace

std::size_t write_curves(std::span<const CurveSource> sources, const CurveTable& table,
                         std::span<const NoteColumn> note_columns, const ProgressReport& progress) {
  const bool names_input = sources.size() > 1;
  std::string header = "frame,time,voice,gate,stage,level";
  for (const NoteColumn column : note_columns)
    header.append(",").append(kNoteColumnNames[static_cast<std::size_t>(column)]);
  RowWriter writer(table.path, header + (names_input ? ",input" : ""));
  double total = 0;
  for (const CurveSource& source : sources) {
    for (const Plan::Track& track : source.tracks)
      total += static_cast<double>(rows_of(source, track, table.window).size());
  }
  double done = 0;
  const auto report = [&](FrameRange frames) {
    done += static_cast<double>(frames.size());
    if (progress) progress(done / total);
  };
  for (const CurveSource& source : sources) {
    for (const Plan::Track& track : source.tracks) {
      const FrameRange all = rows_of(source, track, table.window);
      if (all.empty()) continue;
      const auto rows =
          std::make_shared<const TrackRows>(source, track, table.role, note_columns, names_input);
      if (table.tolerance) {
        rows->simplify(all, *table.tolerance, writer);
        report(all);
        continue;
      }
      for (Frame first = all.begin; first < all.end; first += kBlock) {
        const FrameRange frames = all.within({first, first + kBlock});
        writer.add_job(frames.size(),
                       [rows, frames](RowText& text) { rows->format(frames, text); });
        report(frames);
      }
    }
  }
  return writer.commit();
}

}  // namespace adsr
