#include "adsr/io/file/descriptor.h"

#include <unistd.h>

#include <cerrno>
#include <cstdlib>
#include <filesystem>
#include <system_error>

#include "adsr/core/error.h"

namespace adsr {

bool Descriptor::write(std::string_view bytes) const {
  while (!bytes.empty()) {
    const ssize_t written = ::write(number_, bytes.data(), bytes.size());
    if (written < 0 && errno != EINTR) return false;
    if (written > 0) bytes.remove_prefix(static_cast<std::size_t>(written));
  }
  return true;
}

bool Descriptor::close() {
  return number_ < 0 || ::close(std::exchange(number_, -1)) == 0;
}

Descriptor anonymous_file() {
  std::error_code error;
  std::string path = std::filesystem::temp_directory_path(error) / "adsr-XXXXXX";
  Descriptor file(::mkstemp(path.data()));
  if (file.get() < 0) throw OutputError("cannot make a temporary file: " + system_message());
  ::unlink(path.c_str());
  return file;
}

std::string system_message() {
  return std::generic_category().message(errno);
}

}  // namespace adsr
