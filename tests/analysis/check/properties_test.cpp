// ADSR_CASES sets how many cases each test runs, and ADSR_SEED the seed of the first.
#include <gtest/gtest.h>

#include <iostream>
#include <utility>

#include "tests/oracle/brute_force.h"
#include "tests/oracle/random_cases.h"
#include "tests/support/against.h"

#include "adsr/io/report/wording.h"

namespace adsr::test {
namespace {

const std::uint64_t kFirstSeed = setting("ADSR_SEED", 1);

// A signal that is refused has not passed.
Verdict verdict_on(const oracle::Case& drawn, const std::vector<double>& levels) {
  try {
    return check_signal({record(levels, drawn.recording), drawn.recording.rate}, drawn.patch.json(),
                        drawn.hides_gates ? std::vector<Gate>() : gates_from(drawn.gates),
                        {.block = drawn.recording.block});
  } catch (const InputError& error) {
    return {.input = "", .error = error.what()};
  }
}

std::vector<oracle::Gate> reported_gates(const Trial& trial) {
  std::vector<oracle::Gate> gates;
  std::optional<std::size_t> note;
  for (const StageFinding& stage : trial.stages) {
    if (std::exchange(note, stage.note) != stage.note) gates.push_back({stage.begin.count(), 0});
    if (stage.name == "release") continue;
    gates.back().duration = (stage.begin + stage.expected).count() - gates.back().start;
  }
  return gates;
}

void expect_pass(std::uint64_t seed, bool has_polynomials = false) {
  oracle::Case drawn = oracle::random_case(seed);
  if (has_polynomials) drawn = with_polynomials(drawn);
  const Verdict verdict = verdict_on(drawn, levels_of({drawn.patch, drawn.gates}, drawn.recording));
  EXPECT_EQ(verdict.ok() ? warning_texts(verdict) : Warnings(), Warnings()) << "seed " << seed;
  if (verdict.ok()) return;
  const WordedFault fault =
      verdict.error.empty() ? fault_of(verdict) : WordedFault{{}, "", verdict.error};
  ADD_FAILURE() << "seed " << seed << ": " << fault.cause << " at " << fault.at.count() << " in "
                << fault.stage << "\n"
                << drawn.describe();
}

TEST(AgainstProperties, RareRightSignalsPass) {
  for (const std::uint64_t seed : {
           100629U,  // A tone whose peak lasts two periods, over a very low sustain.
           100985U,  // A tone whose peak lies on one side of its rest.
           110744U,  // A control signal that crosses 0, and is never at rest.
           110834U,  // A tone that jumps at its first sample into an exponential decay.
           128722U,  // A tone without any silence.
           203793U,  // A plain tone whose harmonics are unsure by a trifle, which is no cause to
                     // warn.
           301883U,  // A tone that a retrigger drops to 0 from within its tolerance.
           10648U,   // A note-on that only a second guess of it finds.
           11887U,   // A note that dies away, and shows every stage only under a longer gate than
                     // was found.
           808521U,  // A short note in blocks, whose top only the whole band allows for.
           305265U,  // The same on a control signal, into an attack whose steps are larger.
       }) {
    expect_pass(seed);
  }
}

TEST(AgainstProperties, NoRightSignalFails) {
  for (std::uint64_t i = 0; i < setting("ADSR_CASES", 300); ++i) expect_pass(kFirstSeed + i);
}

TEST(AgainstProperties, NoRightSignalWithPolynomialStagesFails) {
  for (std::uint64_t i = 0; i < setting("ADSR_CASES", 100); ++i) expect_pass(kFirstSeed + i, true);
}

TEST(AgainstProperties, NoSignalOutsideTheTolerancesPasses) {
  const std::uint64_t cases = setting("ADSR_CASES", 100);
  std::uint64_t passed = 0;
  std::uint64_t outside = 0;
  for (std::uint64_t i = 0; i < cases; ++i) {
    oracle::Case drawn = oracle::random_case(kFirstSeed + i);
    std::string what;
    const std::vector<double> levels = faulty_levels(drawn, what);
    // The search knows one gain, and notes whose gates were found may each have their own. Under a
    // tone's window, a click can be such a note.
    const bool is_tone = drawn.recording.carrier != oracle::Carrier::none;
    if (drawn.gates.size() > 1 || (is_tone && what.starts_with("click"))) drawn.hides_gates = false;
    const Verdict verdict = verdict_on(drawn, levels);
    const Alignment found = verdict.alignment.value_or(Alignment{});
    const double offset = found.starts_one_step_up ? -1 / verdict.rate : found.offset.count();
    // Of the failures a few are searched too, to show that the search can refuse.
    if (!verdict.ok() && outside >= 10) continue;
    const bool has_own_gates = verdict.ok() && drawn.hides_gates;
    const oracle::Synth synth(drawn.patch,
                              has_own_gates ? reported_gates(verdict.trials[0]) : drawn.gates);
    const bool is_within = is_within_tolerances(levels, synth, drawn.recording, offset);
    passed += verdict.ok() ? 1 : 0;
    outside += is_within ? 0 : 1;
    EXPECT_TRUE(is_within || !verdict.ok()) << "seed " << kFirstSeed + i << ": " << what << "\n"
                                            << drawn.describe();
  }
  std::cout << passed << " of " << cases << " changed signals passed\n";
  EXPECT_TRUE(cases < 100 || (passed > cases / 10 && outside >= 10));
}

}  // namespace
}  // namespace adsr::test
