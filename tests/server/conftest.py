"""Fixtures that run the real server. `editor.py` has what they give.

async def test_hover(editor):
    file = editor.open("(define-syntax m (syntax-rules () ((_ x) $0x)))")
    answer = await file.request("textDocument/hover")
"""

import pytest

from server.editor import PROBED_SERVER, Editor


@pytest.fixture
async def start(tmp_path):
    """`await start("emacs", can=..., options=..., settings=...)` gives an `Editor`."""
    editors = []

    async def start_editor(*profile, **how):
        editors.append(Editor(tmp_path.resolve()))
        return await editors[-1].start(*profile, **how)

    yield start_editor
    for each in editors:
        await each.stop()


@pytest.fixture
async def editor(start):
    return await start()


@pytest.fixture
async def probed(start):
    return await start(command=PROBED_SERVER)


@pytest.fixture(params=["visual-studio-code", "emacs", "neovim"])
async def any_editor(request, start):
    return await start(request.param)
