/* Typing at a master, so that the key has had its effects by the end. */
#include "lacks.h"

/* It asks first, since O_NONBLOCK is not always obeyed. */
void drain(int master) {
  while (is_readable(master, 0) && read(master, scratch, sizeof scratch) > 0) continue;
}

/* With a mark of 0, any echo will do but that of a write. */
int await_echo(int master, char mark, int within_ms) {
  for (long deadline = now_ms() + within_ms; now_ms() <= deadline;) {
    ssize_t got = is_readable(master, 10) ? read(master, scratch, sizeof scratch) : 0;
    if (got > 0 && (mark ? !!memchr(scratch, mark, (size_t)got) : scratch[got - 1] != 'w')) return 1;
  }
  return 0;
}

/* A key may flush what was typed behind it before that is echoed, so the mark is written apart, and if need be again. */
static int await_mark(int master) {
  for (int marks = 0; marks < 2; marks++) {
    if (write(master, "#", 1) < 0) return errno;
    if (await_echo(master, '#', typing.within_ms / 2)) return 0;
  }
  return ETIMEDOUT;
}

/* A mark would be input here, so the key's own echo has to do. Linux sends that before it wakes a reader, and FIONREAD waits for both. */
static int await_raw_key(int master, int slave, const char *path) {
  if (!await_echo(master, 0, typing.within_ms)) return ETIMEDOUT;
#ifdef FIONREAD
  int count, is_useless = ioctl(slave, FIONREAD, &count) == -1 && (errno == EIO || errno == EBADF);
  int own = is_useless ? open(path, O_RDWR | O_NOCTTY | O_NONBLOCK) : -1;
  if (own >= 0) ioctl(own, FIONREAD, &count), close(own);
  else if (is_useless) return NOT_MADE;
#endif
  (void)slave, (void)path;
  return 0;
}

/*
 * Input may be handled after the write has returned. An echo shows that it has been, and signals are held back so that
 * the typist lives to see it. `slave` is -1 where the terminal has never left canonical mode.
 */
long type_key(int master, char key, int slave, const char *path) {
  struct termios settings;
  sigset_t all, before;
  int is_raw = slave >= 0 && (tcgetattr(slave, &settings) == 0 || tcgetattr(master, &settings) == 0) && !(settings.c_lflag & ICANON);
  sigfillset(&all);
  change_mask(SIG_BLOCK, &all, &before);
  drain(master);
  int failure = write(master, &key, 1) < 0 ? errno : 0;
  /* The key may end the controlling process, whose exit throws the echo away and refuses a mark. */
  if (!failure && typing.is_prompt) drain(master);
  else if (!failure && is_raw) failure = await_raw_key(master, slave, path);
  else if (!failure && (key != '\n' || typing.echoes_ahead)) failure = await_mark(master);
  else if (!failure && !await_echo(master, key, typing.within_ms)) failure = ETIMEDOUT;
  change_mask(SIG_SETMASK, &before, NULL);
  errno = failure;
  return failure == NOT_MADE ? NOT_MADE : failure ? -1 : 0;
}
