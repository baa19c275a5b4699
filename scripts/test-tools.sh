# shellcheck shell=bash
# Installs the tools that the tests and the checks run. It is sourced from the repository's root, after common.sh.

# A test that misses one of these fails; none is left out.
set_up_test_tools() {
    local code=0
    install_missing dot:graphviz gradle:gradle zsh:zsh fish:fish script:bsdutils dpkg-shlibdeps:dpkg-dev || code=$?
    # The oldest release that ddst supports, and a current one.
    provide_jdk 17 || code=$?
    provide_jdk 25 || code=$?
    return "$code"
}

# Leaves ruff and mypy in target/python-tools/bin, at their pinned versions.
set_up_python_tools() {
    local tools=target/python-tools pinned=tests/generated/lint-requirements.txt
    cmp -s "$pinned" "$tools/installed.txt" && return
    install_missing python3:python3 || return
    python3 -c 'import ensurepip' 2> /dev/null || install_packages python3-venv || return
    step "Installing ruff and mypy in $tools"
    quietly python3 -m venv --clear "$tools" &&
        quietly "$tools/bin/pip" install -r "$pinned" &&
        cp "$pinned" "$tools/installed.txt"
}

# has_jdk VERSION says whether the tests will find a JDK of that release. tests/src/jdk.rs looks in the same places.
has_jdk() {
    local usual listed home
    usual=$(java -XshowSettings:properties -version 2>&1 | sed -n 's/^ *java\.home = //p')
    IFS=: read -ra listed <<< "${DDST_TEST_JDKS:-}"
    for home in "$usual" /usr/lib/jvm/* target/jdks/* "${listed[@]}"; do
        if [[ -x $home/bin/javac ]] && grep -qsE "^JAVA_VERSION=\"$1[^0-9]" "$home/release"; then
            return 0
        fi
    done
    return 1
}

# provide_jdk VERSION installs that release if it is missing: Debian's where there is one, or else conda-forge's.
provide_jdk() {
    local package=openjdk-$1-jdk-headless prefix=$PWD/target/conda/jdk-$1
    if has_jdk "$1"; then
        return 0
    elif apt-cache show "$package" 2> /dev/null | grep '^Package: ' > /dev/null; then
        install_packages "$package"
    elif command -v micromamba > /dev/null; then
        step "Installing JDK $1 in target/jdks"
        quietly micromamba create -y -p "$prefix" --override-channels -c conda-forge "openjdk=$1" &&
            mkdir -p target/jdks && ln -sfn "../conda/jdk-$1/lib/jvm" "target/jdks/$1"
    fi
    if ! has_jdk "$1"; then
        echo "error: the tests need JDK $1; name its home in DDST_TEST_JDKS, or install micromamba to fetch it" >&2
        return 1
    fi
}
