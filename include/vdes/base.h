/** @file
 * Status codes, errors, the context, progress and cancellation: what every other header builds on.
 *
 * These rules hold throughout the library.
 * - **Arguments** come in one order: the context or the object, inputs, options, progress, results, error. A call
 *   without a context uses that of its object.
 * - **Errors.** A fallible call returns a ::vdes_status and takes a ::vdes_error last, which may be NULL. A failed call
 *   changes nothing, unless stated. The library never prints, exits or aborts, not even for a NULL object.
 * - **Ownership.** What comes back through a `T **` is the caller's, to `destroy`, or to `release` where it counts
 *   references. A `const T **`, and any pointer in a result, is lent by the object that gave it. Inputs are copied or
 *   retained, unless stated.
 * - **Verbs.** `create` makes an object, and `get` fills in a struct. `read` takes bytes and `load` a file's name;
 *   `write` gives a ::vdes_buffer and `save` a file. A call without a verb returns its answer and cannot fail.
 * - **Structs** for options and results start with `struct_size`. Zero the struct and set that field to its `sizeof`;
 *   less is refused. Zero in any other field, or NULL for a whole option struct, means the default. Later versions add
 *   fields at the end, so initialise by name, and leave `reserved` alone. In an array that the caller fills, the first
 *   `struct_size` is also the stride.
 * - **Lists.** A `find` with a `capacity` sets `*count` to the number that there are, and writes as many as fit. With a
 *   `capacity` of zero the array may be NULL.
 * - **Constants** keep their values. Later versions may add more, so expect a kind or a bit that you do not know.
 * - **Threads.** Calls that take an object as `const` may run on it from many threads at once.
 * - **Angles** are in radians, except for the values of records and features, which are in degrees as in a model file.
 * - **Text** is UTF-8. Numbers are read and written with a decimal point under every locale.
 */
#ifndef VDES_BASE_H
#define VDES_BASE_H

#include <stdint.h>

/** Marks an exported function. */
#if defined(_WIN32) && defined(VDES_BUILDING)
#define VDES_API __declspec(dllexport)
#elif defined(__GNUC__) && !defined(_WIN32)
#define VDES_API __attribute__((visibility("default")))
#else
#define VDES_API
#endif

#define VDES_VERSION_MAJOR 1 /**< Also the number in the soname. */
#define VDES_VERSION_MINOR 0 /**< Changes where something is added. */
#define VDES_VERSION_PATCH 0 /**< Changes where something is corrected. */

/** The index that stands for no triangle, face or item. */
#define VDES_NO_INDEX UINT32_C(0xFFFFFFFF)

#ifdef __cplusplus
extern "C" {
#endif

/** The outcome of a call: ::VDES_OK or one of the `VDES_ERROR_` constants. */
typedef int32_t vdes_status;

/** Values of ::vdes_status. */
enum {
    VDES_OK = 0,                /**< The call did its work. */
    VDES_ERROR_ARGUMENT = 1,    /**< An argument is missing, out of range or not finite. */
    VDES_ERROR_MEMORY = 2,      /**< The allocator refused, or the context's memory limit was reached. */
    VDES_ERROR_CANCELLED = 3,   /**< The progress callback asked to stop. */
    VDES_ERROR_FORMAT = 4,      /**< The bytes or text are damaged or break their format's rules. */
    VDES_ERROR_UNSUPPORTED = 5, /**< The input is valid, but needs something that the library lacks. */
    VDES_ERROR_IO = 6,          /**< A file could not be read or written. */
    VDES_ERROR_LIMIT = 7,       /**< The input is past a stated limit on size, nesting or expansion. */
    VDES_ERROR_NOT_FOUND = 8,   /**< A name is unknown, or a handle is stale. */
    VDES_ERROR_GEOMETRY = 9,    /**< The shape cannot be built, such as a section that crosses itself. */
    VDES_ERROR_MODEL = 10       /**< The edit would leave the model invalid, such as with a cycle. */
};

/** What failed and where. The layout is fixed and needs no initialising; only a failed call writes to it. */
typedef struct vdes_error {
    vdes_status status; /**< The status that the call returned. */
    uint32_t line;      /**< Line in `file`, from 1; 0 where there is none. */
    uint32_t column;    /**< Column in that line, in characters from 1; 0 where there is none. */
    char file[500];     /**< The file at fault, or empty. */
    char message[1024]; /**< The place and the cause in one line, ready to show. */
} vdes_error;

/** Returns the version of the library that is running, such as "1.0.0". */
VDES_API const char *vdes_version_text(void);

/** Returns a few words for a status, such as "out of memory". */
VDES_API const char *vdes_status_text(vdes_status status);

/** Hears how far a long call has come: a short name for the stage, and a fraction of it from 0 to 1.
 * Returning non-zero cancels the call. It may be called from any thread, but never from two at once. */
typedef int32_t (*vdes_progress_fn)(void *user, const char *stage, double fraction);

/** Progress and cancellation for one long call. Every such call takes a pointer to this, which may be NULL. */
typedef struct vdes_progress {
    vdes_progress_fn report; /**< Called often, so it should be quick. */
    void *user;              /**< Passed to `report`. */
} vdes_progress;

/** Returns `size` bytes aligned as `malloc` aligns them, or NULL. Called from any thread. */
typedef void *(*vdes_allocate_fn)(void *user, uint64_t size);

/** Takes back a block with the size that it was allocated with. Called from any thread. */
typedef void (*vdes_deallocate_fn)(void *user, void *block, uint64_t size);

/** Hears a warning, such as a repair made to a mesh. Called from any thread. */
typedef void (*vdes_log_fn)(void *user, const char *message);

/** One item of parallel work. */
typedef void (*vdes_task_fn)(void *data, uint64_t index);

/** Runs `task(data, i)` for each `i` below `count`, in any order and on any threads, and returns when all are done.
 * A task may itself start such a loop. */
typedef void (*vdes_parallel_for_fn)(void *user, uint64_t count, vdes_task_fn task, void *data);

/** How a context allocates, logs and shares work. */
typedef struct vdes_context_options {
    uint32_t struct_size;              /**< `sizeof(vdes_context_options)`. */
    uint32_t thread_count;             /**< Threads of the built-in pool, the caller included. Default: every core. */
    uint64_t memory_limit;             /**< Most bytes to hold at once. Default: no limit. */
    vdes_allocate_fn allocate;         /**< Default: `malloc`. */
    vdes_deallocate_fn deallocate;     /**< Given together with `allocate`. */
    vdes_log_fn log;                   /**< Default: warnings are dropped. */
    vdes_parallel_for_fn parallel_for; /**< The host's own scheduler, in place of the built-in pool. */
    void *user;                        /**< Passed to each of the callbacks. */
} vdes_context_options;

/** The allocator, memory limit, log and threads that objects are made with.
 * NULL is a valid context: `malloc`, no limit, no log and the calling thread alone. */
typedef struct vdes_context vdes_context;

/** Makes a context. */
VDES_API vdes_status vdes_context_create(const vdes_context_options *options, vdes_context **context,
                                         vdes_error *error);

/** Stops the context's threads and frees it. Everything made with it must be gone by then. NULL is ignored. */
VDES_API void vdes_context_destroy(vdes_context *context);

/** Returns the bytes that the context and its objects hold now. */
VDES_API uint64_t vdes_context_memory_used(const vdes_context *context);

/** Bytes that the library made, such as a file's contents. */
typedef struct vdes_buffer vdes_buffer;

/** Returns the bytes. A zero byte follows them, so text can be used as a C string. */
VDES_API const char *vdes_buffer_data(const vdes_buffer *buffer);

/** Returns the number of bytes, without the final zero. */
VDES_API uint64_t vdes_buffer_size(const vdes_buffer *buffer);

/** Frees a buffer. NULL is ignored. */
VDES_API void vdes_buffer_destroy(vdes_buffer *buffer);

#ifdef __cplusplus
}
#endif
#endif
