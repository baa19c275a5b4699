# shellcheck shell=bash
# The modes of scripts/bench that measure the agent. That script sources this file, and sets the variables that it reads.
# shellcheck disable=SC2154

boot_suite=(mvn -q -B -o -f "$harness/boot-loans/pom.xml" surefire:test)

prepare_boot_suite() {
    step "Building the Spring Boot suite"
    quietly mvn -q -B -f "$harness/boot-loans/pom.xml" test
}

# run_workload FILE WAY [JVM_OPTION...] runs the chosen workload and appends its wall time to FILE. WAY is plain, ddst, values
# or jacoco. The Spring Boot suite is recorded through `run`, and only the command within that is timed.
run_workload() {
    local file=$1 way=$2 options=("${@:3}") recorder=()
    [[ $way != jacoco ]] || options+=("$jacoco")
    [[ $way != @(ddst|values) ]] || rm -f "$scratch"/trace*
    if [[ $name != boot ]]; then
        [[ $way != ddst ]] || options+=("$agent")
        [[ $way != values ]] || options+=("$agent,values=on")
        seconds "$file" "${java[@]}" "${options[@]}" "${program[@]}"
        return
    fi
    [[ $way != ddst ]] || recorder=("$DDST_BUILD/ddst-slice" run --out "$trace" --no-values --)
    [[ $way != values ]] || recorder=("$DDST_BUILD/ddst-slice" run --out "$trace" --)
    # shellcheck disable=SC2016 # The inner shell expands these.
    quietly "${recorder[@]}" bash -c 'TIMEFORMAT=%R; { time "$@" 2>&1; } 2>> "$0"' "$file" \
        "${boot_suite[@]}" "-DargLine=${java[*]:1} ${options[*]}"
    : > "$scratch/output"
}

# lengthen SECONDS chooses the workload at a scale at which its plain run lasts that long. ajc and boot have no scale.
lengthen() {
    local scale=1 took
    while choose "$name" "$scale" && [[ $name != @(ajc|boot) ]]; do
        run_workload "$scratch/trial" plain
        took=$(tail -n 1 "$scratch/trial")
        # A tenth more than is needed, since times vary.
        [[ $(row %d "($took < 1.1 * $1)") == 1 ]] || return 0
        scale=$(row %d "1 + $scale * 1.25 * $1 / $took")
    done
}

# bytes_without_classes TRACE
bytes_without_classes() {
    "$DDST_BUILD/ddst-slice" dump "$1" --no-events |
        awk '$1 == "chunk" { if (kind != "Class") sum += $5 - offset; offset = $5 + 0; kind = $6 }
            END { printf "%.0f", sum }'
}

# bits_per_instruction [WAY] prints the size of the traces without their classes, in bits for each instruction. A build has
# a trace for each JVM. It is taken at the usual scale, since counting the instructions replays the run.
bits_per_instruction() {
    local file bytes=0 count=0
    choose "$name"
    run_workload "$scratch/trial" "${1:-ddst}"
    for file in "$scratch"/trace*.bin; do
        bytes=$((bytes + $(bytes_without_classes "$file"))) count=$((count + $(trace=$file instructions)))
    done
    row %.2f "8 * $bytes / $count"
}

measure_start() {
    local run
    for ((run = 0; run < 7 * runs; run++)); do
        seconds "$scratch/start.plain" java -cp "$harness/examples/target/classes" elevator.Main
        seconds "$scratch/start.agent" java "$agent" -cp "$harness/examples/target/classes" elevator.Main
    done
    row "A trivial program takes %.0f ms, and the agent adds %.2f times that." "1000 * $(median "$scratch/start.plain"),
        $(median "$scratch/start.agent") / $(median "$scratch/start.plain") - 1"
}

# time_ways WAY... times the chosen workload in each way, the first of which is plain, and checks that it prints the same.
time_ways() {
    local run way
    for ((run = 0; run < runs; run++)); do
        for way; do
            run_workload "$scratch/$name.$way" "$way"
            [[ $way != plain ]] || cp "$scratch/output" "$scratch/expected"
            cmp -s "$scratch/output" "$scratch/expected" || fail "$name behaves differently under $way"
        done
    done
}

against_plain() {
    row %f "$(median "$scratch/$name.$1") / $(median "$scratch/$name.plain")"
}

geometric_mean() {
    awk '{ sum += log($1) } END { print exp(sum / NR) }' "$1"
}

measure_recording() {
    [[ " $* " != *" boot "* ]] || prepare_boot_suite
    step "Recording, against the plain run (medians of $runs)"
    echo '| Workload  |   Plain |   ddst | JaCoCo | Bits/instruction |'
    echo '|---|--:|--:|--:|--:|'
    for name; do
        lengthen 3
        time_ways plain ddst jacoco
        against_plain ddst >> "$scratch/ddst.ratios"
        against_plain jacoco >> "$scratch/jacoco.ratios"
        row "| %-9s | %5.1f s | %5.1f× | %5.1f× | %16.2f |" "\"$name\", $(median "$scratch/$name.plain"),
            $(against_plain ddst), $(against_plain jacoco), $(bits_per_instruction)"
    done
    row "\\nThe geometric mean is %.2f× for ddst, and %.2f× for JaCoCo." \
        "$(geometric_mean "$scratch/ddst.ratios"), $(geometric_mean "$scratch/jacoco.ratios")"
    measure_start
}

measure_values() {
    local times sliced
    [[ " $* " != *" boot "* ]] || prepare_boot_suite
    echo '| Workload  | Recording | Bits/instruction | First slice |  Memory |'
    echo '|---|--:|--:|--:|--:|'
    for name; do
        times=$scratch/$name
        lengthen 3
        time_ways plain ddst values
        bits_per_instruction values > "$times.bits"
        sliced='           |        '
        if [[ $name != boot ]]; then
            slice "$times.bare" --no-cache --no-values
            slice "$times.shown" --no-cache
            sliced=$(row '%10.2f× | %6.2f×' "$(< "$times.shown") / $(< "$times.bare"),
                $(< "$times.shown.memory") / $(< "$times.bare.memory")")
        fi
        row "| %-9s | %8.2f× | %16.2f | $sliced |" "\"$name\", $(median "$times.values") / $(median "$times.ddst"), $(< "$times.bits")"
    done
}

# For tuning: the usual scale, and ddst alone.
measure_recording_quickly() {
    [[ " $* " != *" boot "* ]] || prepare_boot_suite
    echo '| Workload  |   Plain |   ddst |      Trace |'
    echo '|---|--:|--:|--:|'
    for name; do
        choose "$name"
        time_ways plain ddst
        row "| %-9s | %5.2f s | %5.1f× | %6.1f MiB |" "\"$name\", $(median "$scratch/$name.plain"),
            $(against_plain ddst), $(cat "$scratch"/trace*.bin | wc -c) / 2^20"
    done
}

# smallest_heap [JVM_OPTION...] prints the fewest MiB in which the chosen workload ends well within a minute.
# The JVM rounds a heap up to an even number.
smallest_heap() {
    local fails=2 works=512 size
    while ((works - fails > 2 && 16 * (works - fails) > works)); do
        size=$(row %d "2 * int(sqrt($fails * $works) / 2 + 0.5)")
        ((size > fails)) || size=$((fails + 2))
        if timeout -s KILL 60 java "-Xmx${size}m" -XX:+ExitOnOutOfMemoryError "$@" "${program[@]}" &> /dev/null; then
            works=$size
        else
            fails=$size
        fi
    done
    echo "$works"
}

measure_heaps() {
    local plain recorded
    echo '| Workload  |    Plain |     ddst | Ratio |'
    echo '|---|--:|--:|--:|'
    for name; do
        choose "$name"
        [[ $name != boot ]] || fail "the heap of the Spring Boot suite is not measured"
        plain=$(smallest_heap) recorded=$(smallest_heap "$agent")
        row "| %-9s | %4d MiB | %4d MiB | %4.2f× |" "\"$name\", $plain, $recorded, $recorded / $plain"
    done
}
