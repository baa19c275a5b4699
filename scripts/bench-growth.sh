# shellcheck shell=bash
# The part of scripts/bench that slices each loop of kernels.Growth, and the same loop with ten times the turns.
# shellcheck disable=SC2154 # scripts/bench sets the variables.

# The JVM arguments of the program, and the turns of the shorter run.
growth=(-cp "$harness/workloads/target/classes" kernels.Growth)
growth_turns=20000

# It fails if time or memory has grown more than twelve times.
measure_growth() {
    local turns costs kinds=("$@") excessive=()
    install_missing time:time
    (($# > 0)) || read -ra kinds < <(java "${growth[@]}")
    echo '| Kind          |   Time | Memory | Bytes/turn |'
    echo '|---|--:|--:|--:|'
    for name in "${kinds[@]}"; do
        for turns in "$growth_turns" $((10 * growth_turns)); do
            quietly "${java[@]}" "$agent" "${growth[@]}" "$name" "$turns"
            # A quadratic slicer would take all the machine's memory.
            (
                ulimit -v $((8 << 20))
                command time -f '%e %M' -o "$scratch/$name.$turns" \
                    timeout 60 "$DDST_BUILD/ddst-slice" "$trace" --no-cache --format json > "$scratch/output" 2> "$scratch/errors"
            ) || true
        done
        if [[ $(json complete < "$scratch/output") != true ]]; then
            printf '| %-13s | no answer | | |\n' "$name"
            excessive+=("$name")
            continue
        fi
        read -ra costs < <(cat "$scratch/$name.$growth_turns" "$scratch/$name.$turns" | tr '\n' ' ' && echo)
        row "| %-13s | %5.1f× | %5.1f× | %10d |" "\"$name\", ${costs[2]} / ${costs[0]}, ${costs[3]} / ${costs[1]},
            (${costs[3]} - ${costs[1]}) * 1024 / ($turns - $growth_turns)"
        awk "BEGIN { exit !(${costs[2]} > 12 * ${costs[0]} || ${costs[3]} > 12 * ${costs[1]}) }" && excessive+=("$name")
    done
    ((${#excessive[@]} == 0)) || fail "these grow more than twelve times: ${excessive[*]}"
}
