"""The shape of the source tree, and what `make install` and `make dist` make of it."""

import collections
import graphlib
import os
import re
import subprocess
import sys
import tarfile

import numpy as np
import pytest
import soundfile

from live import wait_until
from programs import BUILD, SOURCE

LAYERS = ["base", "os", "dsp", "yaml", "io", "generate", "analysis", "corpus", "mix", "runtime",
          "steering", "concat", "blocks", "engines", "control", "config"]
PRODUCT = ["lib", "daemon", "clients/texture", "clients/texturectl"]
PAGE = "clients/web"
LINUX_ONLY = re.compile(
    r'"/(proc|sys)/|<(linux/\w+|malloc|sys/(epoll|eventfd|signalfd|timerfd|inotify|prctl))\.h>|'
    r"\b(_SC_(AV)?PHYS_PAGES|MADV_\w+|O_TMPFILE)\b|"
    r"\b(getrandom|malloc_trim|mallopt|sched_[gs]etaffinity|gettid|pipe2|accept4|dup3|tdestroy|"
    r"syscall|ppoll|memfd_create|fallocate|(send|recv)mmsg|\w+_np)\(")


def includes(*folders):
    """Each (file, header) pair, both as paths from the top of the tree."""
    for folder in folders:
        for path in sorted((SOURCE / folder).rglob("*.[ch]")):
            for name in re.findall(r'^#include "(.+)"', path.read_text(), re.MULTILINE):
                header = f"lib/{name}" if (SOURCE / "lib" / name).exists() else name
                yield path.relative_to(SOURCE).parts, tuple(header.split("/"))


def output_of(*command, **options):
    return subprocess.run(command, check=True, stdout=subprocess.PIPE, **options).stdout


def test_a_folder_of_the_library_includes_only_those_above_it():
    pairs = [pair for pair in includes("lib") if pair[1] != ("lib", "textured.h")]
    assert len(pairs) > 100
    for file, header in pairs:
        assert header[0] == "lib", file
        assert LAYERS.index(header[1]) <= LAYERS.index(file[1]), (file, header)


def module_of(parts):
    """A .c/.h pair with its _internal.h, and any other .c that defines what they declare."""
    path = SOURCE.joinpath(*parts)
    if path.suffix == ".c" and not path.with_suffix(".h").exists():
        defined = set(re.findall(r"^(?!static)\w[^=(;\n]*?(\w+)(?:\(|(?:\[\w*\])? =)",
                                 path.read_text(), re.MULTILINE))

        def declared_in(header):
            code = re.sub(r"/\*.*?\*/", "", header.read_text(), flags=re.DOTALL)
            return len(defined & set(re.findall(r"\w+", code)))

        path = max([path.parent / name for name in sorted(os.listdir(path.parent))
                    if name.endswith(".h") and declared_in(path.parent / name)],
                   key=declared_in, default=path)
    return str(path.relative_to(SOURCE).with_suffix("")).removesuffix("_internal")


def imports():
    """The same pairs as includes() gives, for the page."""
    for path in sorted((SOURCE / "clients/web").rglob("*.js")):
        for name in re.findall(r'from "(.+)";', path.read_text()):
            imported = (path.parent / name).resolve().relative_to(SOURCE.resolve())
            yield path.relative_to(SOURCE).parts, imported.parts


def assert_one_way(pairs):
    order = graphlib.TopologicalSorter()
    for user, used in pairs:
        if user != used:
            order.add(user, used)
    assert len(list(order.static_order())) > 1  # or a CycleError names the circle


@pytest.mark.parametrize("folder", [f"lib/{layer}" for layer in LAYERS] + PRODUCT[1:])
def test_includes_run_one_way_between_modules(folder):
    pairs = list(includes(folder))
    modules = {parts: module_of(parts) for parts in set().union(*pairs)}
    assert_one_way((modules[file], modules[header]) for file, header in pairs)


@pytest.mark.parametrize("folder", [f"lib/{layer}" for layer in LAYERS] + PRODUCT[1:] + [PAGE])
def test_includes_run_one_way_between_subfolders(folder):
    """A folder's own files may both serve its subfolders and join them, as the daemon's do."""
    pairs = imports() if folder == PAGE else includes(folder)
    parted = [[os.path.commonpath(["/".join(file), "/".join(used)]), file, used]
              for file, used in pairs]
    assert_one_way([("", folder)] + [
        ("/".join(file[:depth]), "/".join(used[:depth])) for shared, file, used in parted
        if (depth := shared.count("/") + 2) < min(len(file), len(used))])


def test_no_folder_is_crowded():
    counts = collections.Counter(
        str(path.parent.relative_to(SOURCE)) for top in ("lib", "daemon", "clients")
        for path in (SOURCE / top).rglob("*.*") if path.suffix in (".c", ".h", ".js", ".css"))
    assert len(counts) > 20
    assert {folder: count for folder, count in counts.items() if count > 30} == {}


def test_calls_that_only_linux_has_are_in_lib_os_or_one_file_of_the_daemon():
    users = {str(path.relative_to(SOURCE)) for folder in PRODUCT
             for path in (SOURCE / folder).rglob("*.[ch]") if LINUX_ONLY.search(path.read_text())}
    assert {name for name in users if not name.startswith("lib/os/")} == {"daemon/linux.c"}


def test_engines_do_not_include_one_another():
    for file, header in includes("lib/engines"):
        if header[1] == "engines" and len(header) > 3:
            assert header[2] == file[2], (file, header)


def test_the_engines_folder_holds_the_contract_and_the_engines_alone():
    for path in (SOURCE / "lib/engines").iterdir():
        assert path.name in ("engine.h", "local.mk") or (path / f"{path.name}.c").exists()


def test_programs_include_neither_one_another_nor_the_servers_insides():
    for program in ("daemon", "clients/texture", "clients/texturectl"):
        for file, header in includes(program):
            assert header[0] == "lib" or "/".join(header).startswith(program + "/"), (file, header)
            assert not re.search(r"_internal|(server|audio)_state", header[-1]), (file, header)
            assert header[1] not in ("steering", "concat", "blocks"), (file, header)
            assert header[1] != "engines" or header[-1] == "offline.h", (file, header)


def test_the_library_never_prints_or_exits():
    symbols = output_of("nm", "-u", BUILD / "lib/.libs/libcore.a", text=True).split()
    assert "malloc" in symbols
    assert not {"printf", "puts", "perror", "stdout", "stderr", "exit", "abort"} & set(symbols)


def test_programs_build_and_run_against_the_installed_library(jack, tmp_path):
    output_of("make", "-s", "-C", BUILD, "install", f"DESTDIR={tmp_path}")
    libraries = next(tmp_path.rglob("libtextured.so")).parent
    environment = os.environ | {
        "PKG_CONFIG_PATH": str(libraries / "pkgconfig"),
        "PKG_CONFIG_SYSROOT_DIR": str(tmp_path),
        "LD_LIBRARY_PATH": str(libraries),
    }
    flags = output_of("pkg-config", "--cflags", "--libs", "textured", env=environment).split()
    output_of("cc", "-std=c11", "-Wall", "-Werror", SOURCE / "docs/examples/embed.c", *flags,
              "-o", tmp_path / "embed")
    soundfile.write(tmp_path / "noise.wav", np.random.default_rng(1).normal(0, 0.1, 240000), 48000)
    played = output_of(tmp_path / "embed", tmp_path / "noise.wav", env=environment)
    samples = np.frombuffer(played, np.float32)
    assert len(samples) == 60 * 48000
    assert samples.std() == pytest.approx(0.1, rel=0.02)

    output_of("cc", "-Wall", "-Werror", SOURCE / "docs/examples/live.c", *flags, "-ljack",
              "-o", tmp_path / "live")
    with subprocess.Popen([tmp_path / "live", tmp_path / "noise.wav"], env=environment, text=True,
                          stdin=subprocess.PIPE) as live:
        wait_until(lambda: "live:out" in jack.ports(), "the example's port")
        wait_until(lambda: jack.glimpse("live:out").std() > 0.08, "its sound")
        print("/voice/main/gain -20", file=live.stdin, flush=True)
        wait_until(lambda: 0.008 < jack.glimpse("live:out").std() < 0.012, "a lower gain")
    assert live.returncode == 0

    exported = output_of("nm", "-D", "--defined-only", libraries / "libtextured.so", text=True)
    declared = re.findall(r"^\w.*\b(tx_\w+)\(", (SOURCE / "lib/textured.h").read_text(), re.M)
    assert sorted(re.findall(r"tx_\w+", exported)) == sorted(declared)
    assert {page.name for page in tmp_path.rglob("man1/*")} == {
        "texture.1", "textured.1", "texturectl.1"}


def test_the_tarball_holds_everything_that_git_tracks(tmp_path):
    if not (SOURCE / ".git").exists():
        pytest.skip("this is not a git checkout")
    output_of("make", "-s", "-C", BUILD, "dist", f"distdir={tmp_path.name}")
    archive = BUILD / f"{tmp_path.name}.tar.gz"
    with tarfile.open(archive) as tar:
        packed = {name.partition("/")[2] for name in tar.getnames()}
    archive.unlink()
    tracked = output_of("git", "-C", SOURCE, "ls-files", "-z", text=True).split("\0")
    assert {name for name in tracked if not name.endswith(".gitignore")} - packed == set()


def anchors_of(page):
    headings = re.findall(r"^#+ (.+)", page.read_text(), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings}


def assert_links_lead_somewhere(pages):
    links = [(page, page.parent / name if name else page, anchor) for page in pages
             for name, anchor in re.findall(r"\]\(([^)#:]*)(?:#([^)]*))?\)", page.read_text())]
    assert any(anchor for _, _, anchor in links)
    for page, target, anchor in links:
        assert target.exists(), (page.name, target)
        assert not anchor or anchor in anchors_of(target), (page.name, target, anchor)


def test_links_in_the_manual_lead_somewhere():
    assert_links_lead_somewhere([SOURCE / "README.md", *(SOURCE / "docs").glob("*.md")])


def test_links_in_the_installed_manual_lead_somewhere(tmp_path):
    output_of("make", "-s", "-C", BUILD, "install-data", f"DESTDIR={tmp_path}")
    assert_links_lead_somewhere(next(tmp_path.rglob("README.md")).parent.glob("*.md"))


def test_each_benchmark_finds_what_it_imports():
    """The page's comes last, since it exits if selenium is missing."""
    folder = SOURCE / "tests/bench"
    names = [path.stem for path in folder.glob("*.py") if path.stem != "page"] + ["page"]
    subprocess.run([sys.executable, "-B", "-c", f"import {', '.join(names)}"], cwd=folder,
                   check=True)
