#include "adsr/score/routing.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <map>
#include <utility>

#include "adsr/core/error.h"
#include "adsr/core/limits.h"
#include "adsr/score/channel_state.h"

namespace adsr {
namespace {

using Kind = PlayerEvent::Kind;
using Registered = ChannelState::Registered;
using namespace controller;

constexpr int kLastChannel = kPortChannels - 1;

bool is_for_whole_port(const PlayerEvent& event) {
  return event.kind == Kind::fine_tuning || event.kind == Kind::transposition ||
         event.kind == Kind::master_volume || event.kind == Kind::reset;
}

// A zone's members take these over from its manager, even if they came before the zone.
bool chooses_sound(const PlayerEvent& event) {
  return event.kind == Kind::program || event.is_controller(kVolume) || event.is_controller(kPan);
}

// Each channel keeps its own place in the entry of parameters.
bool is_for_whole_zone(const PlayerEvent& event) {
  const bool is_of_parameter =
      event.number == kDataCoarse || event.number == kDataFine ||
      (event.number >= kDataIncrement && event.number <= kRegisteredCoarse);
  return event.kind == Kind::program ||
         (event.kind == Kind::controller && !is_of_parameter && event.number <= kAllNotesOff);
}

// The lower zone of MPE is managed by the first channel, and the upper by the last. The members are
// the channels next to their manager.
struct Zone {
  int manager;
  int size = 0;
  double bend = 0;                                      // Semitones, as the members last had it.
  std::map<std::pair<Kind, int>, PlayerEvent> sound{};  // The latest of each that chooses_sound().

  [[nodiscard]] bool has_member(int channel) const {
    return channel != manager && std::abs(channel - manager) <= size;
  }
};

// Channels count from the port's first here.
class Port {
 public:
  explicit Port(std::vector<PlayerEvent>& routed) : routed_(routed) {}

  void take(const PlayerEvent& event) {
    if (is_for_whole_port(event)) return send_to_all(event);
    const int channel = event.channel % kPortChannels;
    send(event, channel);
    if (event.kind == Kind::note_on || event.kind == Kind::note_off) return;
    const ChannelState& state = state_of(channel);
    for (Zone& zone : zones_) {
      if (channel == zone.manager) manage(zone, event);
      if (zone.has_member(channel) && state.enters(event, Registered::bend_range))
        send_to_members(zone, like(event, Kind::bend_range, state.bend_range()));
    }
  }

 private:
  static PlayerEvent like(const PlayerEvent& cause, Kind kind, double value,
                          std::uint8_t number = 0) {
    return {cause.time, kind, number, cause.channel, cause.track, value};
  }

  ChannelState& state_of(int channel) {
    return states_.try_emplace(channel, channel).first->second;
  }

  void send(PlayerEvent event, int channel) {
    if (routed_.size() >= limits::kEvents) {
      throw InputError(fmt::format(
          "with a copy for each channel that they reach, the events exceed the limit of {}",
          limits::kEvents));
    }
    event.channel = kPortChannels * event.port() + channel;
    state_of(channel).apply(event);
    routed_.push_back(event);
  }

  void send_to_all(const PlayerEvent& event) {
    for (int channel = 0; channel < kPortChannels; ++channel) {
      if (event.kind == Kind::reset) send(like(event, Kind::controller, 0, kAllSoundOff), channel);
      send(event, channel);
    }
    if (event.kind == Kind::reset) zones_ = {{{0}, {kLastChannel}}};
  }

  void send_to_members(const Zone& zone, const PlayerEvent& event) {
    for (int channel = 0; channel < kPortChannels; ++channel) {
      if (zone.has_member(channel)) send(event, channel);
    }
  }

  void manage(Zone& zone, const PlayerEvent& event) {
    const ChannelState& state = state_of(zone.manager);
    if (chooses_sound(event))
      zone.sound[{event.kind, event.kind == Kind::program ? 0 : event.number}] = event;
    if (is_for_whole_zone(event)) send_to_members(zone, event);
    if (event.is_controller(kDataCoarse) && state.enters(event, Registered::zone_size))
      resize(zone, event);
    if (state.bend() != std::exchange(zone.bend, state.bend()))
      send_to_members(zone, like(event, Kind::zone_bend, zone.bend));
  }

  // The newer zone takes the channels that both would have. A channel that joins or leaves starts
  // afresh.
  void resize(Zone& zone, const PlayerEvent& event) {
    constexpr double kUsualRange = 2;  // These two are semitones.
    constexpr double kMemberRange = 48;
    const auto is_member = [this](int channel) {
      return zones_[0].has_member(channel) || zones_[1].has_member(channel);
    };
    Zone& other = zones_[zone.manager == 0 ? 1 : 0];
    zone.size = std::min(static_cast<int>(std::lround(event.value * 127)), kLastChannel);
    if (zone.size > 0) other.size = std::clamp(kLastChannel - 1 - zone.size, 0, other.size);
    for (int channel = 0; channel < kPortChannels; ++channel) {
      const bool joins = zone.has_member(channel);
      const bool leaves = state_of(channel).is_zone_member() && !is_member(channel);
      if (!joins && !leaves && (channel != zone.manager || zone.size == 0)) continue;
      if (joins != state_of(channel).is_zone_member()) {
        for (const std::uint8_t message : {kAllSoundOff, kResetControllers})
          send(like(event, Kind::controller, 0, message), channel);
      }
      send(like(event, Kind::zone_member, joins ? 1 : 0), channel);
      send(like(event, Kind::bend_range, joins ? kMemberRange : kUsualRange), channel);
      send(like(event, Kind::zone_bend, joins ? zone.bend : 0), channel);
    }
    for (const auto& [what, earlier] : zone.sound)
      send_to_members(zone, like(event, earlier.kind, earlier.value, earlier.number));
  }

  std::vector<PlayerEvent>& routed_;
  std::map<int, ChannelState> states_;
  std::array<Zone, 2> zones_{{{0}, {kLastChannel}}};
};

}  // namespace

std::vector<PlayerEvent> route_to_channels(std::vector<PlayerEvent> events) {
  const auto may_reach_others = [](const PlayerEvent& event) {
    return is_for_whole_port(event) ||
           (event.is_controller(kRegisteredFine) &&
            std::lround(event.value * 127) == static_cast<int>(Registered::zone_size));
  };
  if (std::ranges::none_of(events, may_reach_others)) return events;
  std::vector<PlayerEvent> routed;
  routed.reserve(events.size());
  std::map<int, Port> ports;
  for (const PlayerEvent& event : events)
    ports.try_emplace(event.port(), routed).first->second.take(event);
  return routed;
}

}  // namespace adsr
