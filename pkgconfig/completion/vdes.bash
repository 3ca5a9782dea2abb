# shellcheck shell=bash
# Completion for vdes in bash. Where the command offers nothing, the word is a file.
_vdes() {
    mapfile -t COMPREPLY < <("${1/#\~\//$HOME/}" --complete "${COMP_WORDS[@]:1:COMP_CWORD}" 2>/dev/null | cut -f 1)
}
complete -o default -F _vdes vdes
