#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "adsr/io/midi/byte_reader.h"
#include "adsr/score/performance.h"

namespace adsr {

/// An event of a track, before ticks become seconds.
struct TrackEvent {
  std::uint64_t tick = 0;
  std::uint32_t tempo = 0;  ///< Microseconds per quarter note. If 0, `played` is the event.
  PlayerEvent played{};
};

/// The port of each device that a file names.
using DevicePorts = std::map<std::string_view, int>;

/// Yields the events of one MIDI track that bear on notes. The last is its end.
class TrackReader {
 public:
  /// All tracks of a file share `devices`, which must outlive them.
  TrackReader(ByteReader bytes, std::size_t track, DevicePorts& devices)
      : bytes_(bytes), track_(track), devices_(&devices) {}

  std::optional<TrackEvent> next();

  /// Says what was amiss in a track that has been read to its end.
  void add_warnings(Warnings& mended) const;

  /// As far as it has been read.
  [[nodiscard]] std::string_view name() const { return name_; }

 private:
  std::optional<TrackEvent> read_message(std::uint8_t status);
  std::optional<TrackEvent> read_meta();
  void choose_port();
  void read_system_message(std::uint8_t status);
  std::uint8_t data_byte();
  [[nodiscard]] TrackEvent event(PlayerEvent::Kind kind, std::uint8_t number, double value) const;

  ByteReader bytes_;
  std::size_t track_;
  DevicePorts* devices_;
  std::uint64_t tick_ = 0;
  std::uint8_t running_status_ = 0;
  int port_ = 0;
  std::optional<int> port_number_;  // These two are as the track gives them.
  std::string_view device_;
  std::string unfinished_exclusive_;  // Its further packets follow as escapes.
  std::vector<PlayerEvent> waiting_;  // What is left of an exclusive message, last first.
  bool has_ended_ = false;
  std::string_view name_;
  std::size_t large_bytes_ = 0;  // Data bytes with their top bit set.
  std::size_t first_large_byte_ = 0;
};

}  // namespace adsr
