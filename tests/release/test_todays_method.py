from tests.release.test_format_1 import HERE, exam


def test_analyze_says_where_it_differs_from_the_stored_verdict(ckcbox):
    whole, one_hand = (ckcbox.json("analyze", exam(HERE / "format-1", n)) for n in (1, 2))
    assert not [warning for warning in whole["warnings"] if "stored" in warning]
    assert (one_hand["verdict"], one_hand["runs"]["right"]["attempts"]) == ("inconclusive", 2)
    assert "stored verdict of the exam is pass" in one_hand["warnings"][0]
