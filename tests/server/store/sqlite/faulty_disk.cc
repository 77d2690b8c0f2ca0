#include "sqlite/faulty_disk.h"

#include <cerrno>
#include <cstdlib>
#include <filesystem>
#include <utility>

#include "gtest/gtest.h"

namespace pathkeeper {

FaultyDisk::FaultyDisk() : root_(testing::TempDir() + "disk-XXXXXX") {
  EXPECT_NE(mkdtemp(root_.data()), nullptr);
  folder_ = root_ + "/store";
  current_ = this;
  faulty_.zName = "faulty";
  faulty_.xOpen = Open;
  sqlite3_vfs_register(&faulty_, /*makeDflt=*/1);
}

FaultyDisk::~FaultyDisk() {
  sqlite3_vfs_unregister(&faulty_);
  sqlite3_vfs_register(real_, /*makeDflt=*/1);
  std::filesystem::remove_all(root_);
}

void FaultyDisk::Follow(Rule rule) {
  const std::scoped_lock lock(mutex_);
  rule_ = std::move(rule);
}

std::string FaultyDisk::CopyAsAfterACrash() const {
  std::string copy = root_ + "/copy";
  std::filesystem::remove_all(copy);
  std::filesystem::copy(folder_, copy);
  return copy;
}

// The errors are those that SQLite's own VFS returns when the system call fails.
int FaultyDisk::Open(sqlite3_vfs* /*vfs*/, const char* name, sqlite3_file* file, int flags,
                     int* opened) {
  const int code = current_->real_->xOpen(current_->real_, name, file, flags, opened);
  if (file->pMethods == nullptr) return code;
  Methods methods{*file->pMethods, file->pMethods};
  methods.faulty.xWrite = [](sqlite3_file* self, const void* bytes, int size, sqlite3_int64 at) {
    if (Fails(Call::kWrite)) return errno == ENOSPC ? SQLITE_FULL : SQLITE_IOERR_WRITE;
    return RealMethods(self).xWrite(self, bytes, size, at);
  };
  methods.faulty.xSync = [](sqlite3_file* /*self*/, int /*kind*/) {
    return Fails(Call::kSync) ? SQLITE_IOERR_FSYNC : SQLITE_OK;  // No test cuts the power.
  };
  if (methods.faulty.xShmMap != nullptr) {
    methods.faulty.xShmMap = [](sqlite3_file* self, int page, int size, int grow,
                                void volatile** memory) {
      if (page > 0 && Fails(Call::kGrowIndex)) return SQLITE_IOERR_SHMSIZE;
      return RealMethods(self).xShmMap(self, page, size, grow, memory);
    };
  }
  const std::scoped_lock lock(current_->mutex_);
  file->pMethods = &current_->methods_.try_emplace(methods.real, methods).first->second.faulty;
  return code;
}

const sqlite3_io_methods& FaultyDisk::RealMethods(const sqlite3_file* file) {
  return *reinterpret_cast<const Methods*>(file->pMethods)->real;
}

bool FaultyDisk::Fails(Call call) {
  std::unique_lock lock(current_->mutex_);
  const Rule rule = current_->rule_;
  lock.unlock();
  const int cause = rule ? rule(call) : 0;
  if (cause != 0) errno = cause;
  return cause != 0;
}

}  // namespace pathkeeper
