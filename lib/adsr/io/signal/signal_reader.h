#pragma once

#include <string>

#include "adsr/core/error.h"
#include "adsr/io/file/signal_options.h"

namespace adsr {

/// Reads an audio or CSV file, told apart by content; "-" is standard input. Throws InputError.
Signal read_signal(const std::string& path, const SignalOptions& options, Warnings& warnings);

/// The same for a file that must be audio. Messages call it `name`.
Signal read_audio_signal(const std::string& path, const std::string& name);

/// Reads the content of a CSV file.
Signal read_csv_signal(std::string bytes, const std::string& name, const SignalOptions& options,
                       Warnings& warnings);

}  // namespace adsr
