"""What programs rely on: flags, elements, properties, enum numbers, caps, the C header and LV2 ports.

    surface.py BUILT            lists it, a fact a line, for the programs and libraries in that folder
    surface.py BUILT LIST...    fails unless each fact of such lists still holds

A range or a set of caps may have grown since. An LV2 port keeps its range, and a new one must be optional.
"""

import ctypes
import re
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

import gi

gi.require_version("Gst", "1.0")
from gi.repository import GObject, Gst  # noqa: E402 (the version must be chosen first)

ABILITIES = {
    "readable": GObject.ParamFlags.READABLE,
    "writable": GObject.ParamFlags.WRITABLE,
    "controllable": Gst.PARAM_CONTROLLABLE,
    "mutable-playing": Gst.PARAM_MUTABLE_PLAYING,
}


def flag_facts(program: Path, *command: str) -> Iterator[str]:
    page = subprocess.run([program, *command, "-h"], capture_output=True, text=True, check=True).stdout
    page, name = page.split("\nExamples:")[0], " ".join([program.name, *command])
    for entry in re.split(r"\n +(?:-\w, )?(?=--[a-z-]+(?: [<\[]|  |\n))", page)[1:]:
        flag, text = entry.split()[0], " ".join(entry.split())
        yield f"flag {name} {flag}"
        for choices in re.findall(r"\[possible values: ([^]]*)]", text):
            yield from (f"choice {name} {flag} {choice}" for choice in choices.split(", "))
    for listing in re.findall(r"Commands:\n(.*?)\n\n", page, re.DOTALL):
        for subcommand in re.findall(r"^  (?!help)(\w+)", listing, re.MULTILINE):
            yield from flag_facts(program, subcommand)


def property_facts(element: Gst.Element, name: str) -> Iterator[str]:
    for spec in element.list_properties():
        if not spec.owner_type.name.startswith("GstPhaseret"):
            continue
        subject, is_list = f"{name} {spec.name}", spec.value_type.name == "GstValueArray"
        value = None if is_list else element.get_property(spec.name)
        default = value + 0 if isinstance(value, int | float) else "-"
        yield f"property {subject} {spec.value_type.fundamental.name} {default}"
        if isinstance(value, GObject.GEnum):
            yield f"enum-type {subject} {spec.value_type.name}"
        yield from (f"ability {subject} {word}" for word, flag in ABILITIES.items() if spec.flags & flag)
        if hasattr(spec, "minimum"):
            yield f"range {subject} {spec.minimum} {spec.maximum}"
        for number, member in getattr(value, "__enum_values__", {}).items():
            yield f"enum {subject} {number} {member.value_nick}"


def plugin_facts(library: Path) -> Iterator[str]:
    Gst.Plugin.load_file(str(library))
    for factory in sorted(Gst.Registry.get().get_feature_list_by_plugin("phaseret"), key=Gst.Object.get_name):
        name, element = factory.get_name(), factory.create()
        kind = element.__gtype__
        while kind.name != "GstElement":
            yield f"type {name} {kind.name}"
            kind = kind.parent
        yield from property_facts(element, name)
        for template in factory.get_static_pad_templates():
            yield f"caps {name} {template.name_template} {template.get_caps().to_string()}"


def header_facts(header: Path, library: Path) -> Iterator[str]:
    """Each constant, and the types of each function that the library really has."""
    text = " ".join(re.sub(r"/\*.*?\*/|(?://|#)[^\n]*", "", header.read_text(), flags=re.DOTALL).split())
    text = text.replace("PHASERET_API ", "")
    yield from (f"c-constant {name} {value}" for name, value in re.findall(r"(PHASERET_\w+) = (\d+)", text))
    yield from (f"c-type {kind} {name}" for kind, name in re.findall(r"typedef (struct|enum) (\w+)", text))
    exported = ctypes.CDLL(str(library))
    for result, name, parameters in re.findall(r"(\w[\w *]*?)\b(phaseret_\w+)\((.*?)\);", text):
        types = [re.sub(r"(?<=[ *])\w+$", "", parameter).strip() for parameter in parameters.split(", ")]
        if hasattr(exported, name):
            yield f"c-function {name} {result.strip()} ({', '.join(types)})"


def port_facts(uri: str, port: str) -> Iterator[str]:
    """`port` is its part of what lv2info prints, from its index on."""
    fields = dict(re.findall(r"\t(\w+): +(\S+)", port))
    subject, kinds = f"{uri} {fields['Symbol']}", sorted(re.findall(r"#(\w+Port)", port))
    yield f"port {subject} {port.split(':')[0]} {' '.join(kinds)} {fields.get('Default', '-')}"
    if "#connectionOptional" not in port:
        yield f"mandatory {subject} port"
    if "Minimum" in fields:
        yield f"port-range {subject} {fields['Minimum']} {fields['Maximum']}"
    if "Designation" in fields:
        yield f"designation {subject} {fields['Designation'].split('#')[1]}"
    for number, name in sorted(re.findall(r'(\d+) = "(.*)"', port)):
        yield f"enum {subject} {number} {name}"


def bundle_facts(built: Path) -> Iterator[str]:
    with tempfile.TemporaryDirectory() as folder:

        def output(*command: str | Path) -> str:
            return subprocess.check_output(["env", f"LV2_PATH={folder}", *command], text=True)

        output(built / "phaseret-lv2-bundle", built / "libphaseret_lv2.so", f"{folder}/phaseret.lv2")
        for uri in output("lv2ls").split():
            for port in output("lv2info", uri).split("\tPort ")[1:]:
                yield from port_facts(uri, port)


def holds(fact: str, present: list[str]) -> bool:
    kind, element, name, *rest = fact.split(" ", 3)
    subject = f"{kind} {element} {name} "
    now = [other.removeprefix(subject) for other in present if other.startswith(subject)]
    if kind == "caps" and now:
        return bool(Gst.Caps.from_string(rest[0]).is_subset(Gst.Caps.from_string(now[0])))
    if kind == "range" and now:
        (low, high), (least, most) = (map(float, it.split()) for it in (rest[0], now[0]))
        return least <= low and high <= most
    return fact in present


def main() -> None:
    built = Path(sys.argv[1]).resolve()
    Gst.init(None)
    present = [
        *flag_facts(built / "phaseret"),
        *flag_facts(built / "phaseret-jack"),
        *plugin_facts(built / "libgstphaseret.so"),
        *header_facts(Path(__file__).parents[2] / "capi/phaseret.h", built / "libphaseret.so"),
        *bundle_facts(built),
    ]
    if len(sys.argv) == 2:
        print("\n".join(present))
        return
    lines = (line.strip() for path in sys.argv[2:] for line in Path(path).read_text("utf-8-sig").splitlines())
    facts = [line for line in lines if line and not line.startswith("#")]
    if broken := [fact for fact in facts if not holds(fact, present)]:
        sys.exit("These were released, and no longer hold:\n" + "\n".join(broken))
    # A host that knows only the released ports must still be able to run each plug-in.
    plugins = {fact.split()[1] for fact in facts if fact.startswith("mandatory ")}
    mandatory = [fact for fact in present if fact.startswith("mandatory ") and fact.split()[1] in plugins]
    if added := [fact for fact in mandatory if fact not in facts]:
        sys.exit("New ports of a released plug-in must be optional:\n" + "\n".join(added))
    if not facts:
        sys.exit("The lists are empty.")
    print(f"All {len(facts)} released facts hold.")


if __name__ == "__main__":
    main()
