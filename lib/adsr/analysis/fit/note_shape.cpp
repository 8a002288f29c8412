#include "adsr/analysis/fit/note_shape.h"

#include <algorithm>
#include <cmath>
#include <optional>

#include "adsr/analysis/fit/least_squares.h"
#include "adsr/analysis/fit/second_look.h"
#include "adsr/analysis/fit/sketch.h"
#include "adsr/envelope/constants.h"

namespace adsr::fit {
namespace {

using level::Trace;
using Form = Link::Form;

// A parameter must take this share off the error. Chance takes about a tenth of it.
constexpr double kPriceOfParameter = 0.12;

// The moves after the rise, from the simplest on.
struct Pattern {
  std::vector<Move> moves;
  bool reaches_zero;
};

std::vector<Pattern> patterns(bool is_cut) {
  using enum Move;
  std::vector<Pattern> all{{{fall}, true},
                           {{flat, fall}, true},
                           {{fall, flat, fall}, true},
                           {{fall, fall}, true},
                           {{flat, fall, flat, fall}, true},
                           {{flat, fall, fall}, true}};
  if (!is_cut) return all;
  all.insert(all.begin(), {{{}, false}, {{flat}, false}, {{fall, flat}, false}, {{fall}, false}});
  all.push_back({{flat, fall, flat}, false});
  all.push_back({{flat, fall}, false});
  return all;
}

struct Candidate {
  Chain chain;
  double error;
};

class Search {
 public:
  Search(const Trace& trace, const NoteSetting& setting)
      : trace_(trace), setting_(setting), sketch_(trace, setting.hiss), highest_(trace.highest()) {
    const auto cells = static_cast<double>(sketch_.cells().size());
    noise_error_ = trace.noise * trace.noise * cells;
    negligible_ = trace.bias * trace.bias * cells;
    for (const level::Cell& cell : sketch_.cells()) total_weight_ += cell.weight;
  }

  [[nodiscard]] std::optional<Chain> best() const {
    std::vector<Candidate> candidates = fit_patterns();
    if (candidates.empty()) return std::nullopt;
    // What no pattern explains is not noise, and further stages would only chase it.
    const double least = std::ranges::min(candidates, {}, &Candidate::error).error;
    const double unexplained = 3 * std::max(least - 3 * noise_error_, 0.0);
    const auto cost = [&](const Candidate& candidate) { return cost_of(candidate, unexplained); };
    std::ranges::stable_sort(candidates, {}, cost);
    const Candidate* winner = nullptr;
    for (Candidate& candidate : candidates) {
      const auto nearly_straight = std::ranges::count_if(candidate.chain.links, may_simplify);
      const double hope =
          cost(candidate) - kPriceOfParameter * static_cast<double>(nearly_straight);
      if (winner != nullptr && hope >= cost(*winner)) continue;
      simplify(candidate);
      if (winner == nullptr || cost(candidate) < cost(*winner)) winner = &candidate;
    }
    return winner->chain;
  }

 private:
  static bool may_simplify(const Link& link) { return link.bend_is_free && link.bend < 2; }

  [[nodiscard]] double cost_of(const Candidate& candidate, double unexplained) const {
    // A stage counts a little more than its parameters, so that ties go to fewer stages.
    const auto size = static_cast<double>(candidate.chain.free_parameters()) +
                      0.25 * static_cast<double>(candidate.chain.links.size());
    return std::log(candidate.error + unexplained + negligible_) + kPriceOfParameter * size;
  }

  [[nodiscard]] std::vector<Candidate> fit_patterns() const {
    const double last = sketch_.cells().back().level;
    const bool is_cut = last > 0.02 * highest_ + 1.5 * setting_.hiss + 4 * setting_.noise;
    std::vector<Candidate> guesses;
    for (const Pattern& pattern : patterns(is_cut)) {
      if (auto guess = guess_for(pattern, is_cut)) guesses.push_back(std::move(*guess));
    }
    if (guesses.empty()) return {};
    const double hopeless = 10 * std::ranges::min(guesses, {}, &Candidate::error).error +
                            1e-4 * highest_ * highest_ * total_weight_;
    std::vector<Candidate> fitted;
    std::size_t exact_links = Chain::kMostKnots;
    for (Candidate& guess : guesses) {
      if (guess.error > hopeless || guess.chain.links.size() > exact_links) continue;
      Candidate candidate = guess;
      candidate.error = minimise(candidate.chain, trace_, sketch_.cells());
      if (!is_sensible(candidate.chain) || invents_stage(candidate)) continue;
      if (candidate.error < kPriceOfParameter * negligible_) exact_links = guess.chain.links.size();
      fitted.push_back(std::move(candidate));
    }
    if (fitted.empty()) fitted.push_back(std::ranges::min(guesses, {}, &Candidate::error));
    return fitted;
  }

  [[nodiscard]] std::optional<Candidate> guess_for(const Pattern& pattern, bool is_cut) const {
    const bool rests_before = !setting_.begins_in_attack;
    const bool rests_after = !is_cut;
    std::vector<Move> moves = pattern.moves;
    moves.insert(moves.begin(), Move::rise);
    if (rests_before) moves.insert(moves.begin(), Move::rest);
    if (rests_after) moves.push_back(Move::rest);
    const std::optional<Sketch::Guess> guess = sketch_.lay(moves);
    if (!guess) return std::nullopt;

    Chain chain = guess->chain;
    if (rests_before) {
      chain.knots.erase(chain.knots.begin());
      chain.links.erase(chain.links.begin());
    }
    if (rests_after) {
      chain.knots.pop_back();
      chain.links.pop_back();
    }
    chain.knots.front().level_is_free = !rests_before;
    chain.knots.front().time_is_free = rests_before;
    chain.knots.back().time_is_free = pattern.reaches_zero;
    chain.knots.back().level_is_free = !pattern.reaches_zero;
    if (pattern.reaches_zero && is_cut) extend_to_zero(chain);
    // A fixed end is outside all that the trace averaged, so that the chain has no corner there.
    if (!rests_before) chain.knots.front().time -= trace_.window;
    if (!pattern.reaches_zero) chain.knots.back().time += trace_.window;
    chain.floor = setting_.hiss;
    if (rests_before || rests_after) chain.most_floor = 2 * setting_.hiss + 2 * setting_.noise;
    return Candidate{std::move(chain), guess->error};
  }

  static void extend_to_zero(Chain& chain) {
    const std::size_t last = chain.links.size() - 1;
    const double from = chain.knots[last].level;
    const double fallen = from > 0 ? std::clamp(-chain.rise(last) / from, 0.01, 1.0) : 1;
    double& bend = chain.links[last].bend;
    const double reach = 1 + std::expm1(bend) / fallen;
    // A curve that levels off above 0 gets a long tail.
    double stretch = std::abs(bend) < 1e-3 ? 1 / fallen : std::log(std::max(reach, 1e-3)) / bend;
    stretch = std::clamp(stretch, 1.0, 100.0);
    chain.knots.back().time = chain.knots[last].time + stretch * chain.length(last);
    chain.knots.back().level = 0;
    bend = std::min(bend * stretch, kMostBend);
  }

  [[nodiscard]] bool is_sensible(const Chain& chain) const {
    if (chain.rise(0) <= 0) return false;
    for (std::size_t i = 1; i < chain.links.size(); ++i) {
      const double shown = std::min(chain.knots[i + 1].time, trace_.end()) - chain.knots[i].time;
      const bool is_flat = chain.links[i].form == Form::flat;
      if (is_flat ? shown < 1.5 * trace_.resolution() : chain.rise(i) >= 0 || shown < 0)
        return false;
    }
    return true;
  }

  [[nodiscard]] bool is_explained(const Candidate& candidate) const {
    return candidate.error < 3 * (noise_error_ + negligible_);
  }

  // More stages follow any natural decay better than one fall does. So unless they leave only
  // noise, a note-off must show as a kink, and a loose fit must have long plateaus too.
  [[nodiscard]] bool invents_stage(const Candidate& candidate) const {
    if (is_explained(candidate)) return false;
    const Chain& chain = candidate.chain;
    const bool is_loose = candidate.error > std::pow(0.005 * highest_, 2) * total_weight_;
    const double length = std::min(chain.knots.back().time, trace_.end()) - chain.knots[0].time;
    for (std::size_t i = 1; is_loose && i < chain.links.size(); ++i) {
      if (chain.links[i].form == Form::flat && chain.length(i) < 0.05 * length) return true;
    }
    const std::size_t last = chain.links.size() - 1;
    if (last < 2 || chain.links[last].form == Form::flat ||
        chain.links[last - 1].form == Form::flat) {
      return false;
    }
    const Knot& knot = chain.knots[last];
    const double before = chain.along(last - 1, knot.time - trace_.step) - knot.level;
    const double after = knot.level - chain.along(last, knot.time + trace_.step);
    // A struck string also falls fast and then slowly.
    if (is_loose && chain.length(last - 1) < 0.2 * length) {
      return after * chain.length(last - 1) < -1.5 * chain.rise(last - 1) * trace_.step;
    }
    return after < 1.5 * before && before < 2.5 * after;
  }

  // Takes each bend away that the trace does not ask for.
  void simplify(Candidate& candidate) const {
    // A bend of 0.1 departs from a line by 1% of its height, as a drifting generator may.
    const double invisible_bend = is_explained(candidate) ? 0.01 : 0.1;
    for (std::size_t i = candidate.chain.links.size(); i-- > 0;) {
      const Link link = candidate.chain.links[i];
      if (!link.bend_is_free) continue;
      const bool is_brief = candidate.chain.length(i) < 3 * trace_.resolution();
      const bool is_tail = i > 0 && i + 1 == candidate.chain.links.size() &&
                           !candidate.chain.knots.back().level_is_free && link.bend < -2;
      if (!is_tail && !is_brief && std::abs(link.bend) > 2) continue;
      Candidate trial = candidate;
      trial.chain.links[i] = {is_tail && !is_brief ? Form::one_pole : Form::ramp};
      if (trial.chain.links[i].form == Form::one_pole) {
        trial.chain.knots[i + 1].time =
            trial.chain.knots[i].time - kTimeConstants * trial.chain.length(i) / link.bend;
      }
      trial.error = minimise(trial.chain, trace_, sketch_.cells());
      const bool must = (is_brief && (trace_.is_tone() || std::abs(link.bend) > kMostBend / 2)) ||
                        std::abs(link.bend) < invisible_bend;
      if (must) trial.error = std::min(trial.error, candidate.error * 1.1);
      if (cost_of(trial, 0) < cost_of(candidate, 0) && is_sensible(trial.chain)) {
        candidate = std::move(trial);
      }
    }
  }

  const Trace& trace_;
  NoteSetting setting_;
  Sketch sketch_;
  double highest_;
  double total_weight_ = 0;
  double negligible_ = 0;   // An error under this tells no fits apart.
  double noise_error_ = 0;  // What noise alone would leave.
};

Chain search_and_polish(const Trace& trace, const NoteSetting& setting) {
  const Chain step{{{trace.begin, 0, false, false},
                    {trace.time(1), trace.highest(), false},
                    {trace.end(), trace.highest(), false}},
                   {{}, {Form::flat}}};
  Chain chain = Search(trace, setting).best().value_or(step);
  polish(chain, trace);
  return chain;
}

}  // namespace

Chain fit_note(Trace trace, const NoteSetting& setting) {
  // A note that is already up at the first point gets a jump to there.
  if (trace.levels.front() > 0.9 * trace.highest() || trace.size() < 2) {
    trace.levels.insert(trace.levels.begin(), setting.begins_in_attack ? trace.levels[0] / 2 : 0);
    trace.begin -= trace.step;
  }
  Chain chain = search_and_polish(trace, setting);
  // Where the model is further off than a tone's ripple, the corners should count as the rest does.
  if (trace.is_tone())
    trace.misfit = misfit_between(chain, trace, chain.knots[0].time, trace.end()).rms;
  if (trace.misfit > 4 * trace.noise) {
    chain = search_and_polish(trace, setting);
  } else {
    trace.misfit = 0;
  }
  const bool is_clean = !trace.is_tone() && setting.noise == 0;
  find_early_ends(chain, trace);
  find_plateaus(chain, trace, is_clean);
  if (is_clean) honour_corners(chain, trace);
  return chain;
}

}  // namespace adsr::fit
