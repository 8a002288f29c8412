#include "tests/oracle/plugin.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>

#include "tests/oracle/dice.h"

namespace oracle {
namespace {

using Wave = Plugin::Wave;

class Envelope {
 public:
  explicit Envelope(const Plugin& plugin) : plugin_(&plugin) {}

  [[nodiscard]] double level() const { return level_; }
  [[nodiscard]] bool is_idle() const { return stage_ == Stage::idle; }
  [[nodiscard]] bool is_released() const { return stage_ == Stage::release; }

  void note_on() {
    constexpr double kFade = 0.004;
    waits_to_release_ = false;
    if (has(PluginBug::restarts_from_zero)) level_ = 0;
    if (has(PluginBug::restarts_from_note_off_level) && !is_idle()) level_ = from_;
    if (plugin_->retrigger == Plugin::Retrigger::fade && level_ > 0)
      return enter(Stage::fade, 0, {kFade});
    Ramp attack = plugin_->attack;
    if (plugin_->retrigger == Plugin::Retrigger::slope) attack.time *= std::max(1 - level_, 0.01);
    enter(Stage::attack, 1, attack);
  }

  void note_off() {
    if (is_idle() || is_released() || has(PluginBug::never_releases)) return;
    if (has(PluginBug::misses_note_off_in_attack) && stage_ == Stage::attack) return;
    waits_to_release_ =
        plugin_->early_release == Plugin::Release::after_decay && stage_ != Stage::sustain;
    if (waits_to_release_) return;
    if (has(PluginBug::cuts_at_note_off)) level_ = 0;
    if (has(PluginBug::releases_from_sustain)) level_ = plugin_->sustain;
    Ramp release = plugin_->release;
    if (plugin_->early_release == Plugin::Release::same_slope)
      release.time *= std::max(level_, 0.1);
    enter(Stage::release, 0, release);
  }

  void advance(double seconds, int rate) {
    if (is_idle()) return;
    const bool is_wrong = has(PluginBug::assumes_44100_hertz) ||
                          (has(PluginBug::decays_as_at_44100_hertz) && stage_ == Stage::decay);
    time_ += is_wrong ? seconds * rate / 44100 : seconds;
    const bool goes_on = ramp_.is_exponential && stage_ != Stage::attack;
    if (stage_ != Stage::sustain || goes_on)
      level_ = Stretch{"", 0, 0, 0, from_, to_, ramp_, false}.at(time_);
    if (is_released()) return end_release();
    if (time_ < ramp_.time) return;
    if (stage_ == Stage::fade) return enter(Stage::attack, 1, plugin_->attack);
    if (stage_ == Stage::attack) return enter(Stage::decay, plugin_->sustain, plugin_->decay);
    stage_ = Stage::sustain;
    if (waits_to_release_) note_off();
  }

 private:
  enum class Stage : std::uint8_t { idle, fade, attack, decay, sustain, release };

  [[nodiscard]] bool has(PluginBug bug) const { return plugin_->bug == bug; }

  void enter(Stage stage, double to, Ramp ramp) {
    stage_ = stage;
    from_ = level_;
    to_ = to;
    ramp_ = ramp;
    time_ = 0;
  }

  void end_release() {
    if (has(PluginBug::leaves_residue)) level_ = std::max(level_, std::min(from_, 0.02));
    if (level_ > (has(PluginBug::cuts_release_short) ? 0.15 : 1e-5)) return;
    level_ = 0;
    stage_ = Stage::idle;
  }

  const Plugin* plugin_;
  Stage stage_ = Stage::idle;
  bool waits_to_release_ = false;
  double level_ = 0;
  double from_ = 0;
  double to_ = 0;
  double time_ = 0;
  Ramp ramp_{};
};

struct Voice {
  Envelope envelope;
  std::size_t key = 0;
  double gain = 1;
  std::array<double, 2> phases{};
  double level = 0;
  double step = 0;  // Of the level in each frame, if it steps by block.
};

// One period, with harmonics that the highest key leaves under half of any rate.
std::vector<double> table_of(Wave wave) {
  constexpr std::size_t kSize = 4096;
  using std::numbers::pi;
  std::vector<double> table(kSize + 1);
  for (int k = 1; k <= (wave == Wave::sine ? 1 : 24); ++k) {
    const double size = wave == Wave::pulse                  ? std::sin(pi * k * 0.15) / k
                        : wave == Wave::square && k % 2 == 0 ? 0
                                                             : 1.0 / k;
    for (std::size_t i = 0; i <= kSize; ++i)
      table[i] += size * std::sin(2 * pi * k * static_cast<double>(i) / kSize +
                                  (wave == Wave::pulse ? pi / 2 : 0));
  }
  return table;
}

class Engine {
 public:
  Engine(const Plugin& plugin, const std::vector<Key>& keys, int rate, int block)
      : plugin_(plugin),
        keys_(keys),
        rate_(rate),
        block_(block),
        dice_(plugin.seed * 7919 + static_cast<std::uint64_t>(rate + block)) {}

  std::vector<float> run(double seconds) && {
    struct Event {
      long frame;
      std::size_t key;
      bool is_on;
    };
    std::vector<Event> events;
    for (std::size_t i = 0; i < keys_.size(); ++i) {
      events.push_back({frame_of(keys_[i].gate.start), i, true});
      const long off = frame_of(keys_[i].gate.start + keys_[i].gate.duration);
      if (plugin_.bug != PluginBug::misses_note_off_in_same_block ||
          off / block_ != events.back().frame / block_)
        events.push_back({off, i, false});
    }
    std::ranges::stable_sort(events, {}, &Event::frame);
    std::vector<float> samples(static_cast<std::size_t>(plugin_.latency));
    auto event = events.begin();
    for (long frame = 0; frame < std::lround(seconds * rate_); ++frame) {
      for (; event != events.end() && event->frame == frame; ++event)
        event->is_on ? note_on(event->key) : note_off(event->key);
      samples.push_back(static_cast<float>(next(frame)));
    }
    for (float& sample : samples) {
      if (plugin_.hiss > 0)
        sample += static_cast<float>(plugin_.hiss * plugin_.gain * dice_.between(-1, 1));
    }
    return samples;
  }

 private:
  [[nodiscard]] long frame_of(double time) const {
    const long frame = std::lround(time * rate_);
    return plugin_.rounds_events || plugin_.steps_by_block ? frame / block_ * block_ : frame;
  }

  void note_on(std::size_t key) {
    std::erase_if(
        voices_, [](const Voice& voice) { return voice.envelope.is_idle() && voice.level < 1e-9; });
    if (plugin_.bug == PluginBug::runs_out_of_voices && key >= 4) return;
    if (plugin_.bug == PluginBug::ignores_note_in_release && !voices_.empty() &&
        voices_.back().envelope.is_released())
      return;
    const bool is_new = voices_.empty() || plugin_.retrigger == Plugin::Retrigger::new_voice;
    Voice& voice = is_new ? voices_.emplace_back(Voice{Envelope(plugin_)}) : voices_.back();
    voice.key = key;
    voice.gain = key == 0 ? plugin_.first_gain : 1;
    if (is_new || plugin_.resets_phase) {
      for (double& phase : voice.phases)
        phase = plugin_.has_random_phases ? dice_.between(0, 1) : 0;
    }
    voice.envelope.note_on();
  }

  void note_off(std::size_t key) {
    for (Voice& voice : voices_) {
      if (voice.key == key) voice.envelope.note_off();
    }
  }

  double wave_at(double& phase, double hertz) {
    if (plugin_.wave == Wave::noise) return dice_.between(-1, 1);
    if (plugin_.wave == Wave::none) return 1;
    const double place = phase * static_cast<double>(table_.size() - 1);
    const auto index = static_cast<std::size_t>(place);
    phase += hertz / rate_;
    phase -= std::floor(phase);
    return std::lerp(table_[index], table_[index + 1], place - static_cast<double>(index));
  }

  void move_level(Voice& voice, long frame) const {
    if (!plugin_.steps_by_block) {
      voice.level = voice.envelope.level();
      return voice.envelope.advance(1.0 / rate_, rate_);
    }
    voice.level += voice.step;
    if (frame % block_ != 0) return;
    const int frames = plugin_.bug == PluginBug::assumes_blocks_of_64  ? 64
                       : plugin_.bug == PluginBug::drops_rest_of_block ? block_ / 32 * 32
                                                                       : block_;
    voice.envelope.advance(static_cast<double>(frames) / rate_, rate_);
    voice.step = (voice.envelope.level() - voice.level) / block_;
  }

  double next(long frame) {
    double sum = 0;
    for (Voice& voice : voices_) {
      if (voice.envelope.is_idle() && voice.level < 1e-9) continue;
      move_level(voice, frame);
      const double hertz = keys_[voice.key].hertz;
      double wave = wave_at(voice.phases[0], hertz);
      if (plugin_.detune > 0)
        wave =
            0.6 * wave + 0.4 * wave_at(voice.phases[1], hertz * std::exp2(plugin_.detune / 1200));
      sum += voice.gain * voice.level * wave;
    }
    if (sum == 0 || plugin_.tremolo == 0) return plugin_.gain * sum;
    const double hertz = 2 + static_cast<double>(plugin_.seed % 50) / 10;
    return plugin_.gain * sum *
           (1 + plugin_.tremolo *
                    std::sin(2 * std::numbers::pi * hertz * static_cast<double>(frame) / rate_));
  }

  const Plugin& plugin_;
  const std::vector<Key>& keys_;
  int rate_;
  int block_;
  Dice dice_;
  std::vector<double> table_ = table_of(plugin_.wave);
  std::vector<Voice> voices_;
};

Ramp random_ramp(Dice& dice, double shortest, double longest) {
  const double kind = dice.between(0, 1);
  return {dice.spread(shortest, longest), kind > 0.85 ? dice.between(-4, 1) : 0,
          kind<0.35, kind> 0.35 && kind < 0.5 ? dice.one_of({2, 3}) : 1};
}

}  // namespace

std::string Plugin::describe() const {
  const Patch patch{.attack = attack, .decay = decay, .sustain = sustain, .release = release};
  return fmt::format(
      "{}\nretrigger {}, early release {}, wave {}, random phases {}, resets phase {}, detune "
      "{:.1f}, tremolo {:.2f}, hiss {:.2g}, latency {}, rounds events {}, steps by block {}",
      patch.json(), int(retrigger), int(early_release), int(wave), has_random_phases, resets_phase,
      detune, tremolo, hiss, latency, rounds_events, steps_by_block);
}

std::vector<float> play(const Plugin& plugin, const std::vector<Key>& keys, double seconds,
                        int rate, int block) {
  return Engine(plugin, keys, rate, block).run(seconds);
}

Plugin random_plugin(std::uint64_t seed) {
  using enum Plugin::Retrigger;
  using enum Plugin::Release;
  Dice dice(seed);
  Plugin plugin{random_ramp(dice, 0.001, 0.6), random_ramp(dice, 0.02, 1.2),
                dice.chance(0.15)  ? 0
                : dice.chance(0.1) ? 1
                                   : dice.between(0.1, 0.9),
                random_ramp(dice, 0.01, 1.2)};
  plugin.retrigger = dice.one_of({new_voice, new_voice, level, slope, fade});
  plugin.early_release = dice.one_of({full_time, full_time, full_time, same_slope, after_decay});
  plugin.wave = dice.one_of({Wave::sine, Wave::sine, Wave::sine, Wave::saw, Wave::saw, Wave::saw,
                             Wave::square, Wave::pulse, Wave::noise, Wave::none});
  plugin.has_random_phases = dice.chance(0.5);
  plugin.resets_phase = dice.chance(0.3);
  plugin.detune = dice.chance(0.2) ? dice.spread(0.5, 25) : 0;
  plugin.tremolo = dice.chance(0.1) ? dice.between(0.05, 0.6) : 0;
  plugin.gain = dice.spread(0.02, 0.4);
  plugin.first_gain = dice.chance(0.3) ? dice.between(0, 2) : 1;
  plugin.hiss = dice.chance(0.2) ? dice.spread(1e-4, 3e-3) : 0;
  plugin.latency = dice.chance(0.4) ? static_cast<int>(dice.spread(1, 4096)) : 0;
  plugin.rounds_events = dice.chance(0.4);
  plugin.steps_by_block = dice.chance(0.25);
  plugin.seed = seed;
  return plugin;
}

Plugin random_plugin(std::uint64_t seed, PluginBug bug) {
  Plugin plugin = random_plugin(seed);
  Dice dice(~seed);
  plugin.bug = bug;
  // Stages that are well over a block long and move the level plainly, on one pitched oscillator.
  plugin.attack.time =
      dice.spread(0.03, 0.3) *
      (plugin.attack.is_exponential || plugin.attack.degree > 1 || plugin.attack.bend < 0 ? 4 : 1);
  plugin.decay.time = dice.spread(0.3, 1);
  plugin.release.time = dice.spread(0.3, 1);
  plugin.sustain = dice.between(0.35, 0.65);
  plugin.detune = plugin.tremolo = 0;
  if (plugin.wave == Wave::noise) plugin.wave = Wave::sine;
  plugin.early_release = Plugin::Release::full_time;
  plugin.steps_by_block =
      bug == PluginBug::assumes_blocks_of_64 || bug == PluginBug::drops_rest_of_block;
  if (bug == PluginBug::restarts_from_zero || bug == PluginBug::restarts_from_note_off_level)
    plugin.retrigger = Plugin::Retrigger::level;
  return plugin;
}

}  // namespace oracle
