#include "adsr/io/midi/tuning_messages.h"

#include <algorithm>
#include <array>
#include <cstdint>
#include <optional>
#include <utility>

namespace adsr {
namespace {

using Kind = PlayerEvent::Kind;

enum Message : std::uint8_t {
  kKeyDump = 1,
  kKeyChange = 2,
  kKeyDumpWithBank = 4,
  kCoarseScaleDump = 5,
  kFineScaleDump = 6,
  kKeyChangeWithBank = 7,
  kCoarseScale = 8,
  kFineScale = 9,
};

class TuningReader {
 public:
  TuningReader(std::string_view data, bool is_real_time)
      : data_(data), is_real_time_(is_real_time) {}

  std::vector<PlayerEvent> read() && {
    constexpr std::size_t kNameBytes = 16;
    const int message = take(1).value_or(0);
    if (message == kCoarseScale || message == kFineScale) {
      read_scale_of_channels(message == kFineScale);
      return std::move(events_);
    }
    tuning_ = static_cast<std::uint16_t>(take(message < kKeyDumpWithBank ? 1 : 2).value_or(0));
    if (message == kKeyChange || message == kKeyChangeWithBank) {
      for (int count = take(1).value_or(0); count > 0; --count) read_key(take(1).value_or(0));
      return std::move(events_);
    }
    data_.remove_prefix(std::min(kNameBytes, data_.size()));
    if (message == kKeyDump || message == kKeyDumpWithBank) {
      for (int key = 0; key < kMidiKeys; ++key) read_key(key);
    } else if (message == kCoarseScaleDump || message == kFineScaleDump) {
      const std::optional<Scale> scale = read_scale(message == kFineScaleDump);
      for (int key = 0; key < kMidiKeys && scale; ++key)
        add(Kind::key_tuning, key, key + (*scale)[static_cast<std::size_t>(key % kOctaveKeys)]);
    }
    return std::move(events_);
  }

 private:
  using Scale = std::array<double, kOctaveKeys>;  // Semitones from equal temperament, from C on.

  // Seven bits a byte, the highest first. After the end, there is never another.
  std::optional<int> take(std::size_t count) {
    const std::string_view bytes = data_.substr(0, count);
    data_.remove_prefix(bytes.size());
    int number = 0;
    for (const char byte : bytes) number = number << 7 | byte;
    return bytes.size() == count ? std::optional(number) : std::nullopt;
  }

  void add(Kind kind, int number, double value, int channel = 0) {
    events_.push_back({.kind = kind,
                       .number = static_cast<std::uint8_t>(number),
                       .channel = channel,
                       .value = value,
                       .tuning = tuning_,
                       .spares_sounding = !is_real_time_});
  }

  // A pitch is a key and 14 bits of a semitone.
  void read_key(int key) {
    constexpr int kNoChange = 0x1FFFFF;
    const int pitch = take(3).value_or(kNoChange);
    if (pitch != kNoChange) add(Kind::key_tuning, key, pitch / 16384.0);
  }

  // In cents from 64, or in 14 bits that span a semitone either way.
  std::optional<Scale> read_scale(bool is_fine) {
    Scale scale{};
    for (double& semitones : scale) {
      const std::optional<int> number = take(is_fine ? 2 : 1);
      if (!number) return std::nullopt;
      semitones = is_fine ? (*number - 8192) / 8192.0 : (*number - 64) / 100.0;
    }
    return scale;
  }

  void read_scale_of_channels(bool is_fine) {
    const int channel_bits = take(3).value_or(0);
    const std::optional<Scale> scale = read_scale(is_fine);
    for (int channel = 0; channel < kPortChannels && scale; ++channel) {
      for (int key = 0; key < kOctaveKeys && (channel_bits >> channel & 1) != 0; ++key)
        add(Kind::scale_tuning, key, (*scale)[static_cast<std::size_t>(key)], channel);
    }
  }

  std::string_view data_;
  bool is_real_time_;
  std::uint16_t tuning_ = 0;
  std::vector<PlayerEvent> events_;
};

}  // namespace

std::vector<PlayerEvent> read_tuning_message(std::string_view data, bool is_real_time) {
  return TuningReader(data, is_real_time).read();
}

}  // namespace adsr
