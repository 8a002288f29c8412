#include "adsr/io/file/input_file.h"

#include <fcntl.h>
#include <fmt/format.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <cstdint>
#include <vector>

#include "adsr/core/error.h"
#include "adsr/core/limits.h"

namespace adsr {
namespace {

constexpr std::size_t kReadBytes = 1 << 20;
// A WAV file on a pipe states its size in 32 bits, so more than this is a stream without an end.
constexpr std::uint64_t kMostPipedBytes = std::uint64_t{1} << 32;

// Reads until `count` bytes or the end of the file.
std::string read_up_to(const Descriptor& file, std::size_t count, const std::string& name) {
  std::string bytes(count, '\0');
  std::size_t filled = 0;
  while (filled < count) {
    const ssize_t got = ::read(file.get(), &bytes[filled], count - filled);
    if (got == 0) break;
    if (got > 0) {
      filled += static_cast<std::size_t>(got);
    } else if (errno != EINTR) {
      throw InputError(fmt::format("{}: cannot read: {}", name, system_message()));
    }
  }
  bytes.resize(filled);
  return bytes;
}

void require_within_limit(std::size_t size, const char* bound, const std::string& name) {
  if (size <= limits::kFileBytes) return;
  throw InputError(fmt::format("{}: {}{} bytes pass the file size limit of {} MiB", name, bound,
                               size, limits::kFileBytes >> 20));
}

}  // namespace

std::string input_name(const std::string& path) {
  return path == "-" ? "<stdin>" : path;
}

Descriptor open_input(const std::string& path) {
  Descriptor file(path == "-" ? ::dup(STDIN_FILENO) : ::open(path.c_str(), O_RDONLY | O_CLOEXEC));
  struct stat status {};
  if (file.get() < 0 || ::fstat(file.get(), &status) != 0) {
    throw InputError(fmt::format("{}: cannot open: {}", input_name(path), system_message()));
  }
  if (S_ISDIR(status.st_mode)) throw InputError(input_name(path) + ": is a folder, not a file");
  return file;
}

Descriptor open_seekable_input(const std::string& path) {
  Descriptor file = open_input(path);
  if (regular_size(file)) return file;
  const std::string name = input_name(path);
  struct stat status {};
  if (::fstat(file.get(), &status) == 0 && S_ISCHR(status.st_mode)) {
    throw InputError(name + ": is a device or a terminal, not a file or a pipe");
  }
  Descriptor copy = anonymous_file();
  std::uint64_t size = 0;
  for (std::string part; !(part = read_up_to(file, kReadBytes, name)).empty();) {
    size += part.size();
    if (size > kMostPipedBytes) throw InputError(name + ": exceeds the limit of 4 GiB for a pipe");
    if (!copy.write(part)) throw OutputError("cannot write a temporary file: " + system_message());
  }
  ::lseek(copy.get(), 0, SEEK_SET);
  return copy;
}

std::optional<std::size_t> regular_size(const Descriptor& file) {
  struct stat status {};
  if (::fstat(file.get(), &status) != 0 || !S_ISREG(status.st_mode)) return std::nullopt;
  return static_cast<std::size_t>(status.st_size);
}

std::string read_at(const Descriptor& file, std::size_t offset, std::size_t count) {
  std::string bytes(count, '\0');
  const ssize_t got = ::pread(file.get(), bytes.data(), count, static_cast<off_t>(offset));
  bytes.resize(static_cast<std::size_t>(std::max<ssize_t>(got, 0)));
  return bytes;
}

std::string read_all(const Descriptor& file, const std::string& name) {
  if (const std::size_t size = regular_size(file).value_or(0); size > 0) {
    require_within_limit(size, "", name);
    return read_up_to(file, size, name);
  }
  // Kept in parts, since a growing string would need thrice the limit before it is refused.
  std::vector<std::string> parts;
  std::size_t size = 0;
  do {
    parts.push_back(read_up_to(file, kReadBytes, name));
    size += parts.back().size();
    require_within_limit(size, "at least ", name);
  } while (parts.back().size() == kReadBytes);
  std::string bytes;
  bytes.reserve(size);
  for (std::string& part : parts) bytes += std::exchange(part, {});
  return bytes;
}

}  // namespace adsr
