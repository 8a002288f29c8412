// Plays notes on STK's or JUCE's ADSR, and writes them to standard output as raw doubles.
// Usage: player SOURCE dc|sine|saw|square HERTZ RATE ATTACK DECAY SUSTAIN RELEASE END ON OFF...
// SOURCE is stk, juce or juce-double. END, and each pair of ON and OFF, are frames.
#include <stk/ADSR.h>
#include <stk/BlitSaw.h>
#include <stk/BlitSquare.h>
#include <stk/SineWave.h>

#include <cstdio>
#include <functional>
#include <string>
#include <vector>

#include "../juce_adsr.h"

// The same code once more, without the drift of a sum of floats.
namespace in_double {
using juce::AudioBuffer;  // NOLINT(misc-unused-using-decls): the header below uses it.
#define float double
#include <juce_audio_basics/utilities/juce_ADSR.h>
#undef float
}  // namespace in_double

namespace {

template <class Oscillator>
std::function<double()> oscillator(double hertz) {
  Oscillator source;
  source.setFrequency(hertz);
  // The band-limited waves take a while to lose their offset.
  for (int i = 0; i < 20000; ++i) source.tick();
  return [source]() mutable { return source.tick(); };
}

std::function<double()> carrier(const std::string& wave, double hertz) {
  if (wave == "sine") return oscillator<stk::SineWave>(hertz);
  if (wave == "saw") return oscillator<stk::BlitSaw>(hertz);
  if (wave == "square") return oscillator<stk::BlitSquare>(hertz);
  return [] { return 1.0; };
}

}  // namespace

int main(int argc, char** argv) {
  const std::vector<std::string> words(argv + 1, argv + argc);
  if (words.size() < 11) return 2;
  const auto number = [&words](std::size_t index) { return std::stod(words[index]); };
  const auto single = [&words](std::size_t index) { return std::stof(words[index]); };
  stk::Stk::setSampleRate(number(3));
  stk::ADSR stk_envelope;
  stk_envelope.setAllTimes(number(4), number(5), number(6), number(7));
  juce::ADSR juce_envelope;
  juce_envelope.setSampleRate(number(3));
  juce_envelope.setParameters({single(4), single(5), single(6), single(7)});
  in_double::juce::ADSR wide_envelope;
  wide_envelope.setSampleRate(number(3));
  wide_envelope.setParameters({number(4), number(5), number(6), number(7)});
  const std::function<double()> wave = carrier(words[1], number(2));

  std::vector<double> samples(std::stoul(words[8]));
  std::vector<std::size_t> events;
  for (std::size_t i = 9; i < words.size(); ++i) events.push_back(std::stoul(words[i]));
  for (std::size_t frame = 0, event = 0; frame < samples.size(); ++frame) {
    for (; event < events.size() && events[event] <= frame; ++event) {
      const bool is_on = event % 2 == 0;
      is_on ? stk_envelope.keyOn() : stk_envelope.keyOff();
      is_on ? juce_envelope.noteOn() : juce_envelope.noteOff();
      is_on ? wide_envelope.noteOn() : wide_envelope.noteOff();
    }
    samples[frame] = wave() * (words[0] == "stk"    ? stk_envelope.tick()
                               : words[0] == "juce" ? juce_envelope.getNextSample()
                                                    : wide_envelope.getNextSample());
  }
  return std::fwrite(samples.data(), sizeof(double), samples.size(), stdout) == samples.size() ? 0
                                                                                               : 1;
}
