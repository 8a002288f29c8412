#include "adsr/io/midi/track_reader.h"

#include <algorithm>

#include "adsr/core/text.h"
#include "adsr/io/midi/message_codes.h"
#include "adsr/io/midi/system_exclusive.h"

namespace adsr {
namespace {

using Kind = PlayerEvent::Kind;

}  // namespace

std::optional<TrackEvent> TrackReader::next() {
  if (has_ended_) return std::nullopt;
  while (waiting_.empty() && !has_ended_ && !bytes_.empty()) {
    tick_ += bytes_.variable_number();
    // The standard ends running status at a meta or system event, but real files rely on it.
    const std::uint8_t status =
        bytes_.peek() < 0x80 ? running_status_ : static_cast<std::uint8_t>(bytes_.number(1));
    if (status == 0) bytes_.fail(bytes_.offset(), "an event has no status byte");
    std::optional<TrackEvent> found;
    if (status == kMeta) {
      found = read_meta();
    } else if (status >= kSystemExclusive) {
      read_system_message(status);
    } else {
      found = read_message(status);
    }
    if (found) return found;
  }
  if (!waiting_.empty()) {
    TrackEvent found{tick_, 0, waiting_.back()};
    waiting_.pop_back();
    found.played.channel += kPortChannels * port_;
    found.played.track = track_;
    return found;
  }
  has_ended_ = true;
  return event(Kind::track_end, 0, 0);
}

TrackEvent TrackReader::event(Kind kind, std::uint8_t number, double value) const {
  return {tick_,
          0,
          {{}, kind, number, kPortChannels * port_ + (running_status_ & 0x0F), track_, value}};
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
  if (type == kDeviceName) device_ = trim(data.take(size));
  if (type == kPort && size == 1) port_number_ = data.peek();
  if (type == kDeviceName || type == kPort) choose_port();
  if (type != kTempo || size < 3) return std::nullopt;
  const std::uint32_t tempo = data.number(3);
  if (tempo == 0) data.fail(data.offset() - 3, "a tempo of 0 microseconds per beat");
  return TrackEvent{tick_, tempo};
}

// A device has the number that any track gives it. Failing that, the first is also the device of
// tracks that name none, and the others follow the numbered ports.
void TrackReader::choose_port() {
  constexpr int kNumberedPorts = 256;
  constexpr std::size_t kMostDevices = 256;  // Further names leave the port as it is.
  port_ = port_number_.value_or(port_);
  if (device_.empty() || (devices_->size() >= kMostDevices && !devices_->contains(device_))) return;
  const int spare = devices_->empty() ? 0 : kNumberedPorts + static_cast<int>(devices_->size());
  int& port = devices_->try_emplace(device_, spare).first->second;
  port_ = port = port_number_.value_or(port);
}

void TrackReader::read_system_message(std::uint8_t status) {
  if (status == kTimeCode || status == kSongSelect) bytes_.take(1);
  if (status == kSongPosition) bytes_.take(2);
  if (status != kSystemExclusive && status != kEscape) return;
  std::string_view packet = bytes_.take(bytes_.variable_number());
  const bool is_escaped_whole = status == kEscape && packet.starts_with('\xF0');
  const bool begins = status == kSystemExclusive || is_escaped_whole;
  if (is_escaped_whole) packet.remove_prefix(1);
  if (begins) unfinished_exclusive_.clear();
  if (begins || !unfinished_exclusive_.empty()) unfinished_exclusive_ += packet;
  // Some files leave out the last byte, so a first packet counts as far as it goes.
  const bool ends = packet.ends_with('\xF7');
  if (begins || ends) waiting_ = read_system_exclusive(unfinished_exclusive_);
  std::ranges::reverse(waiting_);
  if (ends) unfinished_exclusive_.clear();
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
