#include "cli/child_process.h"

#include <fcntl.h>
#include <poll.h>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>
#ifdef __linux__
#include <sys/prctl.h>
#endif

#include <algorithm>
#include <array>
#include <cerrno>
#include <chrono>
#include <csignal>
#include <fstream>
#include <optional>
#include <set>
#include <sstream>
#include <utility>
#include <vector>

#include "adsr/io/file/descriptor.h"
#include "cli/console.h"

extern char** environ;  // NOLINT(readability-redundant-declaration): only some systems declare it.

namespace adsr::cli {
namespace {

using Clock = std::chrono::steady_clock;
using End = ChildResult::End;

// Of this process, where the system lists them.
std::set<pid_t> children() {
  std::set<pid_t> found;
  std::error_code error;
  for (std::filesystem::directory_iterator entry("/proc", error), end; entry != end;
       entry.increment(error)) {
    // The line is "pid (name) state parent ...", and the name may hold anything.
    std::string status;
    std::getline(std::ifstream(entry->path() / "stat"), status, '\0');
    std::istringstream fields(status.substr(status.rfind(')') + 1));
    char state = 0;
    pid_t parent = 0;
    if (status.find('(') != std::string::npos && fields >> state >> parent && parent == ::getpid())
      found.insert(std::stoi(status));
  }
  return found;
}

// What the program starts may leave its process group. On Linux, such a process becomes our child
// once its parent has ended, and so it can be found.
class Orphans {
 public:
  Orphans() : earlier_(children()) {
#ifdef __linux__
    ::prctl(PR_SET_CHILD_SUBREAPER, 1);
#endif
  }

  void end_all() const {
    for (bool has_ended_one = true; std::exchange(has_ended_one, false);) {
      for (const pid_t child : children())
        has_ended_one |= !earlier_.contains(child) && ::kill(child, SIGKILL) == 0 &&
                         ::waitpid(child, nullptr, 0) == child;
    }
  }

 private:
  std::set<pid_t> earlier_;  // A shell that became this process may have left some of its own.
};

// Returns an errno, or 0. The program leads a process group of its own.
int spawn(pid_t& process, std::span<const std::string> words, int output) {
  std::vector<char*> arguments;
  for (const std::string& word : words) arguments.push_back(const_cast<char*>(word.c_str()));
  arguments.push_back(nullptr);
  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  posix_spawn_file_actions_adddup2(&actions, output, STDOUT_FILENO);
  posix_spawn_file_actions_adddup2(&actions, output, STDERR_FILENO);
  posix_spawn_file_actions_addopen(&actions, STDIN_FILENO, "/dev/null", O_RDONLY, 0);
  posix_spawnattr_t attributes;
  posix_spawnattr_init(&attributes);
  sigset_t usual;  // These would otherwise stay ignored, if they are here.
  sigemptyset(&usual);
  for (const int signal : {SIGPIPE, SIGXFSZ, SIGINT}) sigaddset(&usual, signal);
  posix_spawnattr_setsigdefault(&attributes, &usual);
  posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETPGROUP | POSIX_SPAWN_SETSIGDEF);
  const int error =
      ::posix_spawnp(&process, arguments.front(), &actions, &attributes, arguments.data(), environ);
  posix_spawnattr_destroy(&attributes);
  posix_spawn_file_actions_destroy(&actions);
  return error;
}

class Child {
 public:
  Child(pid_t process, Descriptor output) : process_(process), output_(std::move(output)) {}

  // None if it ends by itself.
  std::optional<End> watch(const ChildLimits& limits) {
    const Clock::time_point start = Clock::now();
    for (; !has_ended(); read_some()) {
      std::error_code error;
      if (DeferredStop::is_asked_for()) return End::interrupted;
      if (Clock::now() - start > limits.time) return End::timed_out;
      if (count_ > ChildLimits::kPrintedBytes) return End::printed_too_much;
      if (std::filesystem::file_size(limits.file, error) > ChildLimits::kFileBytes && !error)
        return End::wrote_too_much;
    }
    return {};
  }

  // It gets a moment to remove its own files, as it would on Ctrl-C.
  void interrupt() {
    constexpr std::chrono::milliseconds kGrace(500);
    ::kill(-process_, SIGINT);
    for (const Clock::time_point start = Clock::now();
         !has_ended() && Clock::now() - start < kGrace;)
      read_some();
  }

  // Ends its whole group, and returns its status as `wait` gives it.
  int finish() const {  // NOLINT(modernize-use-nodiscard)
    ::kill(-process_, SIGKILL);
    ::kill(process_, SIGKILL);
    int status = 0;
    while (::waitpid(process_, &status, 0) < 0 && errno == EINTR) {
    }
    return status;
  }

  // With what is left in the pipe, which holds no more than a few buffers.
  std::string printed() {
    constexpr int kMostBuffers = 16;
    for (int i = 0; i < kMostBuffers && output_.get() >= 0 && read_some(); ++i) {
    }
    return tail_;
  }

 private:
  // It is not reaped, so that no other process can take the number of its group.
  [[nodiscard]] bool has_ended() const {
    siginfo_t info{};
    return ::waitid(P_PID, static_cast<id_t>(process_), &info, WEXITED | WNOHANG | WNOWAIT) != 0 ||
           info.si_pid != 0;
  }

  // Waits for a moment at most. Returns whether anything came.
  bool read_some() {
    constexpr int kMomentMs = 5;
    constexpr std::size_t kKept = 4096;
    pollfd ready{output_.get(), POLLIN, 0};
    if (::poll(&ready, 1, kMomentMs) <= 0) return false;
    std::array<char, std::size_t{1} << 16> bytes;
    const ssize_t size = ::read(output_.get(), bytes.data(), bytes.size());
    if (size == 0) output_.close();
    if (size <= 0) return false;
    count_ += static_cast<std::size_t>(size);
    tail_.append(bytes.data(), static_cast<std::size_t>(size));
    tail_.erase(0, tail_.size() - std::min(tail_.size(), kKept));
    return true;
  }

  pid_t process_;
  Descriptor output_;
  std::size_t count_ = 0;
  std::string tail_;
};

}  // namespace

ChildResult run_child(std::span<const std::string> words, const ChildLimits& limits) {
  std::signal(SIGCHLD, SIG_DFL);  // If our caller ignored it, there would be no status to wait for.
  const Orphans orphans;
  std::array<int, 2> ends{};
  if (::pipe(ends.data()) != 0) return {End::not_started, errno};
  Descriptor ours(ends[0]);
  Descriptor theirs(ends[1]);
  for (const int end : ends) ::fcntl(end, F_SETFD, FD_CLOEXEC);
  pid_t process = 0;
  if (const int error = spawn(process, words, theirs.get()); error != 0)
    return {End::not_started, error};
  theirs.close();

  Child child(process, std::move(ours));
  if (const std::optional<End> cut = child.watch(limits)) {
    ChildResult result{*cut, 0, child.printed()};
    child.interrupt();
    child.finish();
    orphans.end_all();
    return result;
  }
  const int status = child.finish();
  orphans.end_all();
  if (WIFSIGNALED(status)) return {End::signalled, WTERMSIG(status), child.printed()};
  return {End::exited, WEXITSTATUS(status), child.printed()};
}

}  // namespace adsr::cli
