from dashboard.session.upload import Upload
from fairegm_core.readers.files import File
from fairegm_core.readers.options import ReadOptions
from tests.readers.helpers import LINKS, NODES


def test_files_are_parsed_again_only_for_a_correction_that_needs_it():
    upload = Upload()
    upload.add([File("l.csv", LINKS.encode()), File("n.csv", NODES.encode())])
    first = upload.read()
    assert upload.read() is first

    upload.correct(ReadOptions(nodes="(none)"))
    assert upload.read().tables is first.tables and len(upload.read().graph.ids) == 4

    upload.correct(ReadOptions(separator=";"))
    assert upload.read().graph is None and upload.read().tables is not first.tables


def test_files_add_up_over_several_drops_and_a_bad_one_can_be_removed():
    upload = Upload()
    upload.add([File("l.csv", LINKS.encode())])
    upload.add([File("n.csv", NODES.encode()), File("links.csv", b"")])
    assert "links.csv" in str(upload.read().refusal)
    upload.remove(["links.csv"])
    assert len(upload.read().graph.ids) == 5
