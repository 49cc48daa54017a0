#include "server/support/team.h"

bool team_broadcast_text(const job_team *team, text_buffer *text) {
    size_t length = text->length;
    team_broadcast(team, &length, sizeof length);
    char *room = team_leads(team) ? text->data : text_reserve(text, length);
    if (!team_all(team, !text->failed))
        return false;
    team_broadcast(team, room, length);
    if (!team_leads(team))
        text_commit(text, length);
    return true;
}
