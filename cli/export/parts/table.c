#ifdef NATIVE_TABLE
static int look_in_table(int who) {
  struct row row = read_row(p[who]), again = read_row(p[who]);
  if (again.activity != row.activity || again.threads != row.threads) return RUNNING;
#ifdef USES_SLEEP
  if (row.activity == ASLEEP && in_call[who]) {
    /* It also sleeps after it has answered. */
    collect(0);
    return in_call[who] ? BLOCKED : RUNNING;
  }
#endif
  /* One that has fallen to init is as good as gone, but still has its ids. */
  if (row.activity == DEAD) return row.parent == 1 && getpid() != 1 ? RUNNING : waitpid(p[who], NULL, WNOHANG) > 0 ? REAPED : ZOMBIE;
  return row.activity == HALTED ? STOPPED : row.activity == HELD_BACK ? BLOCKED : row.activity == GONE ? REAPED : RUNNING;
}
#endif
