/* Start-up, and the commands of the protocol. */
#include "supervisor/supervisor.h"

static struct step *script;
static int script_length, script_is_damaged;

static void interrupt_waiting(int number) {
  static const struct reply nudge = {.kind = REPLY_NUDGE};
  int saved = errno;
  (void)number;
  if (write(REPLY_FD, &nudge, sizeof nudge) < 0) errno = saved;
}

static void add_step(const char *text) {
  static int room;
  if (script_length == room && room < MAX_STEPS && !(script = realloc(script, (size_t)(room += 100) * sizeof *script)))
    fatal("realloc");
  if (script_length == room) script_is_damaged = 1;
  /* One of a later release ends its script there. */
  else if (!parse_step(text, &script[script_length++])) script[script_length - 1].call = CALL_COUNT;
}

static void run_command(char *arguments) {
  const char *tag = strtok(arguments, " "), *count = strtok(NULL, " "), *limit = strtok(NULL, " ");
  if (!tag || strlen(tag) > 31) tag = "?";
  if (count && limit && strlen(limit) < 10 && strtol(count, NULL, 10) == script_length && !script_is_damaged) {
    limit_ms = (int)strtol(limit, NULL, 10);
    run_script(tag, script, script_length);
  } else {
    put("end %s damaged 0 the agent did not receive the script whole", tag);
    end_line();
    flush_lines();
  }
  script_length = script_is_damaged = 0;
}

static void obey(void) {
  char *line;
  for (enum line_status status; (status = read_line(&line)) != LINE_EOF;) {
    if (status == LINE_DAMAGED) script_is_damaged = 1;
    else if (!strncmp(line, "step ", 5)) add_step(line + 5);
    else if (!strncmp(line, "run ", 4)) run_command(line + 4);
    else if (!strncmp(line, "echo ", 5)) say("echo", line + 5);
    else if (!strcmp(line, "quit")) break;
    else if (!strcmp(line, "hello")) {
      script_length = script_is_damaged = 0;
      put_greeting();
    }
  }
  say("bye", "-");
}

static long number_after(const char *line, const char *key, long least, long most, long otherwise) {
  const char *found = strstr(line, key);
  long number = found ? strtol(found + strlen(key), NULL, 10) : otherwise;
  return number >= least && number <= most ? number : otherwise;
}

/* A host that knows nothing of this exchange costs a second. */
static void take_wishes(void) {
  say("ready", "-");
  const char *line = take_line_if("start ", 1000), *without = line ? strstr(line, " without=") : NULL;
  if (!line) return;
  line_width = (int)number_after(line, " width=", 40, MAX_LINE, 0);
  limit_ms = (int)number_after(line, " limit=", 0, 100000000, limit_ms);
  /* A hasty limit suits steps, whose hangs are confirmed. A probe gets one chance. */
  if (limit_ms < 2000) limit_ms = 2000;
  const char *given = strstr(line, " terminal=");
  if (given) snprintf(given_path, sizeof given_path, "%.*s", (int)strcspn(given + 10, " "), given + 10);
  if (without) snprintf(left_out, sizeof left_out, ",%.*s,", (int)strcspn(without + 9, " "), without + 9);
}

static int is_own_line(void) {
#ifndef JOBCHECK_NO_TTYNAME
  struct stat given, line;
  for (int own = 0; own < 2 && stat(given_path, &given) == 0; own++)
    if (fstat(own, &line) == 0 && S_ISCHR(line.st_mode) && line.st_rdev == given.st_rdev) return 1;
#endif
  return 0;
}

static void try_given(void) {
  int fd;
  errno = EBUSY;
  if (is_own_line()) fatal("the given terminal is the line to the host");
  if ((errno = open_given(terminals, &fd))) fatal("the given terminal cannot be used");
  close(fd);
  put_given_back();
}

int main(int argc, char **argv) {
  int cpu = -1;
  if (argc == 2 && !strcmp(argv[1], "--probe")) give_verdict(WORKS);
  if (argc == 3 && (!strcmp(argv[1], "--execed") || !strcmp(argv[1], "--spawned"))) {
    snprintf(own_path, sizeof own_path, "%s", argv[0]);
    own_slot = (int)strtol(argv[2], NULL, 10);
    serve(argv[1][2] == 'e' ? REPLY_CALL : REPLY_BORN);
  }
  host_is_here = argc == 3 && !strcmp(argv[1], "--local");
  if (host_is_here) cpu = (int)strtol(argv[2], NULL, 10);
  else if (argc > 1) {
    static const char usage[] = "usage: jobcheck-agent [< PACK]\nRun it through `jobcheck check --exec`, or on a pack.\n";
    return write(STDERR_FILENO, usage, sizeof usage - 1) < 0 ? 1 : 2;
  }
  if (!can_wait()) fatal("neither select nor poll works");
  look_at_inheritance();
  isolate(cpu);
#ifdef JOBCHECK_PROBE
  probe_system(argv[0]);
  put_greeting();
  _exit(strstr(faults, "," JOBCHECK_PROBE ":") != NULL);
#endif
  take_wishes();
  if (given_path[0]) try_given();
  probe_system(argv[0]);
  open_channels();
  set_action(SIGCHLD, interrupt_waiting, SA_RESTART);
  put_greeting();
  obey();
#ifdef JOBCHECK_PACK
  _exit(ending == END_OK ? 0 : ending == END_HANG ? 1 : 77);
#endif
  _exit(0);
}
