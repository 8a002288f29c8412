#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <string_view>

#include "adsr/core/error.h"
#include "adsr/io/file/descriptor.h"

namespace adsr {

/// The reader of a pipe has gone, as `head` does when it has seen enough.
class ClosedPipe : public OutputError {
 public:
  using OutputError::OutputError;
};

/// Output that appears whole or not at all: a file is written under another name and renamed by
/// commit(). Standard output ("-"), devices and pipes are written directly. Throws OutputError.
class OutputFile {
 public:
  explicit OutputFile(const std::string& path);
  OutputFile(const OutputFile&) = delete;
  OutputFile& operator=(const OutputFile&) = delete;
  ~OutputFile();

  [[nodiscard]] const std::string& name() const { return name_; }

  /// Whether seek() and restart() are allowed.
  [[nodiscard]] bool can_seek() const { return !temporary_path_.empty(); }

  [[nodiscard]] bool is_terminal() const;

  void write(std::string_view bytes);
  void seek(std::int64_t position);

  /// Discards all that was written.
  void restart();

  /// Ends the writing, which may still fail. Close all of a set of files before committing any.
  void close();

  void commit();

 private:
  void open_temporary();
  [[noreturn]] void fail() const;

  std::string name_;
  std::string final_path_;
  std::string temporary_path_;
  Descriptor file_;
};

/// In lower case and with its dot, as ".wav"; empty if the path has none.
std::string extension_of(const std::string& path);

/// Writes a whole file.
void write_file(const std::string& path, std::string_view bytes);

/// Throws InputError if writing `output` would replace one of `inputs`.
void refuse_to_overwrite(const std::string& output, std::span<const std::string> inputs);

/// Deletes the temporary files of outputs under way. It is safe in a signal handler.
void remove_unfinished_outputs() noexcept;

}  // namespace adsr
