#pragma once

#include <algorithm>

/// A linear ADSR as plug-ins have them: it adds a step for each sample.
class Envelope {
 public:
  /// Times are in seconds.
  Envelope(double rate, double attack, double decay, double sustain, double release)
      : attack_step_(1 / (attack * rate)),
        decay_step_((1 - sustain) / (decay * rate)),
        sustain_(sustain),
        release_frames_(release * rate) {}

  void note_on() { aim(1, attack_step_); }
  void note_off() { aim(0, level_ / release_frames_); }

  double next() {
    level_ = std::clamp(target_, level_ - step_, level_ + step_);
    if (level_ == 1) aim(sustain_, decay_step_);
    return level_;
  }

 private:
  void aim(double target, double step) {
    target_ = target;
    step_ = step;
  }

  double attack_step_, decay_step_, sustain_, release_frames_;
  double level_ = 0, target_ = 0, step_ = 0;
};
