/* Pseudo-terminals. The agent touches no terminal but those made here. */
#include "system.h"

/* Gives the master, and puts the slave's path. */
static int open_master(char *path, size_t size) {
#ifndef JOBCHECK_NO_OPENPT
  int master = posix_openpt(O_RDWR | O_NOCTTY);
  const char *name = master >= 0 && grantpt(master) == 0 && unlockpt(master) == 0 ? ptsname(master) : NULL;
  if (name) snprintf(path, size, "%s", name);
  return master;
#elif defined(TIOCGPTN) && defined(TIOCSPTLCK)
  int master = open("/dev/ptmx", O_RDWR | O_NOCTTY), locked = 0, number = -1;
  if (master >= 0 && ioctl(master, TIOCSPTLCK, &locked) == 0 && ioctl(master, TIOCGPTN, &number) == 0 && number >= 0)
    snprintf(path, size, "/dev/pts/%d", number);
  return master;
#else
  (void)path, (void)size;
  return LACKING_CALL;
#endif
}

/* Where a pty is a stream, it is no terminal without these modules, and loses them at its last close. */
void make_terminal(int slave) {
#ifdef __sun
  if (ioctl(slave, I_FIND, "ldterm") == 0 && ioctl(slave, I_PUSH, "ptem") == 0) ioctl(slave, I_PUSH, "ldterm");
#endif
  (void)slave;
}

static void set_up(struct terminal *terminal, int slave) {
  struct termios *settings = &terminal->settings;
  make_terminal(slave);
  if (tcgetattr(slave, settings) != 0) return;
  settings->c_lflag = (settings->c_lflag | ICANON | ISIG | ECHO) & ~(tcflag_t)(TOSTOP | NOFLSH);
  settings->c_cflag &= ~(tcflag_t)CLOCAL;
  settings->c_cc[VINTR] = 003;
  settings->c_cc[VQUIT] = 034;
  settings->c_cc[VSUSP] = 032;
  tcsetattr(slave, TCSANOW, settings);
#ifdef TIOCSWINSZ
  struct winsize size = {.ws_row = 24, .ws_col = 80};
  ioctl(slave, TIOCSWINSZ, &size);
#endif
}

/* Gives 0, or the errno. */
int open_terminal(struct terminal *terminal, int *master, int *slave) {
  memset(terminal, 0, sizeof *terminal);
  errno = 0;
  *master = open_master(terminal->path, sizeof terminal->path);
  if (!terminal->path[0] || (*slave = open(terminal->path, O_RDWR | O_NOCTTY | O_NONBLOCK)) < 0) {
    int error = errno ? errno : ENOENT;
    if (*master >= 0) close(*master);
    return error;
  }
  fcntl(*master, F_SETFL, O_RDWR | O_NONBLOCK);
#ifdef TIOCPKT
  /* As with the settings, nothing is assumed of a new terminal. In packet mode an idle master has a byte to read. */
  ioctl(*master, TIOCPKT, &(int){0});
#endif
  set_up(terminal, *slave);
  return 0;
}

/* It asks first, since O_NONBLOCK is not always obeyed. */
static ssize_t read_within(int master, char *output, size_t size, int wait_ms) {
  return is_readable(master, wait_ms) ? read(master, output, size) : -1;
}

void drain(int master) {
  char output[256];
  while (read_within(master, output, sizeof output, 0) > 0) continue;
}

int await_echo(int master, char mark, int within_ms) {
  for (long deadline = now_ms() + within_ms; now_ms() <= deadline;) {
    char output[256];
    ssize_t got = read_within(master, output, sizeof output, 10);
    if (got > 0 && memchr(output, mark, (size_t)got)) return 1;
  }
  return 0;
}

/* A BSD that panics loses what a serial line has yet to send. tcdrain would sleep for a tick or more, and is under test. */
void await_sent(int line) {
#if defined(NATIVE_TABLE) && defined(TIOCOUTQ)
  long deadline = now_ms() + 100;
  for (int queued; ioctl(line, TIOCOUTQ, &queued) == 0 && queued > 0 && now_ms() < deadline;) give_way(0);
#endif
  (void)line;
}
