#pragma once

#include <string>

#include "adsr/core/error.h"

namespace adsr {

/// Runs `work`, and puts the input's name before the message of any InputError from it.
template <class Work>
auto naming_errors(const std::string& name, const Work& work) {
  try {
    return work();
  } catch (const InputError& error) {
    throw InputError(name + ": " + error.what());
  }
}

}  // namespace adsr
