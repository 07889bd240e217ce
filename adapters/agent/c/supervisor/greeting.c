/* Tells the host what this system offers, and what is wrong with the things that the agent leans on. */
#include "supervisor.h"

static void put_system(void) {
#ifndef JOBCHECK_NO_UNAME
  static const char *const keys[] = {"system", "release", "machine"};
  struct utsname name;
  char *values[] = {name.sysname, name.release, name.machine};
  if (uname(&name) < 0) return;
  for (int i = 0; i < COUNT(keys); i++) {
    for (char *c = values[i]; *c; c++)
      if (*c <= ' ' || *c > '~' || *c == '*' || *c == '\\') *c = '_';
    put(" %s=%s", keys[i], values[i]);
  }
#endif
}

static void put_capabilities(void) {
  put("signals");
  for (int call = 0; call < CALL_COUNT; call++)
    if (has_call(call)) put(",%s", call_names[call]);
  if (offers.terminals) put(",terminals");
  if (offers.terminals) put(",terminal-modes,doubled-keys");
  if (has_call(CALL_vhangup)) put(",closing-vhangup");
  put(",access-modes,invalid-arguments");
  if (offers.waitid) put(",waitid-options");
  if (can_see_vanishing()) put(",nocldwait");
  if (has_call(CALL_raise)) put(",thread-signals");
  if (offers.threads && thread_id() == getpid()) put(",thread-ids");
  if (!WAITS_FOR_OUTPUT && offers.terminals && offers.nonblocking) put(",unread-output");
  if (offers.sleep) put(",blocking");
  if (offers.devtty) put(",devtty");
  if (offers.threads) put(",threads");
  if (offers.lasting_threads) put(",thread-access");
  if (offers.exit_signals) put(",exit-signals");
  if (offers.clear_handlers) put(",clear-handlers");
  if (offers.adopts || offers.init_reaps) put(",orphans");
  if (offers.table) put(",stopped-parents");
#if defined(POSIX_SPAWN_SETSID) && !defined(JOBCHECK_NO_SPAWN)
  put(",spawn-setsid");
#endif
}

void put_greeting(void) {
  put("hello %d", PROTOCOL_VERSION);
  put_system();
  put(" privileged=%s console=%s", offers.privileged, isatty(STDIN_FILENO) ? "yes" : "no");
  put(" faults=%s", faults[0] ? faults + 1 : "none");
  if (findings[0]) put(" got=%s", findings + 1);
  if (offers.races) put(" races=%d", offers.races);
  put(" sigchld=%s can=", offers.stop_barrier ? "exact" : "late");
  if (offers.kills) put_capabilities();
  end_line();
  flush_lines();
}
