"""Relays' own files for the line of `side_texts`, with zones at 0.85, 1.3 and 2.2 of it after 0, 0.45 and 0.9 s."""

from math import radians, sin
from xml.sax.saxutils import escape

X_PU = 50 * sin(radians(80))
REACHES, DELAYS = (0.85, 1.3, 2.2), (0, 0.45, 0.9)
ZONES = tuple(zip((1, 2, 3), REACHES, DELAYS, strict=True))


def _custom(name, content):
    """A dict is a block, a word an enumeration, and a pair a number with its unit."""
    if isinstance(content, dict):
        return f"<Block><Name>{name}</Name>{''.join(_custom(*each) for each in content.items())}</Block>\n"
    value, unit = content if isinstance(content, tuple) else (content, "")
    words = ""
    if isinstance(value, str):
        words = (
            f'<EnumList><EnumValue EnumId="ID_0">x</EnumValue><EnumValue EnumId="ID_1">{value}</EnumValue></EnumList>'
        )
        value = "ID_1"
    return f"<Parameter><Name>{escape(name)}</Name>{words}<Value>{value}</Value><Unit>{unit}</Unit></Parameter>\n"


def standard(**parts):
    """Nested elements of the RIO part. A list repeats its element."""
    return "".join(
        f"<{tag}>{standard(**each) if isinstance(each, dict) else f'<Value>{each}</Value>'}</{tag}>"
        for tag, content in parts.items()
        for each in (content if isinstance(content, list) else [content])
    )


TEST_SET = standard(DEVICE={"NOMINALVALUES": {"FNOM": 60, "VNOM": 100, "VPRIM_LL": 110000, "INOM": 1, "IPRIM": 1000}})


def xrio(blocks, rio=TEST_SET):
    custom = "".join(_custom(*each) for each in blocks.items())
    return f'\ufeff<?xml version="1.0" encoding="utf-8"?>\n<XRio><CUSTOM>{custom}</CUSTOM><RIO>{rio}</RIO></XRio>'


ABB_LOCATOR = {"R1L": 8.682409, "X1L": X_PU, "R0L": 38.822857, "X0L": 144.888874, "LineLength": 120}
ABB_LOCATOR |= {"LineLengthUnit": "kilometer", "R1B": 3, "X1B": 25, "R0M": 0, "X0M": 0}
ABB_LINE = {
    "SETGRPS: 1": {"ActiveSetGrp": "SettingGroup2"},
    "PRIMVAL: 1": {"Frequency": "50Hz"},
    "TRM_40": {"CTprim1": 1000, "CTsec1": 5, "VTprim7": (220, "kV"), "VTsec7": (110, "V")},
    "LMBRFLO: 1": {"Setting Group1": {"R1L": 2, "X1L": 12.5}, "Setting Group2": ABB_LOCATOR},
}
ABB_ZONES = {
    **{"Operation": "On", "OpModePPZ1": "Mho", "OpModePEZ1": "Mho", "X1PPZ1": 0.9 * X_PU, "X1PEZ1": 0.85 * X_PU},
    **{"X1Z2": 1.3 * X_PU, "X1Z3": 0.2 * X_PU, "DirModeZ3": "Reverse", "X1Z4": 2.2 * X_PU, "DirModeZ4": "Forward"},
    **{"tPPZ1": 0, "tPEZ1": 0, "tPPZ2": 0.3, "tPEZ2": 0.45, "tPPZ4": 0.9, "tPEZ4": 0.9},
}
ABB = ABB_LINE | {"ZMFPDIS: 1": {"Setting Group2": ABB_ZONES}}
ABB_QUADRILATERALS = ABB_LINE | {
    f"ZMQ{'A' * (n > 1)}PDIS: {n}": {"OperationDir": "Forward", "X1": pu * X_PU, "Timer tPE": "On", "tPP": s, "tPE": s}
    for n, pu, s in ZONES
}
ABB_MHOS = ABB_LINE | {
    f"ZMHPDIS: {n}": {"DirMode": "Forward", "ZPP": 50 * pu, "tPP": s, "OpModePE": "Off", "ZPE": 1} for n, pu, s in ZONES
}
ABB_HEADER = (
    "<DisturbanceRecording><settings>"
    + "".join(
        f'<function name="{title}">'
        + "".join(f'<Set name="{name}" value="{value}" unit="" />\n' for name, value in values.items())
        + "</function>"
        for title, values in {"LMBRFLO:1": ABB_LOCATOR, "ZMFPDIS(21,Z&lt;):1 (ZMFPDIS)": ABB_ZONES}.items()
    )
    + '<changed_settings><function name="LMBRFLO:1"><Set name="X1L" value="9" /></function></changed_settings>'
    + "</settings></DisturbanceRecording>"
)

_MICOM = {
    "CONFIGURATION": {"Active Settings": "Group 1", "Setting Values": "Secondary"},
    "RATIOS": {"Main VT Primary": (220, "kV"), "Main VT Sec'y": 110, "Phase CT Primary": 1000, "Phase CT Sec'y": 5},
    "GROUP 1 LINE PARAMETERS": {"Line Length": (120_000, "m"), "Line Impedance": 5, "Line Angle": 80},
    "GROUP 2 LINE PARAMETERS": {"Line Impedance": 10, "Line Angle": 70},
}
P543 = _MICOM | {
    "GROUP 1 DISTANCE SETUP": {"Phase Chars.": "Mho", "Ground Chars.": "Disabled", "Z1 Gnd. Reach": 1},
    "GROUP 1 DIST. ELEMENTS": {f"Z{n} Ph. Reach": 5 * pu for n, pu, _ in ZONES}
    | {f"tZ{n} Ph. Delay": (1000 * s, "ms") for n, _, s in ZONES}
    | {"kZN Res Comp": 0.669515, "kZN Res Angle": -7.4952},
}
P442 = _MICOM | {
    "GROUP 1 DISTANCE ELEMENTS": {f"Z{n}": 5 * pu for n, pu, _ in ZONES}
    | {f"tZ{n}": s for n, _, s in ZONES}
    | {"kZ1 Res Comp": 0.669515, "kZ1 Angle": -7.4952}
}
SIPROTEC = {
    "Power System Data 1": {"Unom PRIMARY": (220, "kV"), "Unom SECONDARY": 110, "CT PRIMARY": 1000, "CT SECONDARY": 5},
    "Setting Group A": {
        **{
            "Line Angle": 80,
            "x'": X_PU / 1200,
            "Line Length": (120, "km"),
            "RE/RL(Z1)": 1.15715,
            "XE/XL(Z1)": 0.647493,
        },
        "Zone Z1": {"X(Z1), Reactance": 0.085 * X_PU, "RE(Z1)": 3, "T1-1phase": 0},
        "Zone Z2": {"Op. mode Z2": "Forward", "X(Z2)": 0.13 * X_PU, "T2-1phase": 0.45, "T2-multi-phase": 0.4},
        "Zone Z3": {"Op. mode Z3": "Inactive", "X(Z3)": 0.15 * X_PU, "T3 DELAY": 0.6},
        "Zone Z4": {"Op. mode Z4": "Forward", "X(Z4)": 0.22 * X_PU, "T4 DELAY": 0.9},
    },
}
D60 = {
    "CT F1": {"Phase CT Primary (A)": 1000, "Phase CT Secondary (A)": 5},
    "VT F5": {"Phase VT Ratio ()": 2000},
    "Group 1": {
        f"Ground Distance Z{n}": {"Function ()": "Enabled", "Direction ()": "Forward", "Shape ()": "Mho"}
        | {"Reach (Ohms)": 5 * pu, "Delay (s)": s, "Z0/Z1 Mag ()": 3, "Z0/Z1 Ang (deg)": -5}
        for n, pu, s in ZONES
    },
    "Group 2": {"Ground Distance Z1": {"Function ()": "Disabled", "Reach (Ohms)": 2}},
}
STANDARD_PART = standard(
    DEVICE={"NOMINALVALUES": {"VNOM": 110, "VPRIM_LL": 220000, "INOM": 5, "IPRIM": 1000}},
    DISTANCE={
        "PROTECTEDOBJECT": {"LINEANGLE": 80, "LINELENGTH": 5, "GRF_MODE": "Z0Z1", "Z0Z1_MAG": 3, "Z0Z1_ANGLE": -5},
        "ZONES": {
            "ZONE": [
                {"FAULTLOOP": "ALL", "TRIPTIME": s, "MHOSHAPE": {"ANGLE": 80, "REACH": 5 * pu}} for _, pu, s in ZONES
            ]
        },
    },
)

_SEL = {
    **{"CTR": 200, "PTR": 2000, "Z1MAG": 5, "Z1ANG": 80, "Z0MAG": 15, "Z0ANG": 75, "LL": 120, "LLUNIT": "km"},
    **{"NFREQ": 50, "E21P": 3, "Z1P": 4.25, "Z2P": 6.5, "Z3P": 11, "DIR3": "F", "Z2PD": 22.5, "Z3PD": 45},
    "TR": "M1P OR M2PT OR 67G1T AND NOT LOP",
}
SEL_TEXT = "[INFO]\r\nRELAYTYPE=SEL-311C\r\n[1]\r\n" + "".join(f'{k},"{v}"\x1c\r\n' for k, v in _SEL.items())
CEV_SETTINGS = "Group 1\n" + "".join(
    f"{k:8}:= {v}" + ("\n" if n % 3 else "  ") for n, (k, v) in enumerate(_SEL.items())
)


def _zone(name, seconds, pu, ending="ZONE"):
    x = pu * X_PU / 10
    circle = f"BEGIN      TRIPCHAR\nSTART 0, 0\nARC {x / 2 / 5.671282}, {x / 2}, 360, CCW\nEND TRIPCHAR\n"
    polygon = f"BEGIN TRIPCHAR-EARTH\nSTART 0, 0\nLINE -2, {x}\nLINE 9, {x}\nLINE 8, -2\nCLOSE\nEND TRIPCHAR-EARTH\n"
    return f"BEGIN {ending}\nNAME Zone {name}\nTIME1 {seconds}\nTIMEM {seconds}\n{circle}{polygon}END ZONE\n"


NEVER = 21474836.47
SIEMENS_RIO = (
    "/* An older copy:\nBEGIN ZONE\n*/\nBEGIN PROTECTIONDEVICE\nLINEANGLE 80\nRE/RL 1.15715, 0\nXE/XL 0.647493, 0\n"
    + _zone("Z1", 0, 0.85)
    + _zone("Z2", 0.45, 1.3)
    + _zone("Z4", NEVER, 1.1)
    + _zone("Z5", 0.9, 2.2)
    + _zone("Z1B", 0, 1.2, "ZONE-OVERREACH")
    + "END PROTECTIONDEVICE\n"
)

WITH_THE_LINE = {
    "abb": (".xrio", xrio(ABB)),
    "abb quadrilaterals": (".xrio", xrio(ABB_QUADRILATERALS)),
    "abb mhos": (".xrio", xrio(ABB_MHOS)),
    "abb header": (".hdr", ABB_HEADER),
    "p543": (".xrio", xrio(P543)),
    "p442": (".xrio", xrio(P442)),
    "siprotec": (".xrio", xrio(SIPROTEC)),
    "standard part": (".xrio", xrio({}, STANDARD_PART)),
    "sel text": (".txt", SEL_TEXT),
    "cev": (".cev", CEV_SETTINGS),
}
WITH_ZONES_ALONE = {"d60": (".xrio", xrio(D60)), "siemens rio": (".rio", SIEMENS_RIO)}

SEL_SUMMARY = "FID=SEL-311C\nEvent: CAG T   Location:  30.00   Shot: 0   Frequency: 50.00\nTargets: ZONE1 A C G\n"
RECORDER_REPORT = """<RecorderReport><Fault><FaultINo value="4,5,6"/><Position value="30(km)" abnormal="0"/>
<Percentage value="25%"/><FPT><Phase value="AC"/><Grounded value="TRUE"/></FPT></Fault></RecorderReport>"""
RPV_HEADER = "Fault location\n\tW\t\tACG, 30.000 km\n\tX\t\tNo fault\nFirmware version\t\tRPV310\n"
RELAY_REPORT = (
    "<FaultReport>"
    + "".join(
        f"<{tag}><name>{name}</name><value>{value}</value></{tag}>"
        for tag, name, value in [
            *(("TripInfo", name, 1) for name in ("保护启动", "接地距离Ⅰ段动作", "重合闸动作")),
            ("FaultInfo", "故障相别", "CAN"),
            ("FaultInfo", "故障测距", "30 km"),
        ]
    )
    + "</FaultReport>"
)
ANSWERS = {
    "sel header": {".hdr": SEL_SUMMARY + CEV_SETTINGS},
    "cev": {".cev": CEV_SETTINGS, ".summary": "EVENT = CAG T\nLOCATION = 30.00\nTARGETS = ZONE1 A C G\n"},
    "recorder": {".xml": RECORDER_REPORT},
    "rpv": {".hdr": RPV_HEADER},
    "relay": {".hdr": RELAY_REPORT},
}
