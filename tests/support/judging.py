"""Puts wirings to the Equinox reference, and takes its own."""

import subprocess

from whywire.facts.relations import declarer


def equinox(reference, *arguments):
    done = subprocess.run([reference / "equinox", *arguments], capture_output=True, text=True, check=True)
    return [line.split("\t") for line in done.stdout.splitlines()]


def resolved_in(rows):
    return {f"{row[1]}@{row[2]}" for row in rows if row[0] == "bundle" and row[3] == "true"}


def as_wiring_file(rows):
    keys = ("requirer", "requirer_version", "namespace", "name", "provider", "provider_version")
    return {
        "bundles": [{"name": r[1], "version": r[2], "resolved": r[3] == "true"} for r in rows if r[0] == "bundle"],
        "wires": [dict(zip(keys, row[1:], strict=True)) for row in rows if row[0] == "wire"],
    }


def as_rows(facts, wiring):
    rows = [["bundle", *key.split("@"), "true"] for key in wiring.resolved]
    for _, requirement, _, key in wiring.wires:
        capability = facts.capabilities[key]
        ends = declarer(requirement).split("@"), declarer(key).split("@")
        rows.append(["wire", *ends[0], capability.namespace, capability.name, *ends[1]])
    return rows


def replayed(reference, rows, folder, *inputs):
    """What still resolves when Equinox is left only these wires."""
    file = folder / "wiring.tsv"
    file.write_text("".join("\t".join(row) + "\n" for row in rows))
    return resolved_in(equinox(reference, "replay", file, *inputs))
