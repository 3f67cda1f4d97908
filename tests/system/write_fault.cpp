// Preloaded into a program, it breaks the WRITE_FAULT_AT-th write or sync of a database file:
//   WRITE_FAULT=kill  half of the bytes are written, and then comes SIGKILL
//   WRITE_FAULT=fail  that call alone fails
//   WRITE_FAULT=full  that call and all later ones find the disk full
// At a normal exit the number of such calls goes to the file WRITE_FAULT_COUNT.

#include <sys/syscall.h>
#include <unistd.h>

#include <atomic>
#include <cerrno>
#include <csignal>
#include <cstdio>
#include <cstdlib>
#include <string_view>

namespace {

std::atomic<long> calls = 0;

std::string_view setting(const char* name) {
  const char* value = std::getenv(name);
  return value != nullptr ? value : "";
}

template <class Call>
long with_fault(std::size_t size, Call call) {
  const std::string_view fault = setting("WRITE_FAULT");
  const long at = std::strtol(setting("WRITE_FAULT_AT").begin(), nullptr, 10);
  const long nth = ++calls;
  if (at == 0 || nth < at || (nth > at && fault != "full")) return call(size);
  if (fault == "kill") {
    call(size / 2);
    kill(getpid(), SIGKILL);
  }
  errno = fault == "full" ? ENOSPC : EIO;
  return -1;
}

[[gnu::destructor]] void report_count() {
  if (std::FILE* file = std::fopen(setting("WRITE_FAULT_COUNT").begin(), "w")) {
    std::fprintf(file, "%ld", calls.load());
    std::fclose(file);
  }
}

}  // namespace

extern "C" ssize_t pwrite64(int file, const void* bytes, std::size_t size, off64_t offset) {
  return with_fault(
      size, [&](std::size_t part) { return syscall(SYS_pwrite64, file, bytes, part, offset); });
}

extern "C" int fdatasync(int file) {
  return static_cast<int>(
      with_fault(0, [&](std::size_t /*part*/) { return syscall(SYS_fdatasync, file); }));
}
