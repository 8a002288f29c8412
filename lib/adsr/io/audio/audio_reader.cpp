#include "adsr/io/audio/audio_reader.h"

#include <fmt/format.h>
#include <sndfile.h>
#include <unistd.h>

#include <algorithm>
#include <cmath>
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
  SizePatch patch;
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
    sf_count_t at = static_cast<sf_count_t>(patch.field) - first;
    for (const char byte : patch.bytes) {
      if (at >= 0 && at < got) bytes[at] = byte;
      ++at;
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

}  // namespace

struct AudioReader::State {
  std::string name;
  SF_INFO info{};
  std::optional<PatchedFile> patched;
  std::unique_ptr<SNDFILE, int (*)(SNDFILE*)> file{nullptr, sf_close};
  Frame position = 0;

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
  if (const std::optional<SizePatch> patch = check_audio_size(file, name)) {
    state->file.reset(state->patched.emplace(PatchedFile{file.get(), *patch}).open(state->info));
  } else {
    ::lseek(file.get(), 0, SEEK_SET);
    state->file.reset(sf_open_fd(::dup(file.get()), SFM_READ, &state->info, SF_TRUE));
  }
  if (!state->file) {
    const std::optional<ForeignFormat> foreign = foreign_format(file);
    if (foreign && foreign->is_audio) state->fail(foreign->refusal);
    if (sf_error(nullptr) == SF_ERR_UNRECOGNISED_FORMAT) return std::nullopt;
    state->fail(fmt::format("the audio is cut off or broken: {}", sf_strerror(nullptr)));
  }
  if (state->info.samplerate > limits::kRate) {
    state->fail(
        fmt::format("the rate {} passes the limit of {}", state->info.samplerate, limits::kRate));
  }
  AudioReader reader(state);
  constexpr int kMpeg = 0x230000;  // SF_FORMAT_MPEG, which older versions of the library lack.
  if (state->info.frames == SF_COUNT_MAX || (state->info.format & SF_FORMAT_TYPEMASK) == kMpeg) {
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

double AudioReader::resolution() const {
  switch (state_->info.format & SF_FORMAT_SUBMASK) {
    case SF_FORMAT_PCM_S8:
    case SF_FORMAT_PCM_U8: return 0x1p-7;
    case SF_FORMAT_PCM_24: return 0x1p-23;
    case SF_FORMAT_PCM_32: return 0x1p-31;
    case SF_FORMAT_FLOAT:
    case SF_FORMAT_DOUBLE: return 0;
    default: return 0x1p-15;
  }
}

void AudioReader::read(std::span<float> samples) {
  const sf_count_t got = sf_read_float(state_->file.get(), samples.data(), std::ssize(samples));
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
