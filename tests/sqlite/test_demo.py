import re
import subprocess

from support import ROOT


def test_the_demo_shrinks_the_file_uses_the_indexes_and_gets_equal_results(tmp_path):
    for folder in range(60):
        place = tmp_path / "share/doc" / f"it's package-{folder}" / "examples"
        place.mkdir(parents=True)
        for number in range(40):
            (place / f"changelog-{number}.txt").touch()
    output = subprocess.run([ROOT / "scripts/demo", tmp_path], capture_output=True, text=True, check=True).stdout
    plain, compressed = ((ROOT / "build/demo" / name).stat().st_size for name in ["plain.db", "ztext.db"])
    assert compressed < plain / 2
    assert re.search(rf"│ {plain} +│ {compressed} +│", output)
    assert re.search(r"SEARCH USING INDEX \S+ \((path|folder) = \?\)", output)
    assert "SEARCH USING INDEX files_by_folder (folder IN RANGES)" in output
    assert re.search(r"prefix search +│ 40 +│ 40 +│ 40 ", output)
