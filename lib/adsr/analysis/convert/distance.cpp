#include "adsr/analysis/convert/distance.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "adsr/analysis/model/criteria.h"
#include "adsr/analysis/model/reference.h"
#include "adsr/envelope/lengths.h"

namespace adsr::convert {
namespace {

using reference::Arc;

// Those that have a length, from the first note on. They refer to `envelope`.
std::vector<Arc> arcs_of(const Envelope& envelope, std::span<const Gate> gates) {
  static constexpr std::size_t kMostArcs = 20000;
  const std::shared_ptr<const Envelope> borrowed(std::shared_ptr<void>(), &envelope);
  std::vector<reference::Note> notes;
  for (const Gate& gate : gates)
    notes.push_back({borrowed, gate.start.count(), gate.duration.count()});
  std::vector<Arc> arcs;
  reference::trace(notes, [&arcs](const Arc& arc) {
    if (arcs.size() == kMostArcs) {
      throw InputError(fmt::format(
          "its stages exceed the limit of {} for convert; give fewer or shorter gates", kMostArcs));
    }
    if (arc.end > arc.begin && std::isfinite(arc.begin)) arcs.push_back(arc);
  });
  return arcs;
}

const Arc& arc_at(std::span<const Arc> arcs, double time) {
  return *std::ranges::upper_bound(arcs.first(arcs.size() - 1), time, {}, &Arc::end);
}

// Edges that crowd toward each arc's beginning, where curves move fastest.
void add_edges(std::vector<double>& edges, std::span<const Arc> arcs, std::size_t most) {
  constexpr std::size_t kMostEdges = 20000;
  constexpr double kTail = 4;  // After the end, times the whole length: room for a longer release.
  const std::size_t count = std::clamp<std::size_t>(kMostEdges / arcs.size(), 1, most);
  const double length = std::max(arcs.back().begin - arcs.front().begin, kLongestClick);
  for (const Arc& arc : arcs) {
    const double end = std::isfinite(arc.end) ? arc.end : arc.begin + kTail * length;
    for (std::size_t i = 0; i < count; ++i) {
      const double share = static_cast<double>(i) / static_cast<double>(count);
      edges.push_back(std::lerp(arc.begin, end, share * share * share));
    }
  }
}

}  // namespace

Sampled::Sampled(const Envelope& envelope, std::vector<Gate> gates)
    : gates_(std::move(gates)), sustain_(sustain_of(envelope)) {
  constexpr std::size_t kEdgesPerArc = 500;
  std::vector<double> edges;
  add_edges(edges, arcs_of(envelope, gates_), kEdgesPerArc);
  for (std::size_t i = 1; i < edges.size(); ++i) {
    times_.push_back((edges[i - 1] + edges[i]) / 2);
    weights_.push_back(std::sqrt(std::max(edges[i] - edges[i - 1], 0.0)));
  }
  outputs_ = outputs_of(envelope);
  constexpr double kSustainShare = 0.01;  // Of the first gate's time.
  if (!envelope.loop)
    sustain_weight_ = envelope.peak * std::sqrt(kSustainShare * gates_.front().duration.count());
}

std::vector<double> Sampled::outputs_of(const Envelope& other) const {
  const std::vector<Arc> arcs = arcs_of(other, gates_);
  std::vector<double> outputs(times_.size());
  std::ranges::transform(times_, outputs.begin(),
                         [&](double time) { return arc_at(arcs, time).output_at(time); });
  return outputs;
}

void Sampled::fill_residuals(const Envelope& other, std::span<double> residuals) const {
  const std::vector<double> outputs = outputs_of(other);
  for (std::size_t i = 0; i < outputs.size(); ++i)
    residuals[i] = weights_[i] * (outputs[i] - outputs_[i]);
  residuals[outputs.size()] = sustain_weight_ * (sustain_of(other) - sustain_);
}

Gap gap_between(const Envelope& one, const Envelope& other, const std::vector<Gate>& gates) {
  constexpr std::size_t kEdgesPerArc = 2000;
  const std::vector<Arc> own = arcs_of(one, gates);
  const std::vector<Arc> others = arcs_of(other, gates);
  std::vector<double> edges;
  add_edges(edges, own, kEdgesPerArc);
  add_edges(edges, others, kEdgesPerArc);
  std::ranges::sort(edges);
  Gap gap;
  double squares = 0;
  double sounding = 0;
  double wide = 0;
  for (std::size_t i = 1; i < edges.size(); ++i) {
    const double width = edges[i] - edges[i - 1];
    const double time = edges[i - 1] + width / 2;
    const Arc& arc = arc_at(own, time);
    const Arc& others_arc = arc_at(others, time);
    if (width < kCoincident.count() || (arc.is_idle && others_arc.is_idle)) continue;
    const auto difference_at = [&](double instant) {
      return std::abs(arc.output_at(instant) - others_arc.output_at(instant));
    };
    const double difference = difference_at(time);
    squares += width * difference * difference;
    sounding += width;
    if (difference > kWideGap * one.peak) wide += width;
    for (const double edge : {edges[i - 1], edges[i]}) {
      if (difference_at(edge) > gap.largest)
        gap = {difference_at(edge), Seconds(edge),
               std::string(arc.is_idle ? others_arc.name : arc.name)};
    }
  }
  gap.rms = sounding > 0 ? std::sqrt(squares / sounding) : 0;
  gap.is_wide = wide > kLongestClick;
  gap.is_brief = wide > 0 && !gap.is_wide;
  return gap;
}

}  // namespace adsr::convert
