// SQLite before 3.51.3 can lose a commit that races another connection's checkpoint.

#include <gtest/gtest.h>
#include <sqlite3.h>
#include <sys/stat.h>
#include <unistd.h>

#include "terrace/sqlite/database.hpp"
#include "terrace/testing/files.hpp"

namespace terrace {
namespace {

// Only a checkpoint writes to the main file. Each time, a rival tries to begin a write.
struct Rival {
  ino_t main_file = 0;
  Database* database = nullptr;
  int tries = 0;
  int successes = 0;
} rival;

ssize_t write_beside_rival(int file, const void* bytes, std::size_t size, off64_t offset) {
  struct stat facts{};
  if (fstat(file, &facts) == 0 && facts.st_ino == rival.main_file) {
    ++rival.tries;
    rival.successes += rival.database->begin_writing({}) ? 1 : 0;
    rival.database->roll_back();
  }
  return pwrite64(file, bytes, size, offset);
}

TEST(Checkpoints, HappenAndNoOtherConnectionCanWriteMeanwhile) {
  constexpr Schema kSchema{"file", 1, 1, "CREATE TABLE blobs (value BLOB);", false};
  const testing::TempFolder folder;
  const std::filesystem::path path = folder / "file.db";
  Database writer(path, kSchema);
  Database other(path, kSchema);
  struct stat facts{};
  ASSERT_EQ(stat(path.c_str(), &facts), 0);
  rival = {facts.st_ino, &other};

  sqlite3_vfs* system = sqlite3_vfs_find(nullptr);
  ASSERT_EQ(system->xSetSystemCall(system, "pwrite64",
                                   reinterpret_cast<sqlite3_syscall_ptr>(write_beside_rival)),
            SQLITE_OK);
  for (int i = 0; i < 12; ++i) writer.run("INSERT INTO blobs VALUES (zeroblob(1000000))");
  system->xSetSystemCall(system, "pwrite64", nullptr);

  EXPECT_GT(rival.tries, 0);
  EXPECT_EQ(rival.successes, 0);
  EXPECT_LT(std::filesystem::file_size(path.string() + "-wal"), 6'000'000U);
}

}  // namespace
}  // namespace terrace
