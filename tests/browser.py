# SPDX-License-Identifier: LGPL-2.1-or-later

"""Asking headless Chromium about a page."""

import html
import json
import os
import re
import subprocess
import tempfile

from helpers import TIMEOUT, need

FLAGS = ["--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync",
         "--disable-background-networking", "--disable-component-update", "--window-size=1200,900"]

HARNESS = """<script>
const answer = (value) => document.documentElement.dataset.answer = JSON.stringify(value);
addEventListener("error", (event) => answer({error: event.message}));
addEventListener("load", () => setTimeout(() => document.documentElement.dataset.answer ||
    answer((() => { %s })())));
</script>"""


def ask(page, script):
    """What the script returns once a copy of the page has loaded, with no other file beside it."""
    chromium = need("chromium")
    with tempfile.TemporaryDirectory() as folder:
        with open(f"{folder}/page.html", "w", encoding="utf-8") as copy:
            copy.write(page.replace("</title>", f"</title>{HARNESS % script}", 1))
        command = [chromium, *FLAGS, f"--user-data-dir={folder}/profile"]
        command += ["--no-sandbox"] * (os.geteuid() == 0)  # it does not start as root otherwise
        command += ["--virtual-time-budget=5000", "--dump-dom", f"file://{folder}/page.html"]
        dom = subprocess.run(command, capture_output=True, text=True, timeout=TIMEOUT).stdout
    return json.loads(html.unescape(re.search(r'data-answer="([^"]*)"', dom)[1]))
