"""Side files for one made-up line: 50 ohm at 80 degrees, or 5 ohm secondary with ratios of 200 and 2000."""

SEL_ASSIGNED = """FID = FID=SEL-311C-R100
SHOT =
Group 1
Group Settings:
RID   =HARBOUR 1                      TID   =EASTFIELD
CTR   = 200       CTRP  = 40        PTR   = 2000.00   PTRS  = 60.00
Z1MAG = 5.00      Z1ANG = 80.00
Z0MAG = 15.00     Z0ANG = 75.00     LL    = 77.00
E21P  = 4         ECOMM = POTT
Z1P   = 4.00      Z2P   = 6.50      Z3P   = 1.00      Z4P   = 11.00
Z1MG  = 3.75      Z2MG  = 6.50      Z3MG  = 1.00      Z4MG  = OFF
Z1PD  = OFF       Z2PD  = 20.00     Z3PD  = 90.00     Z4PD  = OFF
Z1GD  = OFF       Z2GD  = 25.00     Z3GD  = 90.00     Z4GD  = OFF
Z1D   = 0.00      Z2D   = 15.00     Z3D   = OFF       Z4D   = 60.00
DIR3  = R         DIR4  = F
SELogic Group 1
TR    =M1P + Z1G + M2PT + Z2GT
Global Settings:
NFREQ = 50        PHROT = ACB
"""

SEL_LISTED = """Event Number: 1      Freq: 50.00     Group: 2
[G1]
"PHROT",ABC
"LINEI",IX
[S1]
"CTRW",1
"CTRX",1
"PTRY",1
"Z1MAG",9.00
"Z1ANG",60.00
[S2]
"CTRW",400
"CTRX",200
"PTRY",2000
"PTRZ",60
"Z1MAG",5.00
"Z1ANG",80.00
"Z0MAG",15.00
"Z0ANG",75.00
LL,"77.00"
LLUNIT,"mi"
"ESERCMP",N
"XC",2.00
"ECOMM",N
"E21MP",1
"E21MG",N
"Z1MP",4.25
"Z2MP",7.00
"Z1MG",1.00
"TR","Z1T # ZONE 1, CTRX = 5"
"""

DMF = """<?xml version="1.0" encoding="GB2312"?>
<scl:ComtradeModel xmlns:scl="http://www.iec.ch/61850/2003/SCL">
<scl:AnalogChannel idx_cfg="1" primary="220000" secondary="110"/>
<scl:AnalogChannel idx_cfg="2" primary="220000" secondary="110"/>
<scl:AnalogChannel idx_cfg="3" primary="220000" secondary="110"/>
<scl:Bus idx="7"><scl:ACVChn ua_idx="1" ub_idx="2" uc_idx="3"/></scl:Bus>
<scl:Line idx="1" line_name="东线" bus_ID="7" LinLen="100">
<scl:RX r1="0.04" x1="0.4" r0="0.2" x0="1.2"/><scl:MR mx0="0.6"/>
<scl:ACC_Bran ia_idx="4" ib_idx="5" ic_idx="6" dir="POS"/></scl:Line>
<scl:Line idx="2" line_name="T1" bus_ID="0" LinLen="0.0">
<scl:RX r1="0.0" x1="0.0" r0="0.0" x0="0.0"/>
<scl:ACC_Bran ia_idx="7" ib_idx="8" ic_idx="9" dir="NEG"/></scl:Line>
</scl:ComtradeModel>"""

FAULT_REPORT = (
    '<?xml version="1.1" encoding="UTF-8"?><FaultReport>'
    + "".join(
        f"<SettingValue><name>{name}</name><value>{value}</value></SettingValue>\n"
        for name, value in {
            "CT一次额定值": 1000,
            "CT二次额定值": 5,
            "PT一次额定值": 200,
            "线路正序阻抗定值": 5,
            "线路正序灵敏角": 80,
            "线路零序阻抗定值": 15,
            "线路零序灵敏角": 75,
            "线路总长度": 120,
            "接地距离Ⅰ段定值": 3.5,
            "相间距离Ⅰ段定值": 4,
            "相间距离Ⅱ段定值": 7,
            "相间距离Ⅱ段时间": 0.5,
        }.items()
    )
    + "</FaultReport>"
)


def _outlined_zone(kind, name, seconds, x_ohm):
    vertices = f"START 0, 0\nLINE {-x_ohm / 2}, {x_ohm}\nLINE {x_ohm}, {x_ohm}\nLINE {x_ohm}, {-x_ohm / 4}\nCLOSE"
    shapes = "".join(f"BEGIN {shape}\n{vertices}\nEND {shape}\n" for shape in ("TRIPCHAR", "TRIPCHAR-EARTH"))
    return f"BEGIN {kind}\nNAME {name}\nTIME1 {seconds}\nTIMEM {seconds}\n{shapes}END {kind}\n"


RIO_OUTLINED = (
    "BEGIN PROTECTIONDEVICE\nLINEANGLE 80.0\nRE/RL 2.0\nXE/XL 1.0\nXM/XL 0.0\n"
    + _outlined_zone("ZONE", "Z1", 0, 4)
    + _outlined_zone("ZONE-OVERREACH", "Z1B", 0, 5.5)
    + _outlined_zone("ZONE", "Z2", 0.4, 6)
    + _outlined_zone("ZONE", "Z3", 0.8, -7)
    + "BEGIN ZONE\nNAME Z4\nTIME1 2\nBEGIN TRIPCHAR\nSTART 9,9\nLINE 9,-9\nLINE -9,-9\nLINE -9,9\nEND TRIPCHAR\n"
    + "END ZONE\nEND PROTECTIONDEVICE\n"
)

RIO_BORDERED = """BEGIN TESTOBJECT
BEGIN DEVICE
VNOM 110
VPRIM-LL 220000
INOM 5
IPRIM 1000
END DEVICE
BEGIN DISTANCE
LINEANGLE 80
LINELENGTH 5
IMPPRIM NO
KL 1, 0
BEGIN ZONE
INDEX 1
TYPE TRIPPING
FAULTLOOP LN
TRIPTIME 0
BEGIN SHAPE
LINE 0, 0, -20, LEFT
LINE 3, 0, 80, LEFT
LINE 0, 3.693029, 0, RIGHT
LINE 0, 0, 115, RIGHT
END SHAPE
END ZONE
BEGIN ZONE
INDEX 2
FAULTLOOP LL
TRIPTIME 0
BEGIN MHOSHAPE
ANGLE 80
REACH 4
OFFSET 0
END MHOSHAPE
END ZONE
BEGIN ZONE
INDEX 3
FAULTLOOP ALL
TRIPTIME 0.35
BEGIN MHOSHAPE
ANGLE 20
REACH 13
END MHOSHAPE
END ZONE
BEGIN ZONE
INDEX 4
FAULTLOOP ALL
ACTIVE NO
BEGIN MHOSHAPE
ANGLE 80
REACH 20
END MHOSHAPE
END ZONE
END DISTANCE
END TESTOBJECT
"""

ALL = (
    (".hdr", SEL_ASSIGNED),
    (".hdr", SEL_LISTED),
    (".hdr", FAULT_REPORT),
    (".dmf", DMF),
    (".rio", RIO_OUTLINED),
    (".rio", RIO_BORDERED),
)
