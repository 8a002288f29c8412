#include "adsr/io/midi/system_exclusive.h"

#include <algorithm>

namespace adsr {
namespace {

using Kind = PlayerEvent::Kind;
using namespace std::string_view_literals;

// Whether the data has the pattern's bytes, and 7 bits for each ?.
bool fits(std::string_view data, std::string_view pattern) {
  return std::ranges::equal(pattern, data.substr(0, pattern.size()), [](char wanted, char found) {
    return wanted == '?' ? (found & 0x80) == 0 : wanted == found;
  });
}

PlayerEvent reset_to(MidiStandard standard) {
  return {.kind = Kind::reset, .number = static_cast<std::uint8_t>(standard)};
}

PlayerEvent transposition(char byte) {
  return {.kind = Kind::transposition, .value = byte - 64.0};
}

// Four nibbles count tenths of a cent from 0x400.
PlayerEvent fine_tuning(std::string_view nibbles) {
  int tenths = 0;
  for (const char nibble : nibbles.substr(0, 4)) tenths = tenths << 4 | (nibble & 0x0F);
  return {.kind = Kind::fine_tuning, .value = (tenths - 0x400) / 1000.0};
}

PlayerEvent drum_mode(int channel, char mode) {
  return {.kind = Kind::drum_mode, .channel = channel, .value = mode != 0 ? 1.0 : 0.0};
}

// `data` is three bytes of address, and then the value.
std::optional<PlayerEvent> read_gs(std::string_view data) {
  if (fits(data, "\x40\x00\x7F"sv) || fits(data, "\x00\x00\x7F"sv))
    return reset_to(MidiStandard::gs);
  if (fits(data, "\x40\x00\x00????"sv)) return fine_tuning(data.substr(3));
  if (fits(data, "\x40\x00\x05?"sv)) return transposition(data[3]);
  if (!fits(data, "\x40?\x15?"sv) || data[1] >> 4 != 1) return std::nullopt;
  const int block = data[1] & 0x0F;  // Channel 10 comes first, and then the others in order.
  return drum_mode(block == 0 ? 9 : block <= 9 ? block - 1 : block, data[3]);
}

std::optional<PlayerEvent> read_xg(std::string_view data) {
  if (fits(data, "\x00\x00\x7E"sv)) return reset_to(MidiStandard::xg);
  if (fits(data, "\x00\x00\x00????"sv)) return fine_tuning(data.substr(3));
  if (fits(data, "\x00\x00\x06?"sv)) return transposition(data[3]);
  if (fits(data, "\x08?\x07?"sv) && data[1] < 16) return drum_mode(data[1], data[3]);
  return std::nullopt;
}

}  // namespace

// The second byte of each names a device.
std::optional<PlayerEvent> read_system_exclusive(std::string_view data) {
  if (fits(data, "\x41?\x42\x12")) return read_gs(data.substr(4));
  if (fits(data, "\x43?\x4C")) return read_xg(data.substr(3));
  if (fits(data, "\x7E?\x09\x01") || fits(data, "\x7E?\x09\x03"))
    return reset_to(MidiStandard::general);
  if (fits(data, "\x7F?\x04\x04??")) return transposition(data[5]);
  if (!fits(data, "\x7F?\x04\x03??")) return std::nullopt;
  return PlayerEvent{.kind = Kind::fine_tuning,
                     .value = ((data[5] << 7 | data[4]) - 8192) / 8192.0};
}

}  // namespace adsr
