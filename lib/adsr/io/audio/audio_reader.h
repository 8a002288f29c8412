#pragma once

#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "adsr/core/units.h"
#include "adsr/io/file/descriptor.h"

namespace adsr {

/// A recording in any format that libsndfile reads. Throws InputError, also for a file that is cut
/// off, that holds NaN, or that is audio of another format.
class AudioReader {
 public:
  /// `file` can seek, and outlives this. None if the content is not audio.
  static std::optional<AudioReader> open(const Descriptor& file, const std::string& name);

  [[nodiscard]] SampleRate rate() const;
  [[nodiscard]] int channels() const;
  [[nodiscard]] Frame frames() const;

  /// As in AudioSource.
  [[nodiscard]] std::vector<int> speakers() const;

  /// The step between a sample's values, or 0 for floats.
  [[nodiscard]] double resolution() const;

  /// Fills `samples` with the next interleaved frames, which the file must have.
  void read(std::span<float> samples);

  void rewind();

 private:
  struct State;
  explicit AudioReader(std::shared_ptr<State> state) : state_(std::move(state)) {}

  std::shared_ptr<State> state_;
};

}  // namespace adsr
