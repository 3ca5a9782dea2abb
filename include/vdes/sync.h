/** @file
 * Editing one model together: the client and the server of the replication protocol.
 *
 * Neither does any I/O or reads a clock. The host carries the bytes over any ordered stream, cut anywhere, and gives
 * the time in seconds from any fixed start. Bytes that a call gives out are valid until the next call that takes the
 * client or server as other than `const`. docs/protocol.md describes them.
 */
#ifndef VDES_SYNC_H
#define VDES_SYNC_H

#include <vdes/prototype.h>

#ifdef __cplusplus
extern "C" {
#endif

/** @name The client
 * Edit the client's prototype with the calls of prototype.h, undo and redo included. Each committed transaction shows
 * at once, and travels when there is a connection.
 * @{ */

/** One replica of a shared model. */
typedef struct vdes_client vdes_client;

/** How a client is made. */
typedef struct vdes_client_options {
    uint32_t struct_size;          /**< `sizeof(vdes_client_options)`. */
    uint32_t reserved;             /**< Zero. */
    uint64_t identity;             /**< Random, and not zero: no two clients of a model may have the same. */
    const char *name;              /**< What the others see. Default: "guest". */
    const char *token;             /**< What the server demands. Default: none. */
    const vdes_resolver *resolver; /**< Gives a mesh file that an edit made here names and the shared model lacks. It
                                        is asked only for relative paths without `..`. Copied. Default: none. */
    const void *snapshot;   /**< From vdes_client_write_snapshot(), to go on from there under the identity of then. */
    uint64_t snapshot_size; /**< Its bytes. */
} vdes_client_options;

/** Makes a client without a connection. */
VDES_API vdes_status vdes_client_create(vdes_context *context, const vdes_client_options *options,
                                        const vdes_progress *progress, vdes_client **client, vdes_error *error);

/** Frees a client and its prototype. NULL is ignored. */
VDES_API void vdes_client_destroy(vdes_client *client);

/** Returns the model as it is here: what the server has confirmed, and the edits that are on their way. The client owns
 * it. */
VDES_API vdes_prototype *vdes_client_prototype(vdes_client *client);

/** Starts the protocol on a new connection. What the server has not confirmed is sent again, and counts once. */
VDES_API vdes_status vdes_client_connect(vdes_client *client, double now, vdes_error *error);

/** Tells the client that its connection is gone. Editing goes on. */
VDES_API void vdes_client_disconnect(vdes_client *client);

/** Takes bytes from the server. They show at the next vdes_client_update(). A failure ends the connection:
 * ::VDES_ERROR_IO where a later one may work, and ::VDES_ERROR_ARGUMENT where the server turns this client away. */
VDES_API vdes_status vdes_client_receive(vdes_client *client, const void *bytes, uint64_t size, vdes_error *error);

/** Queues the edits made here, and brings those of the others into the prototype unless a transaction is open there.
 * Call it after editing or receiving, and about once a second. ::VDES_ERROR_IO says that the server has been silent
 * for 30 seconds, and ends the connection; after any other failure, call it again. */
VDES_API vdes_status vdes_client_update(vdes_client *client, double now, const vdes_progress *progress,
                                        vdes_error *error);

/** Says that the edits which are not yet queued were made in view of an earlier vdes_client_info::sequence, as in a
 * file or dialogue that stayed open. Whoever has written the same keys since is then told of their loss. */
VDES_API void vdes_client_backdate(vdes_client *client, uint64_t sequence);

/** Returns the bytes that wait to be sent, and their number in `size`. */
VDES_API const void *vdes_client_output(const vdes_client *client, uint64_t *size);

/** Takes the first `size` of those bytes away, once they are sent. */
VDES_API void vdes_client_mark_sent(vdes_client *client, uint64_t size);

/** Gives all that the client knows, unconfirmed edits included, for vdes_client_options::snapshot. Store it after an
 * edit and before sending, and use it for one client at a time. It first queues the edits, which a failure keeps. */
VDES_API vdes_status vdes_client_write_snapshot(vdes_client *client, vdes_buffer **snapshot, vdes_error *error);

/** Values of vdes_client_info::state. */
enum {
    VDES_CLIENT_OFFLINE = 0, /**< There is no connection. */
    VDES_CLIENT_JOINING = 1, /**< The prototype does not yet show all that the server had when the connection began. */
    VDES_CLIENT_LIVE = 2     /**< It does. */
};

/** Where a client stands. */
typedef struct vdes_client_info {
    uint32_t struct_size;   /**< `sizeof(vdes_client_info)`. */
    int32_t state;          /**< One of the `VDES_CLIENT_` constants. */
    uint64_t sequence;      /**< The server's number of the last transaction that the prototype shows. */
    uint32_t pending_count; /**< Queued transactions that the server has neither stored nor refused. */
    uint32_t loss_count;    /**< For vdes_client_get_loss(). */
    uint32_t peer_count;    /**< For vdes_client_get_peer(). */
    uint32_t pose_count;    /**< For vdes_client_get_pose(). */
    uint32_t file_count;    /**< For vdes_client_get_file(). */
    uint32_t reserved;      /**< Zero. */
} vdes_client_info;

/** Reads the state and the counts. */
VDES_API vdes_status vdes_client_get_info(const vdes_client *client, vdes_client_info *info, vdes_error *error);

/** A mesh file that came with the model. */
typedef struct vdes_shared_file {
    uint32_t struct_size; /**< `sizeof(vdes_shared_file)`. */
    uint32_t reserved;    /**< Zero. */
    const char *name;     /**< A relative path without `..`. Someone else chose it, so take care where it leads. */
    const void *bytes;    /**< Its contents. */
    uint64_t size;        /**< Their number. */
} vdes_shared_file;

/** Reads one of the model's files. The prototype finds them by itself. */
VDES_API vdes_status vdes_client_get_file(const vdes_client *client, uint32_t index, vdes_shared_file *file,
                                          vdes_error *error);

/** Values of vdes_loss::cause. */
enum {
    VDES_LOSS_OVERWRITTEN = 1, /**< Someone who had not seen this edit wrote the same key or name after it. */
    VDES_LOSS_DELETED = 2,     /**< Someone deleted the record at the same time. */
    VDES_LOSS_REFUSED = 3      /**< The server refused the transaction, so each of its changes is a loss. */
};

/** An edit made here that did not stand. */
typedef struct vdes_loss {
    uint32_t struct_size; /**< `sizeof(vdes_loss)`. */
    int32_t cause;        /**< One of the `VDES_LOSS_` constants. */
    int32_t kind;         /**< One of the `VDES_CHANGE_` constants. */
    uint32_t reserved;    /**< Zero. */
    vdes_record record;   /**< The record that was edited. */
    const char *key;      /**< As vdes_change::key. */
    const char *value;    /**< As vdes_change::after: what was lost. */
    const char *message;  /**< All of this in one line, with who or why. */
} vdes_loss;

/** Reads a loss, oldest first. They are kept, in snapshots too, until vdes_client_clear_losses(). */
VDES_API vdes_status vdes_client_get_loss(const vdes_client *client, uint32_t index, vdes_loss *loss,
                                          vdes_error *error);

/** Forgets the losses. */
VDES_API void vdes_client_clear_losses(vdes_client *client);

/** Someone else who is connected. */
typedef struct vdes_peer {
    uint32_t struct_size; /**< `sizeof(vdes_peer)`. */
    uint32_t reserved;    /**< Zero. */
    uint64_t id;          /**< Of the connection; the server never gives it out twice while it runs. */
    const char *name;     /**< Their vdes_client_options::name. */
} vdes_peer;

/** Reads a peer. */
VDES_API vdes_status vdes_client_get_peer(const vdes_client *client, uint32_t index, vdes_peer *peer,
                                          vdes_error *error);

/** Shows the others where something is for the moment, such as an instance that is being dragged or a hand; NULL takes
 * it away. Only the latest pose travels, and none is stored. A client shows at most 1,024. */
VDES_API vdes_status vdes_client_show_pose(vdes_client *client, const char *name, const vdes_pose *pose,
                                           vdes_error *error);

/** A pose that a peer shows. */
typedef struct vdes_live_pose {
    uint32_t struct_size; /**< `sizeof(vdes_live_pose)`. */
    uint32_t peer;        /**< For vdes_client_get_peer(). */
    const char *name;     /**< What it is the pose of, such as vdes_instance::name. */
    vdes_pose pose;       /**< Where that is. */
} vdes_live_pose;

/** Reads a pose that a peer shows. */
VDES_API vdes_status vdes_client_get_pose(const vdes_client *client, uint32_t index, vdes_live_pose *pose,
                                          vdes_error *error);

/** @}
 * @name The server
 * Each round: give it what has arrived, store vdes_server_journal() and say so, then send each connection its output.
 * No client hears of a transaction before it is stored. The server checks records, and builds no solids.
 * @{ */

/** The keeper of a shared model, which puts all transactions in one order. */
typedef struct vdes_server vdes_server;

/** A client's connection to a server. Never zero. */
typedef uint64_t vdes_connection;

/** How a server is made. */
typedef struct vdes_server_options {
    uint32_t struct_size;   /**< `sizeof(vdes_server_options)`. */
    uint32_t reserved;      /**< Zero. */
    uint64_t identity;      /**< Of a new model: random, and not zero. A snapshot brings its own. */
    const char *token;      /**< What each client must give. Default: none. */
    double patience;        /**< Seconds for which a client may be silent or take no output. Default: 30. */
    const void *snapshot;   /**< The last one stored from vdes_server_write_snapshot(). Default: an empty model. */
    uint64_t snapshot_size; /**< Its bytes. */
    const void *journal;    /**< All that has been stored from vdes_server_journal() since. Older entries may lead. */
    uint64_t journal_size;  /**< Its bytes. */
} vdes_server_options;

/** Makes a server. The journal's last piece may be torn; damage anywhere else is an error. For a new model, store a
 * snapshot before the first connection. */
VDES_API vdes_status vdes_server_create(vdes_context *context, const vdes_server_options *options,
                                        const vdes_progress *progress, vdes_server **server, vdes_error *error);

/** Frees a server. NULL is ignored. */
VDES_API void vdes_server_destroy(vdes_server *server);

/** Where a server stands. */
typedef struct vdes_server_info {
    uint32_t struct_size;      /**< `sizeof(vdes_server_info)`. */
    uint32_t connection_count; /**< Those that are open. */
    uint64_t sequence;         /**< The number of the last transaction. */
    uint64_t sound_size;       /**< The bytes of vdes_server_options::journal that were whole. Cut the rest off. */
} vdes_server_info;

/** Reads the counts. */
VDES_API vdes_status vdes_server_get_info(const vdes_server *server, vdes_server_info *info, vdes_error *error);

/** Makes the records those of a model file, as one transaction, like vdes_prototype_read(). The mesh files that it
 * names are shared too: `resolver`, which may be NULL, is asked for them by relative paths without `..`.
 * `base` is the sequence that the file was written at, as for vdes_client_backdate(); zero is the latest. */
VDES_API vdes_status vdes_server_read(vdes_server *server, const char *name, const void *bytes, uint64_t size,
                                      uint64_t base, const vdes_resolver *resolver, const vdes_progress *progress,
                                      vdes_error *error);

/** Gives the model file, with ids, in the layout of the one last read. */
VDES_API vdes_status vdes_server_write(const vdes_server *server, vdes_buffer **file, vdes_error *error);

/** Opens a connection. There are at most 1,024. */
VDES_API vdes_status vdes_server_connect(vdes_server *server, double now, vdes_connection *connection,
                                         vdes_error *error);

/** Closes a connection. A stale one is ignored. */
VDES_API void vdes_server_disconnect(vdes_server *server, vdes_connection connection);

/** Takes bytes from a client. Where that fails, send what output there is without waiting, and disconnect. */
VDES_API vdes_status vdes_server_receive(vdes_server *server, vdes_connection connection, double now, const void *bytes,
                                         uint64_t size, vdes_error *error);

/** Gives the bytes that wait to be sent to a client. Call it for each connection about once a second at least: it
 * fails for a client that is silent or too slow. After any failure, disconnect the client. */
VDES_API vdes_status vdes_server_get_output(vdes_server *server, vdes_connection connection, double now,
                                            const void **bytes, uint64_t *size, vdes_error *error);

/** Takes the first `size` of those bytes away, once they are sent. */
VDES_API void vdes_server_mark_sent(vdes_server *server, vdes_connection connection, uint64_t size);

/** Returns the bytes to append to the journal, and their number in `size`. */
VDES_API const void *vdes_server_journal(vdes_server *server, uint64_t *size);

/** Says that what vdes_server_journal() has just given will survive a crash. */
VDES_API void vdes_server_mark_stored(vdes_server *server);

/** Gives the whole state. Once that is stored in place of the last snapshot, the journal may be emptied. */
VDES_API vdes_status vdes_server_write_snapshot(const vdes_server *server, vdes_buffer **snapshot, vdes_error *error);

/** Tells every client why the server stops, with a `reason` that may be NULL. Send the output, and destroy it. */
VDES_API void vdes_server_stop(vdes_server *server, const char *reason);

/** @}
 * @name Model files that are edited by hand
 * @{ */

/** Three versions of a model file. */
typedef struct vdes_file_versions {
    uint32_t struct_size;  /**< `sizeof(vdes_file_versions)`. */
    uint32_t reserved;     /**< Zero. */
    const char *name;      /**< For messages about `edited`; may be NULL. */
    const void *base;      /**< What the editor started from. */
    uint64_t base_size;    /**< Its bytes. */
    const void *edited;    /**< What the editor saved. */
    uint64_t edited_size;  /**< Its bytes. */
    const void *current;   /**< What the model has become in the meantime, with ids. */
    uint64_t current_size; /**< Its bytes. */
} vdes_file_versions;

/** Gives `edited` with the changes from `base` to `current`, key by key. Where both changed a key, `edited` stands. */
VDES_API vdes_status vdes_file_merge(vdes_context *context, const vdes_file_versions *versions,
                                     const vdes_progress *progress, vdes_buffer **merged, vdes_error *error);

/** @} */

#ifdef __cplusplus
}
#endif
#endif
