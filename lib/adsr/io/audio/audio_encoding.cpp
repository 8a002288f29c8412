#include "adsr/io/audio/audio_encoding.h"

#include <fmt/format.h>

#include <algorithm>
#include <vector>

#include "adsr/core/parallel.h"
#include "adsr/core/random.h"
#include "adsr/dsp/mix.h"
#include "adsr/io/audio/sound_encoder.h"
#include "adsr/io/csv/row_text.h"

namespace adsr {
namespace {

void encode_csv(const AudioSource& source, OutputFile& file) {
  constexpr std::size_t kJobRows = 4096;
  const auto channels = static_cast<std::size_t>(source.channels);
  std::string header = "frame,time";
  for (std::size_t channel = 1; channel <= channels; ++channel)
    header += fmt::format(",ch{}", channel);
  file.write(header + '\n');
  std::vector<RowText> texts;
  Frame first = source.first;
  source.play([&](std::span<const float> samples) {
    const std::size_t rows = samples.size() / channels;
    texts.resize((rows + kJobRows - 1) / kJobRows);
    parallel_for(texts.size(), [&](std::size_t job) {
      const std::size_t row = job * kJobRows;
      texts[job].clear();
      texts[job].add_rows(
          first + static_cast<Frame>(row), {source.rate, channels},
          samples.subspan(row * channels, std::min(kJobRows, rows - row) * channels));
    });
    for (const RowText& text : texts) file.write(text.view());
    first += static_cast<Frame>(rows);
  });
}

// Triangular, up to one step either way: the difference of two even draws.
void fill_dither(std::span<float> dither, std::uint64_t seed, std::uint64_t first_sample) {
  for (float& value : dither) {
    const std::uint64_t bits = random_bits(~seed, first_sample++);
    value = (static_cast<float>(bits >> 40) - static_cast<float>(bits & 0xFFFFFF)) * 0x1p-24F;
  }
}

void play_into(SoundEncoder& encoder, const AudioSource& source, const FileEncoding& how) {
  std::vector<std::int32_t> integers;
  std::vector<float> dither;
  auto position = static_cast<std::uint64_t>(source.first * source.channels);
  source.play([&](std::span<const float> samples) {
    if (how.encoding == Encoding::float32) return encoder.write(samples);
    integers.resize(samples.size());
    if (how.dither_seed) {
      dither.resize(samples.size());
      fill_dither(dither, *how.dither_seed, position);
    }
    dsp::quantize(integers, samples, bits_of(how.encoding), dither);
    encoder.write(integers);
    position += samples.size();
  });
  encoder.finish();
}

// A pipe cannot go back to mend its header, so a rehearsal finds how that will end up. FLAC's has a
// checksum of all the audio; for the others the last frame is enough.
std::string final_header(const AudioSource& source, const FileEncoding& how) {
  constexpr std::size_t kMostHeaderBytes = 4096;
  std::string header(kMostHeaderBytes, '\0');
  SoundEncoder encoder(source, how.format, how.encoding,
                       [&](std::int64_t position, std::string_view bytes) {
                         if (position >= std::ssize(header)) return;
                         bytes.copy(&header[static_cast<std::size_t>(position)],
                                    header.size() - static_cast<std::size_t>(position));
                       });
  const auto header_size = static_cast<std::size_t>(encoder.size());
  if (how.format == AudioFormat::flac || source.frames == 0) {
    play_into(encoder, source, how);
  } else {
    encoder.skip_to(source.frames - 1);
    encoder.write(std::vector<std::int32_t>(static_cast<std::size_t>(source.channels)));
    encoder.finish();
  }
  return header.substr(0, header_size);
}

}  // namespace

void encode_audio(const AudioSource& source, const FileEncoding& how, OutputFile& file) {
  if (how.format == AudioFormat::csv) return encode_csv(source, file);
  std::int64_t next = 0;
  if (!file.can_seek()) {
    const std::string header = final_header(source, how);
    file.write(header);
    next = std::ssize(header);
  }
  SoundEncoder encoder(
      source, how.format, how.encoding, [&](std::int64_t position, std::string_view bytes) {
        if (position != next && file.can_seek()) {
          file.seek(next = position);
        } else if (position < next) {
          bytes.remove_prefix(std::min(bytes.size(), static_cast<std::size_t>(next - position)));
        }
        file.write(bytes);
        next += std::ssize(bytes);
      });
  play_into(encoder, source, how);
}

}  // namespace adsr
