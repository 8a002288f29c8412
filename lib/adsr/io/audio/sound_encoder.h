#pragma once

#include <sndfile.h>

#include <cstdint>
#include <exception>
#include <functional>
#include <optional>
#include <span>
#include <string>
#include <string_view>

#include "adsr/io/audio/format.h"
#include "adsr/render/audio_source.h"

namespace adsr {

/// Encodes through libsndfile into a callback, so that every failed write is seen (the library
/// itself loses some) and a pipe can be served. Throws OutputError, or what the callback threw.
class SoundEncoder {
 public:
  /// Takes bytes for a position in the file. Headers are written again at the end.
  using Store = std::function<void(std::int64_t, std::string_view)>;

  SoundEncoder(const AudioSource& source, AudioFormat format, Encoding encoding, Store store);
  SoundEncoder(const SoundEncoder&) = delete;
  SoundEncoder& operator=(const SoundEncoder&) = delete;
  ~SoundEncoder();

  /// Bytes so far; just after opening, those of the header.
  [[nodiscard]] std::int64_t size() const { return size_; }

  /// Whether the file can say where the source's channels belong.
  [[nodiscard]] bool keeps_speakers() const { return keeps_speakers_; }

  void write(std::span<const float> samples);
  void write(std::span<const std::int32_t> samples);

  /// Leaves a hole up to `frame`. Not for FLAC.
  void skip_to(Frame frame);

  void finish();

 private:
  struct Samples {
    std::int64_t begin;
    std::int64_t bytes;
  };

  sf_count_t seek(sf_count_t offset, int whence);
  sf_count_t take(std::string_view bytes) noexcept;
  void flush();
  void check(bool succeeded);

  Store store_;
  std::string buffer_;  // libsndfile writes integers a few kilobytes at a time.
  std::int64_t buffer_position_ = 0;
  std::int64_t position_ = 0;
  std::int64_t size_ = 0;
  std::optional<Samples> odd_aiff_;
  bool keeps_speakers_ = true;
  std::exception_ptr error_;
  SNDFILE* file_ = nullptr;
};

}  // namespace adsr
