// Every dialect. No other code knows one by its name.
#include "adsr/envelope/dialect_table.h"

#include <algorithm>
#include <cmath>

#include "adsr/envelope/constants.h"

namespace adsr::dialect {
namespace {

Stage line(double target, double time, double bend = 0) {
  return {.name = "", .target = target, .time = Seconds(time), .curve = {bend}};
}

Stage jump(double target) {
  return line(target, 0);
}

Stage pole_for(double time, double target, double tau) {
  return {"", target, Seconds(time), {.exponential = true}, Seconds(tau)};
}

Stage pole(double target, double tau) {
  return pole_for(kTimeConstants * tau, target, tau);
}

Stage aimed(double target, double tau, double aim) {
  if (std::abs(target - aim) < kSameLevel) return pole(target, tau);
  return {.name = "", .target = target, .tau = Seconds(tau), .aim = aim};
}

Stage in_decibels(double target, double time) {
  return {.name = "", .target = target, .time = Seconds(time), .aim = 0};
}

constexpr std::string_view kSustainInPercent = "An SFZ file gives S in percent.";

// Phases that several programs share.

constexpr Phase kStraightAttack{[](const Knobs& k) { return Stages{line(1, k.attack)}; },
                                "a straight line to 1 in A"};
constexpr Phase kStraightDecay{[](const Knobs& k) { return Stages{line(k.sustain, k.decay)}; },
                               "a straight line to S in D"};
constexpr Phase kStraightRelease{[](const Knobs& k) { return Stages{line(0, k.release)}; },
                                 "a straight line to 0 in R"};

constexpr double kSixtyDecibels = 6.91;  // Time constants, as these programs round ln 1000.
constexpr Phase kT60Attack{
    [](const Knobs& k) { return Stages{pole_for(k.attack, 1, k.attack / kSixtyDecibels)}; },
    "an exponential rise toward 1 that stops after time A, when it is within 0.1% of 1"};
constexpr Phase kT60Decay{
    [](const Knobs& k) { return Stages{pole(k.sustain, k.decay / kSixtyDecibels)}; },
    "an exponential fall toward S; the distance to S shrinks by 60 dB in time D"};
constexpr Phase kT60Release{
    [](const Knobs& k) { return Stages{pole(0, k.release / kSixtyDecibels)}; },
    "an exponential fall toward 0, by 60 dB in time R"};

Stages tonejs_approach(double target, double time) {
  return {pole_for(0.9 * time, target, std::log1p(time) / std::log(200)), line(target, 0.1 * time)};
}

constexpr double kFrameAt44100 = 1.0 / 44100;  // Seconds.
constexpr double kCsoundSilence = 0.001;       // A level; an exponential segment cannot have 0.
constexpr double kCsoundLead = 0.001;          // Seconds.
constexpr double kSfizzTimeConstants = 9;
constexpr double kSfizzFade = 0.05;             // Seconds.
constexpr double kFluidTimeConstants = 11.052;  // 96 dB.
constexpr double kShortestUsable = 1e-4;        // Seconds; some frames at any audio rate.

template <double Knobs::*Value>
bool is_zero(const Knobs& knobs) {
  return knobs.*Value == 0;
}

constexpr Bounds kMillisecondToTenSeconds{{0.001, 0.001, 0, 0.001}, {10, 10, 1, 10}};
// A SoundFont's times are -12000 to 8000 timecents, and its delay and hold at most 5000.
constexpr double kShortestTimecents = 1.0 / 1024;  // Seconds, as are the next two.
constexpr double kLongestTimecents = 101.6;
constexpr double kLongestTimecentWait = 17.96;

constexpr Bounds timecent_bounds(double shortest_release) {
  return {.lowest = {kShortestTimecents, kShortestTimecents, 0, shortest_release},
          .highest = {kLongestTimecents, kLongestTimecents, 1, kLongestTimecents},
          .longest_wait = kLongestTimecentWait};
}

// Its players take longer times, but others need not.
constexpr double kLongestInSfz = 100;  // Seconds.

template <double Knobs::*Value>
bool passes_sfz(const Knobs& knobs) {
  return knobs.*Value > kLongestInSfz;
}

constexpr std::array kSfzRanges{Quirk{kAttack, passes_sfz<&Knobs::attack>, kLongestInSfz,
                                      "the SFZ format allows an attack of at most 100 s"},
                                Quirk{kDecay, passes_sfz<&Knobs::decay>, kLongestInSfz,
                                      "the SFZ format allows a decay of at most 100 s"},
                                Quirk{kRelease, passes_sfz<&Knobs::release>, kLongestInSfz,
                                      "the SFZ format allows a release of at most 100 s"}};

constexpr std::optional<Retrigger> kOwnVoice;

constexpr std::array kTable{
    Entry{"bbx", "bbx_dsp 0.4.3, EnvelopeBlock", kStraightAttack, kStraightDecay, kStraightRelease,
          Retrigger::zero, Evidence::recordings, kMillisecondToTenSeconds},
    Entry{"chuck", "ChucK 1.5, ADSR", kStraightAttack, kStraightDecay, kStraightRelease,
          Retrigger::slope, Evidence::recordings},
    Entry{"csound-madsr",
          "Csound 6.18, madsr",
          kStraightAttack,
          kStraightDecay,
          kStraightRelease,
          kOwnVoice,
          Evidence::live,
          {},
          {Quirk{kAttack, is_zero<&Knobs::attack>, kShortestUsable,
                 "Csound is silent for an attack of 0; adsr jumps to 1"}},
          "If madsr runs at the control rate, give verify --block with the value of ksmps."},
    Entry{"csound-mxadsr",
          "Csound 6.18, mxadsr",
          {[](const Knobs& k) {
             return Stages{jump(kCsoundSilence), line(kCsoundSilence, kCsoundLead),
                           in_decibels(1, std::max(k.attack - kCsoundLead, 0.0))};
           },
           "stays at -60 dB for 1 ms, then rises to 1, linearly in decibels; the total time is A"},
          {[](const Knobs& k) {
             return Stages{
                 in_decibels(k.sustain < kSameLevel ? kCsoundSilence : k.sustain, k.decay)};
           },
           "falls to S in time D, linearly in decibels"},
          {[](const Knobs& k) {
             return Stages{in_decibels(kCsoundSilence, k.release), jump(0)};
           },
           "falls to -60 dB in time R, linearly in decibels, then jumps to 0"},
          kOwnVoice,
          Evidence::live,
          {},
          {Quirk{kAttack, [](const Knobs& k) { return k.attack < kCsoundLead; }, kCsoundLead,
                 "Csound misses the peak if the attack is under 1 ms, and is silent if it is 0; "
                 "adsr uses an attack of 1 ms"},
           Quirk{kSustain, [](const Knobs& k) { return k.sustain < kSameLevel; }, kCsoundSilence,
                 "Csound skips the decay and gives NaN for a sustain of 0; adsr plays 0.001"}},
          "The attack always begins at -60 dB, so a retrigger first drops to that level."},
    Entry{"daisysp",
          "DaisySP 1.0, Adsr",
          {[](const Knobs& k) { return Stages{aimed(1, k.attack / std::log(101), 1.01)}; },
           "a one-pole toward 1.01, which gets from 0 to 1 in A"},
          {[](const Knobs& k) {
             return Stages{aimed(k.sustain, k.decay, k.sustain == 0 ? -0.01 : k.sustain)};
           },
           "an exponential fall toward S with time constant D; if S is 0, it aims at -0.01"},
          {[](const Knobs& k) { return Stages{aimed(0, k.release, -0.01)}; },
           "a one-pole toward -0.01, with R as its time constant, until it reaches 0"},
          Retrigger::level,
          Evidence::recordings,
          {},
          {},
          "The program computes in single precision, so stages of about a second or more drift, "
          "and a slow decay stops before it reaches the sustain level."},
    Entry{"earlevel",
          "EarLevel ADSR 1.03, with its default ratios",
          {[](const Knobs& k) { return Stages{aimed(1, k.attack / std::log(13.0 / 3), 1.3)}; },
           "a one-pole toward 1.3, which gets from 0 to 1 in A"},
          {[](const Knobs& k) {
             return Stages{aimed(k.sustain, k.decay / std::log(10001), k.sustain - 1e-4)};
           },
           "an exponential fall to S, aimed 0.0001 below S; D is the time that a fall from 1 to 0 "
           "would take"},
          {[](const Knobs& k) { return Stages{aimed(0, k.release / std::log(10001), -1e-4)}; },
           "an exponential fall to 0, aimed at -0.0001; R is the time that a fall from 1 to 0 "
           "would take"},
          Retrigger::level,
          Evidence::recordings,
          {},
          {},
          "The program takes its times in frames."},
    Entry{"elementary",
          "Elementary 4.0, el.adsr",
          kT60Attack,
          kT60Decay,
          kT60Release,
          Retrigger::level,
          Evidence::recordings,
          {{0, 1e-4, 0, 1e-4}},
          {Quirk{kAttack, [](const Knobs& k) { return k.attack < 1e-4; }, 1e-4,
                 "Elementary misses the peak for an attack under 0.1 ms; adsr reaches it"}}},
    Entry{"faust-adsr", "Faust 2.54, en.adsr", kStraightAttack, kStraightDecay, kStraightRelease,
          Retrigger::zero, Evidence::live},
    Entry{"faust-adsre", "Faust 2.54, en.adsre", kT60Attack, kT60Decay, kT60Release,
          Retrigger::level, Evidence::live},
    Entry{"fluidsynth",
          "FluidSynth 2.3, the volume envelope",
          kStraightAttack,
          {[](const Knobs& k) {
             return Stages{aimed(std::pow(k.sustain, 0.96), k.decay / kFluidTimeConstants, 0)};
           },
           "falls by 96 dB in each time D, until it reaches S^0.96"},
          {[](const Knobs& k) {
             return Stages{aimed(std::pow(10, -4.8), k.release / kFluidTimeConstants, 0), jump(0)};
           },
           "falls by 96 dB in each time R, until it reaches -96 dB, then 0"},
          kOwnVoice,
          Evidence::recordings,
          timecent_bounds(1.0 / 64),
          {},
          "FluidSynth computes its level once a block from a lookup table, and always has a short "
          "hold stage. Check it with --block 64 --hold 1ms --level-tolerance 0.02."},
    Entry{"juce",
          "JUCE 7 and 8, juce::ADSR",
          kStraightAttack,
          kStraightDecay,
          kStraightRelease,
          Retrigger::slope,
          Evidence::live,
          {},
          {},
          "JUCE adds up its steps in single precision, so a stage that lasts seconds drifts beyond "
          "the default time tolerance."},
    Entry{"liquidsfz",
          "liquidsfz 0.4, ampeg",
          kStraightAttack,
          {[](const Knobs& k) { return Stages{line(k.sustain, k.decay, -std::log(1001))}; },
           "a bend of -6.91 to S in D"},
          {[](const Knobs& k) { return Stages{line(0, k.release, -std::log(1001))}; },
           "a bend of -6.91 to 0 in R"},
          kOwnVoice,
          Evidence::recordings,
          {},
          kSfzRanges,
          kSustainInPercent},
    Entry{
        "sfizz",
        "sfizz 1.2, ampeg",
        kStraightAttack,
        {[](const Knobs& k) { return Stages{aimed(k.sustain, k.decay / kSfizzTimeConstants, 0)}; },
         "falls by 78 dB in each time D, until it reaches S"},
        {[](const Knobs& k) {
           if (k.release == 0) return Stages{line(0, kSfizzFade)};
           return Stages{aimed(1e-4, k.release / kSfizzTimeConstants, 0), line(0, kSfizzFade)};
         },
         "falls at a rate of 78 dB in time R until it reaches -80 dB, then fades linearly to 0 in "
         "50 ms; if R is 0, only the fade is played"},
        kOwnVoice,
        Evidence::recordings,
        {.lowest = {0, 0.006, 0, 0.006}, .spares_zero = true},
        kSfzRanges,
        kSustainInPercent},
    Entry{"soundfont",
          "the SoundFont 2 format, its volume envelope",
          kStraightAttack,
          {[](const Knobs& k) { return Stages{aimed(k.sustain, k.decay / std::log(1e5), 0)}; },
           "falls by 100 dB in each time D, until it reaches S"},
          {[](const Knobs& k) {
             return Stages{aimed(1e-5, k.release / std::log(1e5), 0), jump(0)};
           },
           "falls by 100 dB in each time R, until it reaches -100 dB, then 0"},
          kOwnVoice,
          Evidence::none,
          timecent_bounds(kShortestTimecents),
          {},
          "A file holds each time T as 1200 log2(T) timecents, and S as -200 log10(S) centibels."},
    Entry{"stk",
          "STK 4.6, stk::ADSR",
          kStraightAttack,
          kStraightDecay,
          kStraightRelease,
          Retrigger::slope,
          Evidence::live,
          {},
          {Quirk{kAttack, is_zero<&Knobs::attack>, kShortestUsable,
                 "STK refuses an attack of 0, and keeps its previous setting; adsr makes the stage "
                 "instant"},
           Quirk{kDecay, is_zero<&Knobs::decay>, kShortestUsable,
                 "STK refuses a decay of 0, and keeps its previous setting; adsr makes the stage "
                 "instant"},
           Quirk{kRelease, is_zero<&Knobs::release>, kShortestUsable,
                 "STK refuses a release of 0, and keeps its previous setting; adsr makes the stage "
                 "instant"}}},
    Entry{"supercollider",
          "SuperCollider 3.13, Env.adsr",
          {[](const Knobs& k) { return Stages{line(1, k.attack, -4)}; }, "a bend of -4 to 1 in A"},
          {[](const Knobs& k) { return Stages{line(k.sustain, k.decay, -4)}; },
           "a bend of -4 to S in D"},
          {[](const Knobs& k) { return Stages{line(0, k.release, -4)}; }, "a bend of -4 to 0 in R"},
          Retrigger::level,
          Evidence::recordings},
    Entry{
        "tonejs",
        "Tone.js 15, Envelope, with its default curves",
        kStraightAttack,
        {[](const Knobs& k) { return tonejs_approach(k.sustain, k.decay); },
         "an exponential fall toward S for the first 90% of D, then a straight line to S; the time "
         "constant is ln(1 + D) / ln 200"},
        {[](const Knobs& k) { return tonejs_approach(0, k.release); },
         "the same as the decay, to 0 in R"},
        Retrigger::slope,
        Evidence::recordings,
        {},
        {Quirk{kDecay, [](const Knobs& k) { return k.decay == 0 && k.sustain < 1; },
               kShortestUsable,
               "Tone.js stays at 1 for a decay of 0; adsr jumps to the sustain level"},
         Quirk{kRelease, [](const Knobs& k) { return k.release < kFrameAt44100; }, kShortestUsable,
               "with a release of 0, or under a frame, Tone.js stays at the sustain level if the "
               "gate ends during the attack or the decay; adsr falls to 0"}}},
    Entry{"vcv",
          "VCV Fundamental 2.6, ADSR",
          {[](const Knobs& k) { return Stages{aimed(1, k.attack, 1.2)}; },
           "an exponential rise aimed at 1.2 with time constant A, so it takes 1.79 times A to get "
           "from 0 to 1"},
          {[](const Knobs& k) { return Stages{pole(k.sustain, k.decay)}; },
           "a one-pole toward S, with D as its time constant"},
          {[](const Knobs& k) { return Stages{pole(0, k.release)}; },
           "a one-pole toward 0, with R as its time constant"},
          Retrigger::level,
          Evidence::recordings,
          kMillisecondToTenSeconds,
          {},
          "A level of 1 is 10 V. The program computes in single precision, so stages of about a "
          "second or more drift, and a slow decay stops before it reaches the sustain level."}};

}  // namespace

std::span<const Entry, kEntries> table() {
  return kTable;
}

}  // namespace adsr::dialect
