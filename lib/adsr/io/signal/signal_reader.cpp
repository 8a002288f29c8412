#include "adsr/io/signal/signal_reader.h"

#include <fmt/format.h>
#include <sys/mman.h>
#include <unistd.h>

#include <algorithm>
#include <cmath>
#include <memory>

#include "adsr/core/number.h"
#include "adsr/core/text.h"
#include "adsr/io/audio/audio_reader.h"
#include "adsr/io/csv/columns.h"
#include "adsr/io/csv/list.h"
#include "adsr/io/csv/rows.h"
#include "adsr/io/csv/table.h"
#include "adsr/io/file/decode_text.h"
#include "adsr/io/file/foreign_format.h"
#include "adsr/io/file/input_file.h"
#include "adsr/io/file/naming_errors.h"
#include "adsr/io/signal/channels.h"
#include "adsr/io/signal/decibels.h"
#include "adsr/io/signal/time_axis.h"
#include "adsr/io/signal/time_grid.h"

namespace adsr {
namespace {

// With small pages, touching the memory for the first time takes as long as all that checks it.
void reserve_large(std::vector<float>& samples, std::size_t count) {
  samples.reserve(count);
#ifdef MADV_HUGEPAGE
  constexpr std::size_t kHugePage = std::size_t{2} << 20;
  void* first = samples.data();
  std::size_t bytes = count * sizeof(float);
  if (std::align(kHugePage, kHugePage, first, bytes) != nullptr)
    ::madvise(first, bytes, MADV_HUGEPAGE);
#endif
}

Channels read_channels(AudioReader& audio) {
  constexpr std::size_t kBlockFrames = 4096;
  const auto count = static_cast<std::size_t>(audio.channels());
  const auto frames = static_cast<std::size_t>(audio.frames());
  Channels channels(count);
  std::vector<float> block;
  // It grows with what is read, since a header may promise more than the file has.
  for (std::size_t done = 0; done < frames; done += kBlockFrames) {
    const std::size_t size = std::min(kBlockFrames, frames - done);
    block.resize(size * count);
    audio.read(block);
    for (std::size_t c = 0; c < count; ++c) {
      if (done == 0) reserve_large(channels[c], std::min(frames, (std::size_t{1} << 26) / count));
      if (count == 1) {
        channels[c].insert(channels[c].end(), block.begin(), block.end());
        continue;
      }
      channels[c].resize(done + size);
      for (std::size_t i = 0; i < size; ++i) channels[c][done + i] = block[i * count + c];
    }
  }
  return channels;
}

Signal read_audio(AudioReader& audio, const std::string& name, const SignalOptions& options) {
  const auto refuse = [&name](const std::string& cause) { throw InputError(name + ": " + cause); };
  const double rate = audio.rate().per_second();
  if (options.rate && *options.rate != rate) {
    refuse(fmt::format("its rate is {}, but --rate says {}", rate, *options.rate));
  }
  if (options.time_unit) refuse("--time-unit is for CSV, and this is an audio file");
  if (static_cast<double>(audio.frames()) * audio.channels() > kMostSignalSamples) {
    refuse(fmt::format("{} frames of {} exceed the limit of {} samples", audio.frames(),
                       counted(static_cast<std::size_t>(audio.channels()), "channel"),
                       kMostSignalSamples));
  }
  const double chosen = options.column ? parse_number(*options.column).value_or(0) : 1;
  if (chosen < 1 || chosen > audio.channels() || chosen != std::floor(chosen)) {
    refuse(fmt::format("it has no channel {}; --column takes a number from 1 to {}",
                       in_quotes(options.column.value_or("")), audio.channels()));
  }
  Channels channels = read_channels(audio);
  Signal signal{{}, rate};
  auto index = static_cast<std::size_t>(chosen) - 1;
  if (options.column) {
    signal.samples = std::move(channels[index]);
  } else {
    index = take_channels(signal, std::move(channels));
  }
  if (audio.channels() > 1) signal.column = fmt::format("channel {}", index + 1);
  return signal;
}

// `columns` describes each of the levels.
Signal signal_of(csv::Rows rows, std::span<const std::string> columns, const AxisLabel& label,
                 const SignalOptions& options, Warnings& warnings) {
  if (rows.is_in_decibels) {
    for (std::vector<float>& levels : rows.levels) convert_decibels(levels);
  }
  Signal signal;
  signal.column = columns[take_channels(signal, std::move(rows.levels))];
  place_in_time(signal, rows.times, label, options, warnings);
  if (rows.is_in_decibels) refuse_rectified_audio(signal, options.kind);
  return signal;
}

bool is_own_curve(const csv::Table& table) {
  return std::ranges::all_of(std::array{"voice", "stage", "level"}, [&table](const char* name) {
    return std::ranges::count(table.columns, name, &csv::Column::name) > 0;
  });
}

Signal read_text(std::string_view text, const SignalOptions& options, Warnings& warnings) {
  if (std::optional<csv::List> list = csv::read_list(text)) {
    if (options.column && parse_number(*options.column) != 1)
      throw InputError("it is one list of levels, so --column has nothing to pick");
    return signal_of({{}, {std::move(list->levels)}, list->statements.is_in_decibels},
                     std::array{std::string()}, {.rate = list->statements.rate}, options, warnings);
  }
  const csv::Table table = csv::find_table(text);
  const csv::Selection selection = select_columns(table, options);
  std::vector<std::string> columns;
  columns.reserve(selection.levels.size());
  for (const std::size_t i : selection.levels) columns.push_back(describe_column(table, i));
  const bool is_clock = selection.axis && table.columns[*selection.axis].is_clock;
  csv::Rows rows = read_rows(table, selection, warnings);
  if (is_own_curve(table) && rows.levels.size() == 1)
    fill_gaps_with_silence(rows.times, rows.levels.front());
  return signal_of(std::move(rows), columns,
                   {selection.unit, selection.is_named_time, is_clock, table.statements.rate,
                    selection.may_be_logic},
                   options, warnings);
}

}  // namespace

Signal read_signal(const std::string& path, const SignalOptions& options, Warnings& warnings) {
  const std::string name = input_name(path);
  const Descriptor file = open_seekable_input(path);
  // libsndfile takes the byte-order mark of UTF-16 for the header of an MPEG frame.
  const bool is_wide_text = read_at(file, 0, 2) == "\xFF\xFE";
  if (!is_wide_text && regular_size(file).value_or(1) > 0) {
    if (std::optional<AudioReader> audio = AudioReader::open(file, name)) {
      return read_audio(*audio, name, options);
    }
  }
  if (const std::optional<ForeignFormat> foreign = foreign_format(file))
    throw InputError(name + ": " + foreign->refusal);
  ::lseek(file.get(), 0, SEEK_SET);
  return read_csv_signal(read_all(file, name), name, options, warnings);
}

Signal read_audio_signal(const std::string& path, const std::string& name) {
  const Descriptor file = open_seekable_input(path);
  std::optional<AudioReader> audio = AudioReader::open(file, name);
  if (!audio) throw InputError(name + ": it is not audio of a known format, such as WAV");
  return read_audio(*audio, name, {});
}

Signal read_csv_signal(std::string bytes, const std::string& name, const SignalOptions& options,
                       Warnings& warnings) {
  std::string text;
  try {
    text = decode_text(std::move(bytes), name);
  } catch (const InputError& error) {
    throw InputError(std::string(error.what()) + ", nor is it audio of a known format");
  }
  Warnings remarks;
  Signal signal = naming_errors(name, [&] { return read_text(text, options, remarks); });
  for (const std::string& remark : remarks) warnings.push_back(fmt::format("{}: {}", name, remark));
  return signal;
}

}  // namespace adsr
