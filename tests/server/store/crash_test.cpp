#include <sqlite3.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

#include <csignal>
#include <random>
#include <thread>

#include "any_store.hpp"
#include "terrace/core/error.hpp"

namespace terrace::testing {
namespace {

// Commits one revision after another until it is killed.
[[noreturn]] void write_for_ever(const std::string& location, volatile std::uint64_t* committed) {
  alarm(60);
  try {
    const auto store = open_store(location);
    for (std::uint64_t revision = *committed + 1;; ++revision) {
      commit_sample(*store, sample_dataset(revision));
      *committed = revision;
    }
  } catch (...) {
    _exit(1);
  }
}

TEST_F(AnyStore, KeepsWholeRevisionsAndAllCommitsThroughAHundredKills) {
  store.reset();
  void* shared = mmap(nullptr, 8, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
  auto* committed = static_cast<volatile std::uint64_t*>(shared);
  std::mt19937 random(9);
  for (int kills = 0; kills < 100; ++kills) {
    const std::uint64_t before = *committed;
    const pid_t writer = fork();
    if (writer == 0) write_for_ever(location, committed);
    for (int naps = 0; kills % 4 != 0 && *committed == before && naps < 50'000; ++naps) usleep(200);
    usleep(static_cast<unsigned>(random() % 4000));
    kill(writer, SIGKILL);
    int status = 0;
    waitpid(writer, &status, 0);
    ASSERT_TRUE(WIFSIGNALED(status));
    // Taking the writer's turn waits for a commit that was already on its way to the database.
    const std::uint64_t found = whole_revision(*open_store(location)->begin());
    ASSERT_TRUE(found == *committed || found == *committed + 1) << kills;
    *committed = found;
  }
  EXPECT_GE(*committed, 75U);
  munmap(shared, 8);
}

// Fails SQLite's Nth write to a file from now, and only that one.
class FailingWrite {
 public:
  FailingWrite(int count, int error) {
    left = count;
    error_number = error;
    EXPECT_EQ(hook(reinterpret_cast<sqlite3_syscall_ptr>(&write)), SQLITE_OK);
  }
  ~FailingWrite() { hook(nullptr); }

  static inline int left = 0;

 private:
  static int hook(sqlite3_syscall_ptr call) {
    sqlite3_vfs* files = sqlite3_vfs_find(nullptr);
    return files->xSetSystemCall(files, "pwrite64", call);
  }
  static ssize_t write(int file, const void* bytes, std::size_t size, off64_t offset) {
    if (--left != 0) return pwrite64(file, bytes, size, offset);
    errno = error_number;
    return -1;
  }

  static inline int error_number = 0;
};

// Like the threads of an import, of which the others go on for a while after one has failed.
bool commits_heedlessly(Store& store, const DatasetInfo& dataset, const Bytes& ballast) {
  const auto attempt = [](const auto& step) {
    try {
      step();
      return true;
    } catch (const Error& error) {
      EXPECT_EQ(error.fault(), Fault::kUnavailable) << error.what();
      return false;
    }
  };
  const auto transaction = store.begin();
  attempt([&] { transaction->write(dataset, {9, 0, 0}, TilePart::kBorder, ballast); });
  attempt([&] { write_sample(*transaction, dataset); });
  return attempt([&] { transaction->commit(); });
}

TEST(SqliteStore, KeepsTheOldRevisionOrTheNewWhicheverWriteFails) {
  // The second is more than SQLite's page cache holds, so that writes come before the commit.
  for (const auto& [ballast_bytes, stride] : {std::pair{0, 1}, std::pair{2'300'000, 97}}) {
    int failures = 0;
    for (int nth = 1; nth == 1 || FailingWrite::left <= 0; nth += stride) {
      const TempFolder folder;
      const auto store = open_store(folder / "store.db");
      commit_sample(*store, sample_dataset(1));
      bool committed = false;
      {
        const FailingWrite failing(nth, nth % 4 < 2 ? ENOSPC : EIO);
        committed = commits_heedlessly(*store, sample_dataset(2), Bytes(ballast_bytes));
      }
      failures += committed ? 0 : 1;
      ASSERT_EQ(whole_revision(*open_store(folder / "store.db")->snapshot()), committed ? 2U : 1U);
      commit_sample(*store, sample_dataset(committed ? 3 : 2));
    }
    EXPECT_GE(failures, 10);
  }
}

}  // namespace
}  // namespace terrace::testing
