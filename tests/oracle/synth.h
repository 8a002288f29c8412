// Another program's ADSR, written from docs/equations.md. Nothing in this folder includes the
// library, so that its signals and verdicts share no code with the checker.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

namespace oracle {

struct Ramp {
  double time = 0;
  double bend = 0;
  bool is_exponential = false;
  int degree = 1;  ///< 2 to 4 in place of the bend.
};

struct Patch {
  double delay = 0;
  Ramp attack{0.1};
  double hold = 0;
  Ramp decay{0.15};
  double sustain = 0.5;
  Ramp release{0.2};
  double power = 1;
  bool restarts_from_zero = false;
  bool is_legato = false;  ///< A note-on while the gate is high only keeps it high.

  /// The keys of a preset.
  [[nodiscard]] std::string json() const;
};

/// Gates overlap only under legato.
struct Gate {
  double start;
  double duration;
};

enum class Bug : std::uint8_t {
  none,
  never_releases,
  releases_from_sustain,
  keeps_release_slope,
};

/// One stage as it is played.
struct Stretch {
  std::string name;
  double begin;
  double end;
  double origin;  ///< Of its formula, which a hold or a sustain carries on.
  double from;
  double to;
  Ramp ramp;
  bool is_on_gate;

  [[nodiscard]] double at(double time) const;
};

class Synth {
 public:
  Synth(const Patch& patch, const std::vector<Gate>& keys, Bug bug = Bug::none);

  /// From the silence before the first note to that after the last.
  [[nodiscard]] const std::vector<Stretch>& stretches() const { return stretches_; }
  [[nodiscard]] const Stretch& stretch_at(double time) const;
  [[nodiscard]] double output(const Stretch& stretch, double time) const;
  [[nodiscard]] double at(double time) const { return output(stretch_at(time), time); }
  [[nodiscard]] double end() const { return stretches_.back().begin; }

 private:
  void add(const std::string& name, double to, Ramp ramp, double until);
  void carry_on(const std::string& name, double time, double until);

  std::vector<Stretch> stretches_;
  double power_;
  double now_ = 0;
  double level_ = 0;
  bool is_on_gate_ = false;
};

enum class Carrier : std::uint8_t { none, sine, saw, square };

/// How an envelope gets into a file.
struct Recording {
  double rate = 8000;
  double lead = 0;  ///< The time in the file of the envelope's time 0; -1 frame is one step up.
  double tail = 0.1;
  double gain = 1;
  double rest = 0;
  double noise = 0;  ///< Gaussian, as a share of the gain.
  int bits = 0;      ///< 0 for floats.
  int block = 1;
  bool joins_blocks = false;
  Carrier carrier = Carrier::none;
  double hertz = 440;
  double phase = 0;
  std::uint64_t seed = 1;
  double second_gain = 0;  ///< Of a second channel with a noise of its own, as a share; 0 for mono.
};

/// The level at each frame, until the tail is over.
std::vector<double> levels_of(const Synth& synth, const Recording& recording);

std::vector<float> record(const std::vector<double>& levels, const Recording& recording);

/// The channels after the first.
std::vector<std::vector<float>> record_others(const std::vector<double>& levels,
                                              Recording recording);

}  // namespace oracle
