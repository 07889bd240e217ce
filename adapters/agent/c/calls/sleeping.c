/* Waiting for input. Once the supervisor has been told of a call that may sleep, a process that sleeps is asleep in it. */
#include "lacks.h"

char scratch[512];

/* O_NONBLOCK belongs to the open file, which other processes share. So the terminal is opened anew. */
long read_asleep(int fd, const char *path) {
  if (fcntl(fd, F_GETFD) == -1 && errno == EBADF) return read(fd, scratch, sizeof scratch);
  int own = open(path, O_RDWR | O_NOCTTY | O_NONBLOCK);
  long got = NOT_MADE;
  if (own >= 0 && fcntl(own, F_SETFL, O_RDWR) != -1) announce(own), got = read(own, scratch, sizeof scratch);
  int failure = errno;
  if (own >= 0) close(own);
  errno = failure;
  return got;
}

/* A count that the set does not bear out is no readiness. */
long select_input(int fd, int sleeps) {
  struct timeval no_time = {0, 0};
  fd_set set;
  if (fd < 0) return -1;
  FD_ZERO(&set);
  FD_SET(fd, &set);
  int count = select(fd + 1, &set, NULL, NULL, sleeps ? NULL : &no_time);
  return count > 0 ? FD_ISSET(fd, &set) != 0 : count;
}

#ifndef JOBCHECK_NO_POLL
/* Any event counts, a hang-up too. */
long poll_input(int fd, int sleeps) {
  struct pollfd watched = {.fd = fd, .events = POLLIN};
  int count = fd < 0 ? -1 : poll(&watched, 1, sleeps ? -1 : 0);
  return count > 0 ? watched.revents != 0 : count;
}
#endif

static int fresh_master;

/* A master whose slave has never been opened. */
int open_fresh(void) {
  char path[96];
  fresh_master = open_master(path, sizeof path);
  if (fresh_master >= 0) fcntl(fresh_master, F_SETFL, O_RDWR | O_NONBLOCK);
  return fresh_master;
}

long close_fresh(long result) {
  int failure = errno;
  if (fresh_master < 0) return NOT_MADE;
  close(fresh_master);
  errno = failure;
  return result;
}
