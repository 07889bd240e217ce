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

void put_greeting(void) {
  put("hello %d", PROTOCOL_VERSION);
  put_system();
  put(" privileged=%s console=%s", offers.privileged, isatty(STDIN_FILENO) ? "yes" : "no");
  put(" faults=%s", faults[0] ? faults + 1 : "none");
  if (findings[0]) put(" got=%s", findings + 1);
  if (given_path[0]) put(" terminal=given");
  if (offers.races) put(" races=%d", offers.races);
  put(" sigchld=%s can=", offers.stop_barrier ? "exact" : "late");
  if (offers.kills) put("%.*s", (int)strlen(capabilities()) - 2, capabilities() + 1);
  end_line();
  flush_lines();
}
