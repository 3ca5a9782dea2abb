/* What a server remembers beside the records: who wrote what, how far each client has come, and who lost what. */
#include <string.h>

#include "base/hash.h"
#include "sync/server.h"

enum {
    MOST_NOTICE_BYTES = 4 << 20
};

static uint64_t writer_key(uint64_t record, const char *key) {
    return vd_hash_combine(record, vd_span_hash(vd_span_of(key)));
}

const vd_writer *vd_register_writer(const vd_register *known, uint64_t record, const char *key) {
    uint32_t index = vd_map_get(&known->writer_indices, writer_key(record, key));
    return index == VDES_NO_INDEX ? NULL : &known->writers.items[index];
}

uint64_t vd_register_last_number(const vd_register *known, uint64_t identity) {
    uint32_t index = vd_map_get(&known->client_indices, identity);
    return index == VDES_NO_INDEX ? 0 : known->clients.items[index].number;
}

static bool note_writer(vd_register *known, vd_writer writer, bool for_good) {
    uint64_t key = writer_key(writer.record, writer.key);
    uint32_t index = vd_map_get(&known->writer_indices, key);
    if (index == VDES_NO_INDEX) {
        index = (uint32_t)known->writers.count;
        vd_writer blank = {writer.record, vd_arena_text(&known->keys, writer.key, strlen(writer.key)), 0, 0};
        if (!blank.key || !vd_array_push(known->context, &known->writers, blank) ||
            !vd_map_put(known->context, &known->writer_indices, key, index))
            return false;
    }
    writer.key = known->writers.items[index].key;
    if (for_good) known->writers.items[index] = writer;
    return true;
}

static bool note_client(vd_register *known, vd_known_client client, bool for_good) {
    uint32_t index = vd_map_get(&known->client_indices, client.identity);
    if (index == VDES_NO_INDEX) {
        index = (uint32_t)known->clients.count;
        if (!vd_array_push(known->context, &known->clients, (vd_known_client){client.identity, 0}) ||
            !vd_map_put(known->context, &known->client_indices, client.identity, index))
            return false;
    }
    if (for_good) known->clients.items[index] = client;
    return true;
}

static bool note_item(vd_register *known, const vd_entry *entry, vd_frame *item, bool for_good) {
    vd_wire *body = &item->body;
    vd_writer writer = {.author = entry->author, .sequence = entry->sequence};
    if (item->type == VD_FRAME_SET && entry->sequence) {
        vd_set_item set = vd_set_item_read(body);
        writer.record = set.record;
        writer.key = set.flags & VD_SET_RESPELLED ? NULL : set.key;
    } else if (item->type == VD_FRAME_SEAT && entry->sequence) {
        vd_seat_item seat = vd_seat_item_read(body);
        writer.record = seat.record;
        writer.key = seat.flags & VD_SEAT_RENAMED ? "" : NULL;
    } else if (item->type == VD_FRAME_WRITER) {
        writer.record = vd_wire_number(body);
        writer.key = vd_wire_text(body);
        writer.author = vd_wire_number(body);
        writer.sequence = vd_wire_number(body);
    } else if (item->type == VD_FRAME_CLIENT) {
        vd_known_client client = {.identity = vd_wire_number(body)};
        client.number = vd_wire_number(body);
        return note_client(known, client, for_good);
    } else if (item->type == VD_FRAME_NOTICE) {
        vd_text_bytes(&known->notices, item->whole.data, item->whole.size);
        return !known->notices.failed;
    }
    return !writer.key || note_writer(known, writer, for_good);
}

static bool note_entry(vd_register *known, vd_entry entry, bool for_good) {
    bool done = !entry.author || note_client(known, (vd_known_client){entry.author, entry.number}, for_good);
    for (vd_frame item; done && vd_wire_frame(&entry.items, &item);) done = note_item(known, &entry, &item, for_good);
    return done;
}

vdes_status vd_register_prepare(vd_register *known, vd_entry entry, vdes_error *error) {
    size_t size = known->notices.size;
    bool done = note_entry(known, entry, false);
    /* The text keeps its room. */
    known->notices.size = size;
    known->notices.failed = false;
    return done ? VDES_OK : vd_fail_memory(error);
}

void vd_register_take(vd_register *known, vd_entry entry) {
    note_entry(known, entry, true);
    if (known->notices.size <= MOST_NOTICE_BYTES) return;
    vd_wire rest = vd_wire_of(known->notices.data, known->notices.size);
    for (vd_frame oldest; vd_wire_rest(rest).size > MOST_NOTICE_BYTES / 2;) vd_wire_frame(&rest, &oldest);
    memmove(known->notices.data, rest.at, vd_wire_rest(rest).size);
    vd_text_cut(&known->notices, vd_wire_rest(rest).size);
}

static void write_client(vd_known_client client, vd_text *out) {
    size_t start = vd_frame_open(out, VD_FRAME_CLIENT);
    vd_put_number(out, client.identity);
    vd_put_number(out, client.number);
    vd_frame_close(out, start);
}

static void write_writer(const vd_writer *writer, vd_text *out) {
    size_t start = vd_frame_open(out, VD_FRAME_WRITER);
    vd_put_number(out, writer->record);
    vd_put_text(out, writer->key);
    vd_put_number(out, writer->author);
    vd_put_number(out, writer->sequence);
    vd_frame_close(out, start);
}

void vd_register_write(const vd_register *known, uint64_t client, vd_text *out) {
    vd_wire notices = vd_wire_of(known->notices.data, known->notices.size);
    for (vd_frame item; vd_wire_frame(&notices, &item);)
        if (!client || vd_notice_read(&item.body).client == client)
            vd_text_bytes(out, item.whole.data, item.whole.size);
    if (client) {
        write_client((vd_known_client){client, vd_register_last_number(known, client)}, out);
        return;
    }
    for (size_t i = 0; i < known->clients.count; i++)
        if (known->clients.items[i].number) write_client(known->clients.items[i], out);
    for (size_t i = 0; i < known->writers.count; i++)
        if (known->writers.items[i].author) write_writer(&known->writers.items[i], out);
}

void vd_register_free(vd_register *known) {
    vd_array_free(known->context, &known->writers);
    vd_array_free(known->context, &known->clients);
    vd_map_free(known->context, &known->writer_indices);
    vd_map_free(known->context, &known->client_indices);
    vd_arena_free(&known->keys);
    vd_text_free(&known->notices);
}
