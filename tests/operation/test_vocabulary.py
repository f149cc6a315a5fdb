import tomllib
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from faultrec.operation import vocabulary
from faultrec.operation.vocabulary import meaning_of

NAMES = {
    "trip": "TRIP; 3PT; TPA1; Any Trip; GEN TRIP; Relay TRIP L1; Dis.Gen. Trip; BusCB Trip LA; TRIP PHASE A On; "
    "Disparo general; Disp K94 T; 3 POLE TRIP; Déclenchement général; Gerät AUS; Auslösung L2; A相跳闸; 永跳; A跳出口; "
    "Откл.; Отключение 3-х фаз; Line 21 Trip; Feeder 27 trip; 220kV_211开关_B相跳闸; PTRC1.Tr.general; TRP1-TRL2; "
    "Trip/open cmd.; TRIP 3-POLE; Master Trip; TR3P; Trip circuit breaker; CB 101 Trip; Wyłączenie",
    "element_trip": "Zone 1 Trip; GND DIST Z2 OP; HYBRID POTT OP; TRIP87; 87L Tr Local; Z2GT; 67G1T; 21P_F; I>1 Trip; "
    "Срабат. ДФЗ; Disparo Z1; PDIS1.Op.general; ZM01-TRIP; SOTF Trip; 纵联差动保护动作",
    "other_trip": "DTT RECEIVE; PHASE OV1 OP; V>1 Trip; Bfail1 Trip 3ph; 87B Trip; Buchholz trip; Manual Trip; OC; "
    "POWER SWING TRIP; Откл. от ключа; Действие УРОВ; 母线_Ⅰ母差动动作; 收远跳; Intertrip Rx; Any Ext Trip; "
    "Control Trip; DT RECEIVED; LBB TRIP; SCADA Open; BREAKER 1 OFF CMD; 87B; 86BF; CBF Backtrip; ROCOF Trip",
    "zone1": "Zone 1 Ext; Z1G; Z1T; M1P; TD21G; Zone 1 Start; ZM01-START; Dis. Pickup Z1; ИО Z Iст.AB; Arranque zona 1",
    "zone2": "Z2P; M2P; PH DIST Z2 PKP; ZM02-START; ИО Z IIст.BC",
    "zone3": "M3P; Zone 3 CG",
    "forward": "32GF; F32P; TD32F; NTRL DIR OC1 FWD; PHS-STFWL1; 67N Start FW; DEF Forward; Dis. vorwärts",
    "reverse": "32QR; TD32R; DEF Reverse; ИО Обратнонапр. ZAB",
    "pilot_send": "KEY; PERM CS; HYBRID POTT TX1; Carrier Send; Пуск ВЧ пер.; 发信",
    "pilot_receive": "PT; PERM CR; RX_1A_HPOTT On; 85R; ВЧ прием",
    "reclose": "AR CLOSE BKR1; Orden de Reenganche; 重合闸出口; Auto Reclose",
    "breaker_open": "52b; 17-52b T; CB Open; QA1 R Open; BKR BLUE BKR OPEN; A相分位; A相跳闸位置; РПО",
    "breaker_closed": "52A; 52AA1; BREAKER 1 CLOSED; 52-6_FECH_A On; 52_1 fase A Cerrado; 合位; РПВ",
    "breaker_position": ">CB Aux. L1; A_DJ704; 开关位置",
    "": "Trip Circuit Supervision; TCS Trip Coil 1; 3 Phase Trip Enable; TRIPLED; Trip Block; TRPRM; FSA; OUT211; "
    "Breaker Failure Initiate; Пуск УРОВ; Откл.I2; Откл U2; Пуск на откл.; 距离保护; 开关量27; I21; QB1 Open; "
    "AR Blocked; VO_TX_TT On; SRC1 VT FF OP; CB Fail Alarm; Z1 PKP BLOCK; "
    "SRC1 50DD OP; LOAD ENCHR OP; SYNC 1 SYNC OP; TRIP CKT FAIL; Force 3 Pole Trip; Falla circuito disparo; ",
}


@pytest.mark.parametrize(("name", "role"), [(name, role) for role, row in NAMES.items() for name in row.split("; ")])
def test_a_name_gives_its_role(name, role):
    assert meaning_of(name).role == role


@pytest.mark.parametrize(
    ("name", "pole"),
    [
        ("TPB", "B"),
        ("Relay TRIP L3", "C"),
        ("Disp K94 T", "C"),
        ("StationA Blue Trip", "C"),
        ("C相跳闸", "C"),
        ("Отключение фазы В", "B"),
        ("Any Trip", None),
    ],
)
def test_a_name_gives_its_pole(name, pole):
    assert meaning_of(name).pole == pole


def test_the_rules_use_only_tags_that_have_words():
    data = tomllib.loads(Path(vocabulary.__file__).with_suffix(".toml").read_text(encoding="utf-8"))
    used = {tag for rule in data["rules"] for tag in " ".join([*rule["needs"], rule.get("unless", "")]).split()}
    assert used <= set(data["words"])


@given(st.text(max_size=40))
@settings(derandomize=True, max_examples=200, deadline=None)
def test_any_text_gets_a_known_role(name):
    assert meaning_of(name).role in {*NAMES, "zone4"}
