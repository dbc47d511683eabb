"""Expands a file form by form, and after an edit redoes only the forms that it affects.

A unit is a top-level form, or a form directly inside a library or a top-level `begin`. It is
scanned for its definitions, finished, and then checked. Each of the three notes what it looked up
in the file's modules, and stands for as long as those lookups give the same answers. `_suspects`
holds every key whose answer may have changed, so that most units are passed with one set test.
"""

from __future__ import annotations

import logging
from functools import partial
from typing import TYPE_CHECKING, Any, Final

from macrolens.expander.bodies import Body, Deferred
from macrolens.expander.forms.libraries import LibraryForm, library_form, scan_declaration
from macrolens.expander.record import Record
from macrolens.expander.specials import SPECIALS
from macrolens.expander.unknown import SourceModule, declared_key, may_define_anything
from macrolens.hygiene.bindings import Variable
from macrolens.hygiene.resolve import resolve
from macrolens.program.nodes import FAILED, GROUP, Form, Node
from macrolens.syntax.objects import Cons, Syntax, elements, head_name

if TYPE_CHECKING:
    from collections.abc import Callable

    from macrolens.expander.session import Session
    from macrolens.hygiene.scopes import Module, Table

_LIBRARY_HEADS: Final = ("library", "define-library", "module")
_log: Final = logging.getLogger("macrolens")


class Unit:
    """`keys` are all that its records looked up. `summary` is the workspace's to use."""

    __slots__ = (
        "advice",
        "deferred",
        "defined",
        "finish",
        "form",
        "keys",
        "node",
        "scan",
        "summary",
    )

    def __init__(self, form: Syntax) -> None:
        self.form = form
        self.node: Node = None
        self.deferred: list[Deferred] = []
        self.defined: Table = {}
        self.keys: set[object] = set()
        self.scan = Record()
        self.finish: Record | None = None
        self.advice: Record | None = None
        self.summary: Any = None

    @property
    def records(self) -> list[Record]:
        return [self.scan] if self.finish is None else [self.scan, self.finish]


class _Part:
    """One module of the file, with its units by form."""

    def __init__(self, module: SourceModule) -> None:
        self.module = module
        self.units: dict[Syntax, Unit] = {}
        self.order: list[Unit] = []
        self.declarations: set[Syntax] = set()
        self.spare: dict[object, Variable] = {}
        self.may_redefine = True


class TopLevel:
    """`is_lazy` is for a library that is only imported: it is scanned, once, and not finished."""

    def __init__(self, session: Session, path: str, is_lazy: bool = False) -> None:
        self.path = path
        self._session = session
        self._x = session.expander
        self.is_lazy = is_lazy
        self._top = _Part(session.new_module(has_base=True))
        self._parts: dict[object, _Part] = {None: self._top}
        self._libraries: dict[Syntax, tuple[LibraryForm, _Part]] = {}
        self._suspects: set[object] = set()
        self._forms: list[Syntax] = []
        self._is_new = True
        self._lost_evaluated = False
        self.module = self._top.module
        self.units: list[Unit] = []
        self.evaluated_keys: set[object] = set()  # what the helpers of transformers looked up

    @property
    def modules(self) -> list[SourceModule]:
        return [part.module for part in self._parts.values()]

    @property
    def has_state(self) -> bool:
        return any(module.has_state for module in self.modules)

    def commands(self, module: Module) -> list[Deferred]:
        """The top-level expressions of a module that have been scanned so far."""
        units = [u for part in self._parts.values() if part.module is module for u in part.order]
        return [item for unit in units for item in unit.deferred if item.work is None]

    def run(self, forms: list[Syntax], advise: Callable[[Unit], None] | None = None) -> bool:
        """Bring all units up to date. False if that takes a new start."""
        was_new, self._is_new = self._is_new, False
        self._forms, self.units, self._libraries = forms, [], {}
        dialect = self._session.dialect
        self._top.may_redefine = not dialect.top_level_is_body
        self._suspects.update(("library", key[0]) for key in self._parts if type(key) is tuple)
        self.module.names.clear()
        self._run_module(self._top, forms, dialect.top_level_is_body)
        in_use = [self._top, *(part for _, part in self._libraries.values())]
        self._parts = {key: part for key, part in self._parts.items() if part in in_use}
        is_unsound = self._lost_evaluated or not self._suspects.isdisjoint(self.evaluated_keys)
        if not was_new and (is_unsound or self.has_state):
            return False
        if advise is not None:
            self._advise(advise)
        self._suspects.clear()
        return True

    def _run_module(
        self, part: _Part, forms: list[Any], is_body: bool, declarations: Any = ()
    ) -> None:
        units = part.units
        groups = {
            form: elements(form.cdr) for form in forms if form not in units and _is_begin(form)
        }
        leaves = [leaf for form in forms for leaf in groups.get(form, (form,))] if groups else forms
        present = set(leaves)
        recast = part.declarations.symmetric_difference(declarations) & units.keys()
        part.declarations = set(declarations)
        for form in (units.keys() - present) | recast:
            self._retire(part, units.pop(form))
        self._suspects.update(map(declared_key, present - units.keys()))
        part.module.start(leaves)
        part.order = order = []
        names, suspects, finished = part.module.names, self._suspects, 0
        for form in forms:
            unit = units.get(form)
            if unit is not None and suspects.isdisjoint(unit.keys) and unit.advice is not None:
                names.update(unit.defined)
                order.append(unit)
                finished += not is_body
                continue
            if form in groups and (form in declarations or self._is_standard(form, "begin", part)):
                for leaf in groups[form]:
                    order.append(self._scanned(part, leaf, False))
            elif part is not self._top or not self._run_library(form):
                order.append(self._scanned(part, form, form in declarations))
            if not is_body:
                self._finish(order[finished:])
                finished = len(order)
        self._finish(order[finished:])
        part.spare.clear()
        self.units += order

    def _is_standard(self, form: Any, name: str, part: _Part) -> bool:
        return resolve(form.car, part.module) is SPECIALS[name]

    def _run_library(self, form: Any) -> bool:
        if head_name(form) not in _LIBRARY_HEADS:
            return False
        library = library_form(form, resolve(form.car, self.module))
        if library is None:
            return False
        key = (
            library.name,
            sum(other.name == library.name for other, _ in self._libraries.values()),
        )
        if key not in self._parts:
            self._parts[key] = _Part(self._session.new_module(has_base=False))
        part = self._parts[key]
        self._libraries[form] = library, part
        self._suspects.add(("library", library.name))
        part.may_redefine = library.may_redefine(self._session.dialect)
        part.module.names.clear()
        library.open(self._x, part.module)
        self._session.note_library(library.name, part.module)
        self._run_module(part, library.forms, True, library.declarations)
        return True

    def _retire(self, part: _Part, unit: Unit) -> None:
        self._suspects.update(unit.defined)
        self._suspects.add(declared_key(unit.form))
        self._lost_evaluated |= unit.scan.was_evaluated
        for key, binding in unit.defined.items():
            # Not one that the form imported, or only redefined.
            if type(binding) is Variable and binding.scope is part.module:
                earlier = [
                    reads.get(key) for module, reads in unit.scan.reads if module is part.module
                ]
                if binding not in earlier:
                    part.spare[key] = binding

    def _scanned(self, part: _Part, form: Syntax, is_declaration: bool) -> Unit:
        unit = part.units.get(form)
        if unit is not None and self._stands(unit.scan):
            part.module.names.update(unit.defined)
            return unit
        if unit is not None:
            self._retire(part, part.units.pop(form))
        unit = Unit(form)
        body = Body(part.module, part.may_redefine, is_top=True)
        body.deferred, body.spare = unit.deferred, part.spare

        def scan() -> None:
            unit.node = Form(FAILED, [form], form)
            if is_declaration:
                unit.node = scan_declaration(self._x, form, body)
            else:
                unit.node = self._x.scan(form, part.module, body)

        part.module.writes = unit.defined
        try:
            if not self._recording(unit, unit.scan, scan):
                may_define_anything(part.module)
        finally:
            part.module.writes = None
            self._suspects.update(unit.defined)
        part.units[form] = unit
        self._session.evaluation.notice(unit.deferred)
        return unit

    def _finish(self, units: list[Unit]) -> None:
        if self.is_lazy:
            return
        suspects = self._suspects
        for unit in [u for u in units if u.advice is None or not suspects.isdisjoint(u.keys)]:
            if unit.finish is None or not self._stands(unit.finish):
                unit.finish = unit.advice = unit.summary = None
                record = Record()
                self._recording(unit, record, partial(self._x.finish, unit.deferred))
                unit.finish = record

    def _advise(self, advise: Callable[[Unit], None]) -> None:
        suspects = self._suspects
        for unit in [u for u in self.units if u.advice is None or not suspects.isdisjoint(u.keys)]:
            if unit.advice is None or not self._stands(unit.advice):
                unit.advice = unit.summary = None
                record = Record()
                self._recording(unit, record, partial(advise, unit))
                unit.advice = record

    def reopen_provisional(self) -> None:
        """Make the next run redo what the quick limits cut short."""
        for part in self._parts.values():
            for unit in part.units.values():
                if any(record.is_provisional for record in unit.records):
                    unit.advice = None

    def _stands(self, record: Record) -> bool:
        if record.is_provisional and not self._x.is_quick:
            return False
        suspects = self._suspects
        for module, reads in record.reads:
            assert type(module) is SourceModule
            for key in suspects.intersection(reads):
                # A reused variable is the same binding in a new place, which a note may show.
                if record.has_notes or module.current(key) is not reads[key]:
                    return False
        return True

    def _recording(self, unit: Unit, record: Record, work: Callable[[], None]) -> bool:
        """Do some of a unit's work. False if a bug of ours stopped it."""
        x, modules = self._x, [] if self.is_lazy else self.modules
        x.begin(record, unit.form)
        for module in modules:
            module.reads = {}
        try:
            work()
        except Exception as error:
            _log.exception("internal error while expanding a form")
            x.step = None
            x.count_as_given_up(unit.form)
            message = f"Macrolens failed on this form ({type(error).__name__}); please report it"
            x.report("internal-error", message, _head(unit.form))
            return False
        finally:
            for module in modules:
                if module.reads:
                    record.reads.append((module, module.reads))
                    unit.keys.update(module.reads)
                module.reads = None
        return True

    def nodes(self) -> list[Node]:
        """The whole file, expanded."""
        return [self._node(form, self._top) for form in self._forms]

    def _node(self, form: Any, part: _Part) -> Node:
        if form in part.units:
            return part.units[form].node
        if form in self._libraries:
            library, part = self._libraries[form]
            return library.node([self._node(inner, part) for inner in library.forms])
        inside = [self._node(inner, part) for inner in elements(form.cdr)]
        return Form(GROUP, [self._x.standard("begin", part.module), *inside], form, 1)


def _head(form: Syntax) -> Syntax:
    return form.car if type(form) is Cons else form


def _is_begin(form: Syntax) -> bool:
    return head_name(form) == "begin" and form.length > 0
