"""A report in a real browser, wide and narrow."""

import json
import os
import re
import shutil
import subprocess
from html import unescape

import pytest

from pages import ODD_TITLE

# A window cannot be as narrow as a phone, so the report is measured in a frame.
FRAME = """<iframe src="report.html" style="width: %dpx; height: 800px" onload="
  const page = this.contentDocument, images = [...page.images];
  page.querySelectorAll('details').forEach(each => each.open = true);
  const boxes = images.map(image => image.getBoundingClientRect());
  document.body.textContent = JSON.stringify({
    title: page.querySelector('h1').innerText,
    overflow: page.documentElement.scrollWidth - page.documentElement.clientWidth,
    hidden: [...page.querySelectorAll('.scroll, .wraps')].filter(box =>
      box.scrollWidth > box.clientWidth + 1 || box.scrollHeight > box.clientHeight + 1).length,
    drawn: images.filter(image => image.complete && image.naturalWidth > 0).length,
    narrowest: Math.min(...boxes.map(box => box.width)),
    columns: new Set(boxes.map(box => Math.round(box.left))).size,
    overlaps: boxes.filter((a, i) => boxes.slice(0, i).some(b =>
      a.left < b.right - 1 && b.left < a.right - 1 && a.top < b.bottom - 1 && b.top < a.bottom - 1
    )).length,
  })"></iframe>"""


@pytest.mark.extra
@pytest.mark.parametrize("width, columns", [(1280, 2), (375, 1)])
def test_every_image_is_drawn_and_nothing_overflows(width, columns, page_of, tmp_path):
    page = page_of("transit")
    shutil.copy(page.path, tmp_path / "report.html")
    (tmp_path / "frame.html").write_text(FRAME % width)
    done = subprocess.run(
        [os.environ.get("CHROMIUM", "chromium"), "--headless", "--disable-gpu", "--disable-quic",
         "--no-first-run", "--disable-background-networking", "--disable-component-update",
         "--disable-sync", "--allow-file-access-from-files", f"--user-data-dir={tmp_path}/profile",
         *(["--no-sandbox"] if os.geteuid() == 0 else []), "--dump-dom",
         (tmp_path / "frame.html").as_uri()], text=True, capture_output=True, timeout=120)
    seen = json.loads(unescape(re.search(r"<body>(.*)</body>", done.stdout, re.S)[1]))
    assert seen.pop("narrowest") > 300
    assert seen == {"title": ODD_TITLE, "overflow": 0, "drawn": len(page.texts("img")),
                    "columns": columns, "overlaps": 0, "hidden": 0}
