#include "adsr/io/audio/sample_chunk.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <limits>
#include <string_view>

#include "adsr/core/error.h"
#include "adsr/io/file/input_file.h"

namespace adsr {
namespace {

using Bytes = std::uint64_t;

// A whole number in a header.
struct Field {
  Bytes at;
  Bytes width;
  bool is_big_endian;

  [[nodiscard]] Bytes read(const Descriptor& file) const {
    std::string bytes = read_at(file, at, width);
    if (!is_big_endian) std::ranges::reverse(bytes);
    Bytes value = 0;
    for (const char byte : bytes) value = value << 8 | static_cast<unsigned char>(byte);
    return value;
  }

  [[nodiscard]] std::string encode(Bytes value) const {
    std::string bytes;
    for (Bytes i = 0; i < width; ++i) bytes += static_cast<char>(value >> 8 * i);
    if (is_big_endian) std::ranges::reverse(bytes);
    return bytes;
  }
};

// A format that is a row of chunks, each an id, a size and a body.
struct Container {
  std::string_view magic;
  Bytes first_chunk;
  std::string_view audio_id;
  Bytes id_width = 4;
  Bytes size_width = 4;
  bool is_big_endian = false;
  Bytes alignment = 2;
  Bytes counted_head = 0;    // Of a chunk's id and size, the bytes that its size counts.
  Bytes audio_preamble = 0;  // In the body of the audio's chunk, before the samples.
};

constexpr std::array kContainers{
    Container{"RIFF", 12, "data"},
    Container{"RF64", 12, "data"},
    Container{.magic = "RIFX", .first_chunk = 12, .audio_id = "data", .is_big_endian = true},
    Container{.magic = "FORM",
              .first_chunk = 12,
              .audio_id = "SSND",
              .is_big_endian = true,
              .audio_preamble = 8},
    Container{.magic = "riff",
              .first_chunk = 40,
              .audio_id = "data",
              .id_width = 16,
              .size_width = 8,
              .alignment = 8,
              .counted_head = 24},
    Container{.magic = "caff",
              .first_chunk = 8,
              .audio_id = "data",
              .size_width = 8,
              .is_big_endian = true,
              .alignment = 1,
              .audio_preamble = 4}};

struct SampleChunk {
  Field size;
  Bytes first_sample;
  Bytes overhead = 0;                 // What `size` counts beside the samples.
  bool is_followed = false;           // By another chunk, if it is empty.
  std::optional<Field> format_tag{};  // The first field of a WAV's format.
};

// Taggers put one before any format. Its size is four bytes of seven bits.
Bytes id3_tag_size(const Descriptor& file) {
  constexpr Bytes kHead = 10;
  const std::string head = read_at(file, 0, kHead);
  if (head.size() < kHead || !head.starts_with("ID3")) return 0;
  Bytes size = 0;
  for (const char byte : head.substr(kHead - 4)) size = size << 7 | static_cast<Bytes>(byte & 0x7F);
  return kHead + size;
}

std::optional<SampleChunk> walk_chunks(const Descriptor& file, const Container& format, Bytes begin,
                                       Bytes end) {
  constexpr int kMostChunks = 10000;  // Zeros read as an endless row of empty ones.
  const Bytes head = format.id_width + format.size_width;
  const auto size_at = [&format](Bytes at) {
    return Field{at + format.id_width, format.size_width, format.is_big_endian};
  };
  const auto is_chunk = [&](Bytes at) {
    const auto is_printable = [](char letter) { return letter >= ' ' && letter <= '~'; };
    return at + head <= end && std::ranges::all_of(read_at(file, at, 4), is_printable) &&
           size_at(at).read(file) <= end - at - head + format.counted_head;
  };
  std::optional<Field> long_size;  // RF64 keeps it in a chunk of its own, after that of the file.
  std::optional<Field> format_tag;
  Bytes at = begin + format.first_chunk;
  for (int count = 0; count < kMostChunks && at + head <= end; ++count) {
    const std::string id = read_at(file, at, 4);
    if (id == "ds64") long_size = Field{at + head + 8, 8, false};
    if (id == "fmt ") format_tag = Field{at + head, 2, format.is_big_endian};
    if (id == format.audio_id) {
      const Bytes first = at + head + format.audio_preamble;
      return SampleChunk{long_size.value_or(size_at(at)), first,
                         format.counted_head + format.audio_preamble,
                         is_chunk(first) && read_at(file, first, 4) != format.magic, format_tag};
    }
    const Bytes size = size_at(at).read(file);
    if (size < format.counted_head || size > end) break;
    const Bytes body = size - format.counted_head;
    at += head + (body + format.alignment - 1) / format.alignment * format.alignment;
  }
  return std::nullopt;
}

std::optional<SampleChunk> find_samples(const Descriptor& file, Bytes begin, Bytes end) {
  const std::string magic = read_at(file, begin, 4);
  if (magic == ".snd" || magic == "dns.") {  // AU: the offset of the samples, then their size.
    const bool is_big_endian = magic == ".snd";
    return SampleChunk{{begin + 8, 4, is_big_endian},
                       begin + Field{begin + 4, 4, is_big_endian}.read(file)};
  }
  const auto* const format = std::ranges::find(kContainers, magic, &Container::magic);
  return format == kContainers.end() ? std::nullopt : walk_chunks(file, *format, begin, end);
}

// Writers that cannot seek state about the most that a signed field holds, or more. The least in
// use is SoX's for AIFF: 127/128 of that, rounded down to a frame.
bool stands_for_unknown(Bytes size, const Field& field) {
  return size >= (Bytes{1} << (8 * field.width - 1)) / 64 * 63;
}

}  // namespace

std::optional<WaveFormat> find_wave_format(const Descriptor& file,
                                           const std::optional<HeaderPatch>& patch) {
  // Bytes from the format tag to these fields. The last two are of the extensible format.
  enum Place : std::uint8_t {
    kChannels = 2,
    kFrameBytes = 12,
    kBits = 14,
    kValidBits = 18,
    kSubformat = 24
  };
  constexpr int kExtensible = 0xFFFE;
  WaveFormat format{.all_bits_valid = patch.value_or(
                        HeaderPatch{id3_tag_size(file), regular_size(file).value_or(0)})};
  const std::optional<SampleChunk> chunk =
      find_samples(file, format.all_bits_valid.begin, format.all_bits_valid.end);
  if (!chunk || !chunk->format_tag) return std::nullopt;
  const Field tag = *chunk->format_tag;
  const auto read = [&](Bytes place) {
    return static_cast<int>(Field{tag.at + place, 2, tag.is_big_endian}.read(file));
  };
  const bool is_extensible = read(0) == kExtensible;
  format.encoding = read(is_extensible ? kSubformat : 0);
  format.valid_bits = read(is_extensible ? kValidBits : kBits);
  format.stored_bits = 8 * (read(kFrameBytes) / std::max(read(kChannels), 1));
  format.all_bits_valid.fields[tag.at + kBits] = tag.encode(static_cast<Bytes>(format.stored_bits));
  return format;
}

std::optional<HeaderPatch> check_audio_size(const Descriptor& file, const std::string& name) {
  HeaderPatch patch{id3_tag_size(file), regular_size(file).value_or(0)};
  const std::optional<SampleChunk> chunk = find_samples(file, patch.begin, patch.end);
  if (!chunk || chunk->first_sample > patch.end) return std::nullopt;
  const Bytes size = chunk->size.read(file);
  const Bytes stated = size - std::min(size, chunk->overhead);
  Bytes found = patch.end - chunk->first_sample;
  const bool is_unknown = stated == 0 ? found > 0 && !chunk->is_followed
                                      : stated > found && stands_for_unknown(size, chunk->size);
  if (!is_unknown) {
    if (stated <= found + 1) return std::nullopt;  // Some count a pad byte that they never write.
    throw InputError(fmt::format("{}: the file is cut off: it has {} of its {} bytes of audio",
                                 name, found, stated));
  }
  Bytes field = chunk->size.at;
  // On a pipe, libsndfile's rewrites of the header land before the samples and after them.
  const Bytes header = chunk->first_sample - patch.begin;
  if (found >= 2 * header &&
      read_at(file, chunk->first_sample, 4) == read_at(file, patch.begin, 4)) {
    patch = {patch.begin + header, patch.end - header};
    field += header;
    found -= 2 * header;
  }
  if (chunk->size.width == 4 && found + chunk->overhead > std::numeric_limits<std::uint32_t>::max())
    throw InputError(name +
                     ": its audio passes the 4 GiB that this format holds; write it as RF64");
  patch.fields[field] = chunk->size.encode(found + chunk->overhead);
  return patch;
}

}  // namespace adsr
