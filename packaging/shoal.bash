# Bash completion for shoal. Options and studies come from the program itself.
# shellcheck shell=bash

_shoal() {
    local word=${COMP_WORDS[COMP_CWORD]} choices=
    if ((COMP_CWORD == 1)); then
        choices="$("$1" --help | awk '/^  [a-z]/ {print $1}') --help --version"
    elif [[ $word == -* ]]; then
        choices=$("$1" "${COMP_WORDS[1]}" --help 2> /dev/null | grep -oE -- '--[a-z-]+' | sort -u)
    elif [[ ${COMP_WORDS[1]} == describe && $3 != --plugin ]]; then
        choices=$("$1" studies | awk '{print $1}')
    fi
    mapfile -t COMPREPLY < <(compgen -W "$choices" -- "$word")
}
complete -o default -F _shoal shoal
