# shellcheck shell=bash
# What the other scripts share: installing Debian packages, and building out of tree.

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)

packages_of() {
    case $1 in
    build)
        echo gcc libc6-dev make autoconf automake libtool pkg-config libjack-jackd2-dev liblo-dev \
            libfftw3-dev libsndfile1-dev libsoxr-dev libyaml-dev libxxhash-dev \
            libebur128-dev libmpg123-dev libutf8proc-dev \
            libjansson-dev libcairo2-dev libwebsockets-dev libsystemd-dev libcmocka-dev \
            libasound2-dev fonts-dejavu-core
        ;;
    jack-tools)
        echo jack-example-tools
        ;;
    demo)
        echo jackd2
        ;;
    ffmpeg)
        echo ffmpeg
        ;;
    pipewire)
        echo pipewire-jack
        ;;
    test)
        echo jackd2 liblo-tools pipewire pipewire-bin pipewire-jack puredata-core chromium \
            chromium-driver chromium-sandbox systemd iproute2 curl parallel bash-completion \
            python3-pytest python3-numpy python3-scipy python3-soundfile python3-yaml \
            ffmpeg python3-selenium python3-websocket
        ;;
    lint)
        echo git clang clang-format clang-tidy libclang-rt-dev shellcheck flake8 eslint \
            node-typescript groff-base libaubio-dev
        ;;
    esac
}

# install_packages GROUP...: installs what is missing, without prompts, through sudo if not root.
install_packages() {
    if ! command -v dpkg-query >/dev/null; then
        echo "This is not Debian: see scripts/setup.sh for what has to be installed." >&2
        return
    fi
    local group package missing=() as_root=()
    for group in "$@"; do
        for package in $(packages_of "$group"); do
            dpkg-query -W -f '${Status}\n' "$package" 2>/dev/null | grep -q ' installed$' ||
                missing+=("$package")
        done
    done
    ((${#missing[@]})) || return 0

    echo "Installing these packages, which may take some minutes: ${missing[*]}"
    if ((EUID != 0)); then
        if ! command -v sudo >/dev/null; then
            echo "There is no sudo here. As root, run: apt-get install ${missing[*]}" >&2
            return 1
        fi
        as_root=(sudo)
    fi
    local apt=("${as_root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get -qq
        -o DPkg::Lock::Timeout=300)
    "${apt[@]}" update || echo "Going on with the package lists that are here." >&2
    "${apt[@]}" install -y --no-install-recommends "${missing[@]}" >/dev/null
}

# jack_lsp and its like come with jackd2 on Debian 12, and in a package of their own after that.
install_jack_tools() {
    command -v jack_lsp >/dev/null || install_packages jack-tools
}

# configure_tree NAME [CONFIGURE-ARGUMENT]...: sets up build/NAME, unless that is done already.
configure_tree() {
    local tree=$root/build/$1
    shift
    [[ -x $root/configure ]] || (cd "$root" && autoreconf --install 2>&1 | sed '/installing\|^libtoolize/d')
    [[ -f $tree/Makefile ]] || (mkdir -p "$tree" && cd "$tree" && ../../configure --quiet "$@")
}

# make_in NAME [MAKE-ARGUMENT]...
make_in() {
    make --silent --no-print-directory -j"$(nproc)" -C "$root/build/$1" "${@:2}"
}

# build_tree NAME [CONFIGURE-ARGUMENT]...: builds the library and the programs in build/NAME.
build_tree() {
    echo "Building in build/$1"
    configure_tree "$@"
    make_in "$1"
}
