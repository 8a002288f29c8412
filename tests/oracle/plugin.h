// A small synth that steps from sample to sample as plug-ins do, with their habits and their bugs.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "tests/oracle/synth.h"

namespace oracle {

enum class PluginBug : std::uint8_t {
  none,
  cuts_at_note_off,
  releases_from_sustain,
  cuts_release_short,
  restarts_from_zero,
  restarts_from_note_off_level,
  never_releases,
  misses_note_off_in_attack,
  misses_note_off_in_same_block,
  leaves_residue,
  runs_out_of_voices,
  ignores_note_in_release,
  assumes_44100_hertz,
  decays_as_at_44100_hertz,
  assumes_blocks_of_64,
  drops_rest_of_block,
};

struct Plugin {
  enum class Retrigger : std::uint8_t { new_voice, level, slope, fade };
  enum class Release : std::uint8_t { full_time, same_slope, after_decay };
  enum class Wave : std::uint8_t { sine, saw, square, pulse, noise, none };

  Ramp attack{0.05};
  Ramp decay{0.2};
  double sustain = 0.5;
  Ramp release{0.3};
  Retrigger retrigger = Retrigger::new_voice;
  Release early_release = Release::full_time;

  Wave wave = Wave::sine;
  bool has_random_phases = false;
  bool resets_phase = false;  ///< Of a voice that is retriggered.
  double detune = 0;          ///< Of a second oscillator, in cents; 0 for none.
  double tremolo = 0;         ///< The depth of an LFO that runs freely.
  double gain = 0.3;
  double first_gain = 1;  ///< A factor for the very first note.
  double hiss = 0;        ///< A share of the gain.

  int latency = 0;              ///< In frames.
  bool rounds_events = false;   ///< To the beginnings of their blocks.
  bool steps_by_block = false;  ///< Its level is a straight line through each block.
  PluginBug bug = PluginBug::none;
  std::uint64_t seed = 1;

  [[nodiscard]] std::string describe() const;
};

struct Key {
  Gate gate;
  double hertz;
};

/// The keys are in order of their starts.
std::vector<float> play(const Plugin& plugin, const std::vector<Key>& keys, double seconds,
                        int rate, int block);

/// One without a bug.
Plugin random_plugin(std::uint64_t seed);

/// One with that bug, and with a patch on which it can be heard.
Plugin random_plugin(std::uint64_t seed, PluginBug bug);

}  // namespace oracle
