#include "adsr/analysis/fit/read_settings.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "adsr/analysis/fit/least_squares.h"
#include "adsr/core/text.h"
#include "adsr/envelope/constants.h"

namespace adsr::fit {
namespace {

using Form = Link::Form;

// A fall that is seen to go under this share of the peak is taken to reach 0.
constexpr double kNearlySilent = 0.05;

class Reader {
 public:
  Reader(const Chain& chain, const level::Trace& trace) : chain_(chain), trace_(trace) {
    for (std::size_t i = 1; i < chain.links.size(); ++i) {
      if (chain.links[i].form != Form::flat) falls_.push_back(i);
    }
  }

  NoteFinding read() && {
    note_.chain = chain_;
    note_.start = Seconds(chain_.knots[0].time);
    note_.gate = Seconds(std::min(chain_.knots.back().time, trace_.end())) - note_.start;
    read_attack();
    const bool ends_in_fall = !falls_.empty() && falls_.back() + 1 == chain_.links.size();
    // One fall after a plateau is the release of a full sustain, rather than a decay after a hold.
    const bool releases =
        ends_in_fall && reaches_zero() && (falls_.size() == 2 || settings().hold > Seconds(0));
    if (falls_.size() > (releases ? 1U : 0U)) {
      read_decay(falls_.front());
    } else {
      read_full_sustain();
    }
    if (releases) {
      read_release(falls_.back());
    } else {
      note_.has_release = false;
      hide({"release", "gate"});
    }
    note_.gate = std::max(note_.gate, Seconds(0));
    if (const double left = chain_.at(trace_.end()) / note_.peak; left > kNearlySilent) {
      note_.remarks.push_back(fmt::format(
          "it is cut off at {:.0f}% of its peak, by the next note or the end of the signal",
          100 * left));
    }
    return std::move(note_);
  }

 private:
  Adsr& settings() { return note_.settings; }
  [[nodiscard]] bool reaches_zero() const { return !chain_.knots.back().level_is_free; }

  void hide(std::initializer_list<std::string_view> keys) {
    for (const std::string_view key : keys) {
      if (note_.shows(key)) note_.unobserved.push_back(key);
    }
  }

  // Whether a link is the one-pole curve of a stage, carried on through a hold or a sustain.
  [[nodiscard]] bool settles(std::size_t link) const {
    const bool flat_follows =
        link + 1 < chain_.links.size() && chain_.links[link + 1].form == Form::flat;
    const double bend = chain_.links[link].bend;
    // So steep a curve has all but stopped before its end, and a one-pole release tells its kind.
    const bool is_like_release =
        chain_.links.back().form == Form::one_pole && bend < -2 * kTimeConstants;
    return bend < -kMostBend || is_like_release || (!flat_follows && bend < -0.99 * kTimeConstants);
  }

  [[nodiscard]] Seconds settling_time(std::size_t link) const {
    return Seconds(-kTimeConstants * chain_.length(link) / chain_.links[link].bend);
  }

  [[nodiscard]] double asymptote(std::size_t link) const {
    return chain_.knots[link].level - chain_.rise(link) / std::expm1(chain_.links[link].bend);
  }

  // Sets a stage that ends at its knot, or a last one that only nears 0.
  void read_stage(std::size_t link, std::string_view key, Seconds& time, Curve& curve) {
    const Link& shape = chain_.links[link];
    time = Seconds(chain_.length(link));
    curve = {shape.bend, shape.form == Form::one_pole};
    if (shape.bend < -kMostBend) {
      time = settling_time(link);
      curve = {.exponential = true};
    }
    if (time.count() > (trace_.is_tone() ? 1 : 1.001) * trace_.resolution()) return;
    curve = {};
    if (!trace_.is_tone()) {
      time = Seconds(0);  // No sample lies within it.
      return;
    }
    hide({key});
    note_.remarks.push_back(fmt::format("its {} is too short to measure, under {}", key,
                                        readable(Seconds(trace_.window))));
  }

  void read_attack() {
    Adsr& adsr = settings();
    note_.peak = std::max(chain_.knots[1].level, 1e-30);
    read_stage(0, "attack", adsr.attack, adsr.attack_curve);
    if (adsr.attack == Seconds(0)) {
      note_.gate -= Seconds(chain_.length(0));
      note_.start = Seconds(chain_.knots[1].time);
    }
    // A steep bend is also a one-pole attack with a hold. The other stages tell which was meant.
    const double bend = chain_.links[0].bend;
    const bool others_settle =
        chain_.links.back().form == Form::one_pole || (!falls_.empty() && settles(falls_[0]));
    const bool is_nominal = std::abs(bend / kTimeConstants + 1) < (others_settle ? 0.02 : 0.001);
    if (settles(0) && (others_settle || is_nominal || bend < -kMostBend)) {
      note_.peak = asymptote(0);
      adsr.attack_curve = {.exponential = true};
      if (!is_nominal) adsr.attack = settling_time(0);
      adsr.hold = std::max(Seconds(chain_.length(0)) - adsr.attack, Seconds(0));
    }
    if (chain_.links.size() > 1 && chain_.links[1].form == Form::flat) {
      adsr.hold += Seconds(chain_.length(1));
    }
  }

  void read_full_sustain() {
    const bool is_still_rising = chain_.links.size() == 1 && settings().hold == Seconds(0);
    settings().hold = Seconds(0);
    settings().sustain = 1;
    note_.has_decay = false;
    hide({"decay"});
    // Without a release, the plateau may as well be a hold.
    if (falls_.empty()) hide({"hold", "sustain"});
    if (is_still_rising) hide({"attack", "peak"});
  }

  void read_decay(std::size_t link) {
    Adsr& adsr = settings();
    read_stage(link, "decay", adsr.decay, adsr.decay_curve);
    adsr.sustain = std::clamp(chain_.knots[link + 1].level / note_.peak, 0.0, 1.0);
    const bool is_last = link + 1 == chain_.links.size();
    if (is_last && reaches_zero()) {
      if (chain_.at(trace_.end()) > kNearlySilent * note_.peak) hide({"decay", "sustain"});
      if (adsr.decay_curve.exponential) {
        // The gate must outlast the tail.
        note_.gate =
            std::min(Seconds(trace_.end()) - note_.start, adsr.attack + adsr.hold + 2 * adsr.decay);
      }
    } else if (settles(link)) {
      adsr.decay = settling_time(link);
      adsr.decay_curve = {.exponential = true};
      adsr.sustain = std::clamp(asymptote(link) / note_.peak, 0.0, 1.0);
    } else if (is_last || chain_.links[link + 1].form != Form::flat) {
      hide({"decay"});
      // A curve that has all but levelled off shows where it is going.
      const double left = chain_.links[link].bend < -3
                              ? chain_.knots[link + 1].level - asymptote(link)
                              : note_.peak;
      if (left < 0.005 * note_.peak) return;
      hide({"sustain"});
      if (!is_last) note_.remarks.emplace_back("it is released before its decay ends");
    }
  }

  void read_release(std::size_t link) {
    Adsr& adsr = settings();
    read_stage(link, "release", adsr.release, adsr.release_curve);
    const std::size_t knot = adsr.release == Seconds(0) ? link + 1 : link;
    note_.gate = Seconds(chain_.knots[knot].time) - note_.start;
    // The end of a release that is cut short follows from its course, if that is clear enough.
    if (chain_.knots.back().time > trace_.end() + trace_.resolution() &&
        uncertainty_of(chain_, trace_).times.back() > 0.05 * chain_.length(link)) {
      hide({"release"});
    }
  }

  const Chain& chain_;
  const level::Trace& trace_;
  std::vector<std::size_t> falls_;
  NoteFinding note_;
};

}  // namespace

NoteFinding read_settings(const Chain& chain, const level::Trace& trace) {
  return Reader(chain, trace).read();
}

}  // namespace adsr::fit
