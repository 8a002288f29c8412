#include "adsr/analysis/audit/recording.h"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "adsr/analysis/finding.h"
#include "adsr/analysis/measure/difference.h"
#include "adsr/analysis/measure/follower.h"
#include "adsr/analysis/numeric/statistics.h"
#include "adsr/core/decibels.h"

namespace adsr::audit {
namespace {

using measure::Trace;

// Seconds by which a note may be early: a long block, and the window of a low tone.
constexpr double kLead = 0.1;

const double kAudible = from_db(evidence::Silence::kAudibleDb);

std::string name_for(std::string_view what, Setup setup) {
  std::string name(what);
  if (setup.rate) name += fmt::format("-{}Hz", *setup.rate);
  if (setup.block) name += fmt::format("-block{}", *setup.block);
  return name;
}

}  // namespace

bool is_silent(const Signal& signal) {
  const auto [low, high] = numeric::extremes(signal.samples);
  return high - low < kAudible;
}

Recording::Recording(const Player& play, std::string_view what, Sheet sheet, Setup setup,
                     std::optional<SignalKind> kind)
    : sheet_(std::move(sheet)),
      setup_(setup),
      name_(name_for(what, setup)),
      signal_(play(sheet_, setup, name_)) {
  // Shares of the peak. A synth's own noise may raise the first, but what is over the second is a
  // note.
  constexpr double kEnded = 5e-4;
  constexpr double kLoudestNoise = 0.03;
  constexpr double kOverNoise = 3;
  constexpr double kRounding = 3.0 / 32768;  // What filters in 16 bits may leave.
  follow(kind);
  for (const std::size_t index : cases_for(Purpose::held))
    peak_ = std::max(peak_, level_of(index).highest());
  if (peak_ < kAudible / 2) peak_ = level_.highest();
  const double first_start = sheet_.cases.front().start().count();
  // A tone's noise raises its level, and a control signal's makes it waver.
  const Trace lead = level_.between(first_start / 4, first_start / 2);
  const auto [low, high] = numeric::extremes(lead.levels);
  const double noise = std::max<double>(lead.mean(), high - low);
  silence_ =
      std::max({kEnded * peak_, kRounding, std::min(kOverNoise * noise, kLoudestNoise * peak_)});
  find_lag();
}

void Recording::follow(std::optional<SignalKind> kind) {
  if (is_silent(signal_)) {
    level_ = Trace{{}, 0, 1}.with_levels({0});
    return;
  }
  kind_ = measure::kind_of(signal_, kind);
  if (kind_ == SignalKind::control) {
    level_ = measure::Follower(signal_, kind_, signal_.samples.front()).overview();
    return;
  }
  // One note sets the window, since two keys at once would call for a far longer one.
  const std::size_t index = std::min<std::size_t>(1, sheet_.cases.size() - 1);
  const Signal note = signal_of(index, index);
  const measure::Follower follower(is_silent(note) ? signal_ : note, kind_);
  level_ = follower.follow(signal_, -kNever.count(), kNever.count(), follower.overview().window);
  is_pitched_ = follower.is_pitched();
}

void Recording::find_lag() {
  constexpr double kBegun = 0.02;  // Of the peak.
  constexpr double kLongestBlock =
      0.025;  // Seconds. More comes of random levels, and not of blocks.
  std::vector<double> lags;
  for (std::size_t i = 0; i < sheet_.cases.size(); ++i) {
    const Case& each = sheet_.cases[i];
    if (each.purpose == Purpose::warm_up || each.topic == probe::Topic::short_gate) continue;
    if (const auto heard = level_of(i).time_over(silence_ + kBegun * peak_))
      lags.push_back(heard->first - each.start().count());
  }
  if (lags.empty()) return;
  lag_ = numeric::quantile(lags, 0.5);
  jitter_ = std::min(std::ranges::max(lags) - std::ranges::min(lags), kLongestBlock);
}

std::vector<std::size_t> Recording::cases_for(Purpose purpose) const {
  std::vector<std::size_t> indices;
  for (std::size_t i = 0; i < sheet_.cases.size(); ++i) {
    if (sheet_.cases[i].purpose == purpose) indices.push_back(i);
  }
  return indices;
}

Spot Recording::spot(std::size_t index, double time) const {
  return {name_, sheet_.cases[index].label, Seconds(time)};
}

Trace Recording::level_of(std::size_t index) const {
  return level_.between(sheet_.cases[index].start().count() - kLead,
                        sheet_.next_start(index).count() - kLead);
}

Signal Recording::signal_of(std::size_t first, std::size_t last) const {
  const auto frame_before = [this](Seconds start) {
    return static_cast<std::size_t>(std::max((start.count() - kLead) * signal_.rate, 0.0));
  };
  const std::size_t begin = frame_before(sheet_.cases[first].start());
  const std::size_t count = frame_before(sheet_.next_start(last)) - begin;
  Signal part{{}, signal_.rate, static_cast<double>(begin) / signal_.rate};
  for (std::size_t channel = 0; channel < signal_.channels(); ++channel) {
    const auto samples = signal_.channel(channel).subspan(begin, count);
    (channel == 0 ? part.samples : part.other_channels.emplace_back())
        .assign(samples.begin(), samples.end());
  }
  return part;
}

std::vector<Trace> Recording::takes_for(Purpose purpose) const {
  std::vector<Trace> takes;
  for (const std::size_t index : cases_for(purpose)) {
    if (is_audible(index))
      takes.emplace_back(level_of(index)).begin -= sheet_.cases[index].start().count() + lag_;
  }
  return takes;
}

double Recording::wavering() const {
  const std::vector<std::size_t> held = cases_for(Purpose::held);
  if (held.empty()) return 1;
  return measure::wavering_of(takes_for(Purpose::held),
                              sheet_.cases[held.front()].gates.front().duration.count());
}

bool Recording::is_audible(std::size_t index) const {
  return level_of(index).highest() >= std::max(kAudible / 2, silence_);
}

std::optional<Seconds> Recording::ringing_of(std::size_t index) const {
  constexpr double kSeenSilence =
      0.15;  // Of the time until the next case; a tremolo's gaps are shorter.
  const double note_off = sheet_.cases[index].last_note_off().count();
  const Trace level = level_of(index);
  const auto heard = level.time_over(silence_);
  if (!heard) return Seconds(0);
  const double ringing = std::max(heard->second - note_off, 0.0);
  if (ringing > (1 - kSeenSilence) * (level.end() - note_off)) return {};
  return Seconds(ringing);
}

std::optional<std::size_t> Recording::first_unended() const {
  for (std::size_t i = 0; i < sheet_.cases.size(); ++i) {
    if (!ringing_of(i)) return i;
  }
  return {};
}

}  // namespace adsr::audit
