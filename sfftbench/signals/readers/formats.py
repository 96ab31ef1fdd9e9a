"""Which format a file has, and which module reads it."""

import re
from pathlib import Path
from typing import get_args

from sfftbench.contract.errors import InputError

from .options import Format, RawFormat, ReadOptions, option

RAW_FORMATS = get_args(RawFormat)
MODULES = {"wav": "audio", "flac": "audio"} | dict.fromkeys(RAW_FORMATS, "raw")
SUFFIXES = {f".{name}": name for name in get_args(Format)} | {
    ".wave": "wav",
    ".rf64": "wav",
    ".w64": "wav",
    ".sigmf-meta": "sigmf",
    ".sigmf-data": "sigmf",
    ".cfile": "cf32",
    ".fc32": "cf32",
    # Universal Radio Hacker counts the bits of I and Q together.
    ".complex": "cf32",
    ".complex16s": "cs8",
    ".complex16u": "cu8",
    ".complex32s": "cs16",
    ".complex32u": "cu16",
    ".fc64": "cf64",
    ".sc16": "cs16",
    ".ci16": "cs16",
    ".sc8": "cs8",
    ".ci8": "cs8",
    ".txt": "text",
    ".csv": "text",
    ".tsv": "text",
}
SIGNATURES = {
    b"\x93NUMPY": "npy",
    b"MATLAB 5.0 MAT": "mat",
    b"MATLAB 7.3 MAT": "mat",
    b"RIFF": "wav",
    b"RIFX": "wav",
    b"RF64": "wav",
    b"BW64": "wav",
    b"riff\x2e\x91": "wav",
    b"fLaC": "flac",
}
AUDIO_SUFFIXES = (
    ".aif",
    ".aiff",
    ".aifc",
    ".au",
    ".snd",
    ".caf",
    ".ogg",
    ".oga",
    ".opus",
    ".mp3",
    ".sph",
    ".voc",
)
# Names that say more than their suffix: SigMF's compressed archives, and what Gqrx and SigDigger record.
ENDINGS = {r"\.sigmf\.(gz|xz|bz2|zip)": "sigmf", r"_(fc|float32_iq)\.raw": "cf32"}
HEAD_BYTES = 2**10
# Options that only some formats can honour. Ignoring one would hide a mistake.
ONLY_FOR = {"variable": ("npz", "mat"), "consecutive": ("text", "sigmf")} | dict.fromkeys(
    ("encoding", "decimal", "delimiter", "columns", "skip_lines"), ("text",)
)


def detect_format(path: Path, options: ReadOptions) -> str:
    """The format named by the user, else by the file's signature, else by its name; else text."""
    if path.is_dir():
        raise InputError(f"{path}: this is a folder; name a file in it")
    if not path.exists():
        raise InputError(f"{path}: there is no such file; check the path")
    if not path.is_file():
        raise InputError(f"{path}: this is a pipe or a device; save the signal to a file first")
    with path.open("rb") as stream:
        head = stream.read(HEAD_BYTES)
    if not head:
        raise InputError(f"{path}: the file is empty; save or copy it again")
    name = options.format or _guess(path, head)
    for field, formats in ONLY_FOR.items():
        if getattr(options, field) and name not in formats:
            raise InputError(
                f"{path}: {option(field)} is for {' and '.join(formats)} files, but this one is {name}; "
                "leave it out"
            )
    return name


def _guess(path: Path, head: bytes) -> str:
    endings = (name for ending, name in ENDINGS.items() if re.search(ending + "$", path.name.lower()))
    by_suffix = next(endings, None) or SUFFIXES.get(path.suffix.lower())
    if by_suffix in (*RAW_FORMATS, "sigmf"):  # raw samples can spell any signature
        return by_suffix
    by_signature = next((name for start, name in SIGNATURES.items() if head.startswith(start)), None)
    return by_signature or by_suffix or ("audio" if _is_audio(path, head) else "text")


def _is_audio(path: Path, head: bytes) -> bool:
    """Whether libsndfile knows a file whose name and signature we do not."""
    if path.suffix.lower() in AUDIO_SUFFIXES:
        return True
    # It would take the mark of UTF-16, and one in 2000 of any other first bytes, for a frame of MP3.
    if head.startswith(b"\xff") or (
        head.isascii() and b"\0" not in head and not head.startswith((b"NIST", b"PVF"))
    ):
        return False
    from .libsndfile import is_audio

    return is_audio(path)
