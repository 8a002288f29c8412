#include <fmt/format.h>

#include <cmath>

#include "adsr/core/text.h"
#include "adsr/io/report/analysis_report.h"

namespace adsr {
namespace {

std::string in_words(const Curve& curve) {
  if (curve.exponential) return "exponential";
  return curve.bend == 0 ? "linear" : fmt::format("curve {:.3g}", curve.bend);
}

std::string heading(const NoteFinding& note, std::size_t number) {
  const double start = std::round(note.start.count() * 1e9) / 1e9 + 0.0;  // Not 1e-16, nor -0.
  std::string text = fmt::format("\nnote {} at {:.6g} s", number, start);
  if (note.carrier.hertz) text += fmt::format(", {:.4g} Hz", *note.carrier.hertz);
  if (note.retrigger) {
    text += note.retrigger == Retrigger::zero ? ", retriggered from 0" : ", retriggered";
  }
  return text + '\n';
}

std::string table(const NoteFinding& note) {
  std::string text;
  const auto add = [&](std::string_view key, const std::string& value, const std::string& curve) {
    const std::string row = note.shows(key) ? fmt::format("{:<11} {}", value, curve) : "unobserved";
    text += fmt::format("  {:<8} {}\n", key, trim(row));
  };
  const Adsr& adsr = note.settings;
  add("gate", readable(note.gate), "");
  add("peak", fmt::format("{:.4g}", note.peak), "");
  add("attack", readable(adsr.attack), in_words(adsr.attack_curve));
  if (adsr.hold > Seconds(0) || !note.shows("hold")) add("hold", readable(adsr.hold), "");
  add("decay", readable(adsr.decay), in_words(adsr.decay_curve));
  add("sustain", fmt::format("{:.4g}", adsr.sustain), "");
  add("release", readable(adsr.release), in_words(adsr.release_curve));
  text += fmt::format("  {:<8} {:.3f}% of the peak (RMS), at most {:.3f}%\n", "error",
                      100 * note.rms_error, 100 * note.worst_error);
  for (const std::string& remark : note.remarks) text += fmt::format("  * {}\n", remark);
  return text;
}

}  // namespace

std::string analysis_as_text(const Analysis& analysis, std::string_view name) {
  std::string text =
      fmt::format("{}: {} at {:.7g} Hz, {}\n", printable(name),
                  analysis.kind == SignalKind::control ? "a control signal" : "audio",
                  analysis.rate, counted(analysis.notes.size(), "note"));
  if (analysis.is_inverted || std::abs(analysis.rest_level) > 1e-3 * analysis.notes[0].peak) {
    text += fmt::format("levels are measured {} from its rest at {:.4g}\n",
                        analysis.is_inverted ? "down" : "up", analysis.rest_level);
  }
  for (std::size_t i = 0; i < analysis.notes.size(); ++i) {
    text += heading(analysis.notes[i], i + 1);
    text += table(analysis.notes[i]);
  }
  return text;
}

}  // namespace adsr
