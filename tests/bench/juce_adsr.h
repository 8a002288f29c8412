// juce::ADSR, with all that its header needs from the rest of JUCE.
#pragma once

#include <cassert>

#define JUCE_API
#define jassert assert
namespace juce {
template <class Sample>
class AudioBuffer;
}
#include <juce_audio_basics/utilities/juce_ADSR.h>
