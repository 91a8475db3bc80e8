"""Case files as people copy and edit them."""

import pytest

import oxysep
from oxysep.studies.cases import case as cases


def test_a_case_copied_with_its_code_fence_is_read(tmp_path):
    path = tmp_path / "case.toml"
    path.write_text('```toml\nflowsheet = "bought"\nboil_off = 0.02\n```\n')
    assert cases.read(path).values["boil_off"] == 0.02


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ('{"flowsheet": "bought", "boil_off": 0.01, "boil_off": 0.02}', "'boil_off' is given more"),
        ('{"format": "1", "flowsheet": "bought", "inputs": {}}', "no number as its format"),
    ],
)
def test_ambiguous_json_is_refused(text, words, tmp_path):
    path = tmp_path / "case.json"
    path.write_text(text)
    with pytest.raises(oxysep.InputError, match=words):
        cases.read(path)
