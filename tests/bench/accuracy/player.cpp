// Plays one note on STK's or JUCE's ADSR, and writes it to standard output as raw doubles.
// Usage: player stk|juce dc|sine|saw|square HERTZ RATE ATTACK DECAY SUSTAIN RELEASE ON OFF END
// The last three are frames.
#include <stk/ADSR.h>
#include <stk/BlitSaw.h>
#include <stk/BlitSquare.h>
#include <stk/SineWave.h>

#include <cassert>
#include <cstdio>
#include <functional>
#include <string>
#include <vector>

// All that JUCE's header needs from the rest of JUCE.
#define JUCE_API
#define jassert assert
namespace juce {
template <class Sample>
class AudioBuffer;
}
#include <juce_audio_basics/utilities/juce_ADSR.h>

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
  if (words.size() != 11) return 2;
  const auto number = [&words](std::size_t index) { return std::stod(words[index]); };
  const auto single = [&words](std::size_t index) { return std::stof(words[index]); };
  stk::Stk::setSampleRate(number(3));
  stk::ADSR stk_envelope;
  stk_envelope.setAllTimes(number(4), number(5), number(6), number(7));
  juce::ADSR juce_envelope;
  juce_envelope.setSampleRate(number(3));
  juce_envelope.setParameters({single(4), single(5), single(6), single(7)});
  const std::function<double()> wave = carrier(words[1], number(2));

  const bool uses_stk = words[0] == "stk";
  const std::size_t on = std::stoul(words[8]);
  const std::size_t off = std::stoul(words[9]);
  std::vector<double> samples(std::stoul(words[10]));
  for (std::size_t frame = 0; frame < samples.size(); ++frame) {
    if (frame == on) uses_stk ? stk_envelope.keyOn() : juce_envelope.noteOn();
    if (frame == off) uses_stk ? stk_envelope.keyOff() : juce_envelope.noteOff();
    samples[frame] = wave() * (uses_stk ? stk_envelope.tick() : juce_envelope.getNextSample());
  }
  return std::fwrite(samples.data(), sizeof(double), samples.size(), stdout) == samples.size() ? 0
                                                                                               : 1;
}
