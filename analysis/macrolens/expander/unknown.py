"""What is known about names that nothing binds.

Such a name at the head of a form may be a macro from code that could not be analysed. Then
nothing may be said about the rest of that form.
"""

from __future__ import annotations

from typing import TYPE_CHECKING, Final

from macrolens.hygiene.bindings import Entry
from macrolens.hygiene.resolve import home_scope
from macrolens.hygiene.scopes import LIBRARY_NAME, Module
from macrolens.syntax.objects import Cons, Identifier, Syntax, head_name, identifiers_in

if TYPE_CHECKING:
    from collections.abc import Callable, Iterable

    from macrolens.expander.bodies import Deferred
    from macrolens.hygiene.bindings import Binding
    from macrolens.hygiene.scopes import Scope

# Keys of entries in a scope.
ANY_NAME: Final = ("any name may be bound",)
SOME_NAMES: Final = ("names may be bound at run time, or by a form that failed",)
SOME_EXPORTS: Final = ("names may be exported at run time",)
YES: Final = Entry(True)

_DEFINE: Final = frozenset(["define", "define*", "define-public", "define*-public"])
_EXPORTING: Final = frozenset(
    """module-public-interface set-module-public-interface! module-export! module-export-all!
    module-re-export!""".split()  # noqa: SIM905
)
_BINDING: Final = frozenset(
    """module-use! module-use-interfaces! module-add! module-define! set-current-module
    load-extension load-from-path primitive-load primitive-load-path primitive-eval eval use-modules
    define-top-level-syntax define-top-level-value environment-define""".split()  # noqa: SIM905
)


class SourceModule(Module):
    """A module that knows which variables its text defines further on."""

    __slots__ = ("_declared", "commands", "forms")

    def __init__(self, base: Callable[[str], Binding | None], loose_literals: bool) -> None:
        super().__init__(base, loose_literals)
        self.commands: list[Deferred] = []  # the top-level expressions of an imported library
        self.start(list, declares_the_same=False)

    def start(self, forms: Callable[[], Iterable[Syntax]], declares_the_same: bool) -> None:
        self.forms = forms
        if not declares_the_same:
            self._declared: set[object] | None = None

    def current(self, key: object) -> Binding | None:
        """The answer that a lookup of a key would note now."""
        if type(key) is not tuple or key[0] != "declared":
            return self.names.get(key)
        if self._declared is None:
            self._declared = {declared_key(form) for form in self.forms()}
        return YES if key in self._declared else None

    def declares(self, name: str) -> bool:
        key = ("declared", name)
        answer = self.current(key)
        if self.reads is not None:
            self.reads[key] = answer
        return answer is not None


def declared_key(form: Syntax) -> tuple[str, str] | None:
    """The key for the variable that a form looks like it defines."""
    if type(form) is not Cons or head_name(form) not in _DEFINE or type(form.cdr) is not Cons:
        return None
    target = form.cdr.car
    while type(target) is Cons:
        target = target.car
    return ("declared", target.name) if type(target) is Identifier else None


def is_declared(identifier: Identifier, scope: Scope) -> bool:
    module = home_scope(identifier, scope).module
    return type(module) is SourceModule and module.declares(identifier.name)


def may_be_macro(identifier: Identifier, scope: Scope) -> bool:
    """Might code that was not analysed have defined this unbound name?"""
    home = home_scope(identifier, scope)
    if home.find(ANY_NAME) is None and home.find(("maybe", identifier.name)) is None:
        return False
    return not is_declared(identifier, scope)


def is_surely_unbound(identifier: Identifier, scope: Scope) -> bool:
    """For a name with no binding: is all that could have bound it accounted for?"""
    home = home_scope(identifier, scope)
    return home.find(ANY_NAME) is None and home.find(SOME_NAMES) is None


def is_surely_no_macro(identifier: Identifier, scope: Scope) -> bool:
    """Only a library says where all its names come from. A script may be loaded after anything."""
    is_library = home_scope(identifier, scope).module.own(LIBRARY_NAME) is not None
    return is_library and is_surely_unbound(identifier, scope)


def note_command(command: Syntax, scope: Scope) -> None:
    """Notice a top-level command that names a procedure which binds names at run time."""
    names = {name.name for name in identifiers_in(command, 300)}
    if not names.isdisjoint(_EXPORTING):
        scope.bind(SOME_EXPORTS, YES)
    if not names.isdisjoint(_BINDING):
        scope.bind(SOME_NAMES, YES)


def may_define_anything(scope: Scope) -> None:
    scope.bind(ANY_NAME, YES)


def may_define_its_names(form: Syntax, scope: Scope) -> None:
    scope.bind(SOME_NAMES, YES)
    for identifier in identifiers_in(form, 60)[1:]:
        scope.bind(("maybe", identifier.name), YES)
