#include "adsr/io/midi/track_chunks.h"

#include <algorithm>

#include "adsr/core/text.h"

namespace adsr {
namespace {

using namespace std::string_view_literals;

constexpr std::string_view kTrackTag = "MTrk";
constexpr std::string_view kEndMark = "\xFF\x2F\x00"sv;
constexpr std::size_t kChunkHeaderBytes = 8;
constexpr std::size_t kMostTracks = 0xFFFF;

// How many of the bytes from a track's first event on are its own. The stated length counts if an
// end mark or the next track bears it out. Past the bytes there are, it means that they are cut
// off.
std::size_t true_length(std::string_view bytes, std::size_t stated) {
  const std::size_t next_tag = bytes.find(kTrackTag);
  const std::string_view before_next = bytes.substr(0, next_tag);
  const bool is_borne_out =
      stated <= bytes.size() &&
      (stated == bytes.size() || bytes.substr(stated).starts_with(kTrackTag) ||
       bytes.substr(0, stated).ends_with(kEndMark));
  if (next_tag < stated && (!is_borne_out || before_next.ends_with(kEndMark))) return next_tag;
  if (is_borne_out) return stated;
  if (stated > bytes.size()) {
    const std::size_t used = bytes.find_last_not_of('\0') + 1;  // The mark's own 0 may be missing.
    return bytes.substr(0, used).ends_with(kEndMark.substr(0, 2)) ? bytes.size() : stated;
  }
  const std::size_t mark = before_next.find(kEndMark, stated - std::min(stated, kEndMark.size()));
  return mark == kNowhere ? stated : mark + kEndMark.size();
}

std::size_t letters_off_the_tag(std::string_view bytes) {
  std::size_t count = 0;
  for (std::size_t i = 0; i < kTrackTag.size(); ++i) {
    if (i >= bytes.size() || bytes[i] != kTrackTag[i]) ++count;
  }
  return count;
}

// Chunks of other kinds are allowed, and say nothing of notes.
bool skip_other_chunk(ByteReader& file) {
  ByteReader ahead = file;
  if (ahead.rest().size() < kChunkHeaderBytes) return false;
  const bool is_tag = std::ranges::all_of(
      ahead.take(4), [](char letter) { return letter >= ' ' && letter <= '~'; });
  const std::size_t length = ahead.number(4);
  if (!is_tag || length > ahead.rest().size()) return false;
  file.take(kChunkHeaderBytes + length);
  return true;
}

}  // namespace

std::vector<ByteReader> find_track_chunks(ByteReader file, std::size_t count, Warnings& mended) {
  std::vector<ByteReader> tracks;
  while (tracks.size() < kMostTracks) {
    const bool is_promised = tracks.size() < count;
    if (!is_promised && file.rest().starts_with("MThd")) {
      mended.push_back(file.at(file.offset(), "a second MIDI file begins here, and is not played"));
      break;
    }
    const std::size_t wrong_letters = letters_off_the_tag(file.rest());
    if (wrong_letters > 1 && skip_other_chunk(file)) continue;
    const std::size_t gap = wrong_letters > 1 ? file.rest().find(kTrackTag) : 0;
    if (gap == kNowhere || file.rest().size() < gap + kChunkHeaderBytes) break;
    if (gap > 0) {
      mended.push_back(
          file.at(file.offset(), fmt::format("skipped {} before track {}",
                                             counted(gap, "stray byte"), tracks.size() + 1)));
    }
    const std::size_t place = file.offset() + gap;
    if (wrong_letters == 1) {
      mended.push_back(
          file.at(place, fmt::format("the tag of track {} is read as MTrk", tracks.size() + 1)));
    }
    file.take(gap + kTrackTag.size());
    const std::size_t stated = file.number(4);
    const std::size_t length = true_length(file.rest(), stated);
    if (!is_promised && length > file.rest().size()) {
      mended.push_back(
          file.at(place, "a track that the header does not count is cut off, and is not played"));
      break;
    }
    tracks.push_back(file.take_part(length, "the track"));
    if (length == stated) continue;
    mended.push_back(file.at(
        place, fmt::format("track {} gives its length as {}, but has {}; it is read to its end",
                           tracks.size(), counted(stated, "byte"), length)));
  }
  if (tracks.size() < count) {
    file.fail(file.offset() + file.rest().size(),
              fmt::format("the file is cut off after {} of its {}", tracks.size(),
                          counted(count, "track")));
  }
  return tracks;
}

}  // namespace adsr
