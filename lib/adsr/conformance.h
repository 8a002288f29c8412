// Checks an envelope generator of your own against the equations, in a unit test.
#pragma once

#include <functional>
#include <iosfwd>
#include <optional>
#include <span>
#include <string>
#include <type_traits>
#include <utility>

#include "adsr/core/gate.h"
#include "adsr/envelope/envelope.h"

namespace adsr {

struct CheckOptions {
  std::optional<double> level_tolerance{};  ///< By default 0.001, and 2e-6 once it has settled.
  std::optional<Seconds> time_tolerance{};  ///< By default 2 frames, a block, or 0.1% of a stage.
  int block = 1;                            ///< Frames for each level that is computed.
  bool allows_gain_and_offset = false;      ///< One gain, one rest level and one delay.
  bool denies_unjudged =
      false;  ///< Fail if the samples would look the same with a setting far off.
};

/// True if the check passed. It prints as a report that names each fault.
class [[nodiscard]] Conformance {
 public:
  Conformance(bool passes, std::string report) : passes_(passes), report_(std::move(report)) {}

  explicit operator bool() const noexcept { return passes_; }
  [[nodiscard]] const std::string& report() const noexcept { return report_; }

 private:
  bool passes_;
  std::string report_;
};

std::ostream& operator<<(std::ostream& stream, const Conformance& conformance);

/// The samples begin at time 0, and hold every note to its end. Both checks throw InputError for an
/// envelope, a gate or an option that is out of range.
Conformance check_samples(std::span<const float> samples, const Envelope& envelope,
                          std::span<const Gate> gates, SampleRate rate,
                          const CheckOptions& options = {});

/// The calls of a generator that is idle, and set up for the envelope and the rate.
struct EnvelopeCalls {
  std::function<void()> note_on;
  std::function<void()> note_off;
  std::function<double()> next;  ///< One frame.
};

/// Plays held notes, early releases, retriggers and tiny gates, and checks each.
Conformance check_generator(const EnvelopeCalls& calls, const Envelope& envelope, SampleRate rate,
                            const CheckOptions& options = {});

/// The same for a class whose members have those three names.
template <class Class>
requires(!std::is_base_of_v<EnvelopeCalls, Class>) Conformance
    check_generator(Class& generator, const Envelope& envelope, SampleRate rate,
                    const CheckOptions& options = {}) {
  return check_generator(EnvelopeCalls{[&] { generator.note_on(); }, [&] { generator.note_off(); },
                                       [&] { return generator.next(); }},
                         envelope, rate, options);
}

}  // namespace adsr
