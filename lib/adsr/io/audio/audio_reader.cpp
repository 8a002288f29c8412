#include "adsr/io/audio/audio_reader.h"

#include <fmt/core.h>
#include <sndfile.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <vector>

#include "adsr/core/error.h"
#include "adsr/core/limits.h"
#include "adsr/core/text.h"

namespace adsr {

struct AudioReader::State {
  std::string name;
  SF_INFO info{};
  std::unique_ptr<SNDFILE, int (*)(SNDFILE*)> file{nullptr, sf_close};
  Frame position = 0;

  [[noreturn]] void fail(std::string_view cause) const {
    throw InputError(fmt::format("{}: {}", name, cause));
  }

  // libsndfile opens a cut file without an error, but logs lines like "data : 96000 (should be
  // 20)".
  void refuse_if_cut() const {
    constexpr double kUnknownSize = 0x7FF00000;  // What programs that write to a pipe put, or more.
    std::array<char, 1 << 14> text{};
    sf_command(file.get(), SFC_GET_LOG_INFO, text.data(), text.size() - 1);
    const std::string_view log = text.data();
    for (const std::string_view label : {"data : ", "SSND : ", "Data Size   : ", "Riff size : "}) {
      const std::size_t at = log.find(label);
      if (at == std::string_view::npos) continue;
      const std::string_view line =
          log.substr(at + label.size(), log.find('\n', at) - at - label.size());
      constexpr std::string_view kRemark = "(should be ";
      const std::size_t remark = line.find(kRemark);
      if (remark == std::string_view::npos) continue;
      const std::string_view rest = line.substr(remark + kRemark.size());
      const double stated = parse_number(line.substr(0, remark)).value_or(0);
      const double found = parse_number(rest.substr(0, rest.find(')'))).value_or(stated);
      if (found + 1 < stated && stated < kUnknownSize) {
        fail(fmt::format("the file is cut off: it has {} of its {} bytes of audio", found, stated));
      }
    }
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
  ::lseek(file.get(), 0, SEEK_SET);
  state->file.reset(sf_open_fd(::dup(file.get()), SFM_READ, &state->info, SF_TRUE));
  if (!state->file) {
    if (sf_error(nullptr) == SF_ERR_UNRECOGNISED_FORMAT) return std::nullopt;
    state->fail(fmt::format("the audio is cut off or broken: {}", sf_strerror(nullptr)));
  }
  if (state->info.samplerate > limits::kRate) {
    state->fail(
        fmt::format("the rate {} passes the limit of {}", state->info.samplerate, limits::kRate));
  }
  state->refuse_if_cut();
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
  const auto bad =
      std::ranges::find_if(samples, [](float sample) { return !std::isfinite(sample); });
  if (bad != samples.end()) {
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
