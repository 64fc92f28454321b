/* A worker's side of the conversation with rank 0. */
#include "src/base/stop.h"
#include "src/driver/driver.h"
#include "src/driver/messages.h"

enum exit_status driver_serve(struct team *team)
{
    for (double nap = 0;;) {
        struct message message = {0, TAG_REPLY};
        bool replied = team_take(team, nap, &message.bytes);
        if (replied)
            cluster_send(message);
        bool received = cluster_receive(&message);
        nap = replied || received ? 0 : messages_nap(nap);
        if (stop_requested() || (received && message.tag != TAG_BUNDLE))
            team_cancel(team);
        if (!received)
            continue;
        if (message.tag == TAG_BUNDLE) {
            team_give(team, message.bytes);
            continue;
        }
        enum exit_status status = (enum exit_status)message.bytes.data[0];
        buffer_free(&message.bytes);
        if (message.tag == TAG_DISMISS)
            return status;
    }
}
