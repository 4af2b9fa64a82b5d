"""Runs the manual's commands and code blocks, and follows its links.

Usage: check_manual.py BIN_DIRECTORY
"""

import json
import os
import re
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
README = ROOT / "README.md"
PAGES = [README, ROOT / "client/python/README.md", *sorted((ROOT / "docs").glob("*.md"))]
BIN = Path(sys.argv.pop(1)).resolve()


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text(), re.MULTILINE | re.DOTALL)


def run(script, directory=ROOT, text=None):
    return subprocess.run(
        ["sh", "-ec", script],
        cwd=directory,
        env={**os.environ, "PATH": f"{BIN}:{os.environ['PATH']}"},
        input=text,
        stdout=subprocess.PIPE,
        text=True,
        check=True,
    ).stdout


def words(text):
    return " ".join(text.split())


def anchors(page):
    titles = re.findall(r"^#+ (.*)", page.read_text(), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", title.lower()).replace(" ", "-") for title in titles}


class Manual(unittest.TestCase):
    def test_the_first_commands(self):
        demo, tests = (line.split()[0] for line in blocks(README, "sh")[0].splitlines())
        # The second command is what runs this file.
        self.assertEqual(tests, "scripts/test.sh")
        if BIN != ROOT / "build/bin":
            self.skipTest("the README's commands use the folder build")
        output = run(demo)
        self.assertRegex(output, r"status +optimal")
        self.assertRegex(output, r"cuts +[1-9]")

    def test_the_other_commands(self):
        scripts = blocks(README, "sh")[1:]
        self.assertTrue(scripts)
        for script in scripts:
            with tempfile.TemporaryDirectory() as directory:
                self.assertTrue(run(script, directory))

    def test_cpp_blocks_come_from_the_examples_that_the_tests_run(self):
        examples = words(" ".join(path.read_text() for path in ROOT.glob("examples/**/*.cc")))
        self.assertTrue(blocks(README, "cpp"))
        for page in PAGES:
            for block in blocks(page, "cpp"):
                self.assertTrue(words(block) in examples, f"{page.name}: {block}")

    def test_requests_get_the_answers_that_the_page_gives(self):
        corner, relaxation = (
            json.loads(run("cornercut separate -", text=block))
            for block in blocks(ROOT / "docs/api.md", "json")
        )
        self.assertEqual([round(c, 9) for c in corner["cuts"][0]["coefficients"]], [1, 1, 0])
        self.assertEqual(relaxation["rows"][0]["coefficients"], [-1, -1, -1, 1, 1, 1])
        self.assertEqual(relaxation["rows"][0]["lowerBound"], -1)

    def test_links_lead_somewhere(self):
        for page in PAGES:
            for path, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text()):
                target = page.parent / path if path else page
                self.assertTrue(target.exists(), f"{page.name}: {path}")
                if anchor:
                    self.assertIn(anchor, anchors(target), page.name)


if __name__ == "__main__":
    unittest.main()
