"""What a protection engineer takes each name to mean, as `role[?] [function] [zone] [phase]`.

`?` marks a name that gives the role only if the record bears it out.
"""

import pytest

from records.signals.mapping.status_names import Certainty, read_status_name

MEANINGS = {
    "trip": (
        "TRIP|Any Trip|Relay TRIP|Definitive TRIP|3PT|Trip 3ph|General trip|TRP1-TRIP|SMPPTRC1.Tr trip|Trip Output"
        "|Gerät AUS|Disparo general|Desligamento tripolar|保护跳闸|三相跳闸|永跳|跳闸出口|Отключение|Откл.|Откл. ЭМО1"
        "|Аварийное отключение|Отключение 3-х фаз|Main A trip|CB1 Trip|故障跳闸|PTRC1.Tr.general|Disparo por falla"
        "|Circuit break.:Trip/open cmd. 3-pole|CB1.TrpA"
    ),
    "trip A": "TPA1|TRIP PHASE A|Relay TRIP L1|A相跳闸|跳A|TRIP_TRL1|Откл. фазы А|Disparo fase A|A-ph trip",
    "trip C": "TPC|Relay TRIP L3|C跳出口|保护跳C|Откл. ф.С",
    "trip distance": "Dis.Gen. Trip|Откл. от ДЗ|Disparo distancia|21 Trip|Dis.Trip 3p",
    "trip distance B": "Dis.Trip 1pL2",
    "trip distance 1": "Zone 1 Trip|Dis.TripZ1/1p|ZM01-TRIP|Откл.1ст ДЗ|DisTRIP3p. Z1sf|Disparo zona 1|ZMFPDIS1 TRZ1",
    "trip distance 2": "Z2 Trip|Dis. AUS Z2|Trip zona 2|Откл. IIст. ДЗ",
    "trip differential": "Diff Trip|TRIP87|87L trip|Idiff Trip Z1|TX1 DIFF TRIP|Откл. от ДЗЛ",
    "trip overcurrent": "O/C TRIP I>>|I>1 Trip|Over current trip|Откл. по МТЗ|Disparo sobrecorriente",
    "trip earth_fault": "EF 3I0> TRIP|IN>1 Trip|DEF Trip|Откл. от ТНЗНП|Earth fault trip|67N Trip",
    "trip pilot": "Aided 1 Trip|POTT Trip|Carrier aided trip",
    "trip intertrip": "远跳|Intertrip|DTT trip",
    "trip manual": "Manual trip|手跳|Откл. от ключа|Откл. по ТУ",
    "trip out_of_step": "POWER SWING TRIP|OST Trip|失步跳闸",
    "trip switch_onto_fault": "SOTF Trip|Switch on to fault trip",
    "trip pole_disagreement": "Pole discrepancy trip|不一致跳闸",
    "trip other": "Buchholz trip|Oil temp trip|V<1 Trip|重瓦斯跳闸",
    "trip?": "保护动作|86A OPTD|Срабатывание защит|Main 1 operated|Group indicat.:Operate:general",
    "trip? distance 1": "GND DIST Z1 OP|Z1|Z1GT|接地距离Ⅰ段动作|21P.Z1.Op|1 ступень ДЗ|PDIS1.Op.general",
    "trip? distance 3": "M3PT|相间距离III段动作|距离三段动作",
    "trip? pilot": "Срабат. ДФЗ|HYBRID POTT OP|纵联距离动作",
    "trip? differential": "纵联差动保护动作|87L.Op|Работа ДЗЛ",
    "trip? earth_fault": "零序过流II段动作|NEUTRAL TOC1 OP|Atuação 67N",
    "start": "Any Start|Relay PICKUP|保护启动|Пуск на откл.|Откл.I2|Откл РНМОП|Generalanregung|Arranque|Partida|FD.Pkp",
    "start distance 2": "Z2G|M2P|PH DIST Z2 PKP|ZM02-START|Пуск 2 зоны ДЗ|距离Ⅱ段启动|Zone 2 start",
    "start distance A": "Dis.Pickup L1",
    "start overcurrent": "Пуск МТЗ|O/C PICKUP|I>1 Start|ПО ТО",
    "breaker_closed": "52A|CB closed|CB Closed 3 ph|断路器合位|РПВ|>CB1 3p Closed|DJ fechado|LS EIN|CB Aux 3ph(52-A)",
    "breaker_open": "52b|CB OPEN|跳位|TWJ|РПО|断路器分位|Interruptor abierto|Any Pole Dead|Выключатель отключен",
    "breaker_open A": "A相跳闸位置|1pole open L1",
    "breaker_closed?": "CB position|开关位置|XCBR1.Pos.stVal",
    "reclose": "AR CLOSE BKR1|重合闸动作|AR CLOSE Cmd.|Auto Close|Работа АПВ|Religamento|Reenganche",
    "breaker_failure": "BKR FAIL 1 TRIP OP|失灵动作|Действие УРОВ|50BF|CB Fail Trip|BFTRIP1|LBB OPTD|Bfail1 Trip 3ph",
    "pilot_send": "KEY|Dis.T.SEND|Carrier send|发信|ZCOM-CS|DTT send|远跳发信",
    "pilot_receive": "PT|>DisTel Rec.Ch1|DIST. Chan Recv|收信|ВЧ прием|DTT RX|Remote trip received",
    "swing_block": "OSB|Power Swing|POWER SWING BLOCK|振荡闭锁|PSB|Pendelsperre|Блокировка при качаниях",
    "vt_failure": "LOP|VT Fuse Fail|VTS Fast Block|PT断线|TV断线|БНН|Неиспр. ТН|VT MCB trip|Falha fusível",
    None: (
        "Trip circuit healthy|Trip Circuit Fail|TRIP CCT SUPV|Trip coil 1 monitor|TCS Alarm|Trip LED|TRIPLED|Trip Reset"
        "|>1p Trip Perm|Trip blocked|Trip enable|Trip counter|AR FORCE 3P TRIP|Prepare 3ph trip|Trip Coupled 3p"
        "|Fail to trip|跳闸回路断线|跳闸压板|跳闸开入异常|沟通三跳"
        "|闭锁重合闸|装置告警|控制回路断线|通道故障|距离保护投入"
        "|Контроль цепи отключения|Неисправность|Запрет АПВ|Вывод ДЗ|Пуск УРОВ|Разр.откл.|Блок. откл.|БК I чувств"
        "|Auskreisüberwachung|Störung Auskreis|Supervisão circuito de disparo|Falla circuito disparo|Bobina de disparo"
        "|Carrier fail|IRIG OK|CB Ready|CB spring charged|A/R Lockout|A/R Start|BF Initiate|Main 2 Fail|Dis. ACTIVE"
        "|POWER SWING OUTER|Spare|DI01|IN101|*||SF6 gas pressure low"
    ),
}
CASES = [(name, meaning) for meaning, names in MEANINGS.items() for name in names.split("|")]


@pytest.mark.parametrize(("name", "expected"), CASES)
def test_meaning(name, expected):
    found = read_status_name(name)
    if found is not None:
        role = found.role + ("" if found.certainty == Certainty.STATED else "?")
        found = " ".join(str(part) for part in (role, found.function, found.zone, found.phase) if part)
    assert found == expected
