#include <adsr/envelope/generator.h>

#include <array>
#include <iostream>

int main() {
  using namespace std::chrono_literals;
  const adsr::Adsr settings{.attack = 4ms, .decay = 2ms, .sustain = 0.5, .release = 4ms};
  adsr::Generator envelope(adsr::make_envelope(settings), adsr::SampleRate(1000));

  std::array<float, 4> block{};
  envelope.note_on();
  for (int count = 0; envelope.active(); ++count) {
    if (count == 2) envelope.note_off();
    std::cout << envelope.stage() << ':';
    envelope.fill(block);
    for (const float level : block) std::cout << ' ' << level;
    std::cout << '\n';
  }
}
