# Completes throng's commands, flags and built-in scenarios, from what throng itself prints.
_throng() {
    local throng=$1 word=$2 command=${COMP_WORDS[1]} choices=
    if ((COMP_CWORD == 1)); then
        choices=$("$throng" --help | sed -n 's/^  \([a-z]\+\) .*/\1/p')
    elif [[ $word == -* ]]; then
        choices=$("$throng" help "$command" 2>/dev/null | sed -n 's/^  \(--[a-z-]\+\).*/\1/p')
    elif [[ $3 != -* ]] && "$throng" help "$command" 2>/dev/null | grep -q '^Usage:.*SCENARIO'; then
        choices=$("$throng" scenarios 2>/dev/null | awk 'NR > 1 { print $1 }')
    fi
    mapfile -t COMPREPLY < <(compgen -W "$choices" -- "$word")
}
complete -o default -F _throng throng
