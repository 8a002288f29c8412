#pragma once

#include <cstddef>
#include <vector>

#include "adsr/io/midi/byte_reader.h"

namespace adsr {

/// The bytes of each track in the rest of a file: the `count` that its header gives, and any more.
/// Wrong lengths are mended, with a warning. Throws InputError if the file is cut off.
std::vector<ByteReader> find_track_chunks(ByteReader file, std::size_t count, Warnings& mended);

}  // namespace adsr
