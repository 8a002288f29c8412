#include <algorithm>
#include <memory>
#include <utility>

#include "adsr/io/csv/curve_writer.h"
#include "adsr/io/csv/simplifier.h"

namespace adsr {
namespace {

// A track, and the column that it adds to.
struct ColumnTrack {
  const Plan* plan;
  const Plan::Track* track;
  std::size_t column;
  FrameRange frames;
  std::shared_ptr<const Timeline> timeline{};  // Only while it sounds.
};

struct Columns {
  std::string header = "time";
  std::size_t count = 0;
  std::vector<ColumnTrack> players;  // In the order that they begin.
  Frame end = 0;
};

Columns columns_of(std::span<const CurveSource> sources, Role role) {
  Columns columns;
  for (const CurveSource& source : sources) {
    const Score& score = source.plan->score();
    const std::string prefix = sources.size() > 1 ? source.name + ": " : "";
    std::vector<std::size_t> by_instrument;
    for (const Instrument& instrument : score.instruments) {
      by_instrument.push_back(columns.count);
      if (instrument.is_left_out || envelope_of(instrument, role) == nullptr) continue;
      columns.header.append(",").append(
          csv_field(score.is_preset ? source.name : prefix + instrument.name));
      ++columns.count;
    }
    for (const Plan::Track& track : source.tracks) {
      const FrameRange frames = track.frames(score.rate);
      columns.players.push_back(
          {source.plan, &track, by_instrument[score.notes[track.id].instrument], frames});
      columns.end = std::max(columns.end, frames.end);
    }
  }
  std::ranges::sort(columns.players, {}, [](const ColumnTrack& each) { return each.frames.begin; });
  return columns;
}

// Row by row, for at most a block.
std::vector<float> levels_of(std::span<const ColumnTrack> players, FrameRange rows,
                             const RowLayout& layout) {
  std::vector<float> levels(rows.size() * layout.values);
  for (const ColumnTrack& player : players) {
    const FrameRange frames = player.frames.within(rows);
    dsp::Block own(frames.size());
    player.timeline->fill(own.samples(), frames.begin, layout.rate);
    std::size_t cell = FrameRange{rows.begin, frames.begin}.size() * layout.values + player.column;
    for (const float level : own.samples()) {
      levels[cell] = std::max(levels[cell], level);
      cell += layout.values;
    }
  }
  return levels;
}

// Whether each row is the first or last of some voice's stage, or of the idle time before a voice.
std::vector<bool> corners_of(std::span<const ColumnTrack> players, FrameRange rows,
                             SampleRate rate) {
  std::vector<bool> corners(rows.size());
  const FrameRange around{rows.begin - 1, rows.end + 1};
  for (const ColumnTrack& player : players) {
    player.timeline->for_each_stretch(
        player.frames.within(around), rate, [&](const Stretch& /*stretch*/, FrameRange frames) {
          for (const Frame row : {frames.begin - 1, frames.begin}) {
            if (row >= rows.begin && row < rows.end)
              corners[static_cast<std::size_t>(row - rows.begin)] = true;
          }
        });
  }
  return corners;
}

}  // namespace

std::size_t write_wide_curves(std::span<const CurveSource> sources, const CurveTable& table,
                              const ProgressReport& progress) {
  constexpr std::size_t kMostCells = 1 << 16;  // In a job, which bounds memory for many columns.
  const Columns columns = columns_of(sources, table.role);
  const RowLayout layout{sources.front().plan->score().rate, columns.count, false};
  const FrameRange all = table.window.frames(layout.rate).within({0, columns.end});
  const auto step = static_cast<Frame>(std::clamp<std::size_t>(
      kMostCells / std::max<std::size_t>(columns.count, 1), 1, dsp::kBlockFrames));
  RowWriter writer(table.path, columns.header);
  Simplifier simplifier(writer, layout, table.tolerance.value_or(0));
  std::vector<ColumnTrack> sounding;
  auto next = columns.players.begin();
  for (Frame first = all.begin; first < all.end; first += step) {
    const FrameRange rows = all.within({first, first + step});
    std::erase_if(sounding, [first](const ColumnTrack& each) { return each.frames.end <= first; });
    for (; next != columns.players.end() && next->frames.begin <= rows.end; ++next) {
      if (next->frames.end <= first) continue;
      sounding.emplace_back(*next).timeline =
          std::make_shared<const Timeline>(next->plan->timeline(*next->track, table.role));
    }
    if (progress)
      progress(static_cast<double>(first - all.begin) / static_cast<double>(all.size()));
    if (!table.tolerance) {
      writer.add_job(rows.size(), [sounding, rows, layout](RowText& text) {
        text.add_rows(rows.begin, layout, levels_of(sounding, rows, layout));
      });
      continue;
    }
    const std::vector<float> levels = levels_of(sounding, rows, layout);
    const std::vector<bool> corners = corners_of(sounding, rows, layout.rate);
    for (std::size_t i = 0; i < rows.size(); ++i) {
      const Frame row = first + static_cast<Frame>(i);
      simplifier.add(row, std::span(levels).subspan(i * columns.count, columns.count),
                     corners[i] || row == all.begin || row == all.end - 1);
    }
  }
  return writer.commit();
}

}  // namespace adsr
