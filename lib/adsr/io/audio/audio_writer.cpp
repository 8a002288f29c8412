#include "adsr/io/audio/audio_writer.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <deque>
#include <limits>
#include <vector>

#include "adsr/core/decibels.h"
#include "adsr/core/text.h"
#include "adsr/dsp/mix.h"
#include "adsr/io/audio/audio_encoding.h"
#include "adsr/io/audio/sound_encoder.h"

namespace adsr {
namespace {

constexpr double kTurnedDownDb = -1;
constexpr float kLargestFloat = std::numeric_limits<float>::max();

FileEncoding choose_encoding(const AudioSource& source, const std::string& path,
                             const AudioOptions& options, std::uint64_t dither_seed) {
  constexpr Frame kMost32BitBytes = (Frame{1} << 32) - 4096;  // Less room for the header.
  constexpr int kMostFlacRate = 655350;
  constexpr int kMostFineFlacRate = 65535;  // libsndfile keeps to what a frame's header can say.
  constexpr int kMostFlacChannels = 8;
  AudioFormat format = format_for(path, options);
  const Encoding encoding =
      options.encoding.value_or(format == AudioFormat::csv ? Encoding::float32 : Encoding::pcm24);
  const bool is_float = encoding == Encoding::float32;
  const bool is_huge = source.frames * source.channels * (bits_of(encoding) / 8) > kMost32BitBytes;
  const auto refuse_if = [&path](bool condition, const char* cause) {
    if (condition) throw InputError(fmt::format("{}: {}", path, cause));
  };
  refuse_if(format == AudioFormat::csv && !is_float, "CSV holds floats; leave out --encoding");
  refuse_if(format == AudioFormat::flac && is_float, "FLAC holds no floats; use pcm16 or pcm24");
  refuse_if(format == AudioFormat::flac &&
                (source.rate.per_second() > kMostFlacRate || source.channels > kMostFlacChannels),
            "FLAC holds rates up to 655350 and up to 8 channels; use WAV");
  refuse_if(format == AudioFormat::flac && source.rate.per_second() > kMostFineFlacRate &&
                source.rate.per_second() % 10 != 0,
            "above 65535 Hz, FLAC is written only at rates that are multiples of 10; use WAV");
  refuse_if(format == AudioFormat::aiff && is_huge, "AIFF holds at most 4 GiB; use WAV or FLAC");
  refuse_if(options.dither && is_float, "--dither is for pcm16 and pcm24");
  if (format == AudioFormat::wav && is_huge) format = AudioFormat::rf64;
  return {format, encoding, options.dither ? std::optional(dither_seed) : std::nullopt};
}

// Plays sources any number of times, finding the peak of them all and reporting progress.
class Player {
 public:
  explicit Player(const ProgressReport& progress) : progress_(progress) {}

  [[nodiscard]] double peak() const { return peak_; }

  void measure(const AudioSource& source) {
    scaled(source, 1, kLargestFloat, kLargestFloat).play([](std::span<const float>) {});
  }

  // Samples are kept within `limit`, and no more are delivered once any would pass `give_up`.
  AudioSource scaled(const AudioSource& source, double gain, float limit, double give_up) {
    AudioSource result = source;
    result.play = [=, this, &source](const AudioSink& sink) {
      std::vector<float> buffer;
      double done = 0;
      source.play([&](std::span<const float> samples) {
        peak_ = std::max<double>(peak_, dsp::peak_of(samples));
        done += static_cast<double>(samples.size()) / source.channels;
        if (progress_) progress_(done / static_cast<double>(source.frames));
        if (peak_ * gain > give_up) return;
        if (gain == 1 && peak_ <= limit) return sink(samples);
        buffer.resize(samples.size());
        dsp::scale(buffer, samples, static_cast<float>(std::min<double>(gain, kLargestFloat)),
                   limit);
        sink(buffer);
      });
    };
    return result;
  }

 private:
  const ProgressReport& progress_;
  double peak_ = 0;
};

// The files of some parts, which are opened together and appear together.
class PartFiles {
 public:
  PartFiles(std::span<const AudioOutput> parts, const AudioOptions& options)
      : parts_(parts), limit_(options.clip ? 1 : kLargestFloat) {
    // Each has its own dither, since the same would add up louder.
    for (const AudioOutput& part : parts) {
      encodings_.push_back(
          choose_encoding(part.source, part.path, options, options.seed + encodings_.size()));
    }
    for (std::size_t i = 0; i < parts.size(); ++i) {
      const OutputFile& file = files_.emplace_back(parts[i].path);
      if (encodings_[i].format != AudioFormat::csv && file.is_terminal())
        throw InputError("audio is not written to a terminal; name a file with -o, or pipe it");
    }
  }

  [[nodiscard]] const std::string& name() const { return files_.front().name(); }

  [[nodiscard]] bool has_integers() const {
    return std::ranges::any_of(
        encodings_, [](const FileEncoding& how) { return how.encoding != Encoding::float32; });
  }

  [[nodiscard]] bool can_restart() const {
    return std::ranges::all_of(files_, &OutputFile::can_seek);
  }

  void encode(Player& player, double gain, double give_up) {
    for (std::size_t i = 0; i < parts_.size(); ++i)
      encode_audio(player.scaled(parts_[i].source, gain, limit_, give_up), encodings_[i],
                   files_[i]);
  }

  void warn_of_lost_speakers(Warnings& warnings) const {
    for (std::size_t i = 0; i < parts_.size(); ++i) {
      const auto& [format, encoding, dither] = encodings_[i];
      const AudioSource& source = parts_[i].source;
      if (source.speakers.empty() || format == AudioFormat::csv ||
          SoundEncoder(source, format, encoding, [](std::int64_t, std::string_view) {
          }).keeps_speakers())
        continue;
      warnings.push_back(
          files_[i].name() +
          ": it cannot hold the recording's speaker layout, so players may send channels "
          "to the wrong speakers; WAV holds most layouts");
    }
  }

  void restart() { std::ranges::for_each(files_, &OutputFile::restart); }

  void commit() {
    std::ranges::for_each(files_, &OutputFile::close);
    std::ranges::for_each(files_, &OutputFile::commit);
  }

 private:
  std::span<const AudioOutput> parts_;
  float limit_;
  std::vector<FileEncoding> encodings_;
  std::deque<OutputFile> files_;
};

}  // namespace

AudioFormat format_for(const std::string& path, const AudioOptions& options) {
  if (options.format) return *options.format;
  std::string extension = extension_of(path);
  if (extension.empty() || extension == ".wave") return AudioFormat::wav;
  if (extension == ".aif") return AudioFormat::aiff;
  const auto* const found = std::ranges::find(kFormatNames, extension.erase(0, 1));
  if (found != kFormatNames.end()) return static_cast<AudioFormat>(found - kFormatNames.begin());
  throw InputError(fmt::format("{}: unknown extension {}; use one of {}, or give --format", path,
                               in_quotes(extension), fmt::join(kFormatNames, ", ")));
}

void write_audio(const AudioSource& source, const std::string& path, const AudioOptions& options,
                 Warnings& warnings, const ProgressReport& progress) {
  write_audio_parts(std::array{AudioOutput{source, path}}, std::nullopt, options, warnings,
                    progress);
}

void write_audio_parts(std::span<const AudioOutput> parts, const std::optional<AudioSource>& whole,
                       const AudioOptions& options, Warnings& warnings,
                       const ProgressReport& progress) {
  constexpr double kNoBound = std::numeric_limits<double>::infinity();
  PartFiles files(parts, options);
  files.warn_of_lost_speakers(warnings);
  const bool turns_down = files.has_integers() && !options.clip;
  Player player(progress);
  if (whole && (options.normalize_db || turns_down)) player.measure(*whole);
  const double whole_peak = player.peak();

  // Most files fit, so those that can be started again are written on the way to finding the peak.
  const bool measures_first =
      (options.normalize_db && !whole) || (turns_down && !files.can_restart());
  for (const AudioOutput& part : parts.first(measures_first ? parts.size() : 0))
    player.measure(part.source);
  const double normalized_peak = whole ? whole_peak : player.peak();
  const bool normalizes = options.normalize_db && normalized_peak > 0;
  double gain = normalizes ? from_db(*options.normalize_db) / normalized_peak : options.gain;
  if (options.normalize_db && !normalizes)
    warnings.push_back(files.name() + ": silence cannot be normalized");
  bool is_written = !measures_first;
  if (is_written) files.encode(player, gain, turns_down ? kFullScale : kNoBound);

  const double peak = normalizes
                          ? from_db(*options.normalize_db) * (player.peak() / normalized_peak)
                          : player.peak() * gain;
  const std::string_view of_what = whole && player.peak() == whole_peak ? " in the whole mix" : "";
  if (peak > kFullScale && turns_down) {
    gain *= from_db(kTurnedDownDb) / peak;
    warnings.push_back(fmt::format(
        "{}: the peak of {:+.2f} dBFS{} would clip, so {} turned down by a gain of {:.2f} dB "
        "({:.4g}); --clip saturates instead",
        files.name(), to_db(peak), of_what, parts.size() > 1 ? "every file is" : "it is",
        kTurnedDownDb - to_db(peak), from_db(kTurnedDownDb) / peak));
    if (std::exchange(is_written, false)) files.restart();
  } else if (peak > kFullScale && options.clip) {
    warnings.push_back(fmt::format("{}: the peak of {:+.2f} dBFS{} is clipped", files.name(),
                                   to_db(peak), of_what));
  }
  if (!is_written) files.encode(player, gain, kNoBound);
  files.commit();
}

}  // namespace adsr
