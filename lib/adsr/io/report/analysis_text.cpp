#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>
#include <tuple>

#include "adsr/analysis/identify/analyze.h"
#include "adsr/core/text.h"
#include "adsr/envelope/constants.h"
#include "adsr/io/report/analysis_report.h"

namespace adsr {
namespace {

std::string in_words(const Curve& curve, Seconds time, const Adsr& adsr) {
  if (adsr.like) return "";
  if (curve.exponential) return "exponential, time constant " + readable(time / kTimeConstants);
  const std::optional<std::string_view> name = name_of(curve);
  return name ? std::string(*name) : fmt::format("curve {:.3g}", curve.bend);
}

std::string in_words(const Modulation& modulation) {
  const std::string_view name = name_of(modulation.kind);
  if (modulation.kind == Modulation::Kind::echo) {
    return fmt::format("{} after {}, at {:.0f}%", name,
                       readable(Seconds(1 / modulation.rate.value_or(1))), 100 * modulation.depth);
  }
  return fmt::format("{}{}, depth {:.0f}%", name,
                     modulation.rate ? fmt::format(" at {:.3g} Hz", *modulation.rate) : "",
                     100 * modulation.depth);
}

std::string row(std::string_view key, std::string_view text) {
  return fmt::format("  {:<8} {}\n", key, trim(text));
}

// Those that the note shows, as options of the command line.
std::string options_of(const Adsr& adsr, const NoteFinding& note) {
  std::string text;
  const auto add = [&](std::string_view key, double value) {
    if (note.shows(key)) text += fmt::format(" --{} {:.3g}", key, value);
  };
  add("attack", adsr.attack.count());
  if (adsr.hold > Seconds(0)) add("hold", adsr.hold.count());
  add("decay", adsr.decay.count());
  add("sustain", adsr.sustain);
  add("release", adsr.release.count());
  return text;
}

// Programs with the same settings share a row.
std::string matches_of(const NoteFinding& note) {
  std::string text;
  for (auto match = note.matches.begin(); match != note.matches.end();) {
    const std::string_view key = text.empty() ? "matches" : "";
    const std::string options = options_of(match->settings, note);
    std::vector<std::string_view> names;
    for (; match != note.matches.end() && options_of(match->settings, note) == options; ++match) {
      if (const std::optional<Dialect> like = match->settings.like) names.push_back(like->name());
    }
    text += row(key,
                fmt::format("{}{}{}", fmt::join(names, ", "), options.empty() ? "" : ":", options));
  }
  return text;
}

std::string how_to_tell_apart(const NoteFinding& note) {
  if (!note.shows("attack"))
    return "  * to tell the matches apart, record a note that shows its attack\n";
  const std::optional<DiscriminatingGates> telling = discriminating_gates(note);
  if (!telling) return "  * no gate tells these matches apart\n";
  std::string text = "  * to tell the matches apart, record";
  for (const Gate& gate : telling->gates) {
    text += fmt::format(" --gate {:.6g}:{:.6g}", gate.start.count(), gate.duration.count());
  }
  std::vector<std::string> groups;
  for (const std::vector<Dialect>& group : telling->groups) {
    std::vector<std::string_view> names(group.size());
    std::ranges::transform(group, names.begin(), &Dialect::name);
    groups.push_back(fmt::format("{}", fmt::join(names, ", ")));
  }
  return fmt::format("{}, which separates {}\n", text, fmt::join(groups, " | "));
}

std::string heading(const NoteFinding& note, std::size_t number) {
  const double start = std::round(note.start.count() * 1e9) / 1e9 + 0.0;  // Not 1e-16, nor -0.
  std::string text = fmt::format("\nnote {} at {:.6g} s", number, start);
  if (note.carrier.hertz) text += fmt::format(", {:.4g} Hz", *note.carrier.hertz);
  if (note.retrigger) {
    text += note.retrigger == Retrigger::zero ? ", retriggered from 0" : ", retriggered";
  }
  if (note.overlaps) text += ", over the note before";
  if (note.is_poor_fit) text += ", poor fit";
  return text + '\n';
}

}  // namespace

std::string note_as_text(const NoteFinding& note) {
  std::string text;
  const auto add = [&](std::string_view key, const std::string& value, const std::string& curve) {
    text += row(key, note.shows(key) ? fmt::format("{:<11} {}", value, curve) : "unobserved");
  };
  const Adsr& adsr = note.settings;
  add("gate", readable(note.gate), "");
  add("peak", fmt::format("{:.4g}", note.peak), "");
  if (adsr.like) text += row("like", adsr.like->name());
  add("attack", readable(adsr.attack), in_words(adsr.attack_curve, adsr.attack, adsr));
  if (adsr.hold > Seconds(0) || !note.shows("hold")) add("hold", readable(adsr.hold), "");
  add("decay", readable(adsr.decay), in_words(adsr.decay_curve, adsr.decay, adsr));
  add("sustain", fmt::format("{:.4g}", adsr.sustain), "");
  add("release", readable(adsr.release), in_words(adsr.release_curve, adsr.release, adsr));
  if (note.power != 1) add("power", fmt::format("{:.4g}", note.power), "");
  for (const Modulation& each : note.modulations) text += row("under", in_words(each));
  text += fmt::format("  {:<8} {:.3f}% of the peak (RMS), at most {:.3f}%\n", "error",
                      100 * note.rms_error, 100 * note.worst_error);
  text += matches_of(note);
  for (const std::string& remark : remark_texts(note)) text += fmt::format("  * {}\n", remark);
  return text;
}

std::string analysis_as_text(const Analysis& analysis, std::string_view name) {
  std::string text =
      fmt::format("{}: {} at {:.7g} Hz, {}{}\n", printable(name),
                  analysis.kind == SignalKind::control ? "a control signal" : "audio",
                  analysis.rate, counted(analysis.notes.size(), "note"),
                  analysis.column.empty() ? "" : ", read from " + analysis.column);
  if (analysis.is_inverted || std::abs(analysis.rest_level) > 1e-3 * analysis.notes[0].peak) {
    text += fmt::format("levels are measured {} from its rest at {:.4g}\n",
                        analysis.is_inverted ? "down" : "up", analysis.rest_level);
  }
  // The note that leaves the fewest programs in question has told what the signal can.
  const NoteFinding& telling =
      *std::ranges::min_element(analysis.notes, {}, [](const NoteFinding& note) {
        return std::tuple(note.matches.empty(), note.matches.size(), note.unobserved.size());
      });
  for (std::size_t i = 0; i < analysis.notes.size(); ++i) {
    text += heading(analysis.notes[i], i + 1);
    text += note_as_text(analysis.notes[i]);
    if (&analysis.notes[i] == &telling && telling.matches.size() > 1)
      text += how_to_tell_apart(telling);
  }
  return text;
}

}  // namespace adsr
