#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace adsr {

/// A signal past this many samples, over all its channels, is refused.
inline constexpr std::size_t kMostSignalSamples = std::size_t{1} << 29;

/// What another program made. Times here and in what measures it are in seconds.
struct Signal {
  std::vector<float> samples;  ///< Finite; of the loudest channel.
  double rate = 0;             ///< Frames per second; an oscilloscope's need not be whole.
  double origin = 0;           ///< The time of the first sample.

  /// Those that hold something else. A tone's level is the power of all.
  std::vector<std::vector<float>> other_channels{};
  std::string column{};  ///< What was read, in words: `column "CH2"`, `channel 1`. May be empty.

  [[nodiscard]] std::size_t channels() const { return other_channels.size() + 1; }
  [[nodiscard]] std::span<float> channel(std::size_t index) {
    return index == 0 ? samples : other_channels[index - 1];
  }
  [[nodiscard]] std::span<const float> channel(std::size_t index) const {
    return index == 0 ? samples : other_channels[index - 1];
  }
};

enum class SignalKind : std::uint8_t {
  control,  ///< The envelope itself.
  audio,    ///< A tone or a noise whose amplitude is the envelope.
};

inline constexpr std::array<std::string_view, 2> kSignalKindNames{"control", "audio"};

inline std::string_view name_of(SignalKind kind) {
  return kSignalKindNames[static_cast<std::size_t>(kind)];
}

/// What moves a level besides its envelope.
struct Modulation {
  enum class Kind : std::uint8_t { beating, tremolo, timbre, chorus, panning, echo, reverb };

  Kind kind = Kind::beating;
  std::optional<double> rate{};  ///< In hertz, if it repeats.
  double depth = 0;              ///< The swing to either side, as a share of the mean level.
};

inline std::string_view name_of(Modulation::Kind kind) {
  constexpr std::array<std::string_view, 7> kNames{"beating", "tremolo", "timbre", "chorus",
                                                   "panning", "echo",    "reverb"};
  return kNames[static_cast<std::size_t>(kind)];
}

}  // namespace adsr
