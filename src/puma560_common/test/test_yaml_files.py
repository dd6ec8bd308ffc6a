import pytest

from puma560_common import InputError
from puma560_common.inputs.yaml_files import MAX_CHARACTERS, parse_yaml, read_yaml

SAMPLE = "# Größe\nboard:\n  position: [0.4, -0.1, 1e-3]\n  wet: yes\n"


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"])
@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
def test_a_file_reads_the_same_however_it_was_saved(tmp_path, encoding, newline):
    path = tmp_path / "cell.yaml"
    path.write_bytes(SAMPLE.replace("\n", newline).encode(encoding))
    board = read_yaml(path).section("board")
    assert board.numbers("position", 3) == (0.4, -0.1, 0.001)
    assert board.flag("wet") is True


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("a:\n  sped: 1", "f:2: a.sped: unknown key; did you mean 'speed'?"),
        ("a:\n  speed: 0.1\n  speed: 0.2", "f:3: a.speed: given twice, first on line 2"),
        (
            "a:\n  speed: 200",
            "f:2: a.speed: 200 is outside the range 0 to 0.5 m/s; if that is in millimetres, write 0.2",
        ),
        ("a:\n  speed: 0,2", "f:2: a.speed: expected a finite number, not '0,2'; write decimals with a point"),
        ("a: {speed: 0,2}", "f:1: a.2: unknown key; write decimals with a point"),
        ("a:\n  speed: .nan", "f:2: a.speed: expected a finite number"),
        ("a:\n  speed: 1e999", "f:2: a.speed: expected a finite number"),
        ("a:\n  speed: [1]", "f:2: a.speed: expected a number"),
        ("a: {}", "f:1: a: the key 'speed' is missing"),
        ("a:\n\tspeed: 1", "f:2: not valid YAML: indent with spaces"),
        ("- 1", "f:1: expected 'key: value' pairs"),
        ("", "f: the file is empty"),
        ("a: " + "[" * 25 + "]" * 25, "f: nested deeper than the limit"),
        ("format_version: 2\nnew: 1", "f:1: format_version: written for a newer release"),
    ],
)
def test_an_error_names_its_place_and_cause(text, message):
    with pytest.raises(InputError) as raised:
        document = parse_yaml(text, "f")
        document.format_version(1)
        document.section("a").allow("speed").number("speed", low=0, high=0.5, unit="m/s")
    assert str(raised.value).startswith(message)


def test_a_leading_zero_is_not_octal():
    assert parse_yaml("angle: 010", "f").number("angle") == 10


def test_an_oversized_or_absent_file_is_refused(tmp_path):
    path = tmp_path / "big.yaml"
    with pytest.raises(InputError, match=r"big\.yaml: cannot be read"):
        read_yaml(path)
    path.write_text("#" * (MAX_CHARACTERS + 1))
    with pytest.raises(InputError, match="longer than the limit"):
        read_yaml(path)
