#include "adsr/io/audio/audio_writer.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <vector>

#include "adsr/core/decibels.h"
#include "adsr/core/text.h"
#include "adsr/dsp/mix.h"
#include "adsr/io/audio/audio_encoding.h"

namespace adsr {
namespace {

constexpr double kTurnedDownDb = -1;
constexpr float kLargestFloat = std::numeric_limits<float>::max();

FileEncoding choose_encoding(const AudioSource& source, const std::string& path,
                             const AudioOptions& options) {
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
  return {format, encoding, options.dither ? std::optional(options.seed) : std::nullopt};
}

// Plays a source any number of times, each time finding its peak and reporting progress.
class Player {
 public:
  Player(const AudioSource& source, const ProgressReport& progress)
      : source_(source), progress_(progress) {}

  [[nodiscard]] double peak() const { return peak_; }

  void measure() {
    scaled(1, kLargestFloat, kLargestFloat).play([](std::span<const float>) {});
  }

  // Samples are kept within `limit`, and no more are delivered once they would pass `give_up`.
  AudioSource scaled(double gain, float limit, double give_up) {
    AudioSource result = source_;
    result.play = [=, this](const AudioSink& sink) {
      std::vector<float> buffer;
      double done = 0;
      source_.play([&](std::span<const float> samples) {
        peak_ = std::max<double>(peak_, dsp::peak_of(samples));
        done += static_cast<double>(samples.size()) / source_.channels;
        if (progress_) progress_(done / static_cast<double>(source_.frames));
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
  const AudioSource& source_;
  const ProgressReport& progress_;
  double peak_ = 0;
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
  const FileEncoding how = choose_encoding(source, path, options);
  OutputFile file(path);
  if (how.format != AudioFormat::csv && file.is_terminal()) {
    throw InputError("audio is not written to a terminal; name a file with -o, or pipe it");
  }
  const bool turns_down = how.encoding != Encoding::float32 && !options.clip;
  const float limit = options.clip ? 1 : kLargestFloat;
  constexpr double kNoBound = std::numeric_limits<double>::infinity();
  Player player(source, progress);
  double gain = options.gain;

  // Most files fit, so one that can be started again is written on the way to finding its peak.
  bool is_written = !options.normalize_db && (!turns_down || file.can_seek());
  if (is_written) {
    encode_audio(player.scaled(gain, limit, turns_down ? kFullScale : kNoBound), how, file);
  } else {
    player.measure();
  }
  if (options.normalize_db && player.peak() > 0)
    gain = from_db(*options.normalize_db) / player.peak();
  if (options.normalize_db && player.peak() == 0)
    warnings.push_back(file.name() + ": silence cannot be normalized");

  const double peak = options.normalize_db && player.peak() > 0 ? from_db(*options.normalize_db)
                                                                : player.peak() * gain;
  if (peak > kFullScale && turns_down) {
    gain *= from_db(kTurnedDownDb) / peak;
    warnings.push_back(fmt::format(
        "{}: the peak of {:+.2f} dBFS would clip, so it is turned down by a gain of {:.2f} dB "
        "({:.4g}); --clip saturates instead",
        file.name(), to_db(peak), kTurnedDownDb - to_db(peak), from_db(kTurnedDownDb) / peak));
    if (std::exchange(is_written, false)) file.restart();
  } else if (peak > kFullScale && options.clip) {
    warnings.push_back(
        fmt::format("{}: the peak of {:+.2f} dBFS is clipped", file.name(), to_db(peak)));
  }
  if (!is_written) encode_audio(player.scaled(gain, limit, kNoBound), how, file);
  file.commit();
}

}  // namespace adsr
