#include <fmt/format.h>

#include <array>

#include "adsr/core/text.h"
#include "adsr/io/report/analysis_report.h"

namespace adsr {
namespace {

using namespace remark;

std::string text_of(Unseen unseen) {
  constexpr std::array kWords{"it is under way at the first sample",
                              "it has a new pitch but no attack, as in legato",
                              "it is released before its decay ends"};
  return kWords[static_cast<std::size_t>(unseen)];
}

std::string text_of(Doubt doubt) {
  switch (doubt) {
    case Doubt::reverb: return "a reverb blurs its attack and lengthens its release; record it dry";
    case Doubt::wavering_pitch:
      return "its pitch wavers, so its level may hold slow beats; record one oscillator alone";
    case Doubt::changing_timbre:
      return "its timbre changes, so its level is not the envelope alone; record one oscillator, "
             "with the filter open and still";
    case Doubt::unsteady_tremolo:
      return "it swells and fades, but not as a steady tremolo would make it; record it without, "
             "or give --notes if these are notes";
    case Doubt::beating:
      return "its oscillators beat in a way that cannot be told from the envelope; record one "
             "alone, or a longer note";
    case Doubt::chorus:
      return "its harmonics swell and fade each in its own way, and hide the envelope; record one "
             "oscillator, without chorus or pulse-width modulation";
    case Doubt::short_peak:
      return "its peak is too short or too noisy to be measured; record a higher, cleaner tone";
    case Doubt::unseen_tail:
      return "the note before sounds on under it, and is not seen to fall; record the notes apart";
    case Doubt::attack_in_tail:
      return "its attack is hardly longer than a beat with the note before; record the notes apart";
    case Doubt::start_by_pitch:
      return "its start is known only from its pitch; record the notes apart";
    case Doubt::may_be_swell:
      return "it rises far more slowly than the note before, and may be its swell; give --gate";
    case Doubt::may_be_echo: break;
  }
  return "it is a fainter copy of the note before, and may be its echo; give --notes";
}

std::string text_of(const PoorModel& found) {
  return fmt::format(
      "{} describes this sound badly: the fit is off by up to {:.0f}% of the peak; {}",
      found.like ? found.like->name() : "ADSR", 100 * found.worst_error,
      found.is_gate_given ? "check --gate"
      : found.like
          ? "try it without --like"
          : "if the synth does use an ADSR, record one note without effects or modulation");
}

std::string text_of(const SlowOnset& found) {
  return fmt::format(
      "its attack leaves the noise so slowly that its start may be {} off; give --gate",
      readable(found.uncertainty));
}

std::string text_of(const CutOff& found) {
  return fmt::format(
      "it is cut off at {:.0f}% of its peak, by the next note or the end of the signal",
      100 * found.share);
}

std::string text_of(const TooShort& found) {
  return fmt::format("its {} is too short to measure, under {}", found.stage,
                     readable(found.resolution));
}

std::string text_of(const Spikes& found) {
  return fmt::format("{} {} {}", counted(found.count, "stray sample"),
                     found.count == 1 ? "was left out, at" : "were left out, from",
                     readable(found.first));
}

std::string text_of(const AcCoupling& found) {
  return fmt::format(
      "it was recorded through a high-pass filter at about {:.2g} Hz, as a sound card's input has, "
      "and undoing that is only an estimate; record it through a DC-coupled input, or on a tone",
      found.corner_hertz);
}

std::string text_of(const MovedGates& found) {
  return fmt::format("the signal is {} {} than the gates, which were all moved by that",
                     readable(std::chrono::abs(found.lateness)),
                     found.lateness > Seconds(0) ? "later" : "earlier");
}

}  // namespace

std::vector<std::string> remark_texts(const NoteFinding& note) {
  std::vector<std::string> texts;
  texts.reserve(note.remarks.size());
  for (const Remark& each : note.remarks)
    texts.push_back(std::visit([](const auto& found) { return text_of(found); }, each));
  return texts;
}

}  // namespace adsr
