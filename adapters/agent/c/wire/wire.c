/* Lines to and from the host. A marker and a checksum tell them from whatever else a console carries. */
#include "../system/system.h"

static char output[4 * MAX_LINE], input[4 * MAX_LINE];
static size_t output_length, payload_start, input_length, input_taken;
static int in_line;
int host_is_here;

static unsigned long checksum(const char *text, size_t length) {
  unsigned long hash = 2166136261UL;
  /* FNV-1a, with bit 5 of each byte set so that the case of letters does not matter. */
  for (size_t i = 0; i < length; i++) hash = ((hash ^ ((unsigned char)text[i] | 0x20u)) * 16777619UL) & 0xffffffffUL;
  return hash;
}

long now_ms(void) {
  static time_t origin;
  struct timespec now;
  if (clock_gettime(CLOCK_MONOTONIC, &now) != 0) {
    now.tv_sec = time(NULL);
    now.tv_nsec = 0;
  }
  if (!origin) origin = now.tv_sec;
  return (long)(now.tv_sec - origin) * 1000 + now.tv_nsec / 1000000;
}

/* Whether a failed transfer can be tried again, as on a descriptor that the caller left non-blocking. */
static int becomes_ready(int fd, short events) {
  struct pollfd watched = {fd, events, 0};
  return errno == EINTR || (errno == EAGAIN && (poll(&watched, 1, -1) >= 0 || errno == EINTR));
}

void put(const char *format, ...) {
  va_list arguments;
  if (!in_line) {
    memcpy(output + output_length, "jc< ", 4);
    payload_start = output_length += 4;
    in_line = 1;
  }
  size_t room = sizeof output - output_length - 16;
  va_start(arguments, format);
  int length = vsnprintf(output + output_length, room, format, arguments);
  va_end(arguments);
  if (length > 0) output_length += (size_t)length < room ? (size_t)length : room - 1;
}

void end_line(void) {
  unsigned long sum = checksum(output + payload_start, output_length - payload_start);
  output_length += (size_t)snprintf(output + output_length, 16, " *%08lx\n", sum);
  in_line = 0;
  if (output_length > 2 * MAX_LINE) flush_lines();
}

void flush_lines(void) {
  for (size_t sent = 0; sent < output_length;) {
    ssize_t written = write(STDOUT_FILENO, output + sent, output_length - sent);
    if (written > 0) sent += (size_t)written;
    else if (!becomes_ready(STDOUT_FILENO, POLLOUT)) {
      kill_puppets();
      _exit(1);
    }
  }
  output_length = 0;
}

void fatal(const char *what) {
  put("fatal %s: %s", what, errno_name(errno));
  end_line();
  flush_lines();
  _exit(1);
}

static char *next_raw_line(void) {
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
    ssize_t got = read(STDIN_FILENO, input + input_length, sizeof input - input_length);
    if (got > 0) input_length += (size_t)got;
    else if (got == 0 || !becomes_ready(STDIN_FILENO, POLLIN)) return NULL;
  }
}

enum line_status read_line(char **payload) {
  for (char *line; (line = next_raw_line());) {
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
