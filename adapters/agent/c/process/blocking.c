/* Calls that may sleep. Once the supervisor has been told of one, a test process that sleeps is asleep in it. */
#include "process.h"

/* `is_due` says that the call has something to return already. */
static void announce_entry(int is_due) {
  struct reply reply = {.kind = REPLY_ENTERING, .slot = own_slot, .answer = {.value = is_due}};
  send_reply(&reply);
}

struct answer wait_blocking(const struct request *request, int options) {
  announce_entry(request->may_peek && peek(request->ids[0], HAS(request, UNTRACED), HAS(request, CONTINUED)).value != 0);
  return wait_for(request->ids[0], options);
}

/* O_NONBLOCK belongs to the open file, which other processes share. */
struct answer read_blocking(const struct request *request) {
  char line[512];
  int fd = open(request->path, O_RDWR | O_NOCTTY | O_NONBLOCK);
  struct answer answer = {.status = NOT_REOPENED};
  if (fd >= 0 && fcntl(fd, F_SETFL, O_RDWR) != -1) {
    announce_entry(is_readable(fd, 0));
    answer = answer_of(read(fd, line, sizeof line));
  }
  if (fd >= 0) close(fd);
  return answer;
}
