"""Opens a file into its members, through wrappers inside wrappers."""

from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

from extractor.model import limits
from extractor.model.document import UnreadableError
from extractor.readers.wrappers import foreign, mail, outlook, pdfs, signed, zips
from extractor.readers.wrappers.member import Allowance, Member, SpentError

__all__ = ["Member", "unpack"]


class _Wrapper(NamedTuple):
    name: str
    fits: Callable[[bytes], bool]
    open: Callable[[bytes, Allowance], Iterable[Member]]


def _refuse(data: bytes, _: Allowance) -> list[Member]:
    raise UnreadableError("unsupported_format", foreign.named(data) or "")


_ZIP = _Wrapper("zip archive", zips.is_zip, zips.members)
# The first that fits is taken. Any of the others may have a PDF's bytes inside it, so those come last.
_WRAPPERS = (
    _ZIP,
    _Wrapper("signed file", signed.is_signed, signed.members),
    _Wrapper("Outlook message", outlook.is_saved_message, outlook.saved_members),
    _Wrapper("winmail.dat", outlook.is_winmail, outlook.winmail_members),
    _Wrapper("mailbox", mail.is_mailbox, mail.mailbox_members),
    _Wrapper("e-mail message", mail.is_message, mail.members),
    _Wrapper("base64 file", signed.is_base64, signed.base64_members),
    _Wrapper("file", lambda data: foreign.named(data) is not None, _refuse),
    _Wrapper("PDF", pdfs.is_several, pdfs.several_members),
    _Wrapper("PDF", pdfs.may_have_attachments, pdfs.with_attachments),
)


def unpack(data: bytes, password: str | None = None) -> Iterator[Member]:
    """Every file inside `data`; `data` itself if it holds none. At least one is not `covering`."""
    try:
        yield from _unpack(Member(None, data), Allowance(password), ())
    except SpentError as refusal:
        yield Member(None, refusal)


def _unpack(outer: Member, allowance: Allowance, around: tuple[_Wrapper, ...]) -> Iterator[Member]:
    data = outer.content
    if isinstance(data, UnreadableError) or outer.is_opened:
        yield outer
        return
    wrapper = next((each for each in _WRAPPERS[-2:] if each.fits(data)), None) if pdfs.is_pdf(data) else _wrapper(data)
    if wrapper is None:
        yield outer
    elif len(around) == limits.MAX_WRAPPERS or (wrapper is _ZIP and around.count(_ZIP) == limits.MAX_NESTING):
        yield outer._replace(content=limits.exceeded(f"containers are nested deeper than the limit of {len(around)}"))
    else:
        for member in _opened(wrapper, data, allowance):
            inner = member._replace(
                name="/".join(filter(None, (outer.name, member.name))) or None,
                covering=outer.covering or member.covering,
                is_signed=outer.is_signed or member.is_signed,
            )
            yield from _unpack(inner, allowance, (*around, wrapper))


def _wrapper(data: bytes) -> _Wrapper | None:
    return next((each for each in _WRAPPERS if each.fits(data)), None)


def _opened(wrapper: _Wrapper, data: bytes, allowance: Allowance) -> Iterator[Member]:
    is_empty = True
    try:
        for member in wrapper.open(data, allowance):
            is_empty = False
            yield member
        if is_empty:
            raise UnreadableError("empty_file", f"the {wrapper.name} holds nothing")
    except SpentError:
        raise
    except UnreadableError as refusal:
        yield Member(None, refusal)
    except Exception as cause:  # each library raises what it meets on damaged input
        yield Member(None, UnreadableError("corrupt_file", f"a damaged {wrapper.name}: {str(cause)[:120]}"))
