# Sourced by the other scripts: finds what a machine lacks, and installs it where apt is there.
# shellcheck shell=bash disable=SC2034

BUILD_PACKAGES=(build-essential pkg-config libgstreamer1.0-dev libgstreamer-plugins-base1.0-dev)
PIPELINE_PACKAGES=(gstreamer1.0-tools gstreamer1.0-plugins-base gstreamer1.0-plugins-good)

# Whether what a Debian package provides is here, however it got here.
has() {
    case $1 in
        build-essential) command -v cc && command -v c++ ;;
        lilv-utils) command -v lv2apply ;;
        lv2-dev) command -v lv2_validate ;;
        sordi) command -v sord_validate ;;
        sndfile-programs) command -v sndfile-info ;;
        opus-tools) command -v opusdec ;;
        vorbis-tools) command -v ogginfo ;;
        libgstreamer1.0-dev) pkg-config --atleast-version=1.20 gstreamer-check-1.0 ;;
        libgstreamer-plugins-base1.0-dev) pkg-config --atleast-version=1.20 gstreamer-audio-1.0 ;;
        gcc-aarch64-linux-gnu) command -v aarch64-linux-gnu-gcc ;;
        libc6-dev-arm64-cross) test -e /usr/aarch64-linux-gnu/lib/libc.so ;;
        gcc-mingw-w64-x86-64) command -v x86_64-w64-mingw32-gcc ;;
        wine64) test -x /usr/lib/wine/wine64 || command -v wine64 ;;
        qemu-user) command -v qemu-aarch64 ;;
        rustc-web) dpkg-query -s rustc-web ;;
        rubberband-cli) command -v rubberband ;;
        libjack-jackd2-dev) pkg-config --exists jack ;;
        gstreamer1.0-tools) command -v gst-launch-1.0 ;;
        gstreamer1.0-plugins-base) gst-inspect-1.0 --exists audioconvert ;;
        gstreamer1.0-plugins-good) gst-inspect-1.0 --exists flacdec ;;
        gstreamer1.0-alsa) gst-inspect-1.0 --exists alsasink ;;
        sonic-pi-samples) test -d /usr/share/sonic-pi/samples ;;
        festvox-ru) test -d /usr/share/festival/voices/russian ;;
        fretsonfire-songs-*) test -d "/usr/share/games/fretsonfire/data/songs/${1##*-}" ;;
        jackd2) command -v jackd ;;
        # Newer Debian and Ubuntu have moved JACK's tools to a package of their own.
        jack-example-tools) command -v jack_lsp ;;
        pipewire-bin) command -v pipewire && command -v pw-metadata ;;
        pipewire-jack) command -v pw-jack ;;
        ninja-build) command -v ninja ;;
        time) test -x /usr/bin/time ;;
        python3-venv) /usr/bin/python3 -c 'import ensurepip' ;;
        python3-dev) command -v /usr/bin/python3-config ;;
        python3-pil) /usr/bin/python3 -c 'import PIL' ;;
        python3-*) /usr/bin/python3 -c "import ${1#python3-}" ;;
        gir1.2-gstreamer-1.0) /usr/bin/python3 -c 'import gi; gi.require_version("Gst", "1.0")' ;;
        *) command -v "$1" ;;
    esac > /dev/null 2>&1
}

# Usage: need PACKAGE...
need() {
    local package missing=() sudo=()
    if ! command -v cargo > /dev/null; then
        echo "Rust 1.92 or later is missing: install it with rustup." >&2
        exit 1
    fi
    for package; do
        has "$package" || missing+=("$package")
    done
    [ ${#missing[@]} -gt 0 ] || return 0
    if ! command -v apt-get > /dev/null; then
        echo "Please install your system's versions of these Debian packages: ${missing[*]}" >&2
        exit 1
    fi
    [ "$(id -u)" -eq 0 ] || sudo=(sudo)
    echo "Installing missing packages${sudo:+ with sudo}: ${missing[*]}" >&2
    "${sudo[@]}" apt-get update -qq >&2
    "${sudo[@]}" env DEBIAN_FRONTEND=noninteractive \
        apt-get install -y -qq --no-install-recommends "${missing[@]}" >&2
}

# Usage: use_venv NAME [OPTION...]
# Makes an environment in the build folder unless it is there. Its programs are then in $venv.
use_venv() {
    venv=${CARGO_TARGET_DIR:-$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)/target}/$1/bin
    [ -x "$venv/pip" ] || /usr/bin/python3 -m venv "${@:2}" "${venv%/bin}"
}

pip_install() { "$venv/pip" install --quiet --no-compile --disable-pip-version-check "$@" >&2; }

# Usage: need_python PACKAGE...
# Installs PyPI packages into the usual environment.
need_python() {
    need python3-venv
    use_venv venv
    pip_install "$@"
}

# Usage: need_torch PACKAGE...
# Like need_python, for an environment with torch and torchaudio. Debian's are a fraction of the size of PyPI's,
# and need Debian's NumPy.
need_torch() {
    need python3-venv python3-torchaudio
    use_venv venv-torch --system-site-packages
    pip_install "numpy==$(/usr/bin/python3 -c 'import numpy; print(numpy.__version__)')" "$@"
}

# Installs the web package's build tools, unless they are those of its lock file.
need_npm() {
    if ! node -e 'const [a, b] = process.versions.node.split("."); process.exit(+(100 * a + +b < 2019))' 2> /dev/null; then
        echo "Node 20.19 or later is missing: install it from nodejs.org, or with your system's packages." >&2
        exit 1
    fi
    cmp --silent web/package-lock.json web/node_modules/.installed && return
    npm --prefix web ci --no-audit --no-fund --loglevel=error >&2
    cp web/package-lock.json web/node_modules/.installed
}

# Usage: add_target TRIPLE
# Succeeds if cargo can build for that system, after rustup has had its try.
add_target() {
    [ -d "$(rustc --print target-libdir --target "$1")" ] || timeout 300 rustup target add "$1" >&2
}

# Makes sure that cargo can build WebAssembly. Where rustup cannot add that, conda-forge's Rust goes on the PATH.
need_wasm() {
    local triple=wasm32-unknown-unknown toolchain=${CARGO_TARGET_DIR:-$PWD/target}/wasm-toolchain
    if [ ! -d "$toolchain/lib/rustlib/$triple" ]; then
        add_target $triple && return
        if ! command -v micromamba > /dev/null; then
            echo "Rust cannot build for $triple here. Install it with: rustup target add $triple" >&2
            exit 1
        fi
        micromamba create --quiet --yes --prefix "$toolchain" --channel conda-forge rust=1.96 "rust-std-$triple=1.96" >&2
    fi
    PATH=$toolchain/bin:$PATH
}
