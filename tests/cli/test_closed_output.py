"""The exit status and the message when standard output cannot be written."""

import os
import sys

import pytest

from oxysep.cli import main


@pytest.mark.parametrize(
    ("setting", "status"), [("boil_off=0.01", 0), ("supply.purity=0.999", 1), ("boil_off=-1", 2)]
)
def test_a_reader_that_stops_early_leaves_the_status_alone(setting, status, monkeypatch, capsys):
    reader, writer = os.pipe()
    os.close(reader)
    with open(writer, "w") as pipe, monkeypatch.context() as patch:
        patch.setattr(sys, "stdout", pipe)
        assert main(["run", "bought", "--set", setting, "--json"]) == status
    assert ("oxysep: " in capsys.readouterr().err) == bool(status)


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs a device that is always full")
def test_output_to_a_full_disk_says_so(monkeypatch, capsys):
    with open("/dev/full", "w") as full, monkeypatch.context() as patch:
        patch.setattr(sys, "stdout", full)
        assert main(["show", "bought", "--json"]) == 2
    assert "the disk is full" in capsys.readouterr().err
