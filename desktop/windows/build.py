"""Builds the Windows package: one folder, zipped, that needs no Python and no admin rights.

    python desktop/windows/build.py [--out DIR] [--no-zip]
    python desktop/windows/build.py --pin        choose the libraries' versions anew; needs uv

It runs on Linux or Windows, with micromamba and MinGW-w64's gcc on the PATH. See docs/install.md.
"""

import argparse
import importlib.metadata
import json
import os
import re
import shutil
import subprocess
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path

HERE = Path(__file__).resolve().parent
ROOT = HERE.parents[1]
NAME = "Scratch Workbench"
FOR_WINDOWS = ("--platform", "win_amd64", "--python-version", "3.11", "--only-binary=:all:")

# Never loaded by the program. Fewer files unpack sooner, and shorter paths stay under Windows's 260.
_UNUSED_OF_PYTHON = ("test", "idlelib", "tkinter", "turtledemo", "ensurepip", "lib2to3", "site-packages")
_UNUSED_OF_LIBRARIES = (
    "bin",
    "share",
    "PySide6/*.exe",
    "PySide6/*.pyi",
    "PySide6/qml",
    "PySide6/translations",
    "PySide6/resources",
    "PySide6/metatypes",
    "PySide6/include",
    "PySide6/typesystems",
    "PySide6/opengl32sw.dll",
    "PySide6/Qt*Qml*",
    "PySide6/Qt*Quick*",
    "PySide6/Qt*Labs*",
    "PySide6/Qt*Designer*",
    "PySide6/plugins/designer",
    "PySide6/plugins/qmltooling",
    "cv2/data/*.xml",
    "cv2/opencv_videoio_ffmpeg*.dll",
    "pyqtgraph/examples",
    "numpy/**/tests",
    "scipy/**/tests",
    "matplotlib/tests",
    "mpl_toolkits/**/tests",
    "h5py/tests",
)
_LICENCE_FILE = re.compile(r"licen[cs]e|copying|notice", re.IGNORECASE)


@dataclass(frozen=True)
class Part:
    name: str
    version: str
    licence: str
    source: str
    texts: list[Path]


def run(*command: object, folder: Path | None = None) -> None:
    subprocess.run([str(word) for word in command], check=True, cwd=folder)


def tool(*names: str) -> str:
    found = next(filter(None, map(shutil.which, names)), None)
    return found or sys.exit(f"{names[0]} is not on the PATH. See 'Building the package' in docs/install.md.")


def pin() -> None:
    with tempfile.TemporaryDirectory() as work:
        # Later versions of Qt need Windows's ICU library, which Wine lacks, so they could not be tested.
        (limits := Path(work, "limits.txt")).write_text("PySide6-Essentials<6.9\n")
        plain = ("--no-header", "--no-annotate", "--quiet", "--upgrade", "--constraint", limits)
        # bioread asks for these, but only its own commands and tests use them.
        spare = ("docopt", "pytest", "iniconfig", "pluggy", "pygments")
        target = ("--python-platform", "windows", "--python-version", "3.11")
        target += tuple(f"--no-emit-package={name}" for name in spare)
        run(
            tool("uv"),
            "pip",
            "compile",
            ROOT / "pyproject.toml",
            *plain,
            *target,
            "-o",
            HERE / "libraries.txt",
        )


def add_python(python: Path, work: Path) -> list[Part]:
    prefix = work / "conda"
    source = ("--platform", "win-64", "--override-channels", "-c", "conda-forge", "--no-deps")
    run(tool("micromamba"), "create", "-q", "-y", "-p", prefix, *source, "--file", HERE / "python.txt")
    shutil.copytree(
        prefix / "Lib", python / "Lib", ignore=shutil.ignore_patterns("__pycache__", *_UNUSED_OF_PYTHON)
    )
    shutil.copytree(prefix / "DLLs", python / "DLLs", ignore=shutil.ignore_patterns("*.pdb", "_t[ek]*"))
    # Beside python.exe, Windows finds the libraries without conda's activation.
    for file in (*prefix.glob("Library/bin/*.dll"), *prefix.glob("*.dll"), *prefix.glob("python*.exe")):
        shutil.copyfile(file, python / file.name)
    records = [json.loads(path.read_text("utf-8")) for path in sorted(prefix.glob("conda-meta/*.json"))]
    return [
        Part(
            each["name"],
            each["version"],
            each["license"],
            "conda-forge",
            [file for file in Path(each["link"]["source"], "info/licenses").rglob("*") if file.is_file()],
        )
        for each in records
        if each["files"]
    ]


def add_libraries(site: Path, work: Path) -> list[Part]:
    pip = (sys.executable, "-m", "pip", "--quiet", "--disable-pip-version-check")
    run(*pip, "wheel", "--no-deps", "-w", work / "wheel", ROOT)
    wanted = ("-r", HERE / "libraries.txt", *(work / "wheel").glob("*.whl"))
    run(*pip, "install", "--no-deps", "--no-compile", "--target", site, *FOR_WINDOWS, *wanted)
    for pattern in (*_UNUSED_OF_LIBRARIES, "*.dist-info/direct_url.json"):
        for path in list(site.glob(pattern)):
            shutil.rmtree(path) if path.is_dir() else path.unlink()
    return sorted(
        map(_library, importlib.metadata.distributions(path=[str(site)])), key=lambda p: p.name.lower()
    )


def _library(found: importlib.metadata.Distribution) -> Part:
    about = found.metadata
    classified = [
        line.split(" :: ")[-1] for line in about.get_all("Classifier", []) if line.startswith("License")
    ]
    stated = about.get("License", "")
    licence = about.get("License-Expression") or (stated if 0 < len(stated) < 90 else ", ".join(classified))
    files = [Path(str(file.locate())) for file in found.files or () if _LICENCE_FILE.search(file.as_posix())]
    links = [about.get("Home-page"), *(line.split(", ")[-1] for line in about.get_all("Project-URL", []))]
    texts = [file for file in files if file.is_file() and file.suffix != ".py"]
    return Part(about["Name"], about["Version"], licence, next(filter(None, links), ""), texts)


def add_licences(package: Path, parts: list[Part]) -> None:
    lines = [(HERE / "notices.txt").read_text("utf-8")]
    for part in parts:
        if not (part.licence or part.texts):
            sys.exit(f"{part.name} states no licence, so it cannot be passed on.")
        lines.append(
            f"{part.name} {part.version}: {part.licence or 'see its folder'}  {part.source}".rstrip()
        )
        for number, text in enumerate(part.texts, start=1):
            (folder := package / "licences" / part.name).mkdir(parents=True, exist_ok=True)
            shutil.copyfile(text, folder / f"{number} {text.stem}.txt")
    (package / "licences/README.txt").write_text("\n".join(lines) + "\n", "utf-8", newline="\r\n")


def add_launchers(package: Path, version: str, work: Path) -> None:
    on_windows = sys.platform == "win32"
    gcc = tool("x86_64-w64-mingw32-gcc", *["gcc"] * on_windows)
    windres = tool("x86_64-w64-mingw32-windres", *["windres"] * on_windows)
    numbers = ",".join([*re.findall(r"\d+", version), "0", "0", "0"][:4])
    run(windres, f"-DVERSION={numbers}", "launcher.rc", work / "resources.o", folder=HERE)
    for name, options in ((NAME, ("-mwindows", "-DWINDOWED")), ("workbench", ())):
        sources = (HERE / "launcher.c", work / "resources.o", "-lshlwapi")
        run(gcc, "-Os", "-s", "-municode", *options, *sources, "-o", package / f"{name}.exe")


def build(out: Path, *, zipped: bool) -> Path:
    package = out.resolve() / NAME
    shutil.rmtree(package, ignore_errors=True)
    package.mkdir(parents=True)
    with tempfile.TemporaryDirectory(dir=out) as folder:
        work = Path(folder).resolve()
        parts = add_python(package / "python", work)
        parts += add_libraries(package / "python/Lib/site-packages", work)
        version = next(part.version for part in parts if part.name == "scratch-workbench")
        add_licences(package, parts)
        add_launchers(package, version, work)
    if not zipped:
        return package
    return Path(
        shutil.make_archive(os.fspath(out / f"scratch-workbench-{version}-windows"), "zip", out, NAME)
    )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--out", type=Path, default=ROOT / "dist")
    parser.add_argument("--no-zip", action="store_true")
    parser.add_argument("--pin", action="store_true")
    arguments = parser.parse_args()
    if arguments.pin:
        pin()
    else:
        print(build(arguments.out, zipped=not arguments.no_zip))
