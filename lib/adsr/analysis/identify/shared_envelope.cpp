#include <algorithm>
#include <array>
#include <cmath>
#include <set>
#include <tuple>

#include "adsr/analysis/identify/analyze.h"

namespace adsr {
namespace {

struct StageKeys {
  std::string_view name;
  Seconds Adsr::*time;
  Curve Adsr::*curve;
};

constexpr std::array kStages{StageKeys{"attack", &Adsr::attack, &Adsr::attack_curve},
                             StageKeys{"decay", &Adsr::decay, &Adsr::decay_curve},
                             StageKeys{"release", &Adsr::release, &Adsr::release_curve}};

bool shows(const NoteFinding& note, const StageKeys& stage) {
  // A retrigger may shorten an attack.
  return note.shows(stage.name) && (stage.name != "attack" || note.retrigger != Retrigger::level);
}

// In all that both show.
bool agree(const NoteFinding& one, const NoteFinding& other) {
  constexpr double kSameTime = 0.2;  // Of the longer.
  constexpr double kSameLevel = 0.05;
  const auto is_same = [&](const StageKeys& stage) {
    if (!shows(one, stage) || !shows(other, stage)) return true;
    const auto [shorter, longer] =
        std::minmax(one.settings.*stage.time, other.settings.*stage.time);
    return longer - shorter <= kSameTime * longer &&
           (one.settings.*stage.curve).exponential == (other.settings.*stage.curve).exponential &&
           (one.settings.*stage.curve).degree == (other.settings.*stage.curve).degree;
  };
  return std::ranges::all_of(kStages, is_same) &&
         std::round(one.power) == std::round(other.power) &&
         (!one.shows("sustain") || !other.shows("sustain") ||
          std::abs(one.settings.sustain - other.settings.sustain) <= kSameLevel);
}

// A stage's time and curve are taken from one note, since an error in one makes up for the other.
template <class Key>
const NoteFinding& median_of(std::vector<const NoteFinding*> notes, const Key& key) {
  const auto middle = notes.begin() + (std::ssize(notes) - 1) / 2;
  std::nth_element(notes.begin(), middle, notes.end(),
                   [&key](const auto* one, const auto* other) { return key(*one) < key(*other); });
  return **middle;
}

}  // namespace

SharedEnvelope shared_envelope(std::span<const NoteFinding> notes) {
  const auto clearest = std::ranges::min_element(notes, {}, [](const NoteFinding& note) {
    return std::tuple(note.is_poor_fit, note.unobserved.size(), note.retrigger.has_value());
  });
  SharedEnvelope shared{*clearest, static_cast<std::size_t>(clearest - notes.begin())};
  std::set<const NoteFinding*> drawn_on{&*clearest};
  for (const StageKeys& stage : kStages) {
    std::vector<const NoteFinding*> showing;
    for (const NoteFinding& note : notes) {
      if (!note.is_poor_fit && shows(note, stage) && agree(note, *clearest))
        showing.push_back(&note);
    }
    if (showing.empty()) continue;
    drawn_on.insert(showing.begin(), showing.end());
    const Adsr& median = median_of(showing, [&](const NoteFinding& note) {
                           return note.settings.*stage.time;
                         }).settings;
    Adsr& settings = shared.note.settings;
    settings.*stage.time = median.*stage.time;
    settings.*stage.curve = median.*stage.curve;
    std::erase(shared.note.unobserved, stage.name);
    shared.note.has_release |= stage.name == "release";
    if (stage.name != "decay") continue;
    shared.note.has_decay = true;
    settings.hold = median.hold;
    std::erase_if(showing, [](const NoteFinding* note) { return !note->shows("sustain"); });
    if (showing.empty()) continue;
    settings.sustain = median_of(showing, [](const NoteFinding& note) {
                         return note.settings.sustain;
                       }).settings.sustain;
    std::erase(shared.note.unobserved, "sustain");
  }
  const auto restarts = [](const NoteFinding& note) { return note.retrigger == Retrigger::zero; };
  if (std::ranges::any_of(notes, restarts)) shared.note.retrigger = Retrigger::zero;
  shared.count = drawn_on.size();
  return shared;
}

}  // namespace adsr
