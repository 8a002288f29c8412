#include "adsr/io/load.h"

#include <fmt/format.h>

#include <array>
#include <filesystem>
#include <utility>

#include "adsr/core/text.h"
#include "adsr/io/baseline/baseline_file.h"
#include "adsr/io/csv/lines.h"
#include "adsr/io/file/decode_text.h"
#include "adsr/io/file/input_file.h"
#include "adsr/io/json/parser.h"
#include "adsr/io/midi/general_midi.h"
#include "adsr/io/midi/midi_reader.h"
#include "adsr/io/midi/tonejs_reader.h"
#include "adsr/io/score/builtin_presets.h"
#include "adsr/io/score/foreign_json.h"
#include "adsr/io/score/note_table.h"
#include "adsr/io/score/score_reader.h"
#include "adsr/score/adjust.h"

namespace adsr {
namespace {

namespace fs = std::filesystem;

// Null if `input` is to be opened as a file. A folder does not hide a preset of its name.
const BuiltinPreset* builtin_for(const std::string& input) {
  std::error_code error;
  const fs::file_status status = fs::status(input, error);
  if (input == "-" || (fs::exists(status) && !fs::is_directory(status))) return nullptr;
  const BuiltinPreset* const builtin = find_builtin(input);
  if (builtin == nullptr && !fs::exists(status) && input.find_first_of("./") == std::string::npos) {
    throw InputError(fmt::format("{} is neither a file nor a built-in preset; {}", in_quotes(input),
                                 suggest(input, builtin_names())));
  }
  return builtin;
}

bool is_audio(std::string_view bytes) {
  constexpr std::array<std::string_view, 6> kTags{"RIFF", "RF64", "FORM", "fLaC", "OggS", "ID3"};
  return std::ranges::any_of(kTags,
                             [bytes](std::string_view tag) { return bytes.starts_with(tag); });
}

std::string_view first_line_past_comments(std::string_view text) {
  constexpr std::size_t kEnough = 4096;  // A whole score may be on one line.
  text = text.substr(0, kEnough);
  std::string_view line;
  while (csv::is_comment(line = trim(csv::take_line(text)))) {
  }
  return line;
}

bool begins_like_json(std::string_view text) {
  return first_line_past_comments(text).find_first_of("{[/") == 0;
}

bool begins_like_table(std::string_view text) {
  const std::string_view line = first_line_past_comments(text);
  const bool has_times =
      line.find_first_of("0123456789") == 0 && line.find(' ') != std::string_view::npos;
  return has_times || (line.find_first_of(",;\t|") != std::string_view::npos &&
                       line.find_first_of("{[:") == std::string_view::npos);
}

class Loader {
 public:
  Loader(const std::string& name, const LoadOptions& options) : options_(options) {
    input_.name = name;
    if (options.preset) presets_.expect_replacement();
  }

  Input load(std::string bytes) {
    if (is_midi(bytes)) {
      take_performance(read_midi(bytes, input_.name, input_.warnings));
    } else if (is_audio(bytes)) {
      throw InputError(input_.name + ": this is audio, and a score or a preset is needed here");
    } else {
      read_text(std::move(bytes));
    }
    if (!is_table_ && !options_.table.empty())
      throw InputError(input_.name + ": --header, --times and --tempo are for a table of notes");
    if (!options_.instruments.empty()) choose_instruments();
    if (options_.preset) replace_instruments(*options_.preset);
    named([this](Warnings& warnings) { apply_options(warnings); });
    return std::move(input_);
  }

 private:
  // For work whose errors and warnings have no place of their own.
  template <class Work>
  void named(const Work& work) {
    Warnings warnings;
    naming_errors(input_.name, [&] { work(warnings); });
    for (const std::string& warning : warnings)
      input_.warnings.push_back(input_.name + ": " + warning);
  }

  void read_text(std::string bytes) {
    std::string remark = encoding_remark(bytes);
    std::string text = decode_text(std::move(bytes), input_.name);
    if (!begins_like_json(text)) {
      if (std::optional<Score> score = read_note_table(text, input_.name, options_.table, presets_,
                                                       input_.warnings, input_.advice)) {
        is_table_ = true;
        input_.score = std::move(*score);
        return;
      }
      if (begins_like_table(text)) {
        throw InputError(
            input_.name +
            R"(: this is not valid JSON, nor a table of notes, whose header names "start", and "duration" or "end")" +
            remark +
            "; if it is a table with no header or with other headings, name its columns, as in "
            "--header start,end,pitch");
      }
    }
    const json::Text source(input_.name, std::move(text), std::move(remark));
    const json::Value root = json::parse(source);
    try {
      read_json(root);
    } catch (const InputError&) {
      refuse_foreign_json(root);
      throw;
    }
  }

  void read_json(const json::Value& root) {
    const fs::path folder = fs::path(input_.name).parent_path();
    if (is_baseline(root)) {
      throw BaselineAsInput(input_.name +
                            ": this is a baseline, and a score or a preset is needed here; adsr "
                            "verify takes it after --baseline");
    }
    if (is_tonejs(root)) return take_performance(read_tonejs(root));
    if (is_score(root)) {
      input_.score = read_score(root, folder, presets_, input_.warnings, input_.advice);
      return;
    }
    if (root.type != json::Type::object) root.fail_expecting("a score or a preset");
    input_.score.instruments = {presets_.read(root, folder)};
    input_.score.is_preset = true;
  }

  void take_performance(Performance performance) {
    std::string title = performance.title;
    named([&](Warnings& warnings) {
      input_.score =
          arrange(transcribe(std::move(performance), options_.selection, warnings, input_.advice),
                  presets_);
    });
    for (std::string& advice : input_.advice) advice.insert(0, input_.name + ": ");
    input_.score.title = std::move(title);
    input_.is_performance = true;
  }

  void choose_instruments() {
    std::vector<Instrument>& all = input_.score.instruments;
    if (input_.score.is_preset)
      throw InputError(input_.name + ": --instrument is for a score, and this is a preset");
    std::vector<std::string_view> names;
    for (Instrument& instrument : all) {
      instrument.is_left_out = true;
      names.emplace_back(instrument.name);
    }
    for (const std::string& wanted : options_.instruments) {
      const auto found = std::ranges::find_if(all, [&wanted](const Instrument& each) {
        return is_name(each.name, lower(trim(wanted)));
      });
      if (found == all.end()) {
        throw InputError(fmt::format("{}: --instrument: the score has no instrument {}; {}",
                                     input_.name, in_quotes(wanted), suggest(wanted, names)));
      }
      found->is_left_out = false;
    }
  }

  void replace_instruments(const std::string& preset) {
    if (input_.score.is_preset) {
      throw InputError(input_.name + ": --preset is for a score, and this is a preset");
    }
    const BuiltinPreset* const builtin = builtin_for(preset);
    Instrument instrument = builtin != nullptr ? presets_.read_text(builtin->name, builtin->json)
                                               : presets_.read_file(preset);
    instrument.name = preset;
    instrument.expect.clear();
    // The notes that are left out go to a second copy.
    std::vector<Instrument>& all = input_.score.instruments;
    for (Note& note : input_.score.notes)
      note.instrument = all[note.instrument].is_left_out ? 1 : 0;
    all.assign(options_.instruments.empty() ? 1 : 2, instrument);
    all.back().is_left_out = all.size() > 1;
  }

  void apply_options(Warnings& warnings) {
    Score& score = input_.score;
    if (!score.is_preset && (!options_.gates.empty() || options_.pitch || options_.velocity)) {
      throw InputError("--gate, --pitch and --velocity are for a preset, and this is a score");
    }
    if (!input_.is_performance && !options_.selection.keeps_all()) {
      throw InputError("--track and --midi-channel are for MIDI and Tone.js files");
    }
    score.rate = options_.rate.value_or(score.rate);
    score.seed = options_.seed.value_or(score.seed);
    score.origins.object = {input_.name};
    adjust_envelopes(score, options_.changes, options_.no_clamp, warnings);
    if (score.is_preset) {
      play_as_preset(
          score, score.instruments.front(), options_.gates,
          {.pitch = options_.pitch.value_or(Pitch{}), .velocity = options_.velocity.value_or(1)});
    }
    if (score.notes.empty()) warnings.emplace_back("there are no notes in it");
  }

  const LoadOptions& options_;
  Input input_;
  bool is_table_ = false;
  PresetReader presets_{input_.warnings, input_.files, options_.keeps_origins};
};

}  // namespace

NoteChoices choices_of(const LoadOptions& options) {
  return {options.gates,
          {options.velocity.has_value(), options.pitch.has_value(), options.seed.has_value()}};
}

Input load_input(const std::string& input, const LoadOptions& options) {
  return std::move(load_each(input, {&options, 1}).front());
}

std::vector<Input> load_each(const std::string& input, std::span<const LoadOptions> variants) {
  const BuiltinPreset* const builtin = builtin_for(input);
  const std::string name = builtin != nullptr ? std::string(builtin->name) : input_name(input);
  std::string bytes =
      builtin != nullptr ? std::string(builtin->json) : read_all(open_input(input), name);
  std::vector<Input> inputs;
  for (const LoadOptions& options : variants) {
    const bool is_last = &options == &variants.back();
    Input& loaded =
        inputs.emplace_back(load_bytes(is_last ? std::exchange(bytes, {}) : bytes, name, options));
    loaded.is_builtin = builtin != nullptr;
    if (builtin == nullptr) {
      loaded.files.push_back(input);
    } else if (options.changes.has_adsr_keys() || options.changes.release || options.no_clamp) {
      loaded.score.instruments.front().expect.clear();  // They describe it as it comes.
    }
  }
  return inputs;
}

Input load_bytes(std::string bytes, const std::string& name, const LoadOptions& options) {
  return Loader(name, options).load(std::move(bytes));
}

}  // namespace adsr
