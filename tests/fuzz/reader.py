"""Reads any text, prints what it read, and reads the text again after some edits."""

from fuzz.choices import Choices
from macrolens.syntax.layout import layout
from macrolens.syntax.reader import reread
from macrolens.syntax.writer import display, show
from syntax.readings import DIALECTS, everything_in, reading_of

_WORDS = r"""
    #| |# #; #0= #0# #1= #1# #( #u8( #vu8( #3( #f32( #2a( #\ #\x #\c- #\space #{ }#
    #! !# #& #+ #: #% ## #> <# #${ #' #` #,@ ,@ \x41; \u00 #t #false #nil #*1 ...
"""
# The bytes from 128 up stand for these, so that one mutation makes a whole token.
_FRAGMENTS = [
    *"\u00a0\u200b\ufeff\u2018\u2019\u201c\u201d\u2028\x85\u03bb\u0130\u00df\u0663\U0001f600\ud800",
    *_WORDS.split(),
    *["#e", "#i", "#x", "#b", "1/2", "1/0", "1e400", "e-9999", "+inf.0", "-nan.0", "+i", "1@2"],
    *["#!fold-case ", "#!no-fold-case ", "#!r6rs ", "#!eof", "#!default", "#ci ", " . ", "|53"],
    *["(begin ", "(library ", "(define-library ", "(module ", "(export) ", "(define (f) "],
    *["(let ((", "(quote ", "(lambda ", "\n  ", "\n    ", "\n(", ")\n", "\r\n", "#<<E\n", "\nE\n"],
]


def case_of(data):
    choices = Choices(data)
    dialect, nesting = choices.below(len(DIALECTS)), 5 if choices.rarely(8) else 1000
    edits = [(choices.below(256), choices.below(4), _text([choices.below(256)])) for _ in range(2)]
    versions = [_text(choices.rest())]
    for share, removed, inserted in edits:
        text = versions[-1]
        place = len(text) * share // 255
        versions.append(text[:place] + inserted + text[place + removed :])
    return dialect, nesting, versions


def _text(data):
    return "".join(chr(b) if b < 128 else _FRAGMENTS[(b - 128) % len(_FRAGMENTS)] for b in data)


def run(dialect, nesting, versions):
    options = DIALECTS[dialect]
    reading = reading_of(versions[0], options, nesting=nesting)
    for fault in reading.faults:
        assert 0 <= fault.span.start < fault.span.end <= len(versions[0]), "a fault is misplaced"
    for form in reading.forms:
        show(form)
        display(form, limit=2000)
        layout(form, options=options, width=20, limit=5000)
    for text in versions[1:]:
        reading = reread(reading, text)
        fresh = reading_of(text, options, nesting=nesting)
        assert everything_in(reading) == everything_in(fresh), "reading again gives another result"
