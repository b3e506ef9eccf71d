# shellcheck shell=bash
# Bash completion for covey, coveyd and covey-ros2. It reads their --help, so it always fits the installed release.

_covey_offer() {
    mapfile -t COMPREPLY < <(compgen -W "$2" -- "$1" | sort -u)
}

_covey() {
    local program=${1/#\~\//$HOME/} typed=$2 previous=$3 at=1 commands word help
    local words=()
    commands=$("$program" --help 2>/dev/null | sed -n '/^Commands:/,/^$/s/^  \([a-z][a-z0-9 -]*[a-z0-9]\)  *[A-Z].*/\1/p')
    while [[ $commands ]]; do
        if ((at == COMP_CWORD)); then
            _covey_offer "$typed" "$(cut -d' ' -f1 <<<"$commands") --help"
            return
        fi
        word=${COMP_WORDS[at++]}
        words+=("$word")
        commands=$(awk -v word="$word" '$1 == word && NF > 1 { print $2 }' <<<"$commands")
    done
    help=$("$program" "${words[@]}" --help 2>/dev/null)
    if [[ $typed == -* ]]; then
        _covey_offer "$typed" "$(awk '/^  --/ { print $1 }' <<<"$help") --help"
    elif [[ $previous == --* ]]; then # a flag's choices end its line; without any, bash offers files
        _covey_offer "$typed" "$(awk -v flag="$previous" '$1 == flag' <<<"$help" |
            sed -En 's/ \(default [^)]*\)$//; s/,//g; s/.*: ([a-z0-9 -]+)$/\1/p')"
    fi
}

complete -o default -F _covey covey coveyd covey-ros2
