#include "adsr/io/probe/probe_writer.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>
#include <vector>

#include "adsr/io/audio/audio_writer.h"
#include "adsr/io/csv/row_text.h"
#include "adsr/io/file/output_file.h"
#include "adsr/io/json/literal.h"
#include "adsr/io/probe/probe_midi.h"
#include "adsr/io/score/preset_writer.h"

namespace adsr {
namespace {

std::string score_json(const Score& score) {
  std::string preset = preset_as_json(score.instruments.front());
  preset.pop_back();
  for (std::size_t at = 0; (at = preset.find('\n', at)) != std::string::npos;)
    preset.insert(++at, "  ");
  std::vector<std::string> notes(score.notes.size());
  std::ranges::transform(score.notes, notes.begin(), [](const Note& note) {
    return fmt::format(R"({{"start": {}, "duration": {}, "pitch": {}, "velocity": {}}})",
                       note.start.count(), note.duration.count(), note.pitch.key, note.velocity);
  });
  return fmt::format(R"({{
  "version": 1,
  "title": {},
  "sample_rate": {},
  "seed": {},
  "instruments": {{"probe": {}}},
  "notes": [
    {}
  ]
}}
)",
                     json::string_literal("probe of " + score.title), score.rate.per_second(),
                     score.seed, preset, fmt::join(notes, ",\n    "));
}

AudioSource gate_signal(const probe::Probe& probe, SampleRate rate) {
  std::vector<Frame> edges;
  for (const Gate& gate : probe.gates())
    edges.insert(edges.end(),
                 {rate.frame_at(gate.start), rate.frame_at(gate.start + gate.duration)});
  edges.push_back(rate.frame_at(probe.end));
  if (std::ranges::adjacent_find(edges) != edges.end()) {
    throw InputError(
        fmt::format("at {} Hz a gate would fall between frames; give --rate {} or more",
                    rate.per_second(), probe::kTicksPerSecond));
  }
  return {rate, 1, edges.back(), [edges](const AudioSink& sink) {
            constexpr Frame kMostAtOnce = 4096;
            std::vector<float> block;
            Frame frame = 0;
            for (std::size_t i = 0; i < edges.size(); ++i) {
              for (; frame < edges[i]; frame += std::ssize(block)) {
                block.assign(static_cast<std::size_t>(std::min(edges[i] - frame, kMostAtOnce)),
                             static_cast<float>(i % 2));
                sink(block);
              }
            }
          }};
}

void write_gate_table(const AudioSource& gate, const std::string& path) {
  OutputFile file(path);
  file.write("frame,time,gate\n");
  RowText rows;
  Frame frame = 0;
  gate.play([&](std::span<const float> block) {
    rows.clear();
    rows.add_rows(frame, {gate.rate}, block);
    file.write(rows.view());
    frame += std::ssize(block);
  });
  file.commit();
}

}  // namespace

ProbeFormat probe_format_for(const std::string& path) {
  const std::string extension = extension_of(path);
  if (extension.empty() || extension == ".json") return ProbeFormat::json;
  if (extension == ".mid" || extension == ".midi") return ProbeFormat::midi;
  if (extension == ".wav") return ProbeFormat::wav;
  if (extension == ".csv") return ProbeFormat::csv;
  throw InputError(path + ": a probe is written as .json, .mid, .wav or .csv; or give --format");
}

void write_probe(const probe::ProbeScore& made, ProbeFormat format, const std::string& path) {
  if (format == ProbeFormat::json) return write_file(path, score_json(made.score));
  if (format == ProbeFormat::midi) return write_file(path, probe_as_midi(made));
  const AudioSource gate = gate_signal(made.probe, made.score.rate);
  if (format == ProbeFormat::csv) return write_gate_table(gate, path);
  AudioOptions options;
  options.format = AudioFormat::wav;
  options.encoding = Encoding::float32;  // Integers stop just short of 1.
  Warnings none;
  write_audio(gate, path, options, none);
}

}  // namespace adsr
