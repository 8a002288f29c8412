#include "adsr/io/file/output_file.h"

#include <fcntl.h>
#include <fmt/format.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <atomic>
#include <cerrno>
#include <filesystem>

#include "adsr/core/text.h"

namespace adsr {
namespace {

namespace fs = std::filesystem;

// The temporary files under way. A signal handler may walk the list, so slots are reused and never
// freed.
struct Slot {
  std::atomic<const char*> path;
  Slot* next;
};
std::atomic<Slot*> unfinished_slots;

bool replace_unfinished(const char* old_path, const char* new_path) {
  for (Slot* slot = unfinished_slots; slot != nullptr; slot = slot->next) {
    const char* expected = old_path;
    if (slot->path.compare_exchange_strong(expected, new_path)) return true;
  }
  return false;
}

void add_unfinished(const char* path) {
  if (replace_unfinished(nullptr, path)) return;
  auto* const slot = new Slot{path, unfinished_slots};
  while (!unfinished_slots.compare_exchange_weak(slot->next, slot)) {
  }
}

bool is_same_file(const struct stat& one, const struct stat& other) {
  return one.st_dev == other.st_dev && one.st_ino == other.st_ino;
}

// A link stays a link, and what it points to is replaced, even if that does not exist yet.
fs::path behind_links(fs::path path) {
  constexpr int kMostLinks = 40;
  std::error_code error;
  for (int link = 0; link < kMostLinks && fs::is_symlink(path, error); ++link) {
    path = path.parent_path() / fs::read_symlink(path, error);
  }
  return path;
}

}  // namespace

OutputFile::OutputFile(const std::string& path) : name_(path == "-" ? "standard output" : path) {
  struct stat old {};
  const bool exists = ::stat(path.c_str(), &old) == 0;
  if (path == "-" || path == "/dev/stdout") {
    file_ = Descriptor(::dup(STDOUT_FILENO));
  } else if (exists && (!S_ISREG(old.st_mode) || path.starts_with("/dev/fd/"))) {
    file_ = Descriptor(::open(path.c_str(), O_WRONLY | O_APPEND | O_CLOEXEC));
  } else if (exists ? ::access(path.c_str(), W_OK) == 0 : errno == ENOENT && !path.empty()) {
    final_path_ = behind_links(path);
    open_temporary();
    if (exists && file_.get() >= 0) ::fchmod(file_.get(), old.st_mode & 0777);
  }
  if (file_.get() < 0) fail();
}

void OutputFile::open_temporary() {
  static std::atomic<int> attempts = 0;
  while (file_.get() < 0) {
    temporary_path_ = fs::path(final_path_).parent_path() /
                      fmt::format(".adsr-{}-{}.part", ::getpid(), attempts++);
    // Listed first, so that a signal can never find the file made but not listed.
    add_unfinished(temporary_path_.c_str());
    file_ =
        Descriptor(::open(temporary_path_.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666));
    if (file_.get() >= 0) return;
    replace_unfinished(temporary_path_.c_str(), nullptr);
    if (errno != EEXIST) fail();
  }
}

OutputFile::~OutputFile() {
  if (temporary_path_.empty()) return;
  ::unlink(temporary_path_.c_str());
  replace_unfinished(temporary_path_.c_str(), nullptr);
}

bool OutputFile::is_terminal() const {
  return ::isatty(file_.get()) != 0;
}

void OutputFile::write(std::string_view bytes) {
  if (!file_.write(bytes)) fail();
}

void OutputFile::seek(std::int64_t position) {
  if (::lseek(file_.get(), position, SEEK_SET) < 0) fail();
}

void OutputFile::restart() {
  if (::ftruncate(file_.get(), 0) != 0) fail();
  seek(0);
}

void OutputFile::close() {
  if (file_.get() >= 0 && !file_.close()) fail();
}

void OutputFile::commit() {
  close();
  if (temporary_path_.empty()) return;
  if (::rename(temporary_path_.c_str(), final_path_.c_str()) != 0) fail();
  replace_unfinished(temporary_path_.c_str(), nullptr);
  temporary_path_.clear();
}

void OutputFile::fail() const {
  const bool is_closed_pipe = errno == EPIPE;
  const std::string message = fmt::format("{}: cannot write: {}", name_, system_message());
  if (is_closed_pipe) throw ClosedPipe(message);
  throw OutputError(message);
}

std::string extension_of(const std::string& path) {
  return lower(fs::path(path).extension().string());
}

void write_file(const std::string& path, std::string_view bytes) {
  OutputFile file(path);
  file.write(bytes);
  file.commit();
}

void refuse_to_overwrite(const std::string& output, std::span<const std::string> inputs) {
  const auto identify = [](const std::string& path, int stream, struct stat& status) {
    return (path == "-" ? ::fstat(stream, &status) : ::stat(path.c_str(), &status)) == 0;
  };
  struct stat written {};
  if (!identify(output, STDOUT_FILENO, written) || !S_ISREG(written.st_mode)) return;
  for (const std::string& input : inputs) {
    struct stat read {};
    if (!identify(input, STDIN_FILENO, read) || !is_same_file(read, written)) continue;
    throw InputError(fmt::format("{}: the output would overwrite the input {}", output, input));
  }
}

void remove_unfinished_outputs() noexcept {
  for (const Slot* slot = unfinished_slots; slot != nullptr; slot = slot->next) {
    if (const char* const path = slot->path) ::unlink(path);
  }
}

}  // namespace adsr
