/* What the agent offers on this system, and whether a step keeps to that. */
#include "supervisor.h"

static int has_call(int call) {
  switch (call) {
  case CALL_exec:
  case CALL_spawn: return offers.exec;
  case CALL_vfork: return offers.vfork;
  case CALL_type: return offers.echo;
  case CALL_waitid: return offers.waitid;
  case CALL_subreaper: return can_adopt_in_script();
  /* These would change the given terminal in ways that cannot be put back. */
  case CALL_vhangup:
  case CALL_tiocexcl: return !given_path[0];
  case CALL_setuid: return offers.users && !given_path[0];
  case CALL_reran:
  case CALL_pthread_create: return offers.lasting_threads;
  case CALL_stall: return offers.stalls;
  case CALL_select: return select_error() != ENOSYS;
  case CALL_procstat: return offers.procstat;
  default: return 1;
  }
}

static char list[1536];

static void add_to_list(const char *names) { snprintf(list + strlen(list), sizeof list - strlen(list), "%s,", names); }

/* With a comma on each side of each. */
const char *capabilities(void) {
  int has_terminal = offers.terminals || given_path[0];
  const struct { const char *names; int is_offered; } features[] = {
      {"signals,access-modes,invalid-arguments,any-restart", 1},
      {"terminals,fresh-master", offers.terminals},
      {"one-terminal,terminal-modes,doubled-keys,tcsetattr-actions", has_terminal},
      {"raw-mode", offers.raw_mode || given_path[0]},
      {"closing-vhangup", can_call(CALL_vhangup) && has_call(CALL_vhangup)},
      {"waitid-options", offers.waitid},
      {"nocldwait", can_see_vanishing()},
      {"thread-signals", can_call(CALL_raise)},
      {"thread-ids", offers.threads && thread_id() == getpid()},
      {"unread-output", offers.terminals && offers.nonblocking},
      {"blocking", offers.sleep},
      {"devtty", offers.devtty},
      {"threads", offers.threads},
      {"thread-access,shared-signals", offers.lasting_threads},
      {"exit-signals", offers.exit_signals},
      {"clear-handlers", offers.clear_handlers},
      {"pid-reuse", offers.reuse},
      {"orphans", offers.adopts || offers.init_reaps},
      {"stopped-parents", offers.table},
      {"spawn-setsid", POSIX_SPAWN_SETSID != 0 && can_call(CALL_spawn)}};
  if (list[0]) return list;
  list[0] = ',';
  for (int call = 0; call < CALL_COUNT; call++)
    if (can_call(call) && has_call(call)) add_to_list(call_names[call]);
  for (int i = 0; i < COUNT(features); i++)
    if (features[i].is_offered) add_to_list(features[i].names);
  return list;
}

static int is_offered(const char *name) {
  char word[32];
  snprintf(word, sizeof word, ",%s,", name);
  return !name[0] || strstr(capabilities(), word);
}

#define AS_FEATURE(name, word, feature) feature,

/* The name of what a step needs and the agent does not offer, or NULL. */
const char *lacked_by(const struct step *step) {
  static const char *const features[] = {FLAGS(AS_FEATURE)};
  const char *needed = step->descriptor == TTY0 ? "one-terminal" : step->descriptor <= MASTER1 ? "terminals" : "";
  if (!is_offered(call_names[step->call])) return call_names[step->call];
  for (int flag = 0; flag < FLAG_COUNT; flag++)
    if (step->flags[flag] && !is_offered(features[flag])) return features[flag];
  return is_offered(needed) ? NULL : needed;
}
