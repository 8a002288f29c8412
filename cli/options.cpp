#include "cli/options.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>
#include <memory>
#include <set>

#include "adsr/core/number.h"
#include "adsr/core/text.h"
#include "adsr/envelope/dialect_rules.h"
#include "adsr/io/file/output_file.h"
#include "adsr/io/score/quantity.h"
#include "adsr/render/plan.h"
#include "cli/console.h"

namespace adsr::cli {
namespace {

int most_threads = 0;

// They wait until all options are known, since --quiet may be the last.
Warnings& warnings_about_options() {
  static Warnings warnings;
  return warnings;
}

std::size_t parse_choice(const std::string& text, std::span<const std::string_view> names) {
  const auto found = std::ranges::find(names, lower(text));
  if (found != names.end()) return static_cast<std::size_t>(found - names.begin());
  throw InputError(
      fmt::format("expected one of {}, not {}", fmt::join(names, ", "), in_quotes(text)));
}

// "1,3-5".
void parse_numbers(const std::string& text, int highest, std::vector<int>& numbers) {
  for (const std::string& item : split_at_commas(text)) {
    const std::size_t dash = item.find('-', 1);
    const std::int64_t first = parse_whole(item.substr(0, dash), 1, highest);
    const std::int64_t last =
        dash == std::string::npos ? first : parse_whole(item.substr(dash + 1), first, highest);
    for (std::int64_t number = first; number <= last; ++number)
      numbers.push_back(static_cast<int>(number));
  }
}

Pitch parse_pitch_or_frequency(const std::string& text) {
  if (!lower(trim(text)).ends_with("hz")) return parse_pitch(text);
  return Pitch::from_hertz(parse_quantity(text, quantity::kFrequency));
}

// "juce,vcv", or "all".
std::vector<Dialect> parse_dialects(const std::string& text) {
  if (is_name(text, "all")) return Dialect::all();
  std::vector<Dialect> dialects;
  for (const std::string& name : split_at_commas(text)) {
    const Dialect dialect(name);
    if (std::ranges::count(dialects, dialect) == 0) dialects.push_back(dialect);
  }
  return dialects;
}

Option like_option(EnvelopeSpec& changes, Variants* several) {
  Option option = dialect_option(
      "--like", "Imitate this program's envelope, such as juce; adsr dialects lists them",
      changes.like);
  if (several != nullptr) {
    option.value_name = "NAMES";
    option.help = "Imitate these programs' envelopes, such as juce,vcv, or all";
  }
  option.take = [&changes, several](const std::string& text) {
    changes.drops_like = is_name(text, "none");
    if (changes.drops_like) return;
    const std::vector<Dialect> dialects = parse_dialects(text);
    if (several == nullptr && dialects.size() > 1)
      throw InputError("only plot and curve take several dialects");
    if (several != nullptr) several->dialects = dialects;
    changes.like = dialects.front();
  };
  return option;
}

Option curve_option(EnvelopeSpec& changes, Variants* several) {
  return {
      "--curve", several != nullptr ? "CURVES" : "CURVE",
      fmt::format("linear, exponential, quadratic, cubic, quartic, or a number from -30 (starts "
                  "fast) to 30 (starts slowly){}",
                  several != nullptr ? "; or a list, such as linear,-4" : ""),
      [&changes, several](const std::string& text) {
        const std::vector<std::string> items = split_at_commas(text);
        if (several == nullptr && items.size() > 1)
          throw InputError("only plot and curve take several curves; write decimals with a point");
        changes.attack_curve = changes.decay_curve = changes.release_curve =
            parse_curve(items.front());
        if (several == nullptr) return;
        for (const std::string& item : items) {
          const std::string name = lower(trim(item));
          several->curves.push_back(
              {parse_number(name) ? "curve " + name : name, parse_curve(item)});
        }
      }};
}

void add_envelope_options(Command& command, LoadOptions& load, Variants* several) {
  EnvelopeSpec& changes = load.changes;
  const auto number = [](std::optional<Parameter>& key, const Quantity& kind) {
    return [&key, kind](const std::string& text) { key = parse_quantity(text, kind); };
  };
  command.add(
      "Overriding the envelope (no INPUT needed)",
      {{"--delay", "TIME",
        "The wait before the attack. A TIME is in seconds, or has a unit, as in 10ms",
        number(changes.delay, quantity::kTime)},
       {"--attack", "TIME", "The time to rise to the peak",
        number(changes.attack, quantity::kTime)},
       {"--hold", "TIME", "The time to stay at the peak", number(changes.hold, quantity::kTime)},
       {"--decay", "TIME", "The time to fall to the sustain level",
        number(changes.decay, quantity::kTime)},
       {"--sustain", "LEVEL", "The level while the key is held: 0 to 1, or in decibels, as in -6dB",
        number(changes.sustain, quantity::kLevel)},
       {"--release", "TIME", "The time to fall to 0 once the key is released",
        number(changes.release, quantity::kTime)},
       curve_option(changes, several),
       like_option(changes, several),
       {"--no-clamp", "", "Allow times of 0 to 3600 s, not just 1 ms to 10 s",
        set(load.no_clamp)}});
}

}  // namespace

std::vector<std::string> split_at_commas(const std::string& text) {
  std::vector<std::string> items;
  for (std::size_t begin = 0; begin <= text.size(); begin += items.back().size() + 1) {
    items.push_back(text.substr(begin, text.find(',', begin) - begin));
  }
  return items;
}

std::int64_t parse_whole(const std::string& text, std::int64_t low, std::int64_t high) {
  const double number = parse_number(text).value_or(0.5);
  if (number != std::floor(number) || number < static_cast<double>(low) ||
      number > static_cast<double>(high)) {
    throw InputError(
        fmt::format("expected a whole number from {} to {}, not {}", low, high, in_quotes(text)));
  }
  return static_cast<std::int64_t>(number);
}

Gate parse_gate(const std::string& text) {
  const std::size_t colon = text.find(':');
  if (colon == std::string::npos) {
    throw InputError("expected START:DURATION, such as 0:1.5, not " + in_quotes(text));
  }
  return {Seconds(parse_quantity(text.substr(0, colon), quantity::kNoteTime)),
          Seconds(parse_quantity(text.substr(colon + 1), quantity::kNoteTime))};
}

SampleRate parse_rate(const std::string& text) {
  return SampleRate(static_cast<int>(parse_whole(text, 1, limits::kRate)));
}

std::function<void(const std::string&)> store(std::string& text) {
  return [&text](const std::string& value) {
    if (value.empty()) throw InputError("the value is empty");
    text = value;
  };
}

std::function<void(const std::string&)> append(std::vector<std::string>& texts) {
  return [&texts](const std::string& value) { store(texts.emplace_back())(value); };
}

std::function<void(const std::string&)> set(bool& flag) {
  return [&flag](const std::string&) { flag = true; };
}

std::function<void(const std::string&)> store_text_output(std::string& path) {
  return [&path](const std::string& given) {
    constexpr std::array<std::string_view, 9> kAudio{".wav",  ".wave", ".rf64", ".flac", ".aif",
                                                     ".aiff", ".mp3",  ".ogg",  ".m4a"};
    constexpr std::array<std::string_view, 7> kOthers{".mid",  ".midi", ".png", ".jpg",
                                                      ".jpeg", ".pdf",  ".xlsx"};
    const std::string extension = extension_of(given);
    const bool is_audio = std::ranges::count(kAudio, extension) > 0;
    if (is_audio || std::ranges::count(kOthers, extension) > 0) {
      warnings_about_options().push_back(fmt::format(
          "{}: what this command writes is text, although the name ends in {}{}", given, extension,
          is_audio ? "; adsr render writes audio, and a preset with \"wave\": \"dc\" gives the "
                     "bare envelope"
                   : ""));
    }
    path = given;
  };
}

Option output_option(std::string& path) {
  return {"-o,--output", "FILE", "The file to write (default: standard output)",
          store_text_output(path)};
}

Option rate_option(LoadOptions& load) {
  return {"-r,--rate", "HZ", "The sample rate (default: the score's, or 48000)",
          [&load](const std::string& text) { load.rate = parse_rate(text); }};
}

Option choice_option(std::string names, std::string value_name, std::string help,
                     std::span<const std::string_view> choices,
                     const std::function<void(std::size_t)>& take) {
  return {std::move(names),
          std::move(value_name),
          std::move(help),
          [choices, take](const std::string& text) { take(parse_choice(text, choices)); },
          false,
          {choices.begin(), choices.end()}};
}

Option choices_option(std::string names, std::string help,
                      std::span<const std::string_view> choices,
                      const std::function<void(std::size_t)>& take) {
  const auto taken = std::make_shared<std::set<std::size_t>>();
  return {std::move(names),
          "LIST",
          std::move(help),
          [choices, take, taken](const std::string& text) {
            for (const std::string& item : split_at_commas(text)) {
              const std::size_t index = parse_choice(std::string(trim(item)), choices);
              if (taken->insert(index).second) take(index);
            }
          },
          true,
          {choices.begin(), choices.end()}};
}

Option dialect_option(std::string names, std::string help, std::optional<Dialect>& chosen) {
  return {std::move(names),
          "NAME",
          std::move(help),
          [&chosen](const std::string& text) { chosen = Dialect(text); },
          false,
          {dialect::names().begin(), dialect::names().end()}};
}

Option role_option(Role& role) {
  return choice_option("--envelope", "WHICH",
                       "The envelope to use: amplitude (default), filter or pitch", kRoleNames,
                       [&role](std::size_t index) { role = kRoles.at(index); });
}

Option instrument_option(LoadOptions& load) {
  return {"--instrument", "LIST", "Use only these instruments of a score, such as bass,lead",
          [&load](const std::string& text) {
            for (const std::string& name : split_at_commas(text)) load.instruments.push_back(name);
          },
          true};
}

std::vector<Option> window_options(TimeWindow& window) {
  const auto store_time = [](Seconds& time) {
    return
        [&time](const std::string& text) { time = Seconds(parse_quantity(text, quantity::kTime)); };
  };
  return {{"--from", "TIME", "Begin at this time", store_time(window.begin)},
          {"--to", "TIME", "End just before this time", store_time(window.end)}};
}

void check_window(TimeWindow window, const Input& input, std::optional<Seconds> length) {
  if (window.end <= window.begin + kCoincident) {
    throw InputError(fmt::format("adsr: --to ({}) must come after --from ({})",
                                 readable(window.end), readable(window.begin)));
  }
  if (window.begin == Seconds(0)) return;
  const Seconds end = length ? *length : Plan(input.score, Seconds(0)).end();
  if (window.begin < end) return;
  print_note(fmt::format("warning: {}: {} at {}, before --from", input.name,
                         length ? "--length ends it" : "it ends", readable(end)));
}

void add_track_options(Command& command, TrackSelection& selection) {
  command.add(
      "Choosing from a MIDI file",
      {{"--track", "LIST", "Play only these tracks, counted from 1, such as 2,4-6",
        [&selection](const std::string& text) { parse_numbers(text, 65535, selection.tracks); },
        true},
       {"--midi-channel", "LIST", "Play only these channels, 1 to 16; drums are usually on 10",
        [&selection](const std::string& text) { parse_numbers(text, 16, selection.channels); },
        true}});
}

void add_table_options(Command& command, TableOptions& table) {
  constexpr Quantity kTempo{Quantity::Unit::none, 1e-3, 1e6};
  command.add(
      "Reading a table of notes",
      {{"--header", "LIST", "Name the columns, as in start,end,pitch; the name _ skips a column",
        [&table](const std::string& text) { table.header = split_at_commas(text); }},
       {"--times", "UNIT", "The unit of the times: seconds, ms, beats, ticks:480 or samples:44100",
        [&table](const std::string& text) { table.set_times(text); }},
       {"--tempo", "BPM", "Beats per minute, for times in beats or ticks",
        [&table, kTempo](const std::string& text) {
          table.tempo = parse_quantity(text, kTempo);
        }}});
}

void add_input_options(Command& command, LoadOptions& load, Variants* several) {
  command.add("Playing",
              {{"--preset", "PRESET", "Play every note of a score with this preset",
                [&load](const std::string& text) { store(load.preset.emplace())(text); }}});
  add_preset_options(command, load, several);
  add_track_options(command, load.selection);
  add_table_options(command, load.table);
}

void add_preset_options(Command& command, LoadOptions& load, Variants* several) {
  command.add("Playing",
              {{"--gate", "START:DURATION",
                "When a preset's key is pressed and for how long; repeat it for more notes",
                [&load](const std::string& text) { load.gates.push_back(parse_gate(text)); }, true},
               {"--pitch", "PITCH", "A preset's pitch: 60, C4 or 220Hz (default A4)",
                [&load](const std::string& text) { load.pitch = parse_pitch_or_frequency(text); }},
               {"--velocity", "LEVEL", "A preset's velocity, 0 to 1 (default 1)",
                [&load](const std::string& text) {
                  load.velocity = parse_quantity(text, quantity::kLevel);
                }},
               {"--seed", "N", "The seed for random ranges, noise and dither",
                [&load](const std::string& text) {
                  load.seed = static_cast<std::uint64_t>(parse_whole(text, 0, limits::kSeed));
                }}});
  add_envelope_options(command, load, several);
}

void add_audio_options(Command& command, AudioOptions& audio) {
  const auto refuse_both = [&audio] {
    if (audio.gain != 1 && audio.normalize_db)
      throw InputError("give --gain or --normalize, not both");
  };
  command.add("The audio file",
              {choice_option(
                   "--format", "FORMAT", "wav, rf64, flac, aiff or csv (default: by extension)",
                   kFormatNames,
                   [&audio](std::size_t index) { audio.format = static_cast<AudioFormat>(index); }),
               choice_option(
                   "--encoding", "ENCODING", "pcm16, pcm24 (default) or float32", kEncodingNames,
                   [&audio](std::size_t index) { audio.encoding = static_cast<Encoding>(index); }),
               {"--gain", "GAIN", "Change the output level by a factor such as 0.5, or by -6dB",
                [&audio, refuse_both](const std::string& text) {
                  audio.gain = parse_quantity(text, quantity::kGain);
                  refuse_both();
                }},
               {"--normalize", "DB", "Scale the peak to this many dBFS, such as -1",
                [&audio, refuse_both](const std::string& text) {
                  audio.normalize_db = parse_quantity(text, {Quantity::Unit::decibels, -200, 60});
                  refuse_both();
                }},
               {"--dither", "", "Add triangular dither to integer samples", set(audio.dither)},
               {"--clip", "", "Let a mix that is too loud clip, instead of turning it down",
                set(audio.clip)}});
}

void add_general_options(Command& command) {
  command.add(
      "Options",
      {{"-j,--threads", "N", "Use at most this many threads (default: all cores)",
        [](const std::string& text) {
          most_threads = static_cast<int>(parse_whole(text, 1, 4096));
        }},
       {"-q,--quiet", "", "Show no warnings or progress", [](const std::string&) { be_quiet(); }}});
}

void print_warnings_about_options() {
  print_warnings(warnings_about_options());
}

int thread_limit() {
  return most_threads;
}

bool describes_input(const LoadOptions& load) {
  return load.preset || load.changes.has_adsr_keys() || load.changes.release ||
         load.changes.drops_like;
}

std::vector<std::string> inputs_or_default(std::vector<std::string> inputs, LoadOptions& load) {
  if (!inputs.empty()) return inputs;
  if (!describes_input(load) && load.gates.empty()) {
    throw InputError(
        "adsr: give an INPUT (a score, a preset file or a built-in preset), or options such as "
        "--attack");
  }
  return {std::exchange(load.preset, std::nullopt).value_or("default")};
}

Input load_for_output(const std::string& input, const LoadOptions& load,
                      const std::string& output) {
  return std::move(load_variants(input, load, {}, output).front());
}

}  // namespace adsr::cli
