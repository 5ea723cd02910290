"""The words that head a list of vehicles, in the languages of `cells/vocabulary.py`."""

from __future__ import annotations

from solvers.io.spreadsheets.cells.terms import Terms

COST = Terms(
    "cost, costs, rate, price, fee, wage, eur, usd, gbp, coste, costo, costos, tarifa, custo, kosten, lohn, "
    "stundensatz, cout, couts, tarif, costi, maliyet*, ucret*, стоимость, затраты, тариф, ставка, biaya, "
    "成本, 费用",
    compounds=True,
)
FIXED = Terms(
    "fixed, fix*, daily, day, use, usage, dispatch, fijo, diario, tag, jour, fisso, sabit, фикс*, "
    "постоянн*, tetap, 固定"
)
HOURLY = Terms(
    "hour, hourly, hours, hr, h, time, minute, min, duty, hora, horario, stunde*, std, zeit*, heure, "
    "horaire, ora, orario, saat*, час*, jam, 小时, 时间, fahrstunde"
)
DISTANCE = Terms(
    "distance, km, mile, miles, mi, mileage, range, variable, kilomet*, quilomet*, chilomet*, distancia, "
    "autonomia, strecke, entfernung, distanz*, reichweite, autonomie, mesafe*, menzil, км, пробег, "
    "расстояни*, jarak, 距离, 里程, 公里"
)
OVERTIME = Terms("overtime, extra, waiting, wait, uberstunde*, stop, parada, load, ton, kg")
BREAK = Terms(
    "break, breaks, lunch, rest, descanso, pausa, almuerzo, comida, almoco, intervalo, pause*, mittagspause, "
    "dejeuner, pranzo, mola*, перерыв*, обед*, istirahat, 休息, 午休"
)
AFTER = Terms("after, despues, tras, apos, nach, apres, dopo, sonra, после, setelah")
RELOAD = Terms(
    "reload*, refill*, loading, recarga*, nachlad*, ladezeit, recharge*, ricaric*, yeniden yukleme, yukleme, "
    "дозагруз*, перезагруз*, загрузки, muat ulang, 补货, 装货, 再装"
)
TRIPS = Terms(
    "trips, multi trip, viajes, viagens, touren, fahrten, tournees, viaggi, sefer*, рейс*, ritase, 趟次, 车次"
)
STOPS = Terms(
    "drops, calls, stops, orders, tasks, jobs, visits, customers, deliveries, paradas, pedidos, clientes, "
    "entregas, stopps, kunden, auftrage, arrets, clients, fermate, durak*, точек, остановок, заказов, "
    "perhentian, 站点, 订单, 客户"
)
MAXIMUM = Terms(
    "max*, limit, longest, limite, hochst*, massim*, maks*, azami, макс*, лимит, batas, 最大, 最长, 上限, "
    "最多"
)
DURATION = Terms(
    "duration, length, hours, work, working, duracion, duracao, horas, dauer, arbeitszeit, stunden, duree, "
    "heures, durata, ore, sure*, длительность, продолжительность, durasi, 时长",
    compounds=True,
)
SHIFT = Terms(
    "shift, turno, jornada, schicht*, dienst*, arbeitszeit*, arbeitsbeginn, arbeitsende, poste, vardiya*, "
    "mesai, смен*, 班次, 工作时间"
)
START = Terms(
    "start*, begin*, from, earliest, origin, departure, leaves, inicio, salida, origen, desde, saida, "
    "origem, partida, von, ab, abfahrt*, schichtbeginn, arbeitsbeginn, dienstbeginn, debut, depart, inizio, "
    "partenza, dalle, baslangic*, cikis, начал*, старт*, выезд*, с, mulai, awal, berangkat, asal, 开始, "
    "起点, 出发, 起始, 最早"
)
END = Terms(
    "end, ends, finish*, until, to, latest, destination, return*, fin, final, llegada, regreso, hasta, "
    "destino, fim, termino, chegada, retorno, ende, endpunkt, endort, enddepot, bis, ziel*, ruckkehr, "
    "schichtende, arbeitsende, dienstende, arrivee, retour, fine, arrivo, ritorno, alle, bitis*, donus, "
    "конец, окончани*, финиш*, возврат*, до, selesai, akhir, kembali, tujuan, 结束, 终点, 返回, 最晚"
)
HOME = Terms("home, casa, domicilio, wohnort, zuhause, heimat*, domicile, ev, дом, rumah, 住址, 家")
BASE = Terms(
    "base, based, branch, hub, location, garage, yard, standort, sede, stationed, address, adresse, direccion"
)
COUNT = Terms(
    "count, number, quantity, qty, units, available, how many, num, n, amount, cantidad, unidades, numero, "
    "quantidade, qtd, anzahl, nombre de vehicules, quantite, quantita, adet, sayi, sayisi, количество, "
    "кол во, jumlah, 数量, 台数, 辆数, vehicle count, number available, fahrzeuganzahl, stuckzahl, "
    "disponibles, disponiveis, disponibili, adedi"
)
OF = Terms("of, de, di, der, an, total")
SEVERAL = Terms("fahrzeuge, veicoli, mezzi")
FACTOR = Terms(
    "factor, multiplier, fator, faktor, facteur, fattore, carpan*, коэффициент, 系数", compounds=True
)
PROFILE = Terms("profile, matrix, perfil, profil, profilo, профиль")
DETAILS = Terms(
    "licence, license, make, model, colour, color, year, phone, mobile, email, description, telefon*, vin, "
    "odometer, kilometerstand"
)
PLATE = Terms(
    "plate, registration, reg, matricula, placa, kennzeichen, immatriculation, targa, plaka, госномер, plat, "
    "车牌"
)
OWN_WEIGHT = Terms(
    "gross, gvw, gvwr, gvm, empty, tare, kerb, curb, unladen, bruto, tara, leergewicht, eigengewicht, "
    "gesamtgewicht, zgg, ptac, a vide, полная масса, снаряженная, 自重, 总质量"
)
SPEED = Terms("speed, velocidad*, geschwindigkeit*, vitesse, velocita, hiz*, скорост*, kecepatan, 速度, 车速")
STORES = Terms("tank, fuel, battery, engine, kwh")
BOUNDS = Terms("from, until, to, von, bis, desde, hasta, dalle, alle, с, до")
FEATURES = Terms("features, tags, has, merkmale, caracteristicas")
LOAD = Terms(
    "load, quantity, boxes, parcels, crates, cases, units, items, carga, ladung, charge, carico, yuk, груз"
)
RETURNS = Terms(
    "return*, round trip, regres*, retorn*, ruckkehr, retour, ritorno, donus, возврат*, kembali, 返回"
)
NAMES = Terms(
    "fleet, vehicle types, vehicle list, flota, frota, fuhrpark, flotte, flotta, filo, автопарк, парк, "
    "armada, 车队, 车辆信息"
)
NOWHERE = Terms(
    "none, open, anywhere, any, first stop, last stop, ninguno, abierto, nenhum, keine, offen, aucun, "
    "nessuno, yok, нет, 无"
)
OUT_OF_SERVICE = Terms(
    "unavailable, out of service, maintenance, repair, workshop, broken, off, sick, holiday, taller, "
    "mantenimiento, manutencao, werkstatt, defekt, krank, urlaub, en panne, manutenzione, arizali, ремонт, "
    "rusak, 维修, 停用"
)
