#include "adsr/envelope/generator.h"

#include <algorithm>
#include <cstring>
#include <utility>

#include "adsr/envelope/level_writer.h"
#include "adsr/envelope/live_envelope.h"

namespace adsr {
namespace {

// One event may well be followed by another, which would waste a longer look.
constexpr std::size_t kFramesAfterEvent = LevelWriter::kGroup;

// Between two looks at the closed form, levels are stepped. That drifts by 1e-13 or so.
constexpr Frame kFramesForEachAnchor = 8192;

// In groups of a fixed length, for which compilers need no more than -O2 to use vectors.
void multiply(std::span<float> audio, const float* levels) {
  constexpr std::size_t kGroup = 4;
  std::size_t done = 0;
  for (; done + kGroup <= audio.size(); done += kGroup) {
    std::array<float, kGroup> products{};
    for (std::size_t i = 0; i < kGroup; ++i) products[i] = audio[done + i] * levels[done + i];
    for (std::size_t i = 0; i < kGroup; ++i) audio[done + i] = products[i];
  }
  for (; done < audio.size(); ++done) audio[done] *= levels[done];
}

}  // namespace

struct Generator::State {
  LiveEnvelope envelope;
  LevelWriter writer{};
  Frame first_ahead = 0;  // From the present frame of the envelope, which lags.
};

Generator::Generator() : Generator(make_envelope({}), SampleRate(kDefaultRate)) {}

Generator::Generator(Envelope envelope, SampleRate rate)
    : state_(std::make_unique<State>(State{{std::move(envelope), rate}})) {
  look_anew(kFramesAfterEvent);
}

Generator::Generator(const Generator& other)
    : ahead_(other.ahead_),
      state_(other.state_ ? std::make_unique<State>(*other.state_) : nullptr) {}

Generator& Generator::operator=(const Generator& other) {
  if (this == &other) return *this;
  if (!state_ || !other.state_) return *this = Generator(other);
  ahead_ = other.ahead_;
  *state_ = *other.state_;
  return *this;
}

Generator::Generator(Generator&& other) noexcept = default;
Generator& Generator::operator=(Generator&& other) noexcept = default;
Generator::~Generator() = default;

void Generator::catch_up() noexcept {
  const Frame played = state_->first_ahead + static_cast<Frame>(ahead_.next);
  state_->envelope.pass(played);
  state_->first_ahead -= played;
}

void Generator::look_anew(std::size_t most) noexcept {
  State& state = *state_;
  const Frame frames = std::min(state.envelope.frames_left(), kFramesForEachAnchor);
  state.writer.start(state.envelope.levels(), static_cast<std::size_t>(frames));
  state.first_ahead = 0;
  ahead_.next = 0;
  ahead_.size = state.writer.write(std::span(ahead_.levels).first(most));
  ahead_.is_active = state.envelope.is_active();
}

void Generator::look_further() noexcept {
  State& state = *state_;
  state.first_ahead += static_cast<Frame>(ahead_.size);
  ahead_.next = 0;
  if (state.writer.frames_left() > 0) {
    ahead_.size = state.writer.write(ahead_.levels);
  } else {
    catch_up();
    look_anew(ahead_.levels.size());
  }
}

void Generator::note_on() noexcept {
  catch_up();
  state_->envelope.note_on();
  look_anew(kFramesAfterEvent);
}

void Generator::note_off() noexcept {
  if (!state_->envelope.is_note_on()) return;
  catch_up();
  state_->envelope.note_off();
  look_anew(kFramesAfterEvent);
}

void Generator::reset() noexcept {
  state_->envelope.reset();
  look_anew(kFramesAfterEvent);
}

void Generator::set(const Adsr& settings) noexcept {
  if (state_->envelope.has(settings)) return;
  catch_up();
  if (state_->envelope.set(settings)) look_anew(kFramesAfterEvent);
}

void Generator::set_rate(SampleRate rate) noexcept {
  if (rate.per_second() == state_->envelope.rate().per_second()) return;
  catch_up();
  state_->envelope.set_rate(rate);
  look_anew(kFramesAfterEvent);
}

// Calls `use(part, levels)` for each part of `out` that one look ahead covers.
template <class Use>
void Generator::take(std::span<float> out, const Use& use) noexcept {
  while (!out.empty()) {
    const std::size_t count = std::min(out.size(), ahead_.size - ahead_.next);
    use(out.first(count), ahead_.levels.data() + ahead_.next);
    out = out.subspan(count);
    ahead_.next += count;
    if (ahead_.next == ahead_.size) look_further();
  }
}

void Generator::fill(std::span<float> out) noexcept {
  take(out, [](std::span<float> part, const float* levels) {
    std::memcpy(part.data(), levels, part.size_bytes());
  });
}

void Generator::apply(std::span<float> audio) noexcept {
  take(audio, multiply);
}

void Generator::fill(std::span<float> out, std::span<const float> gate) noexcept {
  gate = gate.first(std::min(gate.size(), out.size()));
  while (!gate.empty()) {
    const bool is_high = gate.front() > 0;
    const auto edge = std::find_if(gate.begin(), gate.end(),
                                   [is_high](float value) { return (value > 0) != is_high; });
    const auto count = static_cast<std::size_t>(edge - gate.begin());
    if (is_high != state_->envelope.is_note_on()) is_high ? note_on() : note_off();
    fill(out.first(count));
    out = out.subspan(count);
    gate = gate.subspan(count);
  }
  fill(out);
}

std::string_view Generator::stage() const noexcept {
  return state_->envelope.stage();
}

}  // namespace adsr
