from plain_reading import faults, source_files


def test_the_source_keeps_to_the_rules():
    files = source_files()
    assert len(files) > 100
    assert [(path, *fault) for path in files for fault in faults(path.read_text("utf-8"))] == []


def test_each_rule_can_fail():
    source = "from .a import _b\nown = 1\nc, d = 2, 3\nc._e\nc, d = d, c\nc, d = divmod(c, d)"
    assert sorted(line for line, _ in faults(source)) == [1, 2, 3, 4]
