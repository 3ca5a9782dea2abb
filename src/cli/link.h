/* A client of a shared model with its connection, which is made again whenever it is lost. */
#ifndef CLI_LINK_H
#define CLI_LINK_H

#include <vdes/sync.h>

#include "cli.h"

/* Whether it starts with `vdes://`. */
bool cli_is_shared(const char *model);

/* From VDES_TOKEN, or NULL. It is no option, since `ps` shows those to everyone. */
const char *cli_token(void);

/* Fills in the identity, name and token. It does not yet connect. */
bool cli_link_create(cli_run *run, const char *url, vdes_client_options options, cli_link **link);
void cli_link_destroy(cli_link *link);
vdes_client *cli_link_client(const cli_link *link);
vdes_client_info cli_link_info(const cli_link *link);

/* For a caller that polls by itself; -1 while there is no connection. */
int cli_link_socket(const cli_link *link);

/* Waits until the prototype shows the shared model. It makes one attempt. */
bool cli_link_join(cli_run *run, cli_link *link);

/* Sends the edits made here and brings in those of the others. It first waits up to `seconds` for news, or for
 * `other_fd`, which may be -1, to be readable. A lost connection is noted and no failure. Call it every few seconds at
 * least, with no transaction open. */
bool cli_link_pump(cli_run *run, cli_link *link, int other_fd, double seconds);

/* Waits until the server has judged each edit. Fails where it stays out of reach for five seconds. */
bool cli_link_drain(cli_run *run, cli_link *link);

/* Likewise, and fails too where an edit is refused or its record deleted. It uses up the losses. */
bool cli_link_flush(cli_run *run, cli_link *link);

/* The link whose prototype this is, among the run's models; or NULL. */
cli_link *cli_link_of(const cli_run *run, const vdes_prototype *model);

#endif
