#include "adsr/io/midi/track_reader.h"

#include <algorithm>

#include "adsr/core/text.h"
#include "adsr/io/midi/system_exclusive.h"

namespace adsr {
namespace {

using Kind = PlayerEvent::Kind;

enum Status : std::uint8_t {
  kNoteOff = 0x80,
  kNoteOn = 0x90,
  kController = 0xB0,
  kProgram = 0xC0,
  kChannelPressure = 0xD0,
  kBend = 0xE0,
  kSystemExclusive = 0xF0,
  kTimeCode = 0xF1,
  kSongPosition = 0xF2,
  kSongSelect = 0xF3,
  kEscape = 0xF7,
  kMeta = 0xFF,
};

enum Meta : std::uint8_t { kTrackName = 0x03, kPort = 0x21, kEndOfTrack = 0x2F, kTempo = 0x51 };

}  // namespace

std::optional<TrackEvent> TrackReader::next() {
  if (has_ended_) return std::nullopt;
  while (!has_ended_ && !bytes_.empty()) {
    tick_ += bytes_.variable_number();
    // The standard ends running status at a meta or system event, but real files rely on it.
    const std::uint8_t status =
        bytes_.peek() < 0x80 ? running_status_ : static_cast<std::uint8_t>(bytes_.number(1));
    if (status == 0) bytes_.fail(bytes_.offset(), "an event has no status byte");
    std::optional<TrackEvent> found;
    if (status == kMeta) {
      found = read_meta();
    } else if (status >= kSystemExclusive) {
      found = read_system_message(status);
    } else {
      found = read_message(status);
    }
    if (found) return found;
  }
  has_ended_ = true;
  return event(Kind::track_end, 0, 0);
}

TrackEvent TrackReader::event(Kind kind, std::uint8_t number, double value) const {
  return {tick_, 0, {{}, kind, number, 16 * port_ + (running_status_ & 0x0F), track_, value}};
}

std::optional<TrackEvent> TrackReader::read_message(std::uint8_t status) {
  running_status_ = status;
  const int type = status & 0xF0;
  const std::uint8_t first = data_byte();
  const int second = type == kProgram || type == kChannelPressure ? 0 : data_byte();
  switch (type) {
    case kNoteOff: return event(Kind::note_off, first, 0);
    case kNoteOn: return event(second > 0 ? Kind::note_on : Kind::note_off, first, second / 127.0);
    case kController: return event(Kind::controller, first, second / 127.0);
    case kProgram: return event(Kind::program, first, 0);
    case kBend: return event(Kind::bend, 0, ((second << 7 | first) - 8192) / 8192.0);
    default: return std::nullopt;
  }
}

std::optional<TrackEvent> TrackReader::read_meta() {
  const std::uint32_t type = bytes_.number(1);
  const std::uint32_t size = type == kEndOfTrack && bytes_.empty() ? 0 : bytes_.variable_number();
  ByteReader data = bytes_.take_part(size, "a meta event");
  if (type == kEndOfTrack) has_ended_ = true;
  if (type == kTrackName && name_.empty()) name_ = data.take(size);
  if (type == kPort && size == 1) port_ = data.peek();
  if (type != kTempo || size < 3) return std::nullopt;
  const std::uint32_t tempo = data.number(3);
  if (tempo == 0) data.fail(data.offset() - 3, "a tempo of 0 microseconds per beat");
  return TrackEvent{tick_, tempo};
}

std::optional<TrackEvent> TrackReader::read_system_message(std::uint8_t status) {
  if (status == kEscape) bytes_.take(bytes_.variable_number());
  if (status == kTimeCode || status == kSongSelect) bytes_.take(1);
  if (status == kSongPosition) bytes_.take(2);
  if (status != kSystemExclusive) return std::nullopt;
  std::optional<PlayerEvent> played = read_system_exclusive(bytes_.take(bytes_.variable_number()));
  if (!played) return std::nullopt;
  played->channel += 16 * port_;
  played->track = track_;
  return TrackEvent{tick_, 0, *played};
}

std::uint8_t TrackReader::data_byte() {
  constexpr std::uint32_t kLargest = 127;
  const std::uint32_t byte = bytes_.number(1);
  if (byte > kLargest && large_bytes_ == 0) first_large_byte_ = bytes_.offset() - 1;
  if (byte > kLargest) ++large_bytes_;
  return static_cast<std::uint8_t>(std::min(byte, kLargest));
}

void TrackReader::add_warnings(Warnings& mended) const {
  if (large_bytes_ > 0) {
    mended.push_back(
        bytes_.at(first_large_byte_, fmt::format("track {} has {} above 127, read as 127",
                                                 track_ + 1, counted(large_bytes_, "data byte"))));
  }
  if (bytes_.rest().find_first_not_of('\0') == std::string_view::npos) return;
  mended.push_back(
      bytes_.at(bytes_.offset(),
                fmt::format("track {} has {} after its end-of-track mark, which are not played",
                            track_ + 1, counted(bytes_.rest().size(), "byte"))));
}

}  // namespace adsr
