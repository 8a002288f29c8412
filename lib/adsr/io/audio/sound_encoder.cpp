#include "adsr/io/audio/sound_encoder.h"

#include <algorithm>
#include <cstdio>
#include <utility>
#include <vector>

#include "adsr/core/error.h"

namespace adsr {
namespace {

constexpr std::size_t kEncodedBufferBytes = 1 << 17;

int format_code(AudioFormat format, Encoding encoding, bool names_speakers) {
  const int samples = encoding == Encoding::pcm16   ? SF_FORMAT_PCM_16
                      : encoding == Encoding::pcm24 ? SF_FORMAT_PCM_24
                                                    : SF_FORMAT_FLOAT;
  switch (format) {
    case AudioFormat::rf64: return SF_FORMAT_RF64 | samples;
    case AudioFormat::flac: return SF_FORMAT_FLAC | samples;
    case AudioFormat::aiff: return SF_FORMAT_AIFF | samples;
    default: return (names_speakers ? SF_FORMAT_WAVEX : SF_FORMAT_WAV) | samples;
  }
}

// FLAC states no layout, but has one for each number of channels. A WAV file may call its last pair
// either rear or side.
bool is_flac_layout(std::vector<int> speakers) {
  constexpr int kLeft = SF_CHANNEL_MAP_LEFT;
  constexpr int kRight = SF_CHANNEL_MAP_RIGHT;
  constexpr int kCentre = SF_CHANNEL_MAP_CENTER;
  constexpr int kLow = SF_CHANNEL_MAP_LFE;
  constexpr int kRearLeft = SF_CHANNEL_MAP_REAR_LEFT;
  constexpr int kRearRight = SF_CHANNEL_MAP_REAR_RIGHT;
  constexpr int kSideLeft = SF_CHANNEL_MAP_SIDE_LEFT;
  constexpr int kSideRight = SF_CHANNEL_MAP_SIDE_RIGHT;
  const std::vector<std::vector<int>> layouts{
      {kLeft, kRight, kCentre},
      {kLeft, kRight, kRearLeft, kRearRight},
      {kLeft, kRight, kCentre, kRearLeft, kRearRight},
      {kLeft, kRight, kCentre, kLow, kRearLeft, kRearRight},
      {kLeft, kRight, kCentre, kLow, SF_CHANNEL_MAP_REAR_CENTER, kRearLeft, kRearRight},
      {kLeft, kRight, kCentre, kLow, kRearLeft, kRearRight, kRearLeft, kRearRight}};
  std::ranges::replace(speakers, kSideLeft, kRearLeft);
  std::ranges::replace(speakers, kSideRight, kRearRight);
  return std::ranges::count(layouts, speakers) > 0;
}

SoundEncoder& encoder_of(void* pointer) {
  return *static_cast<SoundEncoder*>(pointer);
}

}  // namespace

SoundEncoder::SoundEncoder(const AudioSource& source, AudioFormat format, Encoding encoding,
                           Store store) {
  // Opening writes the header several times, and an early one may be longer than the last.
  std::string header;
  store_ = [&header](std::int64_t position, std::string_view bytes) {
    header.replace(static_cast<std::size_t>(position), bytes.size(), bytes);
  };
  SF_VIRTUAL_IO callbacks{[](void* self) -> sf_count_t { return encoder_of(self).size_; },
                          [](sf_count_t offset, int whence, void* self) {
                            return encoder_of(self).seek(offset, whence);
                          },
                          [](void*, sf_count_t, void*) -> sf_count_t { return 0; },
                          [](const void* bytes, sf_count_t count, void* self) {
                            return encoder_of(self).take(
                                {static_cast<const char*>(bytes), static_cast<std::size_t>(count)});
                          },
                          [](void* self) -> sf_count_t { return encoder_of(self).position_; }};
  SF_INFO info{};
  info.samplerate = source.rate.per_second();
  info.channels = source.channels;
  info.format = format_code(format, encoding, !source.speakers.empty());
  file_ = sf_open_virtual(&callbacks, SFM_WRITE, &info, this);
  check(file_ != nullptr);
  // A PEAK chunk holds the clock time. On RF64, which has none, this same call would add one.
  if (format != AudioFormat::rf64) sf_command(file_, SFC_SET_ADD_PEAK_CHUNK, nullptr, SF_FALSE);
  if (std::vector<int> map = source.speakers; !map.empty()) {
    keeps_speakers_ = format == AudioFormat::flac
                          ? is_flac_layout(map)
                          : sf_command(file_, SFC_SET_CHANNEL_MAP_INFO, map.data(),
                                       static_cast<int>(std::span(map).size_bytes())) == SF_TRUE;
  }
  // FLAC writes no header before its first samples, and there may be none.
  sf_command(file_, SFC_UPDATE_HEADER_NOW, nullptr, 0);
  flush();
  size_ = position_;
  buffer_position_ = 0;
  buffer_ = header.substr(0, static_cast<std::size_t>(size_));
  store_ = std::move(store);
  const std::int64_t sample_bytes = source.frames * source.channels * (bits_of(encoding) / 8);
  if (format == AudioFormat::aiff && sample_bytes % 2 != 0) odd_aiff_ = {size_, sample_bytes};
}

SoundEncoder::~SoundEncoder() {
  if (file_ == nullptr) return;
  store_ = [](std::int64_t, std::string_view) {};
  sf_close(file_);
}

sf_count_t SoundEncoder::seek(sf_count_t offset, int whence) {
  return position_ = offset + (whence == SEEK_CUR ? position_ : whence == SEEK_END ? size_ : 0);
}

sf_count_t SoundEncoder::take(std::string_view bytes) noexcept {
  if (error_) return 0;
  try {
    const bool continues = position_ == buffer_position_ + std::ssize(buffer_);
    if (!continues || buffer_.size() + bytes.size() >= kEncodedBufferBytes) flush();
    if (buffer_.empty()) buffer_position_ = position_;
    if (bytes.size() >= kEncodedBufferBytes) {
      store_(position_, bytes);
    } else {
      buffer_ += bytes;
    }
  } catch (...) {
    error_ = std::current_exception();
    return 0;
  }
  position_ += std::ssize(bytes);
  size_ = std::max(size_, position_);
  return std::ssize(bytes);
}

void SoundEncoder::flush() {
  if (!buffer_.empty()) store_(buffer_position_, buffer_);
  buffer_.clear();
}

void SoundEncoder::check(bool succeeded) {
  if (error_) std::rethrow_exception(error_);
  if (!succeeded) throw OutputError(std::string("cannot encode the audio: ") + sf_strerror(file_));
}

void SoundEncoder::write(std::span<const float> samples) {
  check(sf_write_float(file_, samples.data(), std::ssize(samples)) == std::ssize(samples));
}

void SoundEncoder::write(std::span<const std::int32_t> samples) {
  check(sf_write_int(file_, samples.data(), std::ssize(samples)) == std::ssize(samples));
}

void SoundEncoder::skip_to(Frame frame) {
  check(sf_seek(file_, frame, SEEK_SET) == frame);
}

void SoundEncoder::finish() {
  check(sf_close(std::exchange(file_, nullptr)) == 0);
  flush();
  if (!odd_aiff_) return;
  // libsndfile counts the pad byte into the size of the samples' chunk, and readers take it for
  // sound.
  constexpr std::int64_t kPreamble = 8;  // Between that size and the samples.
  std::string size;
  for (const int shift : {24, 16, 8, 0})
    size += static_cast<char>((odd_aiff_->bytes + kPreamble) >> shift);
  store_(odd_aiff_->begin - kPreamble - std::ssize(size), size);
}

}  // namespace adsr
