"""Components in audits, queries and the kernel."""

import json
from pathlib import Path

from component_sets import bundle, component, reference, system
from deployments import kernel, par, spring

import whywire

CHAIN = bundle(
    "a",
    component("user", "", reference("x.Dao"), reference("x.Log", "log")),
    component("dao", "x.Dao", reference("x.Db")),
    component("db", "x.Db", configuration_policy="require"),
    component("log", "x.Log"),
    "<broken",
)
RING = bundle("ring", component("a", "x.A", reference("x.B")), component("b", "x.B", reference("x.A")))


def test_the_checks_run_only_when_asked_for(tmp_path):
    loaded = whywire.load(system(tmp_path, CHAIN), engine="clingo")
    assert loaded.audit().empty
    found = loaded.audit(components=True)
    assert list(found["check"]) == ["broken-descriptor", "unsatisfied-component", "unsatisfied-component"]
    assert [Path(file).name for file in found["file"]] == ["c4.xml", "c1.xml", "c0.xml"]
    assert len(loaded.audit(select="unsatisfied-component")) == 2


def test_the_audit_finds_a_reference_that_has_only_a_filter(tmp_path):
    text = '<blueprint xmlns="http://www.osgi.org/xmlns/blueprint/v1.0.0"><reference filter="(x=1)"/></blueprint>'
    loaded = whywire.load(system(tmp_path, bundle("a", files={"OSGI-INF/blueprint/c.xml": text})))
    assert list(loaded.audit(components=True)["check"]) == ["unsatisfied-component"]


def test_the_predicates(tmp_path):
    loaded = whywire.load(system(tmp_path, CHAIN), engine="clingo")

    def rows(goal):
        return {" ".join(row).replace("a@1.0.0/", "") for row in loaded.query(goal).values}

    assert rows('component(_, K, Name) & component_state(K, "no-configuration")') == {"db db"}
    assert rows("component_waits_for(K, Provider)") == {"user dao", "dao db"}
    assert rows("component_lacks(K, R) & component_references(K, R, I)") == {"user r x.Dao", "dao r#2 x.Db"}
    assert rows("component_target(K, _, P) & component_provides(P, I)") == {"user log x.Log"}
    assert rows("component_lacks_configuration(K, Pid)") == {"db db"}


def test_a_kernel_publishes_only_what_is_satisfied(tmp_path):
    made = kernel(tmp_path, RING, bundle("start", component("start", "x.B")))
    made.deploy("ring")
    assert list(made.services().bindings["status"]) == ["unsatisfied", "unregistered"] * 2
    made.deploy("start")
    assert made.services().ok
    made.stop("start")
    assert dict(made.components().components[["name", "state"]].values)["start"] == "bundle-stopped"
    assert not made.services().ok


def test_a_scope_hides_a_provider_from_the_same_rules(tmp_path):
    inside = par("p", bundle("inside", files=spring('<service ref="s" interface="x.Db"/>')))
    made = kernel(tmp_path, inside, bundle("outside", component("user", "", reference("x.Db"))))
    made.deploy("p", "outside")
    assert made.components().near_misses[["name", "reason"]].values.tolist() == [["user", "scope"]]


def test_a_state_of_the_first_format_gains_its_components_from_unchanged_files(tmp_path):
    made = kernel(tmp_path, RING)
    made.deploy("ring")
    made.save(path := tmp_path / "state.json")
    record = json.loads(path.read_text()) | {"format_version": 1}
    record["artefacts"][0]["artefact"]["services"] = {"published": [], "referenced": []}
    path.write_text(json.dumps(record))
    assert list(whywire.Kernel(state=path, engine="clingo").components().causes["kind"]) == ["cycle"] * 2


def test_the_second_format_is_read_and_needs_no_other_file():
    restored = whywire.Kernel(state=Path(__file__).parents[1] / "kernel" / "state-format-2.json", engine="clingo")
    states = dict(restored.components().components[["name", "state"]].values)
    assert states == {
        "db": "satisfied",
        "typed": "satisfied",
        "made": "satisfied",
        "guess": "uncertain",
        "spring:a": "unsatisfied",
    }
    assert len(restored.components().findings) == 1
