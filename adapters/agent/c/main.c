/* Start-up, and the commands of the protocol. */
#include "system/system.h"

static struct step *script;
static int script_length, script_is_damaged;

static void interrupt_waiting(int number) {
  static const struct reply nudge = {.kind = REPLY_NUDGE};
  int saved = errno;
  (void)number;
  if (write(REPLY_FD, &nudge, sizeof nudge) < 0) errno = saved;
}

static void say(const char *word, const char *rest) {
  put("%s %s", word, rest);
  end_line();
  flush_lines();
}

static void add_step(const char *text) {
  static int room;
  if (script_length == room && room < MAX_STEPS && !(script = realloc(script, (size_t)(room += 100) * sizeof *script)))
    fatal("realloc");
  if (script_length < room && parse_step(text, &script[script_length])) script_length++;
  else script_is_damaged = 1;
}

static void run_command(const char *arguments) {
  char tag[32] = "?";
  int count = -1, limit = 0;
  if (sscanf(arguments, "%31s %9d %9d", tag, &count, &limit) == 3 && count == script_length && !script_is_damaged) {
    limit_ms = limit;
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

int main(int argc, char **argv) {
  int cpu = -1;
  if (argc == 2 && !strcmp(argv[1], "--probe")) return 42;
  if (argc == 3 && (!strcmp(argv[1], "--execed") || !strcmp(argv[1], "--spawned"))) {
    snprintf(own_path, sizeof own_path, "%s", argv[0]);
    own_slot = atoi(argv[2]);
    serve(argv[1][2] == 'e' ? REPLY_CALL : REPLY_BORN);
  }
  host_is_here = argc == 3 && !strcmp(argv[1], "--local");
  if (host_is_here) cpu = atoi(argv[2]);
  else if (argc > 1) {
    fprintf(stderr, "usage: %s [< PACK]\nRun it through `jobcheck check --exec`, or on a pack.\n", argv[0]);
    return 2;
  }
  isolate(cpu);
  probe_system(argv[0]);
  open_channels();
  struct sigaction action;
  memset(&action, 0, sizeof action);
  sigemptyset(&action.sa_mask);
  action.sa_handler = interrupt_waiting;
  action.sa_flags = SA_RESTART;
  sigaction(SIGCHLD, &action, NULL);
  put_greeting();
  obey();
  _exit(0);
}
