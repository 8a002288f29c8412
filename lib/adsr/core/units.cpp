#include "adsr/core/units.h"

#include <algorithm>

#include "adsr/core/error.h"
#include "adsr/core/limits.h"
#include "adsr/core/text.h"
#include "adsr/core/time.h"

namespace adsr {

SampleRate::SampleRate(int per_second) : per_second_(per_second) {
  if (per_second < 1 || per_second > limits::kRate) {
    throw InputError(sentence("the rate ", per_second, " is outside 1 to ", limits::kRate));
  }
}

Frame SampleRate::frame_at(Seconds time) const noexcept {
  return frame_from(frames_in(time) - kOnFrame);
}

}  // namespace adsr
