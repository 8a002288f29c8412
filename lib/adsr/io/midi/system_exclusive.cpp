#include "adsr/io/midi/system_exclusive.h"

#include <algorithm>
#include <cstdint>
#include <optional>

#include "adsr/io/midi/tuning_messages.h"

namespace adsr {
namespace {

using Kind = PlayerEvent::Kind;
using Found = std::optional<PlayerEvent>;
using namespace std::string_view_literals;

// Whether the data begins with the pattern, in which a ? is any byte.
bool fits(std::string_view data, std::string_view pattern) {
  return std::ranges::equal(pattern, data.substr(0, pattern.size()), [](char wanted, char found) {
    return wanted == '?' || wanted == found;
  });
}

template <class Number = int>
PlayerEvent event(Kind kind, double value, int channel = 0, Number number = {}) {
  return {.kind = kind,
          .number = static_cast<std::uint8_t>(number),
          .channel = channel,
          .value = value};
}

PlayerEvent reset_to(MidiStandard standard) {
  return event(Kind::reset, 0, 0, standard);
}

Found unplayed_if(bool is_used, Unplayed what, int channel) {
  return is_used ? Found(event(Kind::unplayed, 0, channel, what)) : std::nullopt;
}

// -1 to 1.
double centred(char coarse, char fine) {
  return ((coarse << 7 | fine) - 8192) / 8192.0;
}

// In GS and XG, four nibbles count tenths of a cent from 0x400.
Found master_tuning(std::string_view nibbles) {
  if (nibbles.size() < 4) return {};
  int tenths = 0;
  for (const char nibble : nibbles.substr(0, 4)) tenths = tenths << 4 | (nibble & 0x0F);
  return event(Kind::fine_tuning, (tenths - 0x400) / 1000.0);
}

// Where a standard keeps the parameters of a part. An address is three bytes, and these are the
// last.
struct PartLayout {
  int receive_channel;
  int drum_mode;
  int key_shift;
  int detuning;
  int volume;
  int pan;
  int scale;  // The first of twelve.
};

constexpr PartLayout kGsPart{0x02, 0x15, 0x16, 0x17, 0x19, 0x1C, 0x40};
constexpr PartLayout kXgPart{0x04, 0x07, 0x08, 0x09, 0x0B, 0x0E, 0x41};

Found read_part(const PartLayout& at, int channel, int address, std::string_view values) {
  const char value = values[0];
  if (address == at.drum_mode) return event(Kind::drum_mode, value != 0 ? 1 : 0, channel);
  if (address == at.key_shift) return event(Kind::key_shift, value - 64, channel);
  if (address == at.volume)
    return event(Kind::controller, value / 127.0, channel, controller::kVolume);
  if (address == at.pan && value > 0)  // 0 is a random place.
    return event(Kind::controller, value / 127.0, channel, controller::kPan);
  if (address >= at.scale && address < at.scale + kOctaveKeys)
    return event(Kind::scale_tuning, (value - 64) / 100.0, channel, address - at.scale);
  if (address == at.detuning)
    return unplayed_if(!fits(values, "\x08\x00"sv), Unplayed::detuning_in_hertz, channel);
  return unplayed_if(address == at.receive_channel && value != channel && value < kPortChannels,
                     Unplayed::receive_channel, value);
}

PlayerEvent bend_range(char value, int channel) {
  return event(Kind::bend_range, std::max(value - 64, 0), channel);
}

// `values` are those from this address on.
Found read_gs(int address, std::string_view values) {
  switch (address) {
    case 0x00007F:
    case 0x40007F: return reset_to(MidiStandard::gs);
    case 0x400000: return master_tuning(values);
    case 0x400004: return event(Kind::master_volume, values[0] / 127.0);
    case 0x400005: return event(Kind::transposition, values[0] - 64);
    default: break;
  }
  const int block = address >> 8 & 0x0F;  // Channel 10 comes first, and then the others in order.
  const int channel = block == 0 ? 9 : block <= 9 ? block - 1 : block;
  const int in_any_part = address & ~0x0F00;
  if (in_any_part == 0x402010) return bend_range(values[0], channel);
  if (in_any_part == 0x40102A && values.size() > 1)
    return event(Kind::channel_tuning, centred(values[0], values[1]), channel);
  return in_any_part >> 8 == 0x4010 ? read_part(kGsPart, channel, address & 0xFF, values) : Found();
}

Found read_xg(int address, std::string_view values) {
  switch (address) {
    case 0x00007E:
    case 0x00007F: return reset_to(MidiStandard::xg);
    case 0x000000: return master_tuning(values);
    case 0x000004: return event(Kind::master_volume, values[0] / 127.0);
    case 0x000006: return event(Kind::transposition, values[0] - 64);
    default: break;
  }
  const int channel = address >> 8 & 0x0F;
  const int in_any_part = address & ~0x0F00;
  if (in_any_part == 0x080023) return bend_range(values[0], channel);
  return in_any_part >> 8 == 0x0800 ? read_part(kXgPart, channel, address & 0xFF, values) : Found();
}

// `data` is an address, and then values for it and the addresses after it.
std::vector<PlayerEvent> read_parameters(std::string_view data,
                                         Found (*read)(int, std::string_view)) {
  constexpr std::size_t kAddressBytes = 3;
  std::vector<PlayerEvent> events;
  for (std::size_t i = kAddressBytes; i < data.size(); ++i) {
    const std::size_t last_byte = static_cast<std::size_t>(data[2]) + i - kAddressBytes;
    if (last_byte > 0x7F) break;
    const int address = data[0] << 16 | data[1] << 8 | static_cast<int>(last_byte);
    if (const Found found = read(address, data.substr(i))) events.push_back(*found);
  }
  return events;
}

Found read_universal(std::string_view data) {
  if (fits(data, "\x7E?\x09\x01")) return reset_to(MidiStandard::general_1);
  if (fits(data, "\x7E?\x09\x03")) return reset_to(MidiStandard::general_2);
  if (fits(data, "\x7F?\x04\x01??"))
    return event(Kind::master_volume, (data[5] << 7 | data[4]) / 16383.0);
  if (fits(data, "\x7F?\x04\x03??")) return event(Kind::fine_tuning, centred(data[5], data[4]));
  if (fits(data, "\x7F?\x04\x04??")) return event(Kind::transposition, data[5] - 64);
  // Pressure, or a controller that is named, is routed to the parameter 0, which is the pitch.
  const std::size_t amount = fits(data, "\x7F?\x09\x03??\x00?"sv)  ? 7
                             : fits(data, "\x7F?\x09\x01?\x00?"sv) ? 6
                                                                   : 0;
  if (amount == 0) return {};
  return unplayed_if(data[amount] != 64, Unplayed::controller_routing, data[4] & 0x0F);
}

}  // namespace

// The second byte of each names a device.
std::vector<PlayerEvent> read_system_exclusive(std::string_view data) {
  data = {data.begin(), std::ranges::find_if(data, [](char byte) { return (byte & 0x80) != 0; })};
  if (fits(data, "\x41?\x42\x12????")) {
    const bool has_checksum = data.size() > 8;
    return read_parameters(data.substr(4, data.size() - (has_checksum ? 5 : 4)), read_gs);
  }
  if (fits(data, "\x43?\x4C") && data[1] >> 4 == 1) return read_parameters(data.substr(3), read_xg);
  if (fits(data, "\x7E?\x08") || fits(data, "\x7F?\x08"))
    return read_tuning_message(data.substr(3), data[0] == '\x7F');
  const Found found = read_universal(data);
  return found ? std::vector{*found} : std::vector<PlayerEvent>();
}

}  // namespace adsr
