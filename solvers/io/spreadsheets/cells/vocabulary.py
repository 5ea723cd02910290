"""The words people head their columns with, in English, Spanish, Portuguese, German, French, Italian,
Turkish, Russian, Indonesian and Chinese."""

from __future__ import annotations

import re
from functools import lru_cache
from itertools import pairwise

from solvers.io.spreadsheets.cells.terms import Terms, words_of
from solvers.io.spreadsheets.choices import Role

# What is to be delivered, named as such; a weight or a volume may be only one of several measures.
DEMAND = Terms(
    "demand, demands, demanda, demande, domanda, bedarf, nachfrage, talep, talebi, спрос, потребность, "
    "permintaan, 需求量, 需求, dem",
    compounds=True,
)
_MEASURES = (
    "quantity, qty, load, weight, order size, volume, pallets, boxes, parcels, packages, cases, crates, "
    "cantidad, carga, peso, volumen, cajas, bultos, palets, paquetes, kilos, quantidade, qtd, qtde, caixas, "
    "volumes, menge, liefermenge, bestellmenge, gewicht, ladung, paletten, pakete, kisten, quantite, qte, "
    "poids, charge, colis, palettes, quantita, qta, carico, colli, richiesta, miktar, miktari, agirlik, yuk, "
    "hacim, koli, adet, количество, кол во, вес, масса, груз, объем, jumlah, kuantitas, berat, muatan, 数量, "
    "重量, 货量, 体积, 件数, 配送量, 订货量, stellplatze, cartons, m3, cbm, ldm, loading metres, roll cages, "
    "rollcontainer, totes, pallet, paletes, palet, bancali, паллеты, паллет, 托盘, 托盘数, lademeter, "
    "loading meters, metres lineaires, cages, kegs, drums, sacks, bags, trays, rollbehalter"
)
_IDS = (
    "id, code, no, nr, num, number, ref, reference, codigo, cod, numero, identificador, nummer, "
    "kundennummer, kundennr, kdnr, identifiant, codice, kod, kodu, numara, код, номер, ид, kode, nomor, "
    "编号, 序号, 编码, 代码"
)
_NAMES = (
    "name, nombre, nome, nom, kundenname, ad, adi, isim, unvan, название, наименование, имя, nama, 名称, 姓名"
)
_PLACES = (
    "customer, client, cliente, kunde, musteri, клиент, pelanggan, 客户, company, firma, empresa, societe, "
    "razon social, ragione sociale, bezeichnung, store, shop, tienda, loja, toko, магазин, 门店, stop, "
    "location, place, site, node, point, label, destination, destino, lugar, local, punto, ponto, "
    "standort, lieu, luogo, nokta, konum, точка, пункт, lokasi, 地点, 节点, outlet, title, city, ciudad, "
    "cidade, stadt, ort, ville, citta, sehir, il, город, kota, 城市, nodo, noeud, knoten, dugum, узел, titik"
)
_LATITUDES = (
    "latitude, lat, latitud, latitudine, lattitude, latitute, breitengrad, geografische breite, enlem, "
    "широта, lintang, 纬度, 緯度"
)
_LONGITUDES = (
    "longitude, lon, lng, long, longitud, longitudine, longtitude, longitute, logitude, longtitute, "
    "langengrad, laengengrad, geografische lange, boylam, долгота, bujur, 经度, 經度"
)
_POINTS = (
    "coordinates, coordinate, coords, lat lon, lat lng, lat long, lon lat, lng lat, long lat, gps, wkt, "
    "geometry, geom, coordenadas, koordinaten, coordonnees, koordinat, koordinatlar, координаты, 坐标, "
    "经纬度"
)
_STARTS = (
    "ready, earliest, open, opens, opening, start, begin, from, early, first receive, inicio, inicial, "
    "desde, apertura, abertura, abre, von, ab, beginn, fruhestens, fruheste, fruhester, offnung, debut, "
    "ouverture, au plus tot, inizio, dalle, baslangic, baslangici, acilis, en erken, начало, открытие, "
    "открытия, с, от, mulai, buka, awal, 开始, 最早, 左时间窗"
)
_ENDS = (
    "due, latest, close, closes, closing, end, until, to, till, late, deadline, last receive, fin, final, "
    "hasta, cierre, cierra, fim, ate, fechamento, termino, bis, ende, spatestens, spateste, spatester, "
    "schliessung, fermeture, au plus tard, fine, alle, chiusura, bitis, bitisi, kapanis, en gec, конец, "
    "окончание, закрытие, закрытия, до, по, selesai, tutup, akhir, 结束, 最晚, 最迟, 截止, 右时间窗"
)
_WINDOWS = (
    "time window, window, time windows, tw, time slot, slot, opening hours, ventana, horario, franja, "
    "janela, zeitfenster, lieferfenster, offnungszeiten, fenetre, creneau, horaires, plage horaire, "
    "finestra, fascia oraria, orario, zaman penceresi, zaman araligi, saat araligi, окно, интервал, "
    "jendela waktu, jam operasional, 时间窗, 时间窗口, 时间段"
)
_SERVICES = (
    "service, service time, servicetime, loading time, ladezeit, tiempo de carga, stop time, time at stop, "
    "unloading, unload, dwell, handling, duration, servicio, descarga, duracion, servico, atendimento, "
    "duracao, tempo estimado, servicezeit, standzeit, entladezeit, bedienzeit, dauer, aufenthalt, duree, "
    "dechargement, servizio, sosta, scarico, durata, servis, hizmet, sure, обслуживания, обслуживание, "
    "разгрузки, разгрузка, layanan, pelayanan, durasi, bongkar, 服务时间, 服务时长, 卸货, 装卸, 停留, svc, "
    "serv, abladezeit, tempo de parada, tiempo de parada, temps d arret, время на точке, visit length, "
    "visit duration, time on site, minutes on site, on site time"
)
_TYPES = "type, kind, role, category, tipo, typ, art, tip, tur, tipi, тип, jenis, tipe, 类型, 类别"
_DEPOTS = (
    "depot, depots, warehouse, warehouses, distribution center, distribution centre, deposito, depositos, "
    "almacen, bodega, centro de distribucion, armazem, centro de distribuicao, lager, zentrallager, "
    "betriebshof, entrepot, magazzino, depo, склад, депо, gudang, 仓库, 配送中心, 车场, 倉庫, almacenes, "
    "bodegas, armazens, entrepots, magazzini, depositi, depolar, склады"
)


def _axis(name: str) -> str:
    words = (
        "coord, coordinate, coor, cord, pos, position, coordenada, koordinate, koordinat, координата, 坐标"
    )
    return ", ".join([name, f"c{name}", *(f"{name} {word}, {word} {name}" for word in words.split(", "))])


# For each role: what may be a whole header, and what may be part of one.
_HEADERS = {
    Role.LATITUDE: (f"{_LATITUDES}, breite", _LATITUDES),
    Role.LONGITUDE: (f"{_LONGITUDES}, lange, laenge", _LONGITUDES),
    Role.X: (f"{_axis('x')}, {_axis('х')}, easting, rechtswert, 横坐标", "x, xcoord, 横坐标"),
    Role.Y: (f"{_axis('y')}, {_axis('у')}, northing, hochwert, 纵坐标", "y, ycoord, 纵坐标"),
    Role.POINT: (f"{_POINTS}, location, position, point, ubicacion, localizacao, posizione, xy", _POINTS),
    Role.DEMAND: (_MEASURES, _MEASURES),
    Role.SERVICE: (f"{_SERVICES}, st", _SERVICES),
    Role.WINDOW: (f"{_WINDOWS}, hours, delivery time, lieferzeit, время доставки", _WINDOWS),
    Role.READY: (
        f"ready time, start time, tw start, {_STARTS}, de, das, da, tw a, tw s, tw 1, tw min, et, e_i, a_i, "
        "e, a",
        _STARTS,
    ),
    Role.DUE: (
        f"due time, due date, end time, tw end, {_ENDS}, tw b, tw e, tw 2, tw max, lt, l_i, b_i, l, b",
        _ENDS,
    ),
    Role.TYPE: (f"{_TYPES}, {_DEPOTS}", f"{_TYPES}, {_DEPOTS}"),
    Role.ID: (f"id, customer id, client id, cust no, n client, n cliente, {_IDS}, #, №, n, index", _IDS),
    Role.NAME: (f"name, customer name, {_NAMES}", _NAMES),
}
_IN_COMPOUNDS = (Role.LATITUDE, Role.LONGITUDE, Role.DEMAND, Role.SERVICE, Role.WINDOW)
_VAGUE_AMOUNTS = Terms(
    "q, d, q_i, d_i, kg, ton, tons, units, amount, orders, order, pedido, pedidos, anzahl, заказ, size, "
    "delivery, deliveries, items, passengers, students, litres, liters, unidades, stuck, pezzi, siparis, "
    "pesanan, deliver, lieferung, entrega, livraison, consegna, teslimat, доставка, pengiriman, 送货量"
)
_MASSES = Terms("kg, kgs, кг, lbs, tonnes, toneladas, 吨")
_MEASURED = (Role.SERVICE, Role.READY, Role.DUE, Role.WINDOW)
# How strongly a header suggests a role.
WHOLE_HEADER, PART_OF_HEADER, VAGUE = 500, 400, 300
WHOLE = {role: Terms(whole) for role, (whole, _) in _HEADERS.items()}
_PART = {role: Terms(part, compounds=role in _IN_COMPOUNDS) for role, (_, part) in _HEADERS.items()}

_PLACE_NAMES = Terms(_PLACES)
ADDRESS = Terms(
    "address, street, postcode, postal, zip, direccion, calle, endereco, morada, rua, cep, adresse, "
    "anschrift, strasse, plz, rue, indirizzo, adres, адрес, alamat, 地址"
)
CONTACT = Terms(
    "phone, tel, telephone, mobile, fax, telefono, telefone, telefon, телефон, telepon, 电话, house, tax, "
    "vat, vehicle, driver, route, contact, country, area"
)
_NOT_AN_AMOUNT = Terms(
    "codigo, value, precio, preco, preis, prix, prezzo, fiyat, цена, harga, 价格, date, fecha, datum, "
    "tipo, time, capacity, capacidad, capacidade, max, limit, vehicle, vehicles, after, aboard, on board, "
    "cumulative, cum, remaining, stock, per, unit weight, class, acumulada, acumulado, kumuliert, bestand, "
    "cumule, restante, остаток, 累计, 库存"
)
_NOT_A_MEASURE = Terms(
    "id, code, type, level, cost, price, fee, penalty, priority, score, rate, ratio, factor, distance, "
    "dist, distancia, travel, driving, km, surcharge"
)
# "Service job no" is a label, and "drive time to stop" is spent on the road.
_ID_WORDS = Terms(f"{_IDS}, #, key")
_LABELS = Terms(f"{_IDS}, #, job, ticket, contract, order, auftrag*, заказа, заявки, 单号")
DRIVING = Terms(
    "drive, driving, driven, travel, transit, trip, journey, lead, viaje, conduccion, trayecto, viagem, "
    "conducao, deslocamento, percurso, fahrzeit*, fahrt*, anfahrt*, lenkzeit*, fahrstunde, fahrdauer, "
    "trajet, conduite, parcours, viaggio, guida, percorrenza, surus, yolculuk, seyahat, пути, вождения, "
    "движения, perjalanan, tempuh, mengemudi, 行驶, 驾驶, 车程"
)
_PREPOSITIONS = Terms("to, from, till, until, desde, hasta, ate, von, ab, bis, dalle, alle, с, от, до, по")
ABOUT_TIME = Terms(
    "time, times, tm, tw, hour, hours, hora, horas, tiempo, tempo, zeit, uhrzeit, heure, ora, saat, saati, "
    f"zaman, время, jam, waktu, 时间, min, minutes, sec, earliest, latest, deadline, ready, due, {_WINDOWS}, "
    "arrival, llegada, chegada, ankunft, arrivee, arrivo, varis, en erken, en gec",
    compounds=True,
)
LOWER_BOUND = Terms("lower, low, lb, min, minimum, minima, minimo, inf, inferior, left, a, 1, 下限")
UPPER_BOUND = Terms("upper, high, ub, max, maximum, maxima, maximo, sup, superior, right, b, 2, 上限")
DEPOT = Terms(_DEPOTS)
DEPOT_ALIAS = Terms(
    f"{_DEPOTS}, dc, cd, cedis, hub, base, hq, origin, origins, origen, origenes, origem, start, home, база"
)
_ENDS_OF_A_LEG = Terms(f"{_DEPOTS}, hub, base, next, previous, prev, last, the, nachsten, склада, клиента")
YES = Terms("1, true, t, yes, y, x, si, sim, ja, j, wahr, oui, vrai, vero, evet, да, истина, ya, 是")
NO = Terms("0, false, f, no, n, nao, nein, falsch, non, faux, falso, hayir, нет, ложь, tidak, 否")
TOTAL = Terms(
    "total, totals, grand total, subtotal, sum, totales, suma, totais, soma, summe, gesamt, gesamtsumme, "
    "gesamtergebnis, totaux, somme, totale, toplam, итого, всего, сумма, jumlah, 合计, 总计, 小计, "
    "average, mean"
)
CUSTOMERS = Terms(
    "customers, clients, stops, orders, deliveries, clientes, destinos, entregas, pedidos, kunden, "
    "livraisons, clienti, musteriler, клиенты, pelanggan, 客户, customer"
)
ANY_TIME = Terms(
    "any, any time, anytime, all day, open, flexible, inf, infinity, cualquiera, todo el dia, qualquer, "
    "dia todo, ganztags, ganztagig, jederzeit, toute la journee, tutto il giorno, tum gun, любое, весь день, "
    "kapan saja, 全天, 不限"
)
RULES = {
    "capacity": Terms(
        "capacity, maxcapacity, capacidad, capacidade, kapazitat, capacite, capacita, kapasite, kapasitesi, "
        "вместимость, грузоподъемность, kapasitas, 容量, 载重, payload, nutzlast, zuladung, charge utile, "
        "portata"
    ),
    "max_duration": Terms("maxduration, maximum duration, max route duration, max route time, shift length"),
    "speed": Terms(
        "speed, velocidad, velocidade, geschwindigkeit, vitesse, velocita, hiz, скорость, kecepatan, 速度"
    ),
}
FLEET = Terms(
    "vehicles, number of vehicles, num vehicles, max vehicles, fleet, fleet size, trucks, vehiculos, "
    "veiculos, fahrzeuge, anzahl fahrzeuge, vehicules, veicoli, arac sayisi, количество машин, "
    "jumlah kendaraan, 车辆数"
)
_UNITS = {
    "km": Terms("km, kms, kilometres, kilometers, kilometer, kilometros, км, 公里, 千米"),
    "mi": Terms("mi, miles"),
    "m": Terms("m, metres, meters, meter, metros, м, 米"),
    "s": Terms(
        "s, sec, secs, seconds, seg, segundos, sek, sekunden, secondes, secondi, saniye, сек, detik, 秒"
    ),
    "min": Terms(
        "min, mins, minute, minutes, minutos, minuten, minuti, dk, dakika, мин, минут, menit, 分钟, 分"
    ),
    "h": Terms("h, hr, hrs, hour, hours, horas, std, stunden, heures, ore, saat, ч, час, часы, jam, 小时"),
}
TRAVEL_TIME = Terms(
    "time, times, duration, durations, tiempo, tiempos, tempo, tempos, zeit, zeiten, fahrzeit, fahrzeiten, "
    "temps, durees, tempi, sure, время, waktu, 时间"
)


def unit_in(text: str) -> str | None:
    """The unit of distance or time that a header or a sheet's name mentions."""
    return next((unit for unit, terms in _UNITS.items() if terms.occur_in(text)), None)


def is_label(header: str) -> bool:
    """Whether it heads numbers that only name something."""
    return _ID_WORDS.occur_in(header) and not re.match(r"(?i)(no|nr|num|number)\W+of\b", header)


def _measures_something_else(header: str) -> bool:
    if _NOT_A_MEASURE.occur_in(header) or DRIVING.occur_in(header):
        return True
    if _LABELS.occur_in(header) and not (ABOUT_TIME.occur_in(header) or unit_in(header)):
        return True
    # "Time from" bounds a window; "time from depot" does not.
    words = words_of(header)
    return any(
        _PREPOSITIONS.match(word) and (_ENDS_OF_A_LEG.match(following) or _PLACE_NAMES.match(following))
        for word, following in pairwise(words)
    )


@lru_cache(maxsize=4096)
def meanings(header: str) -> dict[Role, int]:
    """The roles that a header suggests, each with a strength."""
    found = {}
    for role in _HEADERS:
        if (rank := WHOLE[role].rank(header)) is not None:
            found[role] = 2 * WHOLE_HEADER - rank
        elif _PART[role].occur_in(header) and not (role in _MEASURED and _measures_something_else(header)):
            is_the_depots = role not in (Role.TYPE, Role.ID, *_MEASURED) and DEPOT_ALIAS.occur_in(header)
            found[role] = VAGUE if is_the_depots else PART_OF_HEADER
    if found.get(Role.DUE, 0) >= found.get(Role.READY, 1):  # "open until", "latest start"
        found.pop(Role.READY, None)
    if (rank := _PLACE_NAMES.rank(header)) is not None:
        found[Role.NAME] = VAGUE - rank
    if DEMAND.match(header):
        found[Role.DEMAND] = 4 * WHOLE_HEADER
    elif _NOT_AN_AMOUNT.occur_in(header) or _NOT_A_MEASURE.occur_in(header):
        found.pop(Role.DEMAND, None)
    elif DEMAND.occur_in(header):
        found[Role.DEMAND] = 3 * WHOLE_HEADER
    elif Role.SERVICE in found and ABOUT_TIME.occur_in(header):  # "tempo di scarico" is no "carico"
        found.pop(Role.DEMAND, None)
    elif _VAGUE_AMOUNTS.match(header) or _MASSES.occur_in(header):
        found.setdefault(Role.DEMAND, VAGUE)
    if ADDRESS.occur_in(header) or CONTACT.occur_in(header):
        found.pop(Role.ID, None)
        found.pop(Role.NAME, None)
    if Role.LATITUDE in found and Role.LONGITUDE in found:
        return {Role.POINT: WHOLE_HEADER}
    if Role.LATITUDE in found or Role.LONGITUDE in found:  # as in "X (longitude)"
        return {role: found[role] for role in (Role.LATITUDE, Role.LONGITUDE) if role in found}
    return found
