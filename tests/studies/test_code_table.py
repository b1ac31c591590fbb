import re

from gnuradio import afec

import support


def test_the_docs_table_lists_every_code_with_its_rate_and_distance(recwarn):
    page = (support.ROOT / "docs/reference/codes.md").read_text()
    rows = re.findall(r"^\| `(\S+)` \| ([\d.]+) \| (\d*) \|", page, re.MULTILINE)
    assert [name for name, _, _ in rows if "(" not in name] == afec.codes()
    for name, rate, distance in rows:
        codec = afec.Codec(name)
        assert (rate, int(distance or 0)) == (f"{codec.rate:.3f}", codec.distance)
