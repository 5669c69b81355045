"""What other tools call the tracks of `vocabulary`.

Each entry is our name, then aliases from the best to the worst: lower case, with no separators and no side.
A name that starts with `*` exists on both sides. A label serves the first entry that can use it.
"""

from ....body.skeleton import JOINTS

ESTIMATOR = {
    "mid_hip": "midhip hip hips chip hipcenter hipscenter pelvis root spinebase",
    "mid_spine": "midspine spine spinemid torso spinenavel belly",
    "thorax": "thorax spineshoulder neckbase upperneck",
    "mid_shoulder": "midshoulder neck shouldercenter shoulderscenter neckcenter",
    "nose": "nose necknose nosetip",
    "head_top": "headtop tophead head",
    "*eye_inner": "eyeinner innereye",
    "*eye_outer": "eyeouter outereye",
    "*eye": "eye",
    "*ear": "ear",
    "*mouth": "mouth",
    "*shoulder": "shoulder sjc",
    "*elbow": "elbow ejc",
    "*wrist": "wrist wjc hand",
    "*pinky": "pinky pinkymcp pinkyfinger1",
    "*index": "index indexfingermcp forefinger1",
    "*thumb": "thumb thumbmcp",
    "*hip": "hip hjc",
    "*knee": "knee kjc",
    "*ankle": "ankle ajc foot",
    "*heel": "heel",
    "*big_toe": "bigtoe",
    "*small_toe": "smalltoe littletoe",
    "*toe": "toe footindex toes foot",
}

SMPL = {name.replace("left_", "*"): name.removeprefix("left_") for name in JOINTS if not name.startswith("right_")}

BONES = {  # a rig's bones, each at the joint where it starts
    "mid_hip": "hips hip pelvis",
    "thorax": "neck",
    "head": "head",
    "head_top": "headtopend headend headtop",
    "*shoulder": "upperarm arm uarm",
    "*elbow": "forearm lowerarm farm",
    "*wrist": "hand",
    "*hip": "upleg upperleg thigh",
    "*knee": "lowerleg leg shin calf",
    "*ankle": "foot",
    "*foot": "toebase toe toes ball",
}

MARKERS = {  # Plug-in-Gait, CMU, Helen Hayes and OpenSim, CAST, Motive and Qualisys
    "C7": "c7 cv7 spinetop backtop",
    "T10": "t10 tv10 th10 t8",
    "CLAV": "clav sjn ij jugular clavicle",
    "STRN": "strn sxs sternum xiphoid xyph chest",
    "RBAK": "rbak rbac rback",
    "SACR": "sacr vsacral sacral sacrum vsac",
    "*FHD": "fhd fronthead headfront temple",
    "*BHD": "bhd backhead headback",
    "*SHO": "sho acromium acromion acr cajj sae shouldertop shoulder",
    "*UPA": "upa bicep uarmhigh upperarm",
    "*ELB": "elb elbowout hle elbowlat lelbow lel elbow",
    "*FRM": "frm fra forearm",
    "*WRA": "wra wristin rsp wristrad wristlat",
    "*WRB": "wrb wristout usp wristuln wristmed",
    "*FIN": "fin hm2 handout hand2 finger",
    "*ASI": "asi asis ias",
    "*PSI": "psi psis ips",
    "*FWT": "fwt waistfront",
    "*BWT": "bwt waistback",
    "*THI": "thi thigh thighupper",
    "*KNE": "kne kneelat kneeout fle lfc latknee knee",
    "*KNM": "knm kneemed kneein fme mfc medknee mkne mknee",
    "*TIB": "tib shn shank shin shankupper",
    "*ANK": "ank anklelat ankleout fal lmal latankle ankle",
    "*MED": "med anklemed anklein tam mmal medankle mank mankle",
    "*HEE": "hee heel heelback fcc cal calc",
    "*TOE": "toe fm2 mt2 forefoot2 toetip",
    "*MT5": "mt5 fm5 toelat toeout forefoot5 5meta",
}

BODIES = {  # also Plug-in-Gait's and ART's segments, Motive's bones, SteamVR's roles, and clusters
    "head": "head hmd headset hed centereyeanchor centereye maincamera camera helmet viewer view",
    "chest": "chest upperchest thorax trx utsp torso trunk sternum spine3 spine2 spine1 upperback back rta trk",
    "pelvis": "pelvis pel pelv hips hip waist sacrum belt rpv",
    "*upper_arm": "upperarm uparm uarm uar humerus hu arm ua upa ar elbow",
    "*forearm": "forearm lowerarm lowarm farm larm lar radius ra fa frm",
    "*hand": "hand controller touch ctrl han hn handanchor handcontroller controlleranchor grip saber con wrist -",
    "*collar": "collar clavicle cl sho shoulder",
    "*thigh": "thigh upperleg upleg ule femur fe th thi",
    "*shin": "shin lowerleg lowleg shank calf lle tibia ti leg sk sh shk knee",
    "*foot": "foot foo fo ft ankle",
    "*toes": "toes toe toebase to",
}
"""`-` is a label that names only a side."""
