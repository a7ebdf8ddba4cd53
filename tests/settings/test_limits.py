"""A settings file that is too deep or too long is refused in a few clear words."""

import tomllib

import pytest

from fleetrel.errors import InputError
from fleetrel.intake.settings_file import load_settings
from fleetrel.settings.parse import read_toml

DEEP = "line 2: settings may be nested at most 16 deep"
LONG = "line 2: a number may have at most 100 digits"
BEYOND = {
    "arrays": ("a = " + "[" * 50_000 + "]" * 50_000, DEEP),
    "unclosed arrays": ("a = " + "[" * 50_000, DEEP),
    "one too deep": ("a = " + "[" * 17 + "]" * 17, DEEP),
    "inline tables": ("a = " + "{a=" * 50_000 + "1" + "}" * 50_000, DEEP),
    "brackets in strings": ("a = " + '["]",' * 5_000 + "]" * 5_000, DEEP),
    "dotted key": ("a." * 5_000 + "a = 1", DEEP),
    "quoted key": ('"a" . ' * 5_000 + "a = 1", DEEP),
    "heading": ("[" + "a." * 5_000 + "a]", DEEP),
    "decimal": ("a = -" + "9" * 5_000, LONG),
    "hexadecimal": ("a = 0x" + "f" * 5_000, LONG),
    "bytes": ("#" * 1_000_000, "at most 1,000,000 bytes"),
    "open string": ('a = "' + '\\"' * 400_000, "not valid TOML"),
}


@pytest.mark.parametrize("name", BEYOND)
def test_a_file_beyond_a_limit_is_refused(name, tmp_path):
    text, message = BEYOND[name]
    (tmp_path / "fleet.toml").write_text("# first line\n" + text)
    with pytest.raises(InputError, match=message):
        load_settings(tmp_path / "fleet.toml")


def test_strings_comments_and_long_tables_are_within_the_limits(tmp_path):
    noise = "[{." * 40 + "9" * 200
    text = "\n".join(
        [
            f'basic = "\\"{noise}" # {noise}',
            f"literal = ['\\', '{noise}']",
            f'long = """\n""{noise}\\\n"""""',
            f"long_literal = '''\n''{noise}'''''",
            "deepest = " + "[" * 16 + "]" * 16,
            "a." * 15 + "a = 1.5",
            "curve = [" + "[1.5, 2.5], " * 1000 + "]",
        ]
    )
    (tmp_path / "fleet.toml").write_text(text)
    assert read_toml(tmp_path / "fleet.toml") == tomllib.loads(text)


@pytest.mark.parametrize(
    "text",
    [
        "[fleet]\nname = [" + "1, " * 100_000 + "]",
        "[fleet]\nname = " + ("{" + "a." * 15 + "a = ") * 16 + "1" + "}" * 16,
        "".join(f"key{number} = 1\n" for number in range(5_000)),
    ],
    ids=["long value", "deep value", "many faults"],
)
def test_the_message_stays_short(text, tmp_path):
    (tmp_path / "fleet.toml").write_text(text)
    with pytest.raises(InputError) as raised:
        load_settings(tmp_path / "fleet.toml")
    lines = str(raised.value).replace(str(tmp_path), "").splitlines()
    assert len(lines) <= 51
    assert max(map(len, lines)) < 200
