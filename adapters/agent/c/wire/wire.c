/* Lines to and from the host. A marker and a checksum tell them from whatever else a console carries. */
#include "wire.h"

static char output[4 * MAX_LINE], input[4 * MAX_LINE], unfinished[MAX_LINE], *held_line;
static size_t output_length, unfinished_length, input_length, input_taken;
int host_is_here;
/* No line is longer than this, unless it is 0. */
int line_width;
void (*before_leaving)(void);

static unsigned long checksum(const char *text, size_t length) {
  unsigned long hash = 2166136261UL;
  /* FNV-1a, with bit 5 of each byte set so that the case of letters does not matter. */
  for (size_t i = 0; i < length; i++) hash = ((hash ^ ((unsigned char)text[i] | 0x20u)) * 16777619UL) & 0xffffffffUL;
  return hash;
}

/* Whether a failed transfer can be tried again, as on a descriptor that the caller left non-blocking. */
static int becomes_ready(int fd, int for_output) {
  return errno == EINTR || (errno == EAGAIN && (first_ready(&fd, 1, for_output, -1) == 0 || errno == EINTR));
}

void put(const char *format, ...) {
  va_list arguments;
  size_t room = sizeof unfinished - unfinished_length;
  va_start(arguments, format);
  int length = vsnprintf(unfinished + unfinished_length, room, format, arguments);
  va_end(arguments);
  if (length > 0) unfinished_length += (size_t)length < room ? (size_t)length : room - 1;
}

static void append(const char *text, size_t length) {
  memcpy(output + output_length, text, length);
  output_length += length;
}

void end_line(void) {
  const size_t framing = sizeof "jc<  *01234567" - 1, most = line_width ? (size_t)line_width - framing : sizeof unfinished;
  size_t sent = 0;
  while (unfinished_length - sent > most) {
    /* A space that began a piece could be lost. */
    size_t length = most - (unfinished[sent + most] == ' ');
    append("jc< ", 4);
    append(unfinished + sent, length);
    append("\\\n", 2);
    sent += length;
  }
  append("jc< ", 4);
  append(unfinished + sent, unfinished_length - sent);
  output_length += (size_t)snprintf(output + output_length, 16, " *%08lx\n", checksum(unfinished, unfinished_length));
  unfinished_length = 0;
  if (output_length > 2 * MAX_LINE) flush_lines();
}

void flush_lines(void) {
  for (size_t sent = 0; sent < output_length;) {
    ssize_t written = write(STDOUT_FILENO, output + sent, output_length - sent);
    if (written > 0) sent += (size_t)written;
    else if (!becomes_ready(STDOUT_FILENO, 1)) {
      if (before_leaving) before_leaving();
      _exit(1);
    }
  }
  output_length = 0;
}

void say(const char *word, const char *rest) {
  put("%s %s", word, rest);
  end_line();
  flush_lines();
}

void fatal(const char *what) {
  put("fatal %s: %s", what, errno_name(errno));
  end_line();
  flush_lines();
  _exit(1);
}

/* Gives nothing at the end of the input, or after a silence of `wait_ms` if that is not negative. */
static char *next_raw_line(int wait_ms) {
  for (;;) {
    char *start = input + input_taken, *end = memchr(start, '\n', input_length - input_taken);
    if (end) {
      *end = '\0';
      input_taken = (size_t)(end + 1 - input);
      return start;
    }
    memmove(input, start, input_length -= input_taken);
    input_taken = 0;
    if (input_length > MAX_LINE) input_length = 0;
#ifdef JOBCHECK_PACK
    static const char *left = JOBCHECK_PACK;
    if (!*left) return NULL;
    do input[input_length++] = *left;
    while (*left++ != '\n');
    continue;
#endif
    if (wait_ms >= 0 && !is_readable(STDIN_FILENO, wait_ms)) return NULL;
    ssize_t got = read(STDIN_FILENO, input + input_length, sizeof input - input_length);
    if (got > 0) input_length += (size_t)got;
    else if (got == 0 || !becomes_ready(STDIN_FILENO, 0)) return NULL;
  }
}

static enum line_status next_line(char **payload, int wait_ms) {
  for (char *line; (line = next_raw_line(wait_ms));) {
    char *start = strstr(line, "jc> ");
    if (!start) continue;
    start += 4;
    char *star = strstr(start, " *");
    if (!star || strtoul(star + 2, NULL, 16) != checksum(start, (size_t)(star - start))) return LINE_DAMAGED;
    *star = '\0';
    *payload = start;
    return LINE_OK;
  }
  return LINE_EOF;
}

enum line_status read_line(char **payload) {
  if (!held_line) return next_line(payload, -1);
  *payload = held_line;
  held_line = NULL;
  return LINE_OK;
}

/* Gives the next line if it comes in time and starts so. Any other is left for read_line. */
const char *take_line_if(const char *start, int wait_ms) {
  char *line;
  if (next_line(&line, wait_ms) != LINE_OK) return NULL;
  if (!strncmp(line, start, strlen(start))) return line;
  held_line = line;
  return NULL;
}
