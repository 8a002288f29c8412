// Prints one note at 48 kHz, with a gate of one second.
#include <cstdio>

#include "envelope.h"

int main() {
  Envelope envelope(48000, 0.05, 0.2, 0.6, 0.4);
  envelope.note_on();
  for (int frame = 0; frame < 72000; ++frame) {
    if (frame == 48000) envelope.note_off();
    std::printf("%.9f\n", envelope.next());
  }
}
