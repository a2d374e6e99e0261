"""Puts files into each kind of wrapper. Each function takes a map of names to bytes."""

import base64
import io
import struct
import zipfile
from email.message import EmailMessage

import pypdfium2
from asn1crypto import cms

_FREE, _END, _SECTOR, _MINI = 0xFFFFFFFF, 0xFFFFFFFE, 4096, 64


def zipped(files):
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return stream.getvalue()


def message(files, body="In allegato."):
    made = EmailMessage()
    made["X-Odd.Name$"], made["From"], made["Subject"] = "1", "desk@example.com", "Avviso"
    made.set_content(body)
    for name, content in files.items():
        made.add_attachment(content, "application", "octet-stream", filename=name)
    return made


def mail(files, body="In allegato."):
    return message(files, body).as_bytes()


def pec(files, body="In allegato."):
    receipt = (
        b"<?xml version='1.0'?><postacert><oggetto>Raggruppamento: rettifica opzioni IDEM su Alfa</oggetto></postacert>"
    )
    envelope = message({"daticert.xml": receipt}, 'Messaggio di posta certificata\n"Rettifica opzioni IDEM, fusione"')
    envelope.add_attachment(message(files, body), filename="postacert.eml")
    return envelope.as_bytes()


def mailbox(files):
    return b"".join(b"From desk Mon Mar  2 09:00:00 2020\n" + mail(dict([file])) + b"\n" for file in files.items())


def signed(files):
    content = zipped(files) if len(files) > 1 else next(iter(files.values()))
    inner = {"content_type": "data", "content": content}
    data = {"version": "v1", "digest_algorithms": [], "encap_content_info": inner, "signer_infos": []}
    return cms.ContentInfo({"content_type": "signed_data", "content": data}).dump()


def armoured(files):
    return b"-----BEGIN PKCS7-----\n" + base64.encodebytes(signed(files)) + b"-----END PKCS7-----\n"


def smime(files):
    made = EmailMessage()
    made.set_content(signed({"inner": mail(files)}), "application", "pkcs7-mime", filename="smime.p7m")
    return made.as_bytes()


def winmail(files):
    def attribute(number, data):
        return struct.pack("<BII", 2, number, len(data)) + data + struct.pack("<H", sum(data) & 0xFFFF)

    each = (
        attribute(0x69002, bytes(14)) + attribute(0x18010, name.encode() + b"\0") + attribute(0x6800F, content)
        for name, content in files.items()
    )
    return b"\x78\x9f\x3e\x22\x01\x00" + b"".join(each)


def portfolio(files):
    document, stream = pypdfium2.PdfDocument.new(), io.BytesIO()
    document.new_page(595, 842)
    for name, content in files.items():
        document.new_attachment(name).set_data(content)
    document.save(stream)
    return stream.getvalue()


def outlook(files, body="In allegato."):
    tree = {"__substg1.0_1000001F": body.encode("utf-16-le")}
    for number, (name, content) in enumerate(files.items()):
        properties = {"__substg1.0_3707001F": name.encode("utf-16-le"), "__substg1.0_37010102": content}
        tree[f"__attach_version1.0_#{number:08}"] = properties
    return compound_file(tree)


def compound_file(tree):
    """Version 4 of Microsoft's format, in which a stream under 4096 bytes lies in small sectors."""
    areas = {_SECTOR: (bytearray(), []), _MINI: (bytearray(), [])}
    entries = [None]

    def stored(data, size):
        area, links = areas[size]
        start, count = len(links), -(-len(data) // size)
        area += data.ljust(count * size, b"\0")
        links += [*range(start + 1, start + count), _END][:count]
        return start if count else _END

    def entry(name, kind, sibling, child, start, size):
        name = name.encode("utf-16-le") + b"\0\0"
        return struct.pack("<64sHBBIII36xIQ", name, len(name), kind, 1, _FREE, sibling, child, start, size)

    def first_of(folder):
        last = _FREE
        for name, inside in folder.items():
            if isinstance(inside, dict):
                entries.append(entry(name, 1, last, first_of(inside), 0, 0))
            else:
                entries.append(
                    entry(name, 2, last, _FREE, stored(inside, _MINI if len(inside) < 4096 else _SECTOR), len(inside))
                )
            last = len(entries) - 1
        return last

    def table(links):
        return struct.pack(f"<{len(links)}I", *links).ljust(-(-len(links) // 1024) * _SECTOR, b"\xff")

    child, (small, small_links) = first_of(tree), areas[_MINI]
    entries[0] = entry("Root Entry", 5, _FREE, child, stored(bytes(small), _SECTOR), len(small))
    small_table, folders = stored(table(small_links), _SECTOR), stored(b"".join(entries), _SECTOR)
    area, links = areas[_SECTOR]
    counts = (
        -(-len(entries) // 32),
        1,
        folders,
        0,
        4096,
        small_table,
        -(-len(small_links) // 1024),
        _END,
        0,
        len(links),
    )
    header = b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1" + struct.pack("<16x5H6x10I", 62, 4, 0xFFFE, 12, 6, *counts)
    return header.ljust(512, b"\xff").ljust(_SECTOR, b"\0") + area + table([*links, 0xFFFFFFFD])


WRAPPERS = [zipped, mail, pec, mailbox, signed, armoured, smime, winmail, portfolio, outlook]
