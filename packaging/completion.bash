# shellcheck shell=bash
# Bash completion for any wayside command. It asks the command itself, so it is never out of date.

_wayside_words() {
    local command=$1 word=$2 option=$3
    if [[ $option == --set ]]; then
        "$command" --print-config | sed -nE 's/^([^# ]+\.[^ ]+) = .*/\1=/p'
    elif [[ $word == -* ]]; then
        "$command" --help | sed -nE 's/^ +(-., )?(--[a-z0-9-]+).*/\2/p'
    elif [[ $option == --* ]]; then
        # The refusal of a wrong choice lists the right ones.
        "$command" --help "$option" '?' 2>&1 > /dev/null | sed -n 's/.* one of:\? //p' | tr -d ,
    elif [[ $COMP_CWORD == 1 ]]; then
        "$command" --help | sed -n '/KIND is one of$/,/\.$/s/^  //p' | tr -d ,.
    fi
}

_wayside() {
    mapfile -t COMPREPLY < <(compgen -W "$(_wayside_words "$@" 2> /dev/null)" -- "$2")
    [[ ${COMPREPLY[0]-} != *= ]] || compopt -o nospace 2> /dev/null
}

complete -o default -F _wayside @COMMANDS@
