/* The caller opens the terminal again, or with no path closes it, before it takes the SIGHUP. */
static int hang_up(int fd, const char *path) {
#ifdef TIOCVHANGUP
  sigset_t all, before;
  sigfillset(&all);
  sigprocmask(SIG_BLOCK, &all, &before);
  int result = ioctl(fd, TIOCVHANGUP, 0) < 0 ? -1 : !path ? close(fd) : move_to(fd, open(path, O_RDWR | O_NOCTTY | O_NONBLOCK)), error = errno;
  sigprocmask(SIG_SETMASK, &before, NULL);
  errno = error;
  return result;
#else
  (void)fd, (void)path;
  errno = ENOSYS;
  return -1;
#endif
}
