#include "adsr/piece.h"

#include <utility>

#include "adsr/core/parallel.h"
#include "adsr/io/audio/audio_writer.h"
#include "adsr/io/file/output_file.h"
#include "adsr/io/load.h"
#include "adsr/render/render.h"

namespace adsr {
namespace {

template <class Load>
Input load_with(const PieceOptions& options, const Load& load) {
  LoadOptions load_options;
  load_options.preset = options.preset;
  load_options.rate = options.rate;
  Input input;
  with_threads(options.threads, [&] { input = load(load_options); });
  return input;
}

}  // namespace

struct Piece::State {
  State(Input input, const PieceOptions& options)
      : warnings(std::move(input.warnings)),
        files(std::move(input.files)),
        source(naming_errors(
            input.name,
            [&] {
              return adsr::render(std::move(input.score), {options.channels, {}}, warnings);
            })),
        threads(options.threads) {
    warnings.insert(warnings.end(), input.advice.begin(), input.advice.end());
  }

  Warnings warnings;
  std::vector<std::string> files;
  AudioSource source;
  int threads;
};

Piece::Piece(std::shared_ptr<const State> state) : state_(std::move(state)) {}

Piece Piece::load(const std::string& input, const PieceOptions& options) {
  const auto load = [&](const LoadOptions& given) { return load_input(input, given); };
  return Piece(std::make_shared<const State>(load_with(options, load), options));
}

Piece Piece::parse(std::string content, const PieceOptions& options) {
  const auto load = [&](const LoadOptions& given) {
    return load_bytes(std::move(content), "<text>", given);
  };
  return Piece(std::make_shared<const State>(load_with(options, load), options));
}

SampleRate Piece::rate() const {
  return state_->source.rate;
}

int Piece::channels() const {
  return state_->source.channels;
}

Frame Piece::frames() const {
  return state_->source.frames;
}

const Warnings& Piece::warnings() const {
  return state_->warnings;
}

void Piece::render(const std::function<void(std::span<const float>)>& sink) const {
  with_threads(state_->threads, [&] { state_->source.play(sink); });
}

Warnings Piece::write(const std::string& path) const {
  refuse_to_overwrite(path, state_->files);
  Warnings warnings;
  with_threads(state_->threads, [&] { write_audio(state_->source, path, {}, warnings); });
  return warnings;
}

Envelope load_envelope(const std::string& preset) {
  const Input input = load_input(preset, {});
  if (!input.score.is_preset) throw InputError(input.name + ": this is a score, not a preset");
  return note_envelope(input.score, 0, Role::amplitude);
}

}  // namespace adsr
