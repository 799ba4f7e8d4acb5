"""Printing and then parsing gives the same, and any input gives a value or our own error. fuzz.py runs these longer."""

import gzip
import tempfile
from contextlib import suppress
from pathlib import Path
from xml.sax.saxutils import quoteattr

from equinox_states import state
from hypothesis import given
from hypothesis import strategies as st
from input_files import HERE, index, jar, lay_out, manifest, meaning, resource, tarred, zipped
from workbooks import PARTS

import whywire
from whywire.facts.errors import InputError
from whywire.facts.fact_tables.columns import parameters_text, parse_parameters
from whywire.facts.fact_tables.spreadsheets import from_cell, to_cell
from whywire.facts.fact_tables.user_tables import read_user_tables
from whywire.facts.filter import Filter, parse_filter
from whywire.facts.indexes.index import parse_index
from whywire.facts.io.decoding import Document, decode
from whywire.facts.io.markup import parse_xml
from whywire.facts.loading import load_inventory
from whywire.facts.manifests.attributes import type_and_text, typed_value
from whywire.facts.manifests.clauses import parse_clauses
from whywire.facts.manifests.headers import parse_headers
from whywire.facts.version import Version, VersionRange, parse_range, parse_version
from whywire.reports.fact_tables.writing import fact_files

SYNTAX = "ab1.,;:=\"'\\ ()[]*&|!<>~@-é€"
words = st.text("abc.-_1", min_size=1, max_size=5)
texts = st.text(SYNTAX, max_size=10)
numbers = st.integers(0, 3) | st.integers(0, 2**31 - 1)
versions = st.builds(Version, numbers, numbers, numbers, st.text("aZ1_-", max_size=3))
ranges = versions.map(VersionRange) | st.builds(VersionRange, versions, versions, st.booleans(), st.booleans())
scalars = [texts, versions, st.integers(-(2**63), 2**63 - 1), st.floats(allow_nan=False)]
values = st.one_of(*scalars, *(st.lists(scalar, max_size=3) for scalar in scalars))
comparisons = st.tuples(st.sampled_from(["=", "~=", ">=", "<="]), words, st.tuples(texts.filter(bool)))
substrings = st.tuples(st.just("="), words, st.lists(texts, min_size=2, max_size=3).map(tuple))
filters = st.recursive(
    (comparisons | substrings).map(lambda fields: Filter(*fields)),
    lambda inner: (
        inner.map(lambda operand: Filter("!", operands=(operand,)))
        | st.builds(
            lambda both, operands: Filter("&" if both else "|", operands=tuple(operands)),
            st.booleans(),
            st.lists(inner, min_size=1, max_size=3),
        )
    ),
    max_leaves=6,
)

HEADERS = (
    "Bundle-Version: 1.2.3.q",
    'Import-Package: p;q;version="[1,2)";resolution:=optional,\n r;k=v',
    'Export-Package: p;version=1;uses:="q,r";mandatory:=k;k=é',
    'Require-Bundle: b;bundle-version="(1,2]";visibility:=reexport',
    r'Provide-Capability: n;n:List<String>="a\,b,c";v:Version=1;l:Long=2;d:Double=1.5',
    'Require-Capability: n;filter:="(&(n=a*)(!(v>=2)))"',
    'Bundle-NativeCode: a.so;osname=Linux;osversion=1;selection-filter="(a=b)",*',
    "Bundle-RequiredExecutionEnvironment: J2SE-1.5,CDC-1.0/Foundation-1.0",
    "Fragment-Host: h",
)
MANIFEST = manifest("a;singleton:=true", *HEADERS).encode()
INDEX = (
    b'<?xml version="1.0" encoding="ISO-8859-1"?>'
    + index(
        '<referral url="i.xml" depth="2"/>',
        resource(
            "a",
            '<capability namespace="osgi.wiring.package"><attribute name="osgi.wiring.package" value="p"/>',
            '<attribute name="version" value="1,2" type="List&lt;Version&gt;"/></capability>',
            '<requirement namespace="osgi.wiring.host"><directive name="filter" value="(osgi.wiring.host=h)"/>',
            "</requirement>",
        ),
    ).encode()
)
SAMPLES = {
    "a.MF": MANIFEST,
    "wide.MF": MANIFEST.decode().encode("utf-16"),
    "i.xml": INDEX,
    "i.xml.gz": gzip.compress(INDEX, mtime=0),
    "a.jar": jar("a", *HEADERS),
    "a.zip": zipped({"a.jar": jar(), "b/META-INF/MANIFEST.MF": MANIFEST}, method=0),
    "a.tar": tarred({"é.jar": jar()})[:3072],
}


@st.composite
def damaged(draw, data):
    for _ in range(draw(st.integers(1, 3))):
        start = draw(st.integers(0, len(data)))
        patch = draw(st.binary(max_size=4) | st.text(SYNTAX + "\n\t", max_size=3).map(str.encode))
        data = data[:start] + patch + data[start + draw(st.sampled_from([len(patch), 0, 1, 9])) :]
    return data


def quoted(text):
    return '"' + text.replace("\\", "\\\\").replace('"', '\\"') + '"'


def loaded(files, named=""):
    with tempfile.TemporaryDirectory() as folder:
        return load_inventory([lay_out(Path(folder), files) / named])


def outcome(files, named=""):
    """The inventory, or None for a refusal, which must name a file."""
    try:
        return loaded(files, named)
    except InputError as error:
        refusal = str(error)
    assert tempfile.gettempdir() in refusal
    return None


@given(versions, ranges)
def test_versions_and_ranges_print_and_parse(version, range_):
    assert (parse_version(str(version)), parse_range(str(range_))) == (version, range_)


@given(ranges, versions)
def test_a_range_and_its_filter_agree(range_, other):
    test = parse_filter(f"(&{range_.filter_terms('v')})")
    for version in (other, range_.low, range_.high or other):
        assert test.matches({"v": version}) == range_.includes(version)


@given(filters)
def test_filters_print_and_parse(test):
    assert parse_filter(str(test)) == test


@given(st.text(SYNTAX, max_size=20).map("({})".format) | st.text(), values)
def test_any_text_is_refused_or_prints_as_what_it_means(text, value):
    with suppress(InputError):
        test = parse_filter(text)
        offered = dict.fromkeys(test.attributes(), value)
        assert test.matches(offered) == parse_filter(str(test)).matches(offered)
    for parse in (parse_version, parse_range):
        with suppress(InputError):
            assert str(parse(text)).isascii()


@given(st.dictionaries(texts, values, max_size=3))
def test_typed_attributes_print_and_parse(attributes):
    assert {name: typed_value(*type_and_text(value)) for name, value in attributes.items()} == attributes
    assert parse_parameters(parameters_text(attributes)) == attributes


@given(st.text() | texts)
def test_a_cell_is_no_formula_and_loses_nothing(text):
    assert from_cell(to_cell(text)) == text
    assert not to_cell(text).startswith(("=", "+", "-", "@", "\t", "\r"))


parameters = st.lists(st.tuples(words, texts), max_size=2)


@given(
    st.lists(st.tuples(st.lists(words, min_size=1, max_size=2), parameters, parameters), min_size=1, max_size=3),
    st.integers(4, 72),
    st.sampled_from([b"\n", b"\r\n", b"\r"]),
)
def test_clauses_print_fold_and_parse(clauses, width, newline):
    written = ",".join(
        ";".join([*paths, *(f"{k}={quoted(v)}" for k, v in attributes), *(f"{k}:={quoted(v)}" for k, v in directives)])
        for paths, attributes, directives in clauses
    )
    line = f"H: {written}".encode()
    folded = (newline + b" ").join(line[start : start + width] for start in range(0, len(line), width)) + newline
    parsed = parse_clauses(parse_headers(decode(folded, HERE), HERE)["h"], HERE)
    assert [(clause.paths, clause.attributes, clause.directives) for clause in parsed] == clauses


@given(st.dictionaries(texts, values, max_size=3))
def test_an_index_prints_and_parses(attributes):
    written = "".join(
        "<attribute name={} type={} value={}/>".format(*map(quoteattr, (name, *type_and_text(value))))
        for name, value in attributes.items()
    )
    text = index(resource("a", f'<capability namespace="n">{written}</capability>'))
    assert parse_index(Document(text, HERE)).bundles[0].capabilities[1].attributes == attributes


@given(st.binary() | damaged(INDEX))
def test_any_bytes_are_refused_or_become_clean_text(data):
    with suppress(InputError):
        text = decode(data, HERE)
        assert not set(text.encode()) & set(b"\r\0")
        assert parse_xml(Document(text, HERE)).name


@given(st.sampled_from(list(SAMPLES)), st.data())
def test_a_damaged_file_is_refused_or_its_bundles_survive_the_tables(name, data):
    if inventory := outcome({name: data.draw(damaged(SAMPLES[name]) | st.binary())}, name):
        small = inventory._replace(system_bundle=inventory.system_bundle._replace(capabilities=()))
        again = loaded(dict(fact_files(small)))
        assert list(map(meaning, again.bundles[1:])) == list(map(meaning, inventory.bundles[1:]))


SAVED = [
    manifest("a", *HEADERS[:6]),
    manifest("b", "Export-Package: p;version=1.5"),
    manifest("c", "DynamicImport-Package: *"),
]
STATES = [state(SAVED, [1, 2, 3], [(1, "p", 2), (3, "p", 2)], *versions) for versions in ((3, 1), (6, 3))]


@st.composite
def flipped(draw, data):
    """Most changes of length only make a binary file end too soon, so these keep it."""
    changed = bytearray(data)
    for _ in range(draw(st.integers(1, 2))):
        changed[-draw(st.integers(1, 250) | st.integers(1, len(data)))] = draw(st.integers(0, 40) | st.integers(0, 255))
    return bytes(changed)


@given(st.sampled_from(STATES).flatmap(lambda data: flipped(data) | damaged(data)))
def test_a_damaged_saved_state_is_refused_or_can_be_verified(data):
    with tempfile.TemporaryDirectory() as folder:
        path = lay_out(Path(folder), {"framework.info.1": data}) / "framework.info.1"
        with suppress(InputError):
            repository = whywire.load(path)
            assert str(repository.resolve())
            assert str(repository.verify(path))


INSTALLATION = {
    "karaf/etc/config.properties": b"karaf=\n${includes}=a.properties\norg.osgi.framework.system.packages=p,${a${b}}",
    "karaf/etc/a.properties": b'b=${c:-1}\na1=q;version="1"\nkaraf.framework.felix=mvn:g/a/1\n',
    "karaf/data/cache/bundle1/bundle.info": b"1\nfile:a.jar\n32\n1\n0\n0\n",
    "karaf/data/cache/bundle1/version0.0/revision.location": b"reference:file:../../eclipse/plugins/a_1.0.jar",
    "eclipse/eclipse.ini": b"-vm\njdk-11/bin\n-os\nwin32\n-vmargs\n-Dosgi.requiredJavaVersion=21\n",
    "eclipse/configuration/config.ini": b"osgi.framework=file\\:plugins/o_1.0.jar\nosgi.bundles=a@1:start,b_2.0.jar\n",
    "eclipse/configuration/org.eclipse.equinox.simpleconfigurator/bundles.info": b"a,1.0,plugins/a_1.0.jar,4,true\n",
    "console.txt": b"g! headers\nA (0)\n--\nBundle-SymbolicName = a\nExport-Package = \n\tp;\n\t\tversion=1,\n\tq\n",
}


@given(st.sampled_from(list(INSTALLATION)), st.data())
def test_a_damaged_installation_is_refused_or_gives_sound_bundles(name, data):
    files = {**INSTALLATION, "eclipse/plugins/a_1.0.jar": jar(), name: data.draw(damaged(INSTALLATION[name]))}
    inventory = outcome(files, name.partition("/")[0])
    for bundle in inventory.bundles if inventory else ():
        assert meaning(bundle)[0] == f"{bundle.name}@{bundle.version}"


STORED = Path(__file__).parents[1] / "fact_tables" / "tables-format-1"
TABLES = {path.name: path.read_bytes() for path in sorted(STORED.iterdir())}


@given(st.sampled_from(list(TABLES)), st.data())
def test_a_damaged_table_is_refused_or_gives_sound_bundles(name, data):
    inventory = outcome({**TABLES, name: data.draw(damaged(TABLES[name]))})
    for bundle in inventory.bundles if inventory else ():
        assert meaning(bundle)[0] == f"{bundle.name}@{bundle.version}"


USER_CSV = 'sep=;\nOwners\n\nBundle;Team;\na;"x;\ny";\n\'=b;é;\n'.encode()


@given(st.sampled_from(["csv", "zip", *PARTS]), st.data())
def test_a_damaged_table_of_a_users_facts_is_refused_or_is_rectangular(part, data):
    content = data.draw(damaged({"csv": USER_CSV, "zip": zipped(PARTS), **PARTS}[part]))
    content = zipped({**PARTS, part: content}) if part in PARTS else content
    with tempfile.TemporaryDirectory() as folder, suppress(InputError):
        table = read_user_tables({"t": lay_out(Path(folder), {"t": content}) / "t"}, lambda _: None)["t"]
        assert [len(column) for column in table.columns] == [len(table.lines)] * len(table.headings)
