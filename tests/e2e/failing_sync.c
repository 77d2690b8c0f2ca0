// For LD_PRELOAD. While the file that FAILING_SYNC names exists, every sync fails with the errno
// that it holds, as on a file system that finds out only then that it has no room.

#define _GNU_SOURCE
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/syscall.h>
#include <unistd.h>

static int Sync(long call, int descriptor) {
  FILE* const order = fopen(getenv("FAILING_SYNC"), "r");
  if (order == NULL) return (int)syscall(call, descriptor);
  int cause = 0;
  if (fscanf(order, "%d", &cause) != 1) abort();
  fclose(order);
  errno = cause;
  return -1;
}

int fsync(int descriptor) { return Sync(SYS_fsync, descriptor); }
int fdatasync(int descriptor) { return Sync(SYS_fdatasync, descriptor); }
