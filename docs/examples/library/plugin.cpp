#include <adsr/envelope/generator.h>

#include <array>
#include <iostream>

struct Voice {
  adsr::Generator envelope;

  void prepare(int rate) { envelope.set_rate(adsr::SampleRate(rate)); }

  // On the audio thread, with the knobs as they stand.
  void process(std::span<float> audio, float attack, float sustain) noexcept {
    envelope.set({.attack = adsr::Seconds(attack), .sustain = sustain});
    envelope.apply(audio);
  }
};

int main() {
  Voice voice;
  voice.prepare(1000);
  voice.envelope.note_on();
  for (const float attack : {0.008F, 0.004F}) {
    std::array<float, 3> audio{1, 1, 1};
    voice.process(audio, attack, 0.5F);
    for (const float sample : audio) std::cout << sample << ' ';
  }
}
