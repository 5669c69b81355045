"""What to tell the user about a file that no reader takes."""

from ..parsing.source import Source

_CLIP = "is an FBX or glTF file, which is not read here. Unpack it if it is compressed, or export it as BVH."
_VIDEO = "is a video, and this needs a motion file. Solve the video first, and choose its result."
_PICTURE = "is a picture, not a take. Load a video."
# Where a signature stands, the signature, and the message.
_KNOWN = (
    (0, b"version https://git-lfs", "is a Git LFS pointer, not the file itself. Download the real file."),
    (0, b"Kaydara FBX", _CLIP),
    (0, b"; FBX", _CLIP),
    (0, b"glTF", _CLIP),
    (0, b"BLENDER", "is a Blender file, not a take. Open it, select the armature, and press Load Action."),
    (4, b"ftyphei", _PICTURE),
    (4, b"ftyp", _VIDEO),
    (8, b"AVI ", _VIDEO),
    (0, b"\x1a\x45\xdf\xa3", _VIDEO),
    (0, b"\x89PNG", _PICTURE),
    (0, b"\xff\xd8\xff", _PICTURE),
    (0, b"\xd0\xcf\x11\xe0", "is an Excel workbook. Save the sheet as CSV."),
    (0, b"\x89HDF", "is an HDF5 file, which is not read. Export the take as C3D, CSV or .npy."),
    (0, b"MATLAB", "is a MATLAB file, which is not read. Export the take as C3D, CSV or .npy."),
    (0, b"<", "is a web page or XML, not a take. If it was downloaded, download the raw file."),
)


def why_unreadable(source: Source) -> str:
    start = source.data[:200].lstrip()
    for offset, signature, message in _KNOWN:
        if start.startswith(signature, offset):
            return message
    if source.path.suffix.lower() == ".xror":
        return "is an XROR recording, whose compression is not read. Convert it to BSOR with the xror package."
    if source.has("v_template"):
        return "is an SMPL body model, not a take. Choose it as the SMPL Model instead."
    if isinstance(source.document, dict):
        found = _listed([str(key) for key in source.document])
        return f"holds no 3D points, device poses or SMPL poses; found {found}. Choose the tool's 3D output."
    if source.document is not None:
        return "holds no frames of 3D points or device poses. Choose the tool's 3D output."
    if source.head:
        found = _listed(max(source.head[:10], key=lambda row: (not row.is_data, len(row.filled))).filled)
        return f"has no columns of x, y and z; found {found}. Give each track headings such as head_x, head_y, head_z."
    return "is in no format that Kinesolve reads, whatever its name says. Export it as C3D, CSV, TRC, JSON or BVH."


def _listed(names: list[str]) -> str:
    return ", ".join(repr(name[:24]) for name in names[:6]) + (", ..." if len(names) > 6 else "") or "nothing"
