"""The words for pickups, skills, priorities and statuses, in the languages of `vocabulary.py`."""

from __future__ import annotations

from solvers.io.spreadsheets.cells.terms import Terms

_PICKUPS = (
    "pickup, pickups, pick up, collection, collections, collect, return, returns, backhaul, recogida*, "
    "recoger, recoleccion, retiro, devolucion*, coleta, coletas, recolha, retirada, devolucao, abhol*, "
    "ruckhol*, retoure*, rucknahme*, enlevement*, ramassage, ramasse, collecte, retour, retours, ritiro, "
    "ritiri, raccolta, reso, toplama, alim, iade, забор*, сбор, возврат*, вывоз*, pengambilan, penjemputan, "
    "jemput, ambil, retur, 取货, 提货, 揽收, 回收, 退货, 取件, empties, leergut, envases vacios, vasilhame, "
    "vuoti"
)
_DELIVERIES = (
    "delivery, deliveries, deliver, drop, drop off, dropoff, linehaul, entrega*, reparto, liefer*, "
    "anlieferung, auslieferung, zustellung, livraison*, consegna, consegne, teslim*, dagitim, доставк*, "
    "pengiriman, pengantaran, antar, kirim, 送货, 配送, 派送"
)
_ORIGINS = (
    "origin, source, from, sender, start, origen, origem, von, absender, depart, origine, mittente, kaynak, "
    "откуда, отправител*, asal, 起点, 发货"
)
_DESTINATIONS = (
    "destination, dest, target, to, receiver, recipient, end, destino, nach, ziel, empfanger, arrivee, "
    "destinazione, destinatario, varis, куда, получател*, tujuan, 终点, 收货"
)
PICKUP, DELIVERY = Terms(_PICKUPS, compounds=True), Terms(_DELIVERIES, compounds=True)
PICKUP_END, DELIVERY_END = Terms(f"{_PICKUPS}, {_ORIGINS}"), Terms(f"{_DELIVERIES}, {_DESTINATIONS}")
EXCHANGE = Terms("both, exchange, swap, ambos, tausch, echange, scambio, обмен")
ACTION = Terms(
    "action, task, activity, operation, direction, job, service, accion, tarea, operacion, operacao, aktion, "
    "auftragsart, vorgang, sens, operazione, islem, операция, действие, aktivitas, 任务, 操作, 业务"
)
SHIPMENT = Terms(
    "shipment, pair, paired, consignment, request, transport, link, envio, par, remessa, sendung*, paar, "
    "transportauftrag, envoi, expedition, paire, spedizione, coppia, sevkiyat, gonderi, отправление, пара, "
    "kiriman, pasangan, 运单, 配对"
)
_VEHICLES = (
    "vehicle, vehicles, truck, trucks, van, vans, lorry, vehiculo*, camion, camiones, veiculo*, caminhao, "
    "camions, caminhoes, fourgon*, furgon*, lorries, fahrzeug*, lkw, lkws, kfz, vehicule*, veicolo, veicoli, "
    "mezzo, mezzi, arac, araclar, araci, машина, машины, автомобил*, транспорт, тс, kendaraan, truk, 车辆, "
    "车型, 车号"
)
_DRIVERS = (
    "driver, drivers, technician, courier, conductor*, chofer, motorista*, fahrer, chauffeur*, autista, "
    "surucu, sofor, водител*, курьер*, pengemudi, sopir, kurir, 司机"
)
VEHICLE, DRIVER = Terms(_VEHICLES), Terms(_DRIVERS)
ROUTE = Terms(
    f"route, tour, round, run, trip, ruta, rota, tournee, giro, guzergah, маршрут*, rute, 线路, 路线, "
    f"{_VEHICLES}, {_DRIVERS}"
)
ALLOWED = Terms(
    "allowed, permitted, eligible, compatible, only, required, requires, must, restriction, restricted, "
    "fixed, permitid*, requerid*, solo, somente, erlaubt*, zulassig*, zugelassen*, nur, autorise*, requis, "
    "ammess*, consentit*, richiest*, izin*, uygun, допуст*, разреш*, только, diizinkan, 允许, 可用, 指定, "
    "限定"
)
FORBIDDEN = Terms(
    "forbidden, excluded, exclude, banned, not, disallowed, prohibid*, proibid*, verboten*, nicht, "
    "interdit*, vietat*, yasak*, запрещ*, dilarang, 禁止, 禁用"
)
CURRENT = Terms(
    "current, planned, actual, today, previous, old, existing, last, atual, aktuell*, bisher*, actuel*, "
    "attuale, mevcut, текущ*, saat ini, 当前, 原"
)
SEQUENCE = Terms(
    "sequence, seq, current order, stop order, visit order, stop sequence, route order, stop no, "
    "stop number, stop nr, position, pos, order, stop, secuencia, orden, sequencia, ordem, reihenfolge, "
    "folge, ordre, rang, sequenza, ordine, sira, sira no, порядок, очередность, urutan, 顺序"
)
SKILLS = Terms(
    "skill, skills, requires, requirement, requirements, needs, equipment, qualification*, capabilit*, "
    "certification*, habilidad*, requisito*, competenc*, equipamiento, equipamento*, fahigkeit*, "
    "qualifikation*, ausstattung, anforderung*, equipement*, competenz*, abilita, attrezzatur*, beceri*, "
    "yetenek*, yetkinlik*, donanim, навык*, требовани*, оборудовани*, keahlian, keterampilan, persyaratan, "
    "技能, 资质, 设备要求"
)
EQUIPMENT = Terms(
    "refrigerat*, reefer, chilled, frozen, cold, cooling, fridge, temperature, tail lift, taillift, "
    "liftgate, crane, forklift, hazmat, hazardous, adr, dangerous, two man, refrigerad*, frio, congelad*, "
    "kuhl*, tiefkuhl*, hebebuhne, ladebordwand, gefahrgut, kran, frigo*, hayon, sponda, soguk, frigorifik, "
    "рефриж*, гидроборт*, заморо*, pendingin, 冷藏, 冷链, 冷冻, 尾板, 危险品"
)
SETUP = Terms(
    "setup, set up, parking time, preparacion, preparacao, rustzeit*, parkzeit, mise en place, preparazione, "
    "hazirlik, kurulum, подготовк*, persiapan, 准备时间, 准备时长"
)
RELEASE = Terms(
    "release, released, goods ready, ready at depot, ready to ship, ready for loading, available at depot, "
    "liberacion, liberacao, freigabe*, bereitstellung*, ware bereit, liberation, mise a disposition, "
    "rilascio, serbest birakma, hazir olma, готовност*, rilis, 释放时间, 备货, 出库时间"
)
OPTIONAL = Terms(
    "optional, skippable, can skip, may skip, may be left out, opcional, optionnel*, facultati*, opzionale, "
    "facoltativ*, opsiyonel, istege bagli, необязател*, опционал*, opsional, 可选"
)
REQUIRED = Terms(
    "required, is required, mandatory, is mandatory, must, must serve, must visit, must deliver, "
    "must deliver today, must go, must go today, must be delivered, must be visited, required today, "
    "must be served, compulsory, obligatori*, obrigatori*, pflicht*, muss, obligatoire, obbligatori*, "
    "zorunlu, обязател*, wajib, 必须, 必选, 必送"
)
PRIZE = Terms(
    "prize, profit, reward, skip penalty, skip cost, drop penalty, unserved penalty, penalty if skipped, "
    "outsourcing cost, premio, beneficio, recompensa, lucro, pramie, gewinn, prime, recompense, profitto, "
    "odul, приз, прибыль, награда, hadiah, keuntungan, 奖励, 收益, 利润"
)
PRIORITY = Terms(
    "priority, prio, urgency, urgent, importance, priorid*, urgencia, urgente, prioritat*, dringlichkeit, "
    "dringend, priorite, urgence, priorita, urgenza, oncelik*, приоритет*, срочност*, prioritas, 优先级, "
    "优先, 紧急"
)
PRIORITY_LEVELS = (  # the least important first
    Terms("very low, lowest, muy baja, muito baixa, sehr niedrig, tres basse, molto bassa, cok dusuk, 最低"),
    Terms(
        "low, l, baja, bajo, baixa, baixo, niedrig, gering, basse, faible, bassa, dusuk, низк*, rendah, 低"
    ),
    Terms(
        "normal, medium, med, mid, m, standard, regular, media, medio, mittel, moyenne, moyen, normale, "
        "orta, средн*, обычн*, нормальн*, sedang, biasa, 中, 普通, 一般"
    ),
    Terms("high, h, important, alta, alto, hoch, wichtig, haute, elevee, yuksek, высок*, tinggi, 高, 重要"),
    Terms(
        "very high, urgent, rush, express, vip, muy alta, muito alta, urgente, sehr hoch, dringend, eilig, "
        "tres haute, molto alta, acil, cok yuksek, срочн*, mendesak, 紧急, 加急"
    ),
    Terms(
        "critical, highest, top, emergency, critica, critico, kritisch, critique, kritik, критич*, kritis, "
        "最高"
    ),
)
STATUS = Terms(
    "status, state, stage, estado, estatus, situacion, situacao, zustand, statut, etat, stato, durum, "
    "durumu, статус, состояние, 状态",
    compounds=True,
)
STATE = Terms("state, estado, etat, stato")  # or a part of the country
FINISHED = Terms(
    "cancel*, void, voided, deleted, rejected, refunded, delivered, done, complete, completed, finished, "
    "closed, fulfilled, collected, on hold, hold, postponed, inactive, suspended, blocked, anulad*, "
    "entregad*, completad*, finalizad*, cerrad*, rechazad*, inactiv*, entregue*, concluid*, inativ*, "
    "storn*, abgesagt, geliefert, ausgeliefert, zugestellt, erledigt, abgeschlossen, gesperrt, inaktiv, "
    "annul*, livre, livree, termine, terminee, inactif, consegnat*, completat*, evaso, sospes*, iptal, "
    "iptal edildi, teslim edildi, tamamlandi, pasif, отмен*, доставлен*, выполнен*, завершен*, закрыт*, "
    "отложен*, batal, dibatalkan, terkirim, selesai, 已取消, 取消, 已送达, 已完成, 已签收, 完成, 作废, "
    "已关闭"
)
CALLED_OFF = Terms(
    "cancel*, voided, refunded, do not deliver, anulad*, no entregar, storn*, abgesagt, nicht liefern, "
    "annul*, ne pas livrer, iptal, отмен*, dibatalkan, 已取消, 作废"
)
PENDING = Terms(
    "open, new, pending, active, ready, confirmed, planned, scheduled, released, approved, booked, to do, "
    "ok, unassigned, assigned, paid, packed, picked, processing, unfulfilled, to deliver, not delivered, "
    "undelivered, abiert*, nuev*, pendiente*, activ*, confirmad*, programad*, listo, abert*, novo, "
    "pendente*, ativ*, offen, neu, aktiv, bestatigt, geplant, bereit, freigegeben, ouvert*, nouveau, "
    "en attente, a livrer, actif, confirme*, apert*, nuovo, in attesa, da consegnare, attiv*, confermat*, "
    "acik, yeni, beklemede, bekliyor, aktif, onaylandi, нов*, открыт*, ожида*, актив*, подтвержд*, в работе, "
    "baru, menunggu, terbuka, 待配送, 待处理, 待发货, 未完成, 未配送, 新建, 已确认, 未发货, to be delivered, "
    "not started, not shipped, unshipped, awaiting delivery, ready to ship, no entregado, no entregada, "
    "por entregar, nao entregue, nicht geliefert, non livre, non consegnato, не доставлен, belum dikirim"
)
INCLUDED = Terms(
    "active, is active, include, included, enabled, available, in service, deliver today, activo, "
    "disponible, ativo, disponivel, aktiv, verfugbar, actif, attivo, disponibile, aktif, активен, доступен, "
    "tersedia, 启用, 可用"
)
EXCLUDED = Terms("skip, exclude, excluded, ignore, is cancelled, is canceled, is delivered, excluir, 排除")
DATE = Terms(
    "date, day, weekday, fecha, dia, data, datum, tag, wochentag, liefertag, liefertermin, lieferdatum, "
    "jour, giorno, tarih, tarihi, gun, gunu, дата, день, tanggal, hari, 日期, 星期",
    compounds=True,
)
RECORDED = Terms(
    "created, creation, updated, modified, entered, placed, order date, ordered, invoice, birth, since, "
    "last, registered, expiry, creacion, registro, pedido, factura, criacao, cadastro, erstellt*, bestell*, "
    "auftragsdatum, rechnung*, commande, facture, ordine, siparis, kayit, создания, заказа, pesanan, "
    "dibuat, 创建, 下单"
)
WEEKDAY = Terms(
    "mon, tue, tues, wed, thu, thur, thurs, fri, sat, sun, monday, tuesday, wednesday, thursday, friday, "
    "saturday, sunday, lunes, martes, miercoles, jueves, viernes, sabado, domingo, segunda, terca, quarta, "
    "quinta, sexta, montag, dienstag, mittwoch, donnerstag, freitag, samstag, sonntag, lundi, mardi, "
    "mercredi, jeudi, vendredi, samedi, dimanche, lunedi, martedi, mercoledi, giovedi, venerdi, sabato, "
    "pazartesi, sali, carsamba, persembe, cuma, cumartesi, понедельник, вторник, среда, четверг, пятница, "
    "суббота, senin, selasa, rabu, kamis, jumat, sabtu, 周一, 周二, 周三, 周四, 周五, 周六, 周日, 星期一, "
    "星期二, 星期三, 星期四, 星期五"
)
SHORT_WEEKDAY = Terms(  # no evidence by themselves: MO and MI are also states
    "mo, tu, we, th, fr, sa, su, di, mi, do, so, lun, mar, mer, mie, jeu, jue, gio, ven, vie, sam, sab, seg, "
    "ter, qua, qui, sex, пн, вт, ср, чт, пт, сб"
)
PLAN = Terms(
    "plan, scenario, instance, problem, wave, shift, week, wk, kw, kalenderwoche, escenario, instancia, "
    "turno, semana, plano, cenario, szenario, schicht, welle, woche, vague, semaine, piano, settimana, "
    "senaryo, vardiya, hafta, план, сценарий, смена, неделя, rencana, skenario, minggu, 方案, 计划, 批次, "
    "波次, 班次"
)
STREET = Terms(
    "street, road, str, calle, rua, logradouro, strasse, rue, via, sokak, cadde, улица, jalan, 街道",
    compounds=True,
)
HOUSE_NUMBER = Terms(
    "house number, house no, house nr, housenumber, street number, street no, house, building number, "
    "hausnummer, hausnr, hnr, portal, numero civico, civico, numero de rue, kapi no, bina no, дом, "
    "номер дома, nomor rumah, 门牌号, 门牌"
)
BARE_NUMBER = Terms("no, nr, num, number, numero, n, nummer, nomor, номер")
POSTCODE = Terms(
    "postcode, post code, postal code, postal, zip, zip code, zipcode, codigo postal, cp, cep, plz, "
    "postleitzahl, code postal, cap, posta kodu, индекс, kode pos, 邮编, 邮政编码"
)
TOWN = Terms(
    "town, city, village, locality, municipality, suburb, ciudad, localidad, municipio, poblacion, cidade, "
    "stadt, ort, wohnort, gemeinde, ville, commune, citta, comune, localita, sehir, ilce, город, kota, 城市"
)
WHOLE_ADDRESS = Terms(
    "address, addr, direccion, domicilio, endereco, morada, adresse, anschrift, indirizzo, adres, adresi, "
    "адрес, alamat, 地址",
    compounds=True,
)
NOT_POSTAL = Terms("email, e mail, mail, ip, web, billing, invoice, rechnung*, facturacion, id, 2")
LOCATION = Terms(
    "location, locations, place, places, site, sites, address, addresses, ubicacion*, lugar*, direcciones, "
    "local, locais, enderecos, standort*, orte, adressen, lieu, lieux, adresses, luogo, luoghi, indirizzi, "
    "konum*, adresler, адреса, точки, места, lokasi, 地点, 位置, 站点"
)
REMARK = Terms(
    "note, notes, comment*, remark*, instruction*, nota, notas, observa*, comentario*, bemerkung*, hinweis*, "
    "notiz*, remarque*, aciklama, not, примечани*, комментари*, catatan, keterangan, 备注"
)
PART_OF_DAY = Terms(
    "am, pm, morning, afternoon, evening, manana, tarde, manha, vormittag*, nachmittag*, morgens, abends, "
    "matin, apres midi, mattina, pomeriggio, sabah, ogleden sonra, утро, вечер, pagi, siang, 上午, 下午"
)
ORDINAL = Terms(
    "1st, 2nd, 3rd, first, second, third, am, pm, morning, afternoon, evening, alt, alternative, manana, "
    "tarde, manha, vormittag*, nachmittag*, matin, apres midi, mattina, pomeriggio, sabah, утро, вечер, "
    "pagi, 上午, 下午"
)
