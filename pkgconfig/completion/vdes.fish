# Completion for vdes in fish. Where the command offers nothing, the word is a file.
function __vdes_offers
    set -l words (commandline --tokenize --cut-at-cursor --current-process)
    set -l typed (commandline --current-token)
    $words[1] --complete $words[2..] "$typed" 2>/dev/null | string match '*'
end
complete --command vdes --condition '__vdes_offers >/dev/null' --no-files --arguments '(__vdes_offers)'
