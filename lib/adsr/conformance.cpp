#include "adsr/conformance.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <memory>
#include <ostream>

#include "adsr/analysis/check/cases.h"
#include "adsr/analysis/measure/measured.h"
#include "adsr/analysis/probe/check.h"
#include "adsr/core/limits.h"
#include "adsr/core/text.h"
#include "adsr/envelope/validate.h"
#include "adsr/io/report/verify_report.h"

namespace adsr {
namespace {

// Code can settle exactly, but a one-pole goes idle at the floor and may be a little late.
constexpr double kSettledTolerance = 2 * kFloor;

model::Criteria criteria_of(const CheckOptions& options, SampleRate rate) {
  const auto require = [](bool holds, const char* what) {
    if (!holds) throw InputError(what);
  };
  const double level = options.level_tolerance.value_or(0);
  const Seconds time = options.time_tolerance.value_or(Seconds(0));
  require(level >= 0 && level <= 1, "level_tolerance is outside 0 to 1");
  require(time.count() >= 0 && time <= limits::kOutput, "time_tolerance is outside 0 to 24 hours");
  require(options.block >= 1 && options.block <= kLongestBlock, "block is outside 1 to 65536");
  AgainstOptions asked{.level_tolerance = options.level_tolerance,
                       .block = options.block,
                       .is_absolute = !options.allows_gain_and_offset};
  if (options.time_tolerance) asked.time_tolerance = TimeTolerance{.seconds = time.count()};
  model::Criteria criteria = criteria_for(asked, SignalKind::control, rate.per_second());
  if (asked.is_absolute && !options.level_tolerance) criteria.settled = kSettledTolerance;
  return criteria;
}

model::Notes notes_of(const Envelope& envelope, std::span<const Gate> gates, SampleRate rate) {
  if (gates.empty()) throw InputError("there is no gate to check the samples under");
  const auto shared = std::make_shared<const Envelope>(envelope);
  model::Notes notes;
  for (const Gate& gate : gates) {
    const auto is_within = [](Seconds time) {
      return time.count() >= 0 && time <= limits::kOutput;
    };
    if (!is_within(gate.start) || !is_within(gate.duration))
      throw InputError(fmt::format("gate {} lies outside 0 to 24 hours", notes.size()));
    notes.push_back({{shared, gate.start.count(), gate.duration.count()}});
    notes.back().period = rate.time_of(1).count();
  }
  std::ranges::stable_sort(notes, {}, [](const auto& played) { return played.note.start; });
  for (std::size_t i = 0; i < notes.size(); ++i) notes[i].id = i;
  return notes;
}

// What no comparison could make sense of.
std::optional<std::string> describe_unusable(const Signal& signal, model::Sections curve) {
  const std::vector<float>& samples = signal.samples;
  const auto odd = std::ranges::find_if(samples, [](float each) { return !std::isfinite(each); });
  if (odd != samples.end()) {
    const auto frame = odd - samples.begin();
    const double time = (static_cast<double>(frame) + kOnFrame) / signal.rate;
    return fmt::format("the level is {} at frame {}, in {}", std::isnan(*odd) ? "NaN" : "infinite",
                       frame, curve[index_at(curve, time)].arc.name);
  }
  if (samples.empty()) return "there are no samples";
  if (std::ranges::count(samples, samples.front()) < std::ssize(samples)) return {};
  return fmt::format("the level stays at {:.6g} throughout", samples.front());
}

template <class Check>
Conformance conformance_of(const Signal& signal, const model::Notes& notes,
                           const model::Criteria& criteria, bool denies_unjudged,
                           const Check& check) {
  const std::vector<model::Section> curve = sections_of(notes, criteria);
  compare::require_sound(curve);
  if (const std::optional<std::string> cause = describe_unusable(signal, curve))
    return {false, "FAIL: " + printable(*cause) + '\n'};
  Verdict verdict{.input = "", .rate = criteria.rate, .source = Source::code};
  try {
    const compare::Case given{measure::measure_control(signal), notes, criteria};
    check(given, compare::compare(given), verdict);
  } catch (const InputError& error) {
    return {false,
            fmt::format("FAIL: {}\n", error.what())};  // It is the samples that are at fault.
  }
  InputReport report{"", {verdict}};
  for (const Trial& trial : verdict.trials) {
    for (const evidence::UnjudgedSetting& each : trial.unjudged)
      report.findings.push_back(
          {.evidence = each, .setting = each.stage, .is_denied = denies_unjudged});
  }
  return {report.passes(), code_report(report)};
}

Signal played(const EnvelopeCalls& calls, const probe::Probe& probe, SampleRate rate) {
  const auto frames = static_cast<std::size_t>(rate.frame_at(probe.end));
  if (frames > kMostSignalSamples) {
    throw InputError(fmt::format("the probe's {} frames exceed the limit of {}; use a lower rate",
                                 frames, kMostSignalSamples));
  }
  Signal signal{{}, static_cast<double>(rate.per_second())};
  signal.samples.reserve(frames);
  const auto play_until = [&](Seconds time) {
    for (const Frame end = rate.frame_at(time); std::ssize(signal.samples) < end;)
      signal.samples.push_back(static_cast<float>(calls.next()));
  };
  const std::vector<Gate> gates = probe.gates();
  for (auto gate = gates.begin(); gate != gates.end(); ++gate) {
    play_until(gate->start);
    calls.note_on();
    const Seconds end = gate->start + gate->duration;
    if (gate + 1 != gates.end() && gate[1].start < end) continue;  // The later note ends the gate.
    play_until(end);
    calls.note_off();
  }
  play_until(probe.end);
  return signal;
}

}  // namespace

std::ostream& operator<<(std::ostream& stream, const Conformance& conformance) {
  return stream << conformance.report();
}

Conformance check_samples(std::span<const float> samples, const Envelope& envelope,
                          std::span<const Gate> gates, SampleRate rate,
                          const CheckOptions& options) {
  const model::Criteria criteria = criteria_of(options, rate);
  const model::Notes notes = notes_of(accepted(envelope), gates, rate);
  const auto check = [](const compare::Case& given, compare::Comparison first_try,
                        Verdict& verdict) {
    verdict.trials = {
        concluded({explain::with_notes(given.notes), given, std::move(first_try)}).trial};
    verdict.trials.front().label = "the given gates";
  };
  return conformance_of({{samples.begin(), samples.end()}, criteria.rate}, notes, criteria,
                        options.denies_unjudged, check);
}

Conformance check_generator(const EnvelopeCalls& calls, const Envelope& envelope, SampleRate rate,
                            const CheckOptions& options) {
  if (!calls.note_on || !calls.note_off || !calls.next)
    throw InputError("note_on, note_off and next must all be given");
  const model::Criteria criteria = criteria_of(options, rate);
  const Envelope whole = accepted(envelope);
  const probe::Probe probe = probe::probe_for_code(whole, rate);
  const auto check = [&probe](const compare::Case& given, const compare::Comparison& first_try,
                              Verdict& verdict) {
    probe::ProbeCheck found = probe::check_probe(given, first_try, probe, true, false);
    verdict.trials = std::move(found.trials);
    verdict.habits = std::move(found.habits);
  };
  return conformance_of(played(calls, probe, rate), notes_of(whole, probe.gates(), rate), criteria,
                        options.denies_unjudged, check);
}

}  // namespace adsr
