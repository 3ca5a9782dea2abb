#compdef vdes
# Completion for vdes in zsh. Where the command offers nothing, the word is a file.
local -a offers=(${(f)"$(${~words[1]} --complete "${(@)words[2,CURRENT]}" 2>/dev/null)"})
offers=("${(@)offers/$'\t'/:}")
_describe argument offers || _files
