"""What each family of rigs calls its limb bones, in lower case and without sides, digits, prefixes and separators."""

PARTS = ("hip", "knee", "ankle", "foot", "collar", "shoulder", "elbow", "wrist", "hand")

FAMILIES = {
    "Mixamo, MotionBuilder": "upleg leg foot toebase shoulder arm forearm hand -",
    "Unreal": "thigh calf foot ball clavicle upperarm lowerarm hand -",
    "Rigify": "thigh shin foot toe shoulder upperarm forearm hand -",
    "VRM, VRoid, Unity, KayKit, MakeHuman": (
        "upperleg lowerleg foot toes|toebase|toe clavicle|shoulder upperarm lowerarm wrist|hand|palm|fist -"
    ),
    "Daz Genesis 3 and 8": "thighbend shin foot toe collar shldrbend forearmbend hand -",
    "Daz Genesis 9": "thigh shin foot toes shoulder upperarm forearm hand -",
    "Daz Genesis 1 and 2, Poser": "thigh shin foot toe collar shldr forearm hand -",
    "Character Creator, 3ds Max Biped": "thigh calf foot toebase|toe clavicle upperarm forearm hand -",
    "SMPL": "hip knee ankle foot collar shoulder elbow wrist hand",
    "Biovision, Xsens": "hip knee ankle toe|toes collar shoulder elbow wrist -",
    "Motion Analysis": "upleg lowleg foot toe|toes collar uparm lowarm hand -",
}
"""One word for each of `PARTS`. `|` separates alternatives; `-` stands for a part that the family lacks."""

REFINEMENTS = {"hipjoint": {"wrist": "fingerbase"}}
"""A bone that identifies a variant -> the parts that move to another bone. In CMU's skeleton `Hand` only twists."""

TRUNK = {
    "pelvis": ("hips", "hip", "pelvis"),
    "spine": ("spine", "chest", "upperchest", "abdomen", "waist"),
    "neck": ("neck", "necklower", "necktwist"),
    "head": ("head",),
}

DEFORM_PREFIX = "def"
"""Of several sets of bones with the same names, this one carries the mesh."""
