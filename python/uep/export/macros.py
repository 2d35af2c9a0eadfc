# SPDX-License-Identifier: GPL-3.0-or-later
"""C macro names for messages. None may suggest another command than the one that it stands for."""

import re
import unicodedata
from collections import Counter
from collections.abc import Mapping

_DASH = "[-\u2010-\u2015\u2212\uff0d]"
_OPENING = r"(?<![^\W_])"  # not straight after a letter or a digit
_PLUS = "[+\uff0b]"
_NUMBER_NEXT = rf"(?=\s*(?:{_DASH}|{_PLUS})?[.,]?\d)"
# Signs without which a name says something else.
_SIGNS = {
    rf"{_OPENING}{_DASH}(?=[.,]?\d)|{_DASH}$|\u2212": "MINUS",
    "±": "PLUS MINUS",
    rf"{_OPENING}[.,](?=\d)": "POINT",
    rf"!=|≠|{_OPENING}[!¬](?=\w)": "NOT",
    "<=|≤": "AT MOST",
    ">=|≥": "AT LEAST",
    f"[<\uff1c]{_NUMBER_NEXT}": "BELOW",
    f"(?<![-=])[>\uff1e]{_NUMBER_NEXT}": "ABOVE",
}
_SIGN = re.compile("|".join(f"({pattern})" for pattern in _SIGNS))
_SIGN_WORDS = list(_SIGNS.values())


def _stem(name: str) -> str:
    return re.sub("[^A-Za-z0-9]+", "_", name).strip("_").upper()


def _spelt_out(name: str) -> str:
    signed = _SIGN.sub(lambda sign: f" {_SIGN_WORDS[(sign.lastindex or 0) - 1]} ", name)
    return _stem(re.sub(_PLUS, " PLUS ", signed))


def _loses_words(name: str) -> bool:
    """Whether a macro would lack more than the accented letters of a Latin word."""
    foreign = [c for c in name if not c.isascii() and c.isalnum()]
    is_latin = all(unicodedata.name(c, "").startswith("LATIN") for c in foreign)
    return bool(foreign) and not (is_latin and re.search("[A-Za-z]", name))


def _is_plain(name: str) -> bool:
    return bool(re.fullmatch("[A-Za-z0-9]+([ _][A-Za-z0-9]+)*", name))


def macro_names(names: Mapping[int, str]) -> dict[str, int]:
    """The ids by what follows MSG_. A message may get two macros, or none.

    A name's stem is its ASCII letters and digits. It is the macro unless it loses a sign or a word,
    or is shared; a shared stem goes to the only name that has nothing else in it. Signs are also
    spelt out. A name with no stem goes by its id, unless some name could be taken for that.
    """
    stems = {id_: _stem(name) for id_, name in names.items()}
    whole = {id_: _spelt_out(name) for id_, name in names.items() if not _loses_words(name)}
    faithful = {id_ for id_ in whole if not _SIGN.search(names[id_])}
    stem_users, whole_users = Counter(stems.values()), Counter(whole.values())
    has_numbers = any(map(str.isdecimal, [*stem_users, *names.values()]))
    macros = {}
    for id_, stem in stems.items():
        if stem and id_ in faithful:
            rivals = whole_users[stem] - (whole[id_] == stem)
            if not rivals and (stem_users[stem] == 1 or _is_plain(names[id_])):
                macros[stem] = id_
        elif not stem and not has_numbers:
            macros[str(id_)] = id_
        spelt = whole.get(id_)
        if spelt and spelt not in stem_users and whole_users[spelt] == 1:
            macros[spelt] = id_
    return macros
