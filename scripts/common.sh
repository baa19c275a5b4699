# shellcheck shell=bash
# What the scripts share. They source it from the repository's root.

step() {
    if [[ -t 2 && -z ${NO_COLOR:-} ]]; then
        printf '\033[1m==> %s\033[0m\n' "$*" >&2
    else
        printf '==> %s\n' "$*" >&2
    fi
}

# Runs a command, and shows what it printed only if it fails.
quietly() {
    local output code=0
    output=$("$@" 2>&1) || code=$?
    if ((code != 0)); then
        printf '%s\nerror: this failed: %s\n' "$output" "$*" >&2
    fi
    return "$code"
}

# install_packages PACKAGE... installs Debian's packages.
install_packages() {
    local as_root=(env DEBIAN_FRONTEND=noninteractive)
    if ! command -v apt-get > /dev/null; then
        echo "error: these are missing, and there is no apt-get to install them: $*" >&2
        return 1
    fi
    step "Installing $*"
    ((EUID == 0)) || as_root=(sudo "${as_root[@]}")
    quietly "${as_root[@]}" apt-get update &&
        quietly "${as_root[@]}" apt-get install -y --no-install-recommends "$@"
}

# install_missing COMMAND:PACKAGE... installs Debian's package for each command that is not on the path.
install_missing() {
    local need missing=()
    for need; do
        command -v "${need%:*}" > /dev/null || missing+=("${need#*:}")
    done
    ((${#missing[@]} == 0)) || install_packages "${missing[@]}"
}

# What checks and drives the explorer's page. CHROMIUM may name a browser that is already there.
set_up_page_tools() {
    install_missing npm:npm "${CHROMIUM:-chromium}:chromium" || return
    command -v firefox > /dev/null || install_missing "${FIREFOX:-firefox-esr}:firefox-esr" || return
    [[ slicer/page/node_modules/.package-lock.json -nt slicer/page/package-lock.json ]] ||
        quietly npm --prefix slicer/page ci --ignore-scripts --no-audit --no-fund
}

# build [COMMAND] builds the agent, the slicer and the Java harness, and sets DDST_BUILD to the folder of the first two.
# The command follows the harness.
# shellcheck disable=SC2120 # Most scripts have none.
build() {
    local tool maven code=0
    for tool in cargo java javac mvn; do
        if ! command -v "$tool" > /dev/null; then
            echo "error: $tool is not on the path; ddst needs Rust, a JDK (17 or later) and Maven" >&2
            return 1
        fi
    done
    step "Building the agent, the slicer and the Java harness (a few minutes, the first time)"
    # Maven mostly waits for downloads, and the last crate leaves a core idle.
    (quietly mvn -q -B -f java-harness/pom.xml package && "${@:-true}") &
    maven=$!
    quietly cargo build --release || code=$?
    wait "$maven" || code=$?
    DDST_BUILD=${CARGO_TARGET_DIR:-target}/release
    export DDST_BUILD
    return "$code"
}

# fetch GROUP ARTIFACT VERSION FOLDER [CLASSIFIER] leaves FOLDER/ARTIFACT.jar, or FOLDER/ARTIFACT-CLASSIFIER.jar.
fetch() {
    [[ -f $4/$2${5:+-$5}.jar ]] && return
    step "Fetching $2 $3"
    quietly mvn -q -B org.apache.maven.plugins:maven-dependency-plugin:3.8.1:copy \
        "-Dartifact=$1:$2:$3${5:+:jar:$5}" -Dmdep.stripVersion "-DoutputDirectory=$PWD/$4"
}
