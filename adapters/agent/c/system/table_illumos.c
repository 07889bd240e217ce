/* The process table of illumos: the binary files of its /proc. It is written from proc(5), and has been neither compiled nor run. */
#include "system.h"

#if defined(NATIVE_TABLE) && defined(__sun)
#include <procfs.h>

static ssize_t read_record(pid_t pid, const char *name, void *record, size_t size) {
  char path[48];
  snprintf(path, sizeof path, "/proc/%ld/%s", (long)pid, name);
  int fd = open(path, O_RDONLY);
  if (fd < 0) return -1;
  ssize_t got = read(fd, record, size);
  int error = errno;
  close(fd);
  errno = error;
  return got;
}

struct row read_row(pid_t pid) {
  psinfo_t process;
  union { prheader_t header; char bytes[4096]; } threads;
  errno = 0;
  if (read_record(pid, "psinfo", &process, sizeof process) != (ssize_t)sizeof process)
    return (struct row){.activity = errno == ENOENT ? GONE : ACTIVE};
  struct row row = {process.pr_nlwp == 0 ? DEAD : ACTIVE, 0, process.pr_ppid, process.pr_pgid, process.pr_sid};
  ssize_t got = row.activity == DEAD ? -1 : read_record(pid, "lpsinfo", &threads, sizeof threads);
  if (got < (ssize_t)sizeof threads.header || threads.header.pr_entsize < sizeof(lwpsinfo_t)) return row;
  for (size_t at = sizeof threads.header; at + threads.header.pr_entsize <= (size_t)got; at += threads.header.pr_entsize) {
    lwpsinfo_t thread;
    memcpy(&thread, threads.bytes + at, sizeof thread);
    if (thread.pr_sname != 'Z') add_thread(&row, thread.pr_sname == 'T' ? HALTED : thread.pr_sname == 'S' ? ASLEEP : ACTIVE);
  }
  return row;
}
#endif
