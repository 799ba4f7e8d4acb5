"""Spring DM, Blueprint and Declarative Services."""

import pytest
from deployments import jar, spring
from hypothesis import given
from hypothesis import strategies as st
from manifests import manifest

from whywire.facts.components.matching import filter_text
from whywire.facts.io.files import HeldFile
from whywire.facts.kernel.reading import ArtefactReader
from whywire.facts.location import Location

BLUEPRINT = """<blueprint xmlns="http://www.osgi.org/xmlns/blueprint/v1.0.0" default-availability="optional">
<bean id="b" class="B"><property name="all"><list><value>1</value></list></property></bean>
<service ref="b" ranking="4"><interfaces><value>A</value><value>B</value></interfaces>
  <service-properties><entry key="Size"><value type="java.lang.Integer">7</value></entry>
  <entry key="tags"><array><value>x</value><value>y</value></array></entry></service-properties></service>
<reference id="one" interface="A" component-name="b" availability="mandatory"/>
<reference-list id="all" interface="A" filter="size>=5"/>
</blueprint>"""
COMPONENTS = """<all xmlns:scr="http://www.osgi.org/xmlns/scr/v1.3.0">
<scr:component name="c"><implementation class="C"/><properties entry="/c.properties"/>
  <property name="n" type="Long" value="2"/><property name="many">\n a\n b\n</property>
  <service><provide interface="A"/></service><reference name="r" interface="B" cardinality="0..n" target="(k=v)"/>
</scr:component>
<scr:component name="off" enabled="false" configuration-pid="p $"><implementation class="C"/></scr:component>
<scr:component factory="f"><implementation class="F"/><service><provide interface="A"/></service></scr:component>
</all>"""
EVERYTHING = {"OSGI-INF/blueprint/b.xml": BLUEPRINT, "OSGI-INF/c.xml": COMPONENTS, "c.properties": "k=v"}


def services(files, name="a.jar", **headers):
    notices = []
    file = HeldFile(jar(manifest("a", **headers), files), Location(name))
    return ArtefactReader(None, notices.append).file(file).services, notices


def brief(references):
    return [(each.name, filter_text(each), each.minimum, each.multiple) for each in references]


def test_Blueprint():
    found, notices = services({"OSGI-INF/blueprint/b.xml": BLUEPRINT})
    [container] = found.components
    [service], references = container.services, container.references
    assert service.properties == {
        "objectclass": ["A", "B"],
        "size": 7,
        "tags": ["x", "y"],
        "service.ranking": 4,
        "org.springframework.osgi.bean.name": "b",
        "osgi.service.blueprint.compname": "b",
    }
    assert "(osgi.service.blueprint.compname=b)" in references[0].target
    assert (references[0].minimum, service.location.line, notices) == (True, 3, [])
    assert brief(references[1:]) == [("all", "(&(objectClass=A)(size>=5))", False, True)]


def test_Declarative_Services():
    found, notices = services(EVERYTHING, Service_Component="OSGI-INF/*.xml", Bundle_Blueprint=" ")
    plain, off, factory = found.components
    assert (plain.properties, notices, found.faults) == ({"k": "v", "n": 2, "many": ["a", "b"]}, [], ())
    assert (off.enabled, off.pids, plain.pids) == (False, ("p", "off"), ("c",))
    assert (factory.name, factory.factory.interfaces) == ("F", ["org.osgi.service.component.ComponentFactory"])
    assert brief(plain.references) == [("r", "(&(objectClass=B)(k=v))", 0, True)]


def context(*elements):
    return next(iter(spring(*elements).values()))


def test_Spring_contexts_are_found_by_header_by_import_and_in_a_WAR():
    files = {
        "conf/main.xml": context(
            '<b:import resource="more/a.xml"/>', '<set id="main" interface="A" cardinality="0..N"/>'
        ),
        "conf/more/a.xml": context('<b:import resource="classpath:/conf/main.xml"/>', '<reference interface="B"/>'),
        "WEB-INF/web-context.xml": context('<reference interface="C"/>'),
        **spring('<reference interface="NotRead"/>'),
    }
    found, notices = services(files, "a.war", Spring_Context="conf/main.xml;create-asynchronously:=false")
    names = {each.kind: [reference.name for reference in each.references] for each in found.components}
    assert (names, notices) == ({"spring": ["main", "B"], "web": ["C"]}, [])


@pytest.mark.parametrize(
    ("element", "message"),
    [
        ("<service", "is not well-formed XML"),
        ('<service ref="a"/>', "needs an interface"),
        ('<reference interface="A" filter="(a"/>', "is not a filter"),
        ('<reference interface="A" cardinality="some"/>', "expected a cardinality"),
    ],
)
def test_a_fault_has_its_line(element, message):
    [fault] = services(spring(element))[0].faults
    assert message in fault.message
    assert (fault.location.line > 1, fault.location.entry) == (True, "META-INF/spring/osgi.xml")


def test_an_import_from_elsewhere_is_a_warning():
    [notice] = services(spring('<b:import resource="gone.xml"/>'))[1]
    assert (notice.location.line, notice.message.partition(",")[0]) == (2, "gone.xml is not in this bundle")


def test_a_header_that_names_no_file_is_a_fault():
    [fault] = services({}, Service_Component="OSGI-INF/gone.xml")[0].faults
    assert fault.location.line == 4
    assert fault.message == "Service-Component names OSGI-INF/gone.xml, which is not in the bundle"


@pytest.mark.parametrize(("header", "faults"), [("OSGI-INF/C.xml", 1), ("osgi-inf/*.xml", 0)])
def test_a_descriptor_is_not_found_in_another_case(header, faults):
    """Nor does SCR find it, which is easily missed on Windows."""
    found, _ = services({"OSGI-INF/c.xml": EVERYTHING["OSGI-INF/c.xml"]}, Service_Component=header)
    assert (found.components, len(found.faults)) == ((), faults)


@given(st.sampled_from(list(EVERYTHING)), st.data())
def test_a_damaged_descriptor_never_costs_the_others(path, data):
    words = EVERYTHING[path].split('"')
    words[data.draw(st.integers(0, len(words) - 1))] = data.draw(st.text("(${\\u*1a .", max_size=5))
    found, _ = services(EVERYTHING | {path: '"'.join(words)}, Service_Component="OSGI-INF/c.xml")
    assert {each.location.entry for each in found.components} - {path}
