#include "adsr/io/audio/audio_reader.h"

#include <fmt/format.h>
#include <sndfile.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <utility>
#include <vector>

#include "adsr/core/error.h"
#include "adsr/core/limits.h"
#include "adsr/io/audio/sample_chunk.h"
#include "adsr/io/file/foreign_format.h"

namespace adsr {
namespace {

// Shows libsndfile a file with a patch laid over it.
struct PatchedFile {
  int descriptor;
  HeaderPatch patch;
  sf_count_t position = 0;

  [[nodiscard]] sf_count_t size() const { return static_cast<sf_count_t>(patch.end - patch.begin); }

  sf_count_t seek(sf_count_t offset, int whence) {
    return position = offset + (whence == SEEK_SET ? 0 : whence == SEEK_CUR ? position : size());
  }

  sf_count_t read(char* bytes, sf_count_t count) {
    if (position < 0 || position >= size()) return 0;
    const sf_count_t first = static_cast<sf_count_t>(patch.begin) + position;
    const auto wanted = static_cast<std::size_t>(std::min(count, size() - position));
    const sf_count_t got = std::max<sf_count_t>(::pread(descriptor, bytes, wanted, first), 0);
    for (const auto& [place, field] : patch.fields) {
      sf_count_t at = static_cast<sf_count_t>(place) - first;
      for (const char byte : field) {
        if (at >= 0 && at < got) bytes[at] = byte;
        ++at;
      }
    }
    position += got;
    return got;
  }

  SNDFILE* open(SF_INFO& info) {
    static constexpr auto self = [](void* data) { return static_cast<PatchedFile*>(data); };
    SF_VIRTUAL_IO calls{
        [](void* data) { return self(data)->size(); },
        [](sf_count_t offset, int whence, void* data) { return self(data)->seek(offset, whence); },
        [](void* bytes, sf_count_t count, void* data) {
          return self(data)->read(static_cast<char*>(bytes), count);
        },
        nullptr, [](void* data) { return self(data)->position; }};
    return sf_open_virtual(&calls, SFM_READ, &info, this);
  }
};

// Empty for the encodings that libsndfile reads, which fail only if the file is broken.
std::string unread_encoding(const WaveFormat& format) {
  const int tag = format.encoding;
  if (tag == WaveFormat::kIntegers && format.stored_bits > 32)
    return fmt::format("{}-bit integers", format.stored_bits);
  constexpr std::array kRead{0x01, 0x02, 0x03, 0x06, 0x07, 0x11, 0x31, 0x38, 0x40, 0x55};
  const auto is = [tag](auto... tags) { return ((tag == tags) || ...); };
  if (tag == 0 || std::ranges::count(kRead, tag) > 0) return "";
  if (is(0x566F, 0x674F, 0x6750, 0x6751, 0x676F, 0x6770, 0x6771)) return "Ogg Vorbis";
  if (is(0x00FF, 0x1602, 0x1610, 0x706D)) return "AAC";
  if (is(0x0160, 0x0161, 0x0162, 0x0163)) return "Windows Media";
  if (is(0x0092, 0x2000)) return "AC-3";
  if (is(0x0050)) return "MPEG audio";
  if (is(0xF1AC)) return "FLAC";
  return fmt::format("the encoding {:#06x}", tag);
}

}  // namespace

struct AudioReader::State {
  std::string name;
  SF_INFO info{};
  std::optional<PatchedFile> patched;
  std::unique_ptr<SNDFILE, int (*)(SNDFILE*)> file{nullptr, sf_close};
  Frame position = 0;
  int spare_high_bits = 0;  // Above each integer sample.
  std::vector<std::int32_t> integers;

  void open(const Descriptor& source, const std::optional<HeaderPatch>& patch) {
    file.reset();
    info = {};
    ::lseek(source.get(), 0, SEEK_SET);
    file.reset(patch ? patched.emplace(PatchedFile{source.get(), *patch}).open(info)
                     : sf_open_fd(::dup(source.get()), SFM_READ, &info, SF_TRUE));
  }

  // Samples that do not fill their bytes belong in the high bits, but arecord leaves them in the
  // low.
  void find_spare_bits(const WaveFormat& format) {
    constexpr std::size_t kStep = 1024;
    const int spare = format.stored_bits - format.valid_bits;
    const int lowest = 32 - format.stored_bits;  // libsndfile moves each sample to the top.
    bool uses_low_bits = false;
    bool uses_high_bits = false;
    integers.resize(kStep * static_cast<std::size_t>(info.channels));
    while (const sf_count_t got = sf_read_int(file.get(), integers.data(), std::ssize(integers))) {
      for (const std::int32_t sample : std::span(integers).first(static_cast<std::size_t>(got))) {
        uses_low_bits |= (sample >> lowest & ((1 << spare) - 1)) != 0;
        uses_high_bits |= sample >> (32 - spare) != 0 && sample >> (31 - spare) != -1;
      }
      if (uses_high_bits) break;
    }
    spare_high_bits = uses_low_bits && !uses_high_bits ? spare : 0;
    sf_seek(file.get(), 0, SEEK_SET);
  }

  sf_count_t read(std::span<float> samples) {
    if (spare_high_bits == 0) return sf_read_float(file.get(), samples.data(), std::ssize(samples));
    integers.resize(samples.size());
    const sf_count_t got = sf_read_int(file.get(), integers.data(), std::ssize(integers));
    std::ranges::transform(integers, samples.begin(), [this](std::int32_t sample) {
      return static_cast<float>(sample << spare_high_bits) * 0x1p-31F;
    });
    return got;
  }

  [[noreturn]] void fail(std::string_view cause) const {
    throw InputError(fmt::format("{}: {}", name, cause));
  }

  // A compressed stream may state no length, or an estimate.
  void count_frames() {
    constexpr sf_count_t kStep = 1024;
    std::vector<float> samples(static_cast<std::size_t>(kStep * info.channels));
    info.frames = 0;
    while (const sf_count_t got = sf_readf_float(file.get(), samples.data(), kStep))
      info.frames += got;
  }
};

std::optional<AudioReader> AudioReader::open(const Descriptor& file, const std::string& name) {
  auto state = std::make_shared<State>();
  state->name = name;
  const std::optional<HeaderPatch> patch = check_audio_size(file, name);
  state->open(file, patch);
  const WaveFormat wave = find_wave_format(file, patch).value_or(WaveFormat());
  // Cool Edit wrote floats under such a header, and libsndfile knows those.
  if (state->file && wave.encoding == WaveFormat::kIntegers && wave.valid_bits >= 16 &&
      wave.valid_bits < wave.stored_bits && wave.stored_bits <= 32 &&
      (state->info.format & SF_FORMAT_SUBMASK) != SF_FORMAT_FLOAT) {
    state->open(file, wave.all_bits_valid);
    if (state->file) state->find_spare_bits(wave);
  }
  if (!state->file) {
    const std::optional<ForeignFormat> foreign = foreign_format(file);
    if (foreign && foreign->is_audio) state->fail(foreign->refusal);
    if (const std::string encoding = unread_encoding(wave); !encoding.empty())
      state->fail(audio_refusal(encoding + " in WAV"));
    if (sf_error(nullptr) == SF_ERR_UNRECOGNISED_FORMAT) return std::nullopt;
    if (sf_error(nullptr) == SF_ERR_UNSUPPORTED_ENCODING)
      state->fail(audio_refusal("audio in a rare encoding"));
    state->fail(fmt::format("the audio is cut off or broken: {}", sf_strerror(nullptr)));
  }
  if (state->info.samplerate > limits::kRate) {
    state->fail(
        fmt::format("the rate {} exceeds the limit of {}", state->info.samplerate, limits::kRate));
  }
  AudioReader reader(state);
  constexpr int kMpegLayers = 0x80;  // SF_FORMAT_MPEG_LAYER_I and on, which older versions lack.
  if (state->info.frames == SF_COUNT_MAX ||
      (state->info.format & SF_FORMAT_SUBMASK & ~3) == kMpegLayers) {
    state->count_frames();
    state->position = state->info.frames;
    reader.rewind();
  }
  return reader;
}

SampleRate AudioReader::rate() const {
  return SampleRate(state_->info.samplerate);
}

int AudioReader::channels() const {
  return state_->info.channels;
}

Frame AudioReader::frames() const {
  return state_->info.frames;
}

std::vector<int> AudioReader::speakers() const {
  std::vector<int> map(static_cast<std::size_t>(channels()));
  const bool is_stated = sf_command(state_->file.get(), SFC_GET_CHANNEL_MAP_INFO, map.data(),
                                    static_cast<int>(std::span(map).size_bytes())) == SF_TRUE;
  const bool is_usual = map == std::vector<int>{SF_CHANNEL_MAP_CENTER} ||
                        map == std::vector<int>{SF_CHANNEL_MAP_MONO} ||
                        map == std::vector<int>{SF_CHANNEL_MAP_LEFT, SF_CHANNEL_MAP_RIGHT};
  return is_stated && !is_usual ? map : std::vector<int>();
}

double AudioReader::resolution() const {
  const int spare = state_->spare_high_bits;
  switch (state_->info.format & SF_FORMAT_SUBMASK) {
    case SF_FORMAT_PCM_S8:
    case SF_FORMAT_PCM_U8: return 0x1p-7;
    case SF_FORMAT_PCM_24: return std::ldexp(0x1p-23, spare);
    case SF_FORMAT_PCM_32: return std::ldexp(0x1p-31, spare);
    case SF_FORMAT_FLOAT:
    case SF_FORMAT_DOUBLE: return 0;
    default: return 0x1p-15;
  }
}

void AudioReader::read(std::span<float> samples) {
  const sf_count_t got = state_->read(samples);
  if (got != std::ssize(samples)) {
    state_->fail(fmt::format("the file is cut off after {} of its {} frames",
                             state_->position + got / channels(), frames()));
  }
  // A count runs on vectors, and a search does not.
  const auto is_bad = [](float sample) { return !std::isfinite(sample); };
  if (std::ranges::count_if(samples, is_bad) > 0) {
    const auto bad = std::ranges::find_if(samples, is_bad);
    state_->fail(fmt::format("frame {} is {}",
                             state_->position + (bad - samples.begin()) / channels(),
                             std::isnan(*bad) ? "NaN" : "infinite"));
  }
  state_->position += got / channels();
}

void AudioReader::rewind() {
  if (std::exchange(state_->position, 0) != 0 && sf_seek(state_->file.get(), 0, SEEK_SET) != 0) {
    state_->fail("this encoding cannot be read twice; convert the file to WAV");
  }
}

}  // namespace adsr
