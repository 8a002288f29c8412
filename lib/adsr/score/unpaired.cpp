#include "adsr/score/unpaired.h"

#include <map>
#include <tuple>

#include "adsr/score/channel_state.h"

namespace adsr {

using Kind = PlayerEvent::Kind;

std::vector<bool> find_unpaired(std::span<const PlayerEvent> events) {
  std::vector<bool> is_unpaired(events.size());
  std::map<std::tuple<int, std::size_t, int>, std::vector<std::size_t>> open;  // Channel first.
  for (std::size_t i = 0; i < events.size(); ++i) {
    const PlayerEvent& event = events[i];
    if (event.kind == Kind::note_on && event.duration < Seconds(0)) {
      is_unpaired[i] = true;
      open[{event.channel, event.track, event.number}].push_back(i);
    } else if (event.kind == Kind::note_off) {
      std::vector<std::size_t>& ons = open[{event.channel, event.track, event.number}];
      is_unpaired[i] = ons.empty();
      if (ons.empty()) continue;
      is_unpaired[ons.back()] = false;
      ons.pop_back();
    } else if (ChannelState::lifts_all_keys(event)) {
      open.erase(open.lower_bound({event.channel, 0, 0}),
                 open.lower_bound({event.channel + 1, 0, 0}));
    }
  }
  return is_unpaired;
}

}  // namespace adsr
