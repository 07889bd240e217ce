/* One branch of a race: several calls with nothing between them, from a moment that the other branch is given too. */
#include "process.h"

static void send_answers(const struct reply *replies, int count) {
  for (int i = 0; i < count; i++) send_reply(&replies[i]);
}

/* The answers are sent afterwards, since to send one would wake the supervisor. Gives that of a call that did not return here. */
struct answer run_branch(const struct request *first) {
  struct request requests[MAX_BRANCH];
  struct reply replies[MAX_BRANCH];
  int count = first->branch_length, slot = own_slot, sent = 0;
  requests[0] = *first;
  for (int i = 1; i < count; i++) take_request(&requests[i]);
  memset(replies, 0, sizeof replies);
  while (now_ns() < first->start_ns) continue;
  for (int i = 0; i < count; i++) {
    struct reply *reply = &replies[i];
    reply->kind = REPLY_RACED;
    reply->slot = slot;
    reply->place = requests[i].place;
    if (requests[i].call == CALL_exit || requests[i].call == CALL_exec) {
      /* It will have no chance to say when it began. */
      reply->begun_ns = now_ns();
      send_answers(replies, sent = i + 1);
    }
    reply->begun_ns = now_ns();
    reply->answer = perform(&requests[i]);
    reply->ended_ns = now_ns();
    if (own_slot != slot) return reply->answer;
    sent -= sent > i;
  }
  send_answers(replies + sent, count - sent);
  return answer_of(0);
}
