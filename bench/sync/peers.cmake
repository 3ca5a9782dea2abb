# The server is the real command.
add_dependencies(vdes-bench vdes_cli)
