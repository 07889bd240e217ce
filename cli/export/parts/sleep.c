/* Tells the supervisor that the next sleep of this process is the one in its call. */
static void announce(void) {
  struct reply notice = {.who = self, .line = ENTERING};
  if (write(REPLIES, &notice, sizeof notice) < 0) _exit(0);
}
#ifdef USES_BLOCKING_READ

/* O_NONBLOCK is shared with all who inherited the descriptor, so the terminal is opened anew. */
static long blocking_read(int fd) {
  int own = fcntl(fd, F_GETFD) < 0 ? -1 : open(order.paths[fd - tty0], O_RDWR | O_NOCTTY);
  if (own < 0) return -1;
  announce();
  long got = read(own, (char[512]){0}, 512);
  int reason = errno;
  close(own);
  errno = reason;
  return got;
}
#endif
