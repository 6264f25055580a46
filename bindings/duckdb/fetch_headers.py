"""Puts DuckDB's two C headers in a folder, from a pinned source package of DuckDB.

The package comes from the index that pip is set up to use. Where there is no pip, as in a build by
uv, it comes from the index that the environment names, or from PyPI. It is neither built nor run.
"""

from __future__ import annotations

import argparse
import contextlib
import hashlib
import html
import importlib.util
import io
import os
import re
import sys
import tarfile
import urllib.request
from pathlib import Path
from typing import Any
from urllib.parse import unquote, urljoin, urlsplit

# The last release whose headers declare the v1.2.0 interface and no later one.
RELEASE = "duckdb-1.2.2"
PACKAGE = f"{RELEASE}.tar.gz"
PACKAGE_SHA256 = "1e53555dece49201df08645dbfa4510c86440339889667702f936b7d28d39e43"
FOLDER_IN_PACKAGE = f"{RELEASE}/duckdb_build/src/include"
HEADER_SHA256 = {
    "duckdb.h": "0ee9d5f57be00e0965fa5f0d35a4bb32b8c634a286f3709c33a8cf76100582c2",
    "duckdb_extension.h": "a68c40dd6f7e299d003f10d10b6e7357057bba1fb68cdcbb8ae371528bb4131e",
}

INDEX_VARIABLES = ("UV_DEFAULT_INDEX", "UV_INDEX_URL", "PIP_INDEX_URL")
OFFLINE_VARIABLES = ("UV_OFFLINE", "PIP_NO_INDEX")
DEFAULT_INDEX = "https://pypi.org/simple"

# Without pip, the installer may have an index that this script cannot know of. Leaving the
# extension out would then give another package than pip does, so this status stops the build.
STATUS_WITHOUT_PIP = 3

Headers = dict[str, bytes]


def sha256(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()


def has_pip() -> bool:
    return importlib.util.find_spec("pip") is not None


def download_with_pip() -> bytes:
    # `pip download` would run the package's setup.py. Its finder and session do not, and still
    # follow the user's index, certificates, proxy and credentials.
    from pip._internal.commands import create_command

    command: Any = create_command("download")
    options, _ = command.parse_args(["--no-binary=duckdb", "--no-input"])
    with command._build_session(options) as session:
        finder = command._build_package_finder(options=options, session=session)
        for candidate in finder.find_all_candidates("duckdb"):
            if candidate.link.filename == PACKAGE:
                url = candidate.link.url_without_fragment
                response = session.get(url, headers={"Accept-Encoding": "identity"})
                response.raise_for_status()
                return bytes(response.content)
    raise LookupError("pip's package index cannot be reached, or does not offer it")


def open_index() -> tuple[str, urllib.request.OpenerDirector]:
    """The index's URL without its credentials, and an opener that gives them to that host alone."""
    for name in OFFLINE_VARIABLES:
        if os.environ.get(name, "").lower() in ("1", "true", "yes", "on"):
            raise LookupError(f"{name} is set")
    named = next(filter(None, map(os.environ.get, INDEX_VARIABLES)), DEFAULT_INDEX)
    index = urlsplit(re.sub(r"^[\w.-]+=", "", named))  # uv allows NAME=URL
    host = index.netloc.rpartition("@")[2]
    passwords = urllib.request.HTTPPasswordMgrWithPriorAuth()
    if index.username is not None:
        user, password = unquote(index.username), unquote(index.password or "")
        passwords.add_password(None, f"{index.scheme}://{host}/", user, password, True)
    opener = urllib.request.build_opener(urllib.request.HTTPBasicAuthHandler(passwords))
    return index._replace(netloc=host).geturl().rstrip("/"), opener


def download_without_pip() -> bytes:
    index, opener = open_index()
    with opener.open(f"{index}/duckdb/", timeout=60) as page:
        links = re.findall(r"""href=["']([^"'#]+)""", page.read().decode())
        urls = [urljoin(page.url, html.unescape(link)) for link in links]
    for url in urls:
        if urlsplit(url).path.endswith(f"/{PACKAGE}"):
            with opener.open(url, timeout=60) as response:
                return bytes(response.read())
    raise LookupError(f"{index} does not offer it")


def unpack(package: bytes) -> Headers:
    if sha256(package) != PACKAGE_SHA256:
        raise ValueError(f"its SHA-256 is {sha256(package)}, not {PACKAGE_SHA256}")
    headers = {}
    with tarfile.open(fileobj=io.BytesIO(package)) as archive:
        for name in HEADER_SHA256:
            member = archive.extractfile(f"{FOLDER_IN_PACKAGE}/{name}")
            assert member is not None
            headers[name] = member.read()
    return headers


def cache_folder() -> Path:
    base = os.environ.get("XDG_CACHE_HOME") or os.environ.get("LOCALAPPDATA")
    return Path(base or Path.home() / ".cache", "tornadohash", RELEASE)


def read_intact(folder: Path) -> Headers | None:
    try:
        headers = {name: (folder / name).read_bytes() for name in HEADER_SHA256}
    except OSError:
        return None
    intact = all(sha256(headers[name]) == digest for name, digest in HEADER_SHA256.items())
    return headers if intact else None


def write(folder: Path, headers: Headers) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    for name, text in headers.items():
        (folder / name).write_bytes(text)


def cached_or_downloaded() -> Headers:
    # A build needs no cache, and may have no home or a read-only one.
    with contextlib.suppress(RuntimeError):
        if headers := read_intact(cache_folder()):
            return headers
    headers = unpack(download_with_pip() if has_pip() else download_without_pip())
    with contextlib.suppress(RuntimeError, OSError):
        write(cache_folder(), headers)
    return headers


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    folder = parser.parse_args().folder
    try:
        if not read_intact(folder):
            write(folder, cached_or_downloaded())
    except Exception as error:
        message = f"could not get DuckDB's headers from {PACKAGE}: {error}"
        if has_pip():
            sys.exit(message)
        remedy = "Name an index in UV_DEFAULT_INDEX, or leave the extension out"
        print(f"{message}. {remedy} with -C cmake.define.TORNADO_BUILD_DUCKDB=OFF", file=sys.stderr)
        sys.exit(STATUS_WITHOUT_PIP)


if __name__ == "__main__":
    main()
