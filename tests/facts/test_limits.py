import gzip
import subprocess
import sys
import tarfile
import zipfile

import pytest
from input_files import index, jar, lay_out, manifest, names, resource, tarred, zipped

from whywire.facts.errors import LimitError, WhywireError
from whywire.facts.limits import limit
from whywire.facts.loading import load_inventory

MIB = 1 << 20
CAPPED = """
import resource, sys
resource.setrlimit(resource.RLIMIT_AS, (200 << 20, 200 << 20))
resource.setrlimit(resource.RLIMIT_CPU, (20, 20))
from whywire.facts.errors import InputError
from whywire.facts.loading import load_inventory
try:
    load_inventory(sys.argv[1:])
except InputError as error:
    print(error)
"""


def nested_filter(depth):
    return manifest("a", f'Require-Capability: n;filter:="{"(!" * depth}(deep{depth}=b){")" * depth}"')


@pytest.mark.parametrize(
    ("name", "low", "files"),
    [
        ("manifest_bytes", 10, {"x.jar": jar()}),
        ("index_bytes", 10, {"x.xml.gz": gzip.compress(index(resource("a")).encode())}),
        ("archive_bytes", 10, {"x.zip": zipped({"a.jar": jar()})}),
        ("archive_bytes", 10, {"x.tgz": tarred({"a.jar": jar()}, "gz")}),
        ("unpacked_bytes", 10, {"x.zip": zipped({"a.jar": jar()})}),
        ("archive_members", 1, {"x.tar": tarred({"a.jar": jar(), "b": ""})}),
        ("archive_members", 1, {"x.zip": zipped({"a.jar": jar(), "b": ""})}),
        ("archive_depth", 2, {"x.zip": zipped({"y.zip": zipped({"a.jar": jar()})})}),
        ("referral_depth", 0, {"x.xml": index('<referral url="y.xml"/>'), "y.xml": index(resource("a"))}),
        ("filter_depth", 4, {"x.MF": nested_filter(5)}),
        ("xml_depth", 3, {"x.xml": index(resource("a"))}),
        ("manifest_lines", 1, {"x.MF": manifest()}),
        ("manifest_facts", 3, {"x.MF": manifest("a", "Export-Package: p;q;k=v")}),
    ],
)
def test_each_limit_says_how_to_raise_it(tmp_path, monkeypatch, name, low, files):
    path, variable = lay_out(tmp_path, files) / next(iter(files)), f"WHYWIRE_MAX_{name.upper()}"
    monkeypatch.setenv(variable, str(low))
    with pytest.raises(LimitError, match=rf"x\..* over the limit of {low}.*set {variable} to raise it"):
        load_inventory([path])
    monkeypatch.setenv(variable, "100_000")
    assert names(load_inventory([path])) == ["a"]


def test_a_limit_must_be_a_number(monkeypatch):
    monkeypatch.setenv("WHYWIRE_MAX_ROWS", "many")
    with pytest.raises(WhywireError, match="WHYWIRE_MAX_ROWS must be a whole number"):
        limit("rows")


def test_a_filter_too_deep_for_python_is_refused_whatever_the_limit(tmp_path, monkeypatch):
    monkeypatch.setenv("WHYWIRE_MAX_FILTER_DEPTH", "100000")
    with pytest.raises(LimitError, match="nested"):
        load_inventory([lay_out(tmp_path, {"a.MF": nested_filter(5000)})])


def claiming(member, size):
    """A zip whose one member says that it unpacks to `size` bytes."""
    data = bytearray(zipped({member: b" " * MIB}))
    record = data.rindex(b"PK\1\2")
    data[record + 24 : record + 28] = size.to_bytes(4, "little")
    return bytes(data)


def endless(start, filler):
    """A gzip file of 300 MiB: its parts may simply follow one another."""
    return gzip.compress(start) + gzip.compress(filler * MIB) * 300


def tar_header(kind, size):
    info = tarfile.TarInfo("a.jar")
    info.type, info.size = kind, size
    return info.tobuf(tarfile.GNU_FORMAT)


BOMBS = {
    "manifest.jar": (lambda: claiming("META-INF/MANIFEST.MF", 2000 * MIB), "MANIFEST_BYTES"),
    "understated.jar": (lambda: claiming("META-INF/MANIFEST.MF", 100), "damaged"),
    "nested.zip": (lambda: claiming("a.jar", 2000 * MIB), "ARCHIVE_BYTES"),
    "bzip2.zip": (lambda: zipped({"a.jar": b"\0" * MIB}, zipfile.ZIP_BZIP2), "other than deflate"),
    "index.xml.gz": (lambda: endless(b"<repository>", b" "), "INDEX_BYTES"),
    "member.tgz": (lambda: endless(tar_header(tarfile.REGTYPE, 300 * MIB), b"\0"), "ARCHIVE_BYTES"),
    "header.tgz": (lambda: endless(tar_header(tarfile.GNUTYPE_LONGNAME, 300 * MIB), b"a"), "header is too large"),
    "deep.xml": (lambda: "<repository>" + "<a>" * MIB, "XML_DEPTH"),
    "filter.MF": (lambda: nested_filter(MIB), "FILTER_DEPTH"),
    "product.MF": (
        lambda: manifest("a", "Export-Package: " + "p;" * 9000 + ";".join(f"k{n}=v" for n in range(9000))),
        "MANIFEST_FACTS",
    ),
    "clauses.MF": (lambda: manifest("a", "Export-Package: p" + ",p" * 7 * MIB), "MANIFEST_FACTS"),
    "lines.MF": (lambda: manifest("a", *["A:"] * 5 * MIB), "MANIFEST_LINES"),
    "spaces.MF": (
        lambda: manifest("a", f'Require-Capability: n;filter:="({" " * MIB}"', "Fragment-Host: ,"),
        "expected a name",
    ),
}


@pytest.mark.parametrize("name", BOMBS)
def test_a_bomb_is_refused_under_a_cap_on_memory_and_time(tmp_path, name):
    content, cause = BOMBS[name]
    path = lay_out(tmp_path, {name: content()}) / name
    done = subprocess.run([sys.executable, "-c", CAPPED, path], capture_output=True, text=True)
    assert (done.stderr, cause in done.stdout) == ("", True)
