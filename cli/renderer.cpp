#include "cli/renderer.h"

#include <fmt/format.h>
#include <fmt/ranges.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <cstdlib>
#include <cstring>
#include <filesystem>
#include <sstream>

#include "adsr/core/text.h"
#include "adsr/io/file/escape.h"
#include "adsr/io/file/output_file.h"
#include "adsr/io/probe/probe_midi.h"
#include "adsr/io/signal/signal_reader.h"
#include "cli/child_process.h"
#include "cli/console.h"
#include "cli/output_folder.h"

namespace adsr::cli {
namespace {

using End = ChildResult::End;

namespace fs = std::filesystem;

class TemporaryFolder {
 public:
  TemporaryFolder() {
    std::error_code error;
    const fs::path parent = fs::temp_directory_path(error);
    std::string name = fs::absolute(error ? "/tmp" : parent) / "adsr-audit-XXXXXX";
    if (::mkdtemp(name.data()) == nullptr)
      throw OutputError("cannot make a temporary folder: " + system_message());
    path_ = name;
  }
  TemporaryFolder(const TemporaryFolder&) = delete;
  TemporaryFolder& operator=(const TemporaryFolder&) = delete;
  ~TemporaryFolder() {
    std::error_code error;
    fs::remove_all(path_, error);
  }

  [[nodiscard]] const fs::path& path() const { return path_; }

 private:
  fs::path path_;
};

// Some programs colour their output even in a pipe. Escaped, the codes would bury the text.
std::string without_colours(std::string_view text) {
  constexpr std::string_view kOpening = "\x1b[";
  std::string plain;
  for (std::size_t at = 0; at < text.size(); ++at) {
    const std::size_t end = text.substr(at).starts_with(kOpening)
                                ? text.find_first_not_of("0123456789;", at + kOpening.size())
                                : kNowhere;
    if (end != kNowhere && text[end] == 'm') {
      at = end;
    } else {
      plain += text[at];
    }
  }
  return plain;
}

std::vector<std::string> last_lines(std::string_view coloured) {
  constexpr std::size_t kMostLines = 12;
  constexpr std::size_t kMostBytes = 300;  // Of a line, from its end.
  std::string printed = without_colours(coloured);
  std::ranges::replace(printed, '\r', '\n');
  std::ranges::replace(printed, '\t', ' ');
  std::vector<std::string> lines;
  std::istringstream stream(printed);
  for (std::string line; std::getline(stream, line);) {
    if (!trim(line).empty())
      lines.push_back(
          "| " + (line.size() > kMostBytes ? "..." + line.substr(line.size() - kMostBytes) : line));
  }
  lines.erase(lines.begin(),
              lines.end() - static_cast<std::ptrdiff_t>(std::min(lines.size(), kMostLines)));
  lines.insert(lines.begin(),
               lines.empty() ? "It printed nothing." : "The end of what it printed:");
  return lines;
}

// Empty if it ended well.
std::string failure_of(const ChildResult& result, Seconds timeout) {
  switch (result.end) {
    case End::not_started:
      return fmt::format("could not be started: {}{}", std::generic_category().message(result.code),
                         result.code == ENOENT
                             ? "; no shell is used, so write ./NAME for a program in this folder, "
                               "and do not put the whole command in quotes"
                             : "");
    case End::signalled:
      return fmt::format("failed: it was killed by signal {} ({})", result.code,
                         ::strsignal(result.code));
    case End::timed_out:
      return fmt::format("timed out: it was stopped after {}; if it needs longer, raise --timeout",
                         readable(timeout));
    case End::printed_too_much:
      return fmt::format("floods its output: it was stopped after printing {} MiB",
                         ChildLimits::kPrintedBytes >> 20);
    case End::wrote_too_much:
      return fmt::format("floods its audio file: it was stopped after writing {} GiB",
                         ChildLimits::kFileBytes >> 30);
    case End::interrupted: return "was interrupted";
    case End::exited: break;
  }
  return result.code == 0 ? "" : fmt::format("failed with exit status {}", result.code);
}

// One run of the program. Its files and its processes are gone when this is.
class Render {
 public:
  Render(const RendererOptions& options, const AuditRun& run, const std::string& name)
      : options_(options),
        run_(run),
        midi_(folder_.path() / (name + ".mid")),
        audio_(folder_.path() / (name + ".wav")) {}

  Signal play(const audit::Sheet& sheet, Setup setup) {
    constexpr Seconds kTimeToStart{60};
    write_file(midi_, sheet_as_midi(sheet, options_.pitch, options_.velocity));
    Assignments values = run_.set;
    values.insert(values.end(), {{"midi", midi_},
                                 {"output", audio_},
                                 {"rate", std::to_string(setup.rate.value_or(0))},
                                 {"block", std::to_string(setup.block.value_or(0))}});
    for (const std::string& word : options_.words) words_.push_back(filled_in(word, values));
    // Some programs render no faster than they would play.
    const Seconds timeout = options_.timeout.value_or(kTimeToStart + 2 * sheet.closing_note.start);
    result_ = run_child(words_, {timeout, audio_});
    keep(midi_);
    if (result_.end != ChildResult::End::wrote_too_much) keep(audio_);
    if (const std::string failure = failure_of(result_, timeout); !failure.empty())
      throw problem(failure);
    return read_recording(sheet, setup);
  }

  [[nodiscard]] ErrorWithLines problem(const std::string& what) const {
    std::vector<std::string> quoted(words_.size());
    std::ranges::transform(words_, quoted.begin(), shell_word);
    std::vector<std::string> lines{fmt::format("The command was: {}", fmt::join(quoted, " "))};
    if (result_.end != ChildResult::End::not_started)
      std::ranges::move(last_lines(result_.printed), std::back_inserter(lines));
    return {fmt::format("adsr audit: {} {}", words_.front(), what), std::move(lines)};
  }

 private:
  void keep(const fs::path& file) const {
    std::error_code error;
    if (options_.keep.empty() || !fs::is_regular_file(file, error)) return;
    const fs::path folder =
        fs::path(options_.keep) / (run_.set.empty() ? "" : safe_file_name(run_.label));
    fs::create_directories(folder, error);
    if (!error)
      fs::copy_file(file, folder / file.filename(), fs::copy_options::overwrite_existing, error);
    if (error)
      throw OutputError(fmt::format("{}: cannot write: {}", (folder / file.filename()).string(),
                                    error.message()));
  }

  [[nodiscard]] Signal read_recording(const audit::Sheet& sheet, Setup setup) const {
    std::error_code error;
    if (!fs::is_regular_file(audio_, error))
      throw problem("wrote nothing: there is no file at the path of {output}");
    if (fs::file_size(audio_, error) == 0)
      throw problem("wrote nothing: the file at the path of {output} is empty");
    Signal signal;
    try {
      signal = read_audio_signal(audio_, audio_.filename());
    } catch (const InputError& unreadable) {
      throw problem(fmt::format("wrote a file that cannot be used: {}", unreadable.what()));
    }
    if (setup.rate && signal.rate != *setup.rate)
      throw problem(fmt::format("wrote a file at another sample rate: {} Hz, where {{rate}} was {}",
                                signal.rate, *setup.rate));
    const Seconds length(static_cast<double>(signal.samples.size()) / signal.rate);
    if (length < sheet.closing_note.start)
      throw problem(
          fmt::format("wrote a file that is too short: it lasts {}, and the last note begins at {}",
                      readable(length), readable(sheet.closing_note.start)));
    return signal;
  }

  DeferredStop stop_;  // It comes first, so that it outlives the folder.
  TemporaryFolder folder_;
  const RendererOptions& options_;
  const AuditRun& run_;
  fs::path midi_;
  fs::path audio_;
  std::vector<std::string> words_;
  ChildResult result_;
};

}  // namespace

bool RendererOptions::uses(std::string_view name) const {
  const std::string mark = fmt::format("{{{}}}", name);
  return std::ranges::any_of(
      words, [&mark](const std::string& word) { return word.find(mark) != std::string::npos; });
}

std::string filled_in(std::string_view text, const Assignments& values) {
  std::string filled;
  while (!text.empty()) {
    const auto value = std::ranges::find_if(
        values, [text](const auto& each) { return text.starts_with('{' + each.first + '}'); });
    filled += value == values.end() ? text.substr(0, 1) : value->second;
    text.remove_prefix(value == values.end() ? 1 : value->first.size() + 2);
  }
  return filled;
}

audit::Player player_for(const RendererOptions& options, const AuditRun& run,
                         std::string progress) {
  return [&options, &run, progress = std::move(progress), has_told_of_silence = false](
             const audit::Sheet& sheet, Setup setup, const std::string& name) mutable {
    print_step(fmt::format("{}: rendering {}.wav ({:.0f} s of notes)", progress, name,
                           sheet.closing_note.start.count()));
    Render render(options, run, name);
    Signal signal = render.play(sheet, setup);
    // It is a finding, but what the program printed often tells why.
    if (audit::is_silent(signal) && !std::exchange(has_told_of_silence, true))
      render.problem("wrote a silent file").print();
    return signal;
  };
}

}  // namespace adsr::cli
