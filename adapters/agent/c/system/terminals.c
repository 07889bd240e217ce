/* The terminals of a script. The agent touches none but the pseudo-terminals made here, and one that it is given. */
#include "system.h"

/* Gives the master, and puts the slave's path. */
int open_master(char *path, size_t size) {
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
  return lacking_call();
#endif
}

/* Where a pty is a stream, it is no terminal without these modules, and loses them at its last close. */
void make_terminal(int slave) {
#ifdef __sun
  if (ioctl(slave, I_FIND, "ldterm") == 0 && ioctl(slave, I_PUSH, "ptem") == 0) ioctl(slave, I_PUSH, "ldterm");
#endif
  (void)slave;
}

static void set_up(struct terminal *terminal, int slave, int is_line) {
  struct termios *settings = &terminal->settings;
  make_terminal(slave);
  if (tcgetattr(slave, settings) != 0) return;
  settings->c_lflag = (settings->c_lflag | ICANON | ISIG | ECHO) & ~(tcflag_t)(TOSTOP | NOFLSH);
#ifdef ECHOCTL
  settings->c_lflag |= ECHOCTL;
#endif
  /* A line may have no carrier, and must not be dropped at each last close. */
  settings->c_cflag = is_line ? (settings->c_cflag | CLOCAL) & ~(tcflag_t)HUPCL : settings->c_cflag & ~(tcflag_t)CLOCAL;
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
  set_up(terminal, *slave, 0);
  return 0;
}

char given_path[96];

/* What the given terminal was like. The guardian shares it, and puts it back however the agent ends. */
static struct original { int is_kept; char path[96]; struct termios settings; long size[4]; } *original;

void prepare_for_given(void) {
  static struct original unshared;
  original = shared_or(&unshared, sizeof unshared);
}

/* Gives 0, or the errno. It is left as a new pseudo-terminal would be. */
int open_given(struct terminal *terminal, int *slave) {
  memset(terminal, 0, sizeof *terminal);
  strcpy(terminal->path, given_path);
  if ((*slave = open(given_path, O_RDWR | O_NOCTTY | O_NONBLOCK)) < 0) return errno;
  if (!original->is_kept && tcgetattr(*slave, &original->settings) != 0) {
    close(*slave);
    return ENOTTY;
  }
#ifdef TIOCGWINSZ
  if (!original->is_kept) ioctl(*slave, TIOCGWINSZ, original->size);
#endif
  strcpy(original->path, given_path);
  original->is_kept = 1;
  tcsetattr(*slave, TCSAFLUSH, &original->settings);
  set_up(terminal, *slave, 1);
  return 0;
}

void put_given_back(void) {
  int slave = original->is_kept ? open(original->path, O_RDWR | O_NOCTTY | O_NONBLOCK) : -1;
  if (slave < 0) return;
  tcsetattr(slave, TCSANOW, &original->settings);
#ifdef TIOCSWINSZ
  ioctl(slave, TIOCSWINSZ, original->size);
#endif
  close(slave);
}

/* A BSD that panics loses what a serial line has yet to send. tcdrain would sleep for a tick or more, and is under test. */
void await_sent(int line) {
#if defined(NATIVE_TABLE) && defined(TIOCOUTQ)
  long deadline = now_ms() + 100;
  for (int queued; ioctl(line, TIOCOUTQ, &queued) == 0 && queued > 0 && now_ms() < deadline;) give_way(0);
#endif
  (void)line;
}
