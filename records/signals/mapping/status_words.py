"""The vocabulary of status names. Each entry gives words that share a meaning; status_names.py combines them.

Words are folded (lower case, no accents) and separated by spaces. `_` joins the words of a phrase, and a final `*`
accepts any ending. The longest entry wins, so "trip_circuit" and 跳闸位置 are never read as a trip.
"""

# Meanings in capitals are functions; a key may give several meanings at once.
WORDS = {
    "trip": (
        "trip trips tripped tripping trp gentrip ptrc trppt*"
        " aus ausl auslosung ausloesung auskommando auskdo ausbefehl generalaus"
        " disparo disp desligamento deslig decl declenchement"
        " 跳闸 跳 永跳 三跳 单跳 跳令 出口"
        " откл отключение отключения отключ отключить otkl"
    ),
    "trip retrip": "retrip* re_trip 跟跳 уров_на_себя",
    "operate": (
        "op oper operate operated operates operation opr oprt optd opd atuacao atuado atuada atuou operacao operado"
        " operou actuacion actuado operacion 动作 сраб* работа действие srab"
    ),
    "operate protection": "86 94 lockout_relay",
    "start": (
        "start started starting starts str strt st pickup pick_up picked_up pkp pu init initiate initiation fd"
        " fault_detect* anregung anr angeregt generalanregung partida arranque arr demarrage"
        " 启动 起动 пуск пуска pusk ио"
    ),
    "protection": "prot protection relay main backup any general schutz protecao proteccion 保护 защит* рз ксз",
    # Says something about a function, not that it acted.
    "aside": (
        "alarm alm alarme alarma warning warn healthy healty ok ready rdy enable enabled en ena disable disabled"
        " active inactive valid avail* in_service out_of_service led target lamp reset rst test testing mode"
        " supervision superv supv sup tcs trip_circuit* trip_cct trip_cir trip_coil* trip_ckt trip_supply monitor mon"
        " counter count spare unused trigger trig osc dpo dropout drop_out perm prepare prep force armed"
        " sync synch synchro lo l_o lockout setting settings select selected selection spring coupled"
        " inner outer middle rip inprog* in_prog* progress incomplete unsuc* succ* reclaim dead_time timeout time_out"
        " storung stoerung uberwachung ueberwachung bereit wirksam auskreis* meldung"
        " supervisao supervisor circuito bobina habilit* reserva pronto listo mola zapret"
        " 告警 报警 异常 监视 压板 投入 投 退出 停用 复归 返回 检修 备用 回路 弹簧 储能 充电 允许 沟通 沟三"
        " 录波起动 出错"
        " контр* вывод* выв выведен* ввод* введен* в_работе сигнал сигн сигнализац* съем сброс готов* резерв тест"
        " разр разреш* ключ автомат цеп* вызов осциллогр* останов ост режим ремонт питан* уставок бк бкб бкм"
    ),
    "block": (
        "block blocked blocking blk blkd blked bl blq inhibit inh bloqueio bloqueo bloq blockiert blockierung sperre"
        " 闭锁 блок блокир* бл запрет* запр"
    ),
    "fail": "fail failed failure faulty loss lost error err perda perdida ausfall 断线 失压 неисп* отказ",
    # A failure of the equipment, unless the name also speaks of tripping.
    "fault": "falha fallo falla fehler 故障",
    "OTHER plant": "pressure gas temp temperature overload 压力 过负荷 油温",
    "breaker": (
        "cb bkr brk breaker brkr pmt 52 xcbr dj disjuntor disj interruptor ls leistungsschalter q0 qa1 pole poles"
        " 断路器 开关 выкл выключател*"
    ),
    "closed": "closed clsd fech fechado fechada cerrado ein geschlossen включен включено",
    "open": "open opened opn aberto aberta abert abierto offen отключен отключено",
    "breaker closed": "52a 52_a 合位 合闸位置 hwj рпв rpv kqc",
    "breaker open": "52b 52_b ph_open pole_dead 分位 跳位 跳闸位置 分闸位置 twj рпо rpo kqt",
    "position": "pos position status state aux posicao posicion estado stellung 位置 положен*",
    "command": "cmd command comando mando befehl kommando close closing 命令 合闸 команда вкл включение",
    "reclose": (
        "ar 79 a_r reclose recloser reclosing reclosure rcls autoreclos* auto_close rrec smbrrec dar awe religamento"
        " relig reenganche recierre 重合闸 重合 апв оапв тапв apv"
    ),
    "send": (
        "send sent tx txd transmit key cs senden envio emision transmissao"
        " 发信 发令 发送 发讯 посыл* прд передача пуск_вч"
    ),
    "receive": (
        "receive received reception recv rcv rcvd rec rx rxd cr crl empfang recepcao recepcion recebido"
        " 收信 收令 接收 收讯 收 прием* прм"
    ),
    "swing": "swing 68 rpsb psd zmrpsb pendelung oscilacao oscilacion 振荡 качани*",
    "swing block": "psb osb pendelsperre",
    "vt": "vt pt fuse ff mcb tp tv тн fusivel fusible",
    "vt fail": "vts vtf lop vtff fuse_fail* vt_ff fufspvc sddrfuf 60fl бнн bnn кцн неиспцепнапряж",
    # One comparator of a scheme.
    "element": "fwd forward rev reverse vorwarts",
    # Russian pilot relays call those that permit tripping "отключающие", and so name them "Откл. I2".
    "element comparator": "рс рнм* торм i1 i2 i0 u2 di1 di2 осф рт rnm* rs i2t",
    "comparator": "u0 u1 du1 du2 3i0 3u0 iл z zотв*",
    "DISTANCE": "21 dis dist distance pdis zone zona zm zmq* zmf* distanz distancia mho quad 距离 阻抗 дз dz",
    "PILOT": (
        "85 pott putt hpott dcb dcub aided pilot carrier carr scheme comm teleprot* psch zcpsch zcom unit"
        " signalvergleich 纵联 高频 дфз нвчз вчз вчб вч dfz nvchz"
    ),
    "DIFFERENTIAL": (
        "87 diff dif differential idiff pdif diferencial 差动 纵差 母差 纵联差动 分差 零差 дзл дзш дзт диф*"
    ),
    "OVERCURRENT": (
        "50 51 67 oc o_c ocr ioc toc overcurrent over_current ptoc pioc idmt stub sobrecorr* uberstrom umz amz"
        " 过流 速断 мтз то mtz"
    ),
    "EARTH_FAULT": (
        "50n 51n 67n 50g 51g 67g ef e_f def sef gfr roc earth_fault ground_fault erdschluss erdkurzschluss"
        " 零序 тнзнп тзнп ззз озз ззн tznp tzn"
    ),
    "INTERTRIP": "tt dtt dut intr tdd 远传 вчто",
    "INTERTRIP trip": "intertrip* inter_trip transfer_trip remote_trip teledisparo mitnahme 远跳 远方跳闸 телеотключ*",
    "MANUAL": "manual man 手动 手合 ручн* ключа ту",
    "MANUAL trip": "手跳 手分 遥跳 рко",
    "OUT_OF_STEP": "78 oos ost out_of_step pole_slip* ppam 失步 解列 алар апах",
    "SWITCH_ONTO_FAULT": "sotf soft tor line_pickup switch_on* zcvpsof 加速 ау ускор* уск*",
    "BREAKER_FAILURE": (
        "bf cbf 50bf 62bf bfp lbb rbrf ccrbrf bfail breaker_fail* bkr_fail* cb_fail* brk_fail* schalterversag* svs"
        " falha_disjuntor falha_de_disjuntor fallo_interruptor falla_interruptor fallo_de_interruptor 失灵 уров urov"
    ),
    "POLE_DISAGREEMENT": "pd ph_dis discrepancy discordance disagreement discordancia discrepancia 不一致 знф знфр",
    "OTHER": (
        "27 59 81 49 63 46 ov uv overvoltage undervoltage over_voltage under_voltage ptov ptuv ptof ptuf pttr thermal"
        " thol buchholz buch frequency broken_conductor 过压 过电压 低压保护 低周 瓦斯 非电量 змн зпн ачр газов* дугов*"
    ),
    "earth": "gnd ground earth neutral ntrl terra terr tierra 接地",
}

# Count only as a name's first word: ПО is a starting element, "по" a preposition.
FIRST_WORDS = {"по": "start"}

# Found inside a word that is not listed, as in "TRIPRES" or "VO_RXTRFTRIP". ^ and $ are the word's ends.
PIECES = {
    "retrip": "trip retrip", "trip": "trip", "^trp": "trip", "^trl$": "trip", "^trz$": "trip",
    "start": "start", "pickup": "start", "^stfw": "start", "^strv": "start", "^stnd": "start", "^stl$": "start",
    "^oper": "operate", "prot": "protection", "защит": "protection",
    "blk": "block", "block": "block", "fail": "fail", "alarm": "aside", "led$": "aside", "^ena": "aside",
    "^rx": "receive", "^tx": "send", "trf": "INTERTRIP", "tdd": "INTERTRIP", "dj$": "breaker", "bnn": "vt fail",
    "^sotf": "SWITCH_ONTO_FAULT", "^soft": "SWITCH_ONTO_FAULT", "bf$": "BREAKER_FAILURE", "^bf": "BREAKER_FAILURE",
    "^rbrf": "BREAKER_FAILURE", "zm$": "DISTANCE", "^distrip": "DISTANCE", "pdis": "DISTANCE", "pdif": "DIFFERENTIAL",
    "ptoc": "OVERCURRENT", "pioc": "OVERCURRENT", "^ef": "EARTH_FAULT", "tzn": "EARTH_FAULT",
}  # fmt: skip

# Whole names with a fixed meaning, mostly SEL's relay word bits. A named group gives the phase or the zone.
# "timer": the element has timed out, but only the relay's logic makes that a trip.
MNEMONICS = (
    (r"trip\d?|3pt|spt|trip3p|(?:tp|trip)(?P<phase>[abc])\d?|trip[stuwxy]", "trip"),
    (r"lop", "vt fail"),
    (r"start", "start"),
    (r"trip87|trp(?:(?P<phase>[abc])|3p)87", "trip DIFFERENTIAL"),
    (r"52a(?P<phase>[abc])?\d?|52(?P<phase2>[abc])cl\d", "breaker closed"),
    (r"[mz](?P<zone>[1-5])[pg]?t", "timer DISTANCE"),
    (r"[mz](?P<zone>[1-5])[pg]", "start DISTANCE"),
    (r"td21[pg]", "timer DISTANCE"),
    (r"87l[abcgq2]?|87op|tw87", "timer DIFFERENTIAL"),
    (r"67[gnq]\dt|51[gnq]\d?t", "timer EARTH_FAULT"),
    (r"67p\dt|51[ps]\d?t", "timer OVERCURRENT"),
    (r"67[gnq]\d", "start EARTH_FAULT"),
    (r"67p\d|51s\d", "start OVERCURRENT"),
    (r"comprm", "timer PILOT"),
    (r"sotft", "timer SWITCH_ONTO_FAULT"),
    (r"ost", "timer OUT_OF_STEP"),
    (r"dtr|87dttrx", "timer INTERTRIP"),
    (r"key[abc13]?", "send"),
    (r"pt|ptrx[abc12]?", "receive"),
    (r"osb[1-5]?", "swing block"),
    (r"bftrip\d?|bft|fbf\d", "BREAKER_FAILURE operate"),
    (r"bk[12]cl", "reclose command"),
)

# The flag that a DMF gives a status channel, less any "PhsA".
DMF_FLAGS = {
    "Tr": "trip", "OpTP": "trip", "RecOpCls": "reclose command", "HWJ": "breaker closed", "TWJ": "breaker open",
}  # fmt: skip
