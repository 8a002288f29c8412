#include "adsr/analysis/fit/model_curve.h"

#include <algorithm>
#include <cmath>

#include "adsr/envelope/constants.h"

namespace adsr::fit {
namespace {

using model::PlayedNote;
using model::Section;

// Stands for any note that has come to this level by `until`.
PlayedNote held_at(double level, double until) {
  const Envelope steady{{{.name = "", .target = level}}, {Stage{}}};
  return {{std::make_shared<const Envelope>(steady), until - 1, 2}};
}

}  // namespace

ModelCurve::ModelCurve(const NoteModel& model, const ModelCurve* earlier) : start_(model.start) {
  Envelope envelope = envelope_of(model);
  // A program's own mode holds unless the signal shows otherwise.
  if (envelope.retrigger == Retrigger::zero) envelope.retrigger = Retrigger::level;
  envelope_ = std::make_shared<const Envelope>(std::move(envelope));
  const bool takes_over =
      earlier != nullptr && (model.entry == Entry::level || model.entry == Entry::zero);
  model::Notes notes;
  if (takes_over && model.entry == Entry::level) {
    const double level = std::min(earlier->at(start_) / model.gain, 1.0);
    notes.push_back(held_at(std::pow(level, 1 / model.power), start_));
  }
  const double gate = model.has_release ? model.gate : model.gate + kLongestUnclamped.count();
  notes.push_back({{envelope_, start_, gate}, 0, model.gain});
  sections_ = sections_of(notes, {.time = {}, .rate = 1});
  if (!takes_over) return;

  earlier_envelope_ = earlier->envelope_;
  std::erase_if(sections_, [this](const Section& each) { return each.arc.begin < start_; });
  const std::size_t last = model::index_at(earlier->sections_, start_);
  const std::size_t first = std::min(model::index_at(earlier->sections_, earlier->start_), last);
  const auto before = std::span(earlier->sections_).subspan(first, last + 1 - first);
  sections_.insert(sections_.begin(), before.begin(), before.end());
  sections_[last - first].arc.end = start_;
}

model::Sections ModelCurve::own_sections() const {
  const auto is_own = [this](const Section& each) { return each.arc.begin >= start_; };
  return {std::ranges::find_if(sections_, is_own), sections_.end()};
}

std::vector<double> ModelCurve::corners() const {
  std::vector<double> found;
  for (const Section& section : own_sections()) {
    const double begin = section.arc.begin;
    if (found.empty() || begin > found.back()) found.push_back(begin);
  }
  return found;
}

double ModelCurve::crossing(double level, double early, double late) const {
  constexpr int kHalvings = 30;
  const bool ends_above = at(late) >= level;
  for (int halving = 0; halving < kHalvings; ++halving) {
    const double middle = (early + late) / 2;
    ((at(middle) >= level) == ends_above ? late : early) = middle;
  }
  return late;
}

}  // namespace adsr::fit
