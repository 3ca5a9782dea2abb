#include "sync/presence.h"

#include <string.h>

#include "geom/pose.h"
#include "record/scan.h"
#include "sync/client.h"

static const char *read_pose(vd_wire *item, vdes_pose *pose) {
    const char *name = vd_wire_text(item);
    for (int k = 0; k < 3; k++) pose->position[k] = vd_wire_double(item);
    for (int k = 0; k < 4; k++) pose->rotation[k] = vd_wire_double(item);
    return name;
}

static vdes_status check_name(const char *name, vdes_error *error) {
    if (strlen(name) <= VD_LONGEST_NAME && vd_is_printable(vd_span_of(name))) return VDES_OK;
    return vd_fail(error, VDES_ERROR_LIMIT, "a name is printable UTF-8 of at most %d bytes", VD_LONGEST_NAME);
}

static vdes_status fail_too_many(vdes_error *error) {
    return vd_fail(error, VDES_ERROR_LIMIT, "a client shows at most %d poses", VD_MOST_POSES);
}

vdes_status vd_presence_read(vd_wire body, vd_presence *presence, vdes_error *error) {
    *presence = (vd_presence){.id = vd_wire_number(&body)};
    presence->name = vd_wire_text(&body);
    presence->items = body;
    if (vd_wire_rest(body).size > VD_LONGEST_PRESENCE) return fail_too_many(error);
    VD_TRY(check_name(presence->name, error));
    for (vd_frame item; vd_wire_frame(&body, &item);) {
        if (item.type != VD_FRAME_POSE) continue;
        vdes_pose pose;
        VD_TRY(check_name(read_pose(&item.body, &pose), error));
        item.body.failed |= vd_pose_check(&pose, "pose", NULL) != VDES_OK;
        VD_TRY(vd_wire_check(&item.body, error));
        if (++presence->pose_count > VD_MOST_POSES) return fail_too_many(error);
    }
    return vd_wire_check(&body, error);
}

size_t vd_presence_open(uint64_t id, const char *name, vd_text *out) {
    size_t start = vd_frame_open(out, VD_FRAME_PRESENCE);
    vd_put_number(out, id);
    vd_put_text(out, name);
    return start;
}

static vdes_status seat_peer(vd_company *company, vd_peer peer, vdes_error *error) {
    for (size_t i = 0; i < company->peers.count; i++) {
        if (company->peers.items[i].presence.id != peer.presence.id) continue;
        vd_free(company->context, company->peers.items[i].message);
        company->peers.items[i] = peer;
        return VDES_OK;
    }
    if (company->peers.count >= VD_MOST_CONNECTIONS)
        return vd_fail(error, VDES_ERROR_LIMIT, "there are more than %d peers", VD_MOST_CONNECTIONS);
    return vd_array_push(company->context, &company->peers, peer) ? VDES_OK : vd_fail_memory(error);
}

vdes_status vd_company_take_presence(vd_company *company, vd_wire body, vdes_error *error) {
    size_t size = vd_wire_rest(body).size;
    vd_peer peer = {.message = vd_duplicate_text(company->context, body.at, size)};
    if (!peer.message) return vd_fail_memory(error);
    vdes_status status = vd_presence_read(vd_wire_of(peer.message, size), &peer.presence, error);
    if (status == VDES_OK) status = seat_peer(company, peer, error);
    if (status != VDES_OK) vd_free(company->context, peer.message);
    return status;
}

static bool is_listed(vd_wire ids, uint64_t id) {
    while (ids.at < ids.end)
        if (vd_wire_number(&ids) == id) return true;
    return false;
}

void vd_company_take_roster(vd_company *company, vd_wire ids) {
    size_t kept = 0;
    for (size_t i = 0; i < company->peers.count; i++) {
        vd_peer peer = company->peers.items[i];
        if (is_listed(ids, peer.presence.id))
            company->peers.items[kept++] = peer;
        else
            vd_free(company->context, peer.message);
    }
    company->peers.count = kept;
}

uint32_t vd_company_pose_count(const vd_company *company) {
    uint32_t count = 0;
    for (size_t i = 0; i < company->peers.count; i++) count += company->peers.items[i].presence.pose_count;
    return count;
}

void vd_company_free(vd_company *company) {
    vd_company_take_roster(company, vd_wire_of(NULL, 0));
    vd_array_free(company->context, &company->peers);
    vd_text_free(&company->own_poses);
}

vdes_status vdes_client_get_peer(const vdes_client *client, uint32_t index, vdes_peer *peer, vdes_error *error) {
    VD_REQUIRE(client, error);
    VD_TRY(VD_RESULT_CHECK(vdes_peer, peer, error));
    if (index >= client->company.peers.count)
        return vd_fail(error, VDES_ERROR_ARGUMENT, "there are only %zu peers", client->company.peers.count);
    const vd_presence *presence = &client->company.peers.items[index].presence;
    vd_result_write(peer, &(vdes_peer){.id = presence->id, .name = presence->name}, sizeof(vdes_peer));
    return VDES_OK;
}

vdes_status vdes_client_get_pose(const vdes_client *client, uint32_t index, vdes_live_pose *pose, vdes_error *error) {
    VD_REQUIRE(client, error);
    VD_TRY(VD_RESULT_CHECK(vdes_live_pose, pose, error));
    const vd_company *company = &client->company;
    if (index >= vd_company_pose_count(company))
        return vd_fail(error, VDES_ERROR_ARGUMENT, "there are only %u poses", vd_company_pose_count(company));
    vdes_live_pose full = {0};
    while (index >= company->peers.items[full.peer].presence.pose_count)
        index -= company->peers.items[full.peer++].presence.pose_count;
    vd_wire items = company->peers.items[full.peer].presence.items;
    for (vd_frame item; !full.name && vd_wire_frame(&items, &item);)
        if (item.type == VD_FRAME_POSE && !index--) full.name = read_pose(&item.body, &full.pose);
    vd_result_write(pose, &full, sizeof full);
    return VDES_OK;
}

vdes_status vdes_client_show_pose(vdes_client *client, const char *name, const vdes_pose *pose, vdes_error *error) {
    VD_REQUIRE(client, error);
    VD_REQUIRE(name, error);
    VD_TRY(check_name(name, error));
    VD_TRY(vd_pose_check(pose, "pose", error));
    vd_text *poses = &client->company.own_poses;
    vd_wire items = vd_wire_of(poses->data, poses->size);
    size_t old_start = 0;
    size_t old_size = 0;
    uint32_t count = 0;
    for (vd_frame item; vd_wire_frame(&items, &item); count++) {
        if (strcmp(vd_wire_text(&item.body), name) != 0) continue;
        old_start = (size_t)(item.whole.data - poses->data);
        old_size = item.whole.size;
    }
    if (pose) {
        if (!old_size && count >= VD_MOST_POSES) return fail_too_many(error);
        size_t size = poses->size;
        size_t start = vd_frame_open(poses, VD_FRAME_POSE);
        vd_put_text(poses, name);
        for (int k = 0; k < 3; k++) vd_put_double(poses, pose->position[k]);
        for (int k = 0; k < 4; k++) vd_put_double(poses, pose->rotation[k]);
        vd_frame_close(poses, start);
        VD_TRY(vd_text_settle(poses, size, error));
    }
    if (old_size) {
        memmove(poses->data + old_start, poses->data + old_start + old_size, poses->size - old_start - old_size);
        vd_text_cut(poses, poses->size - old_size);
    }
    client->company.has_news |= pose || old_size;
    return VDES_OK;
}
