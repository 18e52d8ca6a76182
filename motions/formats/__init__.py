"""Record files. Each format has a detector and a reader; `channels` tells them apart by content."""

from fragilis.motions.errors import InputError
from fragilis.motions.formats import columns, cosmos, csmip, esm, geonet, knet, peer, smc, turkish
from fragilis.motions.formats.options import Options
from fragilis.motions.record import Record

# PEER's comes last, since a file that was converted from it may quote its header.
FORMATS = (
    (smc.detect, smc.read),
    (cosmos.detect, cosmos.read),
    (geonet.detect, geonet.read),
    (csmip.detect, csmip.read),
    (knet.detect, knet.read),
    (esm.detect, esm.read),
    (esm.detect_itaca, esm.read_itaca),
    (turkish.detect, turkish.read),
    (peer.detect, peer.read),
)


def channels(text: str, where: str, options: Options, only: int | None = None) -> list[Record]:
    """All the records in a file's text, or `only` the one at that position. Errors name it as `where`."""
    lines = text.split("\n")
    reader = next((reader for detect, reader in FORMATS if detect(lines)), columns.read)
    try:
        records = reader(lines, options)
        if only is not None and not 0 <= only < len(records):
            raise InputError(f"there is no channel {only}: the file has {len(records)}, counted from 0")
    except InputError as error:
        raise type(error)(f"{where}: {error}") from None
    if len(records) > 1:
        parts = [record.component.replace(" ", "") for record in records]
        parts = parts if len(set(parts)) == len(parts) and all(parts) else list(map(str, range(len(parts))))
        records = [record.changed(name=f"{record.name}.{part}") for record, part in zip(records, parts, strict=True)]
    return records if only is None else [records[only]]
