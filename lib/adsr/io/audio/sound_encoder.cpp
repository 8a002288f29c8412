#include "adsr/io/audio/sound_encoder.h"

#include <algorithm>
#include <cstdio>
#include <utility>

#include "adsr/core/error.h"

namespace adsr {
namespace {

constexpr std::size_t kBufferBytes = 1 << 17;

int format_code(AudioFormat format, Encoding encoding) {
  const int samples = encoding == Encoding::pcm16   ? SF_FORMAT_PCM_16
                      : encoding == Encoding::pcm24 ? SF_FORMAT_PCM_24
                                                    : SF_FORMAT_FLOAT;
  switch (format) {
    case AudioFormat::rf64: return SF_FORMAT_RF64 | samples;
    case AudioFormat::flac: return SF_FORMAT_FLAC | samples;
    case AudioFormat::aiff: return SF_FORMAT_AIFF | samples;
    default: return SF_FORMAT_WAV | samples;
  }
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
  info.format = format_code(format, encoding);
  file_ = sf_open_virtual(&callbacks, SFM_WRITE, &info, this);
  check(file_ != nullptr);
  // A PEAK chunk holds the clock time. On RF64, which has none, this same call would add one.
  if (format != AudioFormat::rf64) sf_command(file_, SFC_SET_ADD_PEAK_CHUNK, nullptr, SF_FALSE);
  // FLAC writes no header before its first samples, and there may be none.
  sf_command(file_, SFC_UPDATE_HEADER_NOW, nullptr, 0);
  flush();
  size_ = position_;
  buffer_position_ = 0;
  buffer_ = header.substr(0, static_cast<std::size_t>(size_));
  store_ = std::move(store);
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
    if (!continues || buffer_.size() + bytes.size() >= kBufferBytes) flush();
    if (buffer_.empty()) buffer_position_ = position_;
    if (bytes.size() >= kBufferBytes) {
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
}

}  // namespace adsr
