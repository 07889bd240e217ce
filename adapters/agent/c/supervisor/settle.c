/*
 * Waits until a step has had all its effects. Every puppet has then answered, or is seen to be stopped or dead, in a
 * round in which none changed state. A puppet takes its signals before it can answer, so none is still on its way.
 */
#include "../system/system.h"

/* Some child has changed state in this step, so it pays to look before waiting. */
int stirred;
/* Some process has gone with no wait for it, since its parent ignores SIGCHLD. */
static int has_vanished;

static enum state state_from_peek(struct answer peeked, struct puppet *puppet) {
  if (peeked.error == ECHILD) return REAPED;
  if (peeked.error) return puppet->state;
  /* A stop that nobody has collected goes from view when the process is on its way to its end. */
  if (peeked.value == 0) return puppet->state == STOPPED && !puppet->stop_collected ? RUNNING : puppet->state;
  puppet->stop_collected = 0;
  if (peeked.status == CLD_STOPPED) return STOPPED;
  return peeked.status == CLD_CONTINUED ? RUNNING : ZOMBIE;
}

static int is_out_of_sight(const struct puppet *puppet) {
  return !offers.procfs && !offers.adopts && puppet->parent < 0 && puppet != puppets;
}

/* Without /proc, only its parent can see what became of a process. */
static enum state state_from_parent(struct puppet *puppet) {
  while (puppet->parent >= 0 && ending == END_OK) {
    struct puppet *parent = &puppets[puppet->parent];
    if (is_live(parent) && parent->busy) await_puppet(parent);
    if (parent->state == RUNNING) {
      send_simple(parent, DO_PEEK, puppet->pid);
      await_puppet(parent);
      if (parent->state == RUNNING) return state_from_peek(parent->aside, puppet);
    }
    if (parent->state == STOPPED) end_script(END_CUT, "the child of a stopped process cannot be watched without /proc");
  }
  if (is_out_of_sight(puppet) && puppet->state == STOPPED) end_script(END_CUT, "a stopped orphan cannot be watched on this system");
  if (puppet->parent >= 0 || is_out_of_sight(puppet)) return puppet->state;
  return state_from_peek(peek_at(puppet->pid), puppet);
}

static enum state look_at(struct puppet *puppet) {
  if (offers.procfs) return state_in_procfs(puppet->pid);
  return offers.waitid ? state_from_parent(puppet) : puppet->state;
}

static void reap_if_ours(struct puppet *puppet) {
  if (puppet->parent >= 0 || is_live(puppet)) return;
  if (puppet != puppets && !offers.adopts) end_script(END_CUT, "an orphan ended, and there is no telling when it is reaped");
  else if (puppet->state == ZOMBIE)
    while (waitpid(puppet->pid, NULL, 0) < 0 && errno == EINTR) continue;
  puppet->state = REAPED;
}

static void set_state(struct puppet *puppet, enum state state) {
  puppet->state = state;
  if (state != RUNNING && puppet->parent >= 0) puppets[puppet->parent].notice_due = 1;
  if (is_live(puppet)) return;
  has_vanished |= state == REAPED;
  reap_if_ours(puppet);
  for (struct puppet *child = puppets; child < puppets + MAX_PUPPETS; child++) {
    if (!is_held(child) || child->parent != puppet - puppets) continue;
    child->parent = -1;
    reap_if_ours(child);
  }
}

/* Waits until the puppet has answered, stopped or died. Gives whether its state changed. */
int await_puppet(struct puppet *puppet) {
  enum state before = puppet->state, state = RUNNING;
  int look = stirred || before == STOPPED, waits = 0;
  long deadline = 0;
  while (puppet->busy && ending == END_OK) {
    if (look && !collect_replies(0) && (state = look_at(puppet)) != RUNNING) break;
    if (!puppet->busy) break;
    /* The time-out only brings the next look forward: nothing is concluded from it. */
    int quiet = !collect_replies(waits < 20 ? 1 : 10);
    look = quiet || stirred || before == STOPPED;
    if (!quiet) continue;
    if (waits == 20) flush_lines();
    /* Silence from a process that is out of sight only cuts the script short, so it gets less time. */
    if (!waits++) deadline = now_ms() + (is_out_of_sight(puppet) ? limit_ms / 50 : limit_ms);
    else if (now_ms() > deadline && waits > 20) {
      if (offers.procfs || (offers.waitid && offers.adopts)) end_script(END_HANG, "a process neither answers, stops nor ends");
      else end_script(END_CUT, "a silent process cannot be watched on this system");
    }
  }
  /* It may have answered just before it stopped or died, or while its parent was being asked. */
  if (state != RUNNING) collect_replies(0);
  if (state == STOPPED && !puppet->busy) send_simple(puppet, DO_PING, 0);
  if (ending != END_OK || state == before) return 0;
  set_state(puppet, state);
  return 1;
}

static int await_all(enum state state) {
  int changed = 0;
  for (struct puppet *puppet = puppets; puppet < puppets + MAX_PUPPETS; puppet++)
    if (puppet->state == state && puppet->busy) changed |= await_puppet(puppet);
  return changed;
}

static int run_round(int keep_fresh_views) {
  int changed = 0;
  /* The stopped come first: one that is continued may signal others and stop again, with no change to be seen. */
  for (struct puppet *puppet = puppets; puppet < puppets + MAX_PUPPETS; puppet++) {
    if (puppet->state != STOPPED) continue;
    changed |= await_puppet(puppet);
    keep_fresh_views = 0;
  }
  for (struct puppet *puppet = puppets; puppet < puppets + MAX_PUPPETS; puppet++)
    if (puppet->state == RUNNING && !puppet->busy && !(keep_fresh_views && puppet->has_fresh_view))
      send_simple(puppet, DO_PING, 0);
  return await_all(RUNNING) | changed;
}

static int lacks_notice(const struct puppet *puppet) {
  unsigned child = signal_bit(SIGCHLD);
  return puppet->state == RUNNING && puppet->notice_due && puppet->hears_stops &&
         !((puppet->view.caught | puppet->view.pending) & child);
}

/* Where a stop can be seen before its SIGCHLD is sent, the signal itself is the only handshake. */
static void await_notices(void) {
  static int never_sent;
  long deadline = now_ms() + (never_sent ? 0 : limit_ms / 4);
  for (struct puppet *puppet = puppets; puppet < puppets + MAX_PUPPETS; puppet++) {
    while (lacks_notice(puppet) && ending == END_OK && now_ms() < deadline) {
      collect_replies(1);
      while (run_round(0)) continue;
    }
    never_sent |= lacks_notice(puppet);
  }
}

static int is_id_in_use(pid_t id) {
  for (const struct puppet *puppet = puppets; puppet < puppets + MAX_PUPPETS; puppet++)
    if (is_held(puppet) && (puppet->pid == id || getpgid(puppet->pid) == id || getsid(puppet->pid) == id)) return 1;
  return 0;
}

/* A process that reaps itself can be seen to be gone before it has given back its ids, and tcsetpgrp can tell. */
static void await_free_ids(void) {
  static int never_freed;
  long deadline = now_ms() + limit_ms / 2;
  for (const struct puppet *puppet = puppets; puppet < puppets + MAX_PUPPETS; puppet++) {
    while (puppet->state == REAPED && !never_freed && is_id_taken(puppet->pid) && !is_id_in_use(puppet->pid)) {
      collect_replies(1);
      never_freed = now_ms() > deadline;
    }
  }
  has_vanished = 0;
}

void settle(void) {
  int changed = await_all(RUNNING);
  /* A parent that was asked about its child may have answered before the call was made. */
  while (ending == END_OK && run_round(!changed && offers.procfs)) changed = 1;
  if (!offers.stop_barrier) await_notices();
  if (has_vanished && ending == END_OK) await_free_ids();
}
