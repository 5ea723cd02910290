"""Which of a list's other columns a driver needs: name, address, telephone, amounts and delivery note.

Drivers are outsiders, so this is an allow-list. A title counts only if every word of it is known, which keeps
out "Billing address" and "Note (internal)", and only if the column's cells are what its title promises.
"""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Callable, Mapping, Sequence

from solvers.io.spreadsheets.cells.vocabulary import Terms, words_of

Columns = Mapping[str, Sequence[str]]

# The words of these two lists may stand beside any of the others.
_LINKING = Terms(
    "to, for, of, and, the, s, de, del, da, do, di, du, d, la, le, pour, para, per, al, und, fur, en, y, e, "
    "et"
)
_DELIVERY = Terms(
    "delivery, deliver, shipping, ship, drop off, pickup, stop, entrega, envio, livraison, consegna, "
    "lieferung, liefer, levering, dostawy, доставки, teslimat, pengiriman, 배송"
)
# These may stand beside a name, an address or a telephone. A "customer note" may be about the customer.
_CUSTOMER = Terms(
    "customer, client, recipient, consignee, contact, site, cliente, contacto, contato, kunde, kunden, "
    "klant, klienta, клиента"
)
_FOR_DRIVER = Terms(
    "driver, drivers, courier, fahrer, chauffeur, livreur, conductor, repartidor, motorista, autista, "
    "kierowcy, для, водителя, курьера"
)
_NAME = Terms(
    "name, first name, last name, full name, surname, company, company name, contact, contact person, "
    "recipient, consignee, nombre, nome, nom, naam, vorname, nachname, firma, ansprechpartner, empfanger, "
    "destinatario, destinataire, contactpersoon, odbiorca, получатель, 联系人, 收货人, 氏名, 宛名, 수령인"
)
_STREET = Terms(
    "address, addr, full address, address line, street, street name, road, direccion, domicilio, calle, "
    "endereco, morada, rua, logradouro, adresse, anschrift, lieferadresse, lieferanschrift, strasse, str, "
    "rue, indirizzo, via, adres, adresi, afleveradres, bezorgadres, straat, ulica, адрес, улица, alamat, "
    "jalan, 地址, 收货地址, 送货地址, 详细地址, 住所, 配送先住所, 주소, 배송지"
)
_REST_OF_ADDRESS = Terms(
    "house number, house no, house, street number, street no, building, floor, apartment, apt, suite, "
    "postcode, post code, postal code, zip, zip code, city, town, village, suburb, county, province, "
    "country, hausnummer, hausnr, haus nr, plz, postleitzahl, ort, stadt, land, etage, codigo postal, "
    "ciudad, localidad, municipio, poblacion, barrio, colonia, provincia, pais, cep, cidade, bairro, "
    "complemento, code postal, ville, commune, pays, civico, citta, comune, huisnummer, plaats, woonplaats, "
    "kod pocztowy, miasto, miejscowosc, nr domu, дом, квартира, город, индекс, posta kodu, sehir, ilce, "
    "mahalle, kode pos, kota, 邮编, 城市, 郵便番号, 市区町村, 都道府県, 우편번호, 상세주소"
)
# Also an account's state, a cost price and a capacity, so their cells must be a region's code or a postcode.
_CODE = Terms("state, estado, uf, cp, cap")
_NUMBER_WORD = Terms("number, no, nr, num, nummer, numero, n, numer, номер, #")
_PHONE = Terms(
    "phone, tel, telephone, mobile, mob, cell, cellphone, contact, whatsapp, telefono, movil, celular, "
    "telefone, telemovel, telefon, telefonnummer, telefonu, handy, handynummer, mobil, mobilnummer, "
    "rufnummer, portable, cellulare, gsm, telefoon, telefoonnummer, mobiel, телефон, телефона, тел, "
    "telepon, telp, hp, 电话, 手机, 联系电话, 手机号, 電話, 電話番号, 전화, 전화번호, 연락처"
)
_NOTE = Terms(
    "note, notes, remark, remarks, instruction, instructions, special instructions, directions, nota, "
    "notas, observacion, observaciones, observacao, observacoes, instrucciones, instrucoes, indicaciones, "
    "remarque, remarques, consignes, istruzioni, hinweis, hinweise, lieferhinweis, lieferhinweise, "
    "fahrerhinweis, bemerkung, bemerkungen, opmerking, opmerkingen, afleverinstructie, uwagi, примечание, "
    "notlar, catatan, 备注, 備考, 비고, 배송메모"
)
_COMMENT = Terms("comment, comments, info, message, memo, kommentar, commentaire, comentario, комментарий")
_AMOUNT = Terms(
    "weight, volume, quantity, qty, pallets, pallet, crates, boxes, cartons, parcels, packages, pieces, "
    "colli, colis, kg, lb, lbs, cbm, litres, liters, pcs, gewicht, volumen, menge, paletten, kisten, peso, "
    "cantidad, quantidade, cajas, caixas, bultos, palets, poids, quantite, palettes, waga, palety, вес, "
    "объем, кг, 重量, 体积, 数量, 무게, 수량"
)
_UNIT = Terms("t, m, l, in")

_DIGITS = re.compile(r"\+?\(?\d[\d ().\-/]{4,}\d", re.ASCII)
_FIGURE = re.compile(r"[-+]?[\d\s.,']+%?")
_CODE_CELL = re.compile(r"[A-Z]{2}|\d{5}")
_CELLS_JUDGED = 200


def drivers_columns(columns: Columns) -> list[str]:
    """The titles that drivers are shown, unless their planner says otherwise."""
    addresses = address_columns(columns)
    return [title for title, cells in columns.items() if title in addresses or _is_needed(title, cells)]


def address_columns(columns: Columns) -> list[str]:
    """The titles that make up the delivery address, the street first."""
    streets, rest, previous = [], [], None
    for title, cells in columns.items():
        if not _mostly(cells, _is_plain):
            pass
        elif _says(title, [_STREET], [_REST_OF_ADDRESS, _NUMBER_WORD, _CUSTOMER]):
            streets.append(title)
        elif (
            _says(title, [_REST_OF_ADDRESS], [_CUSTOMER])
            or (previous in streets and _says(title, [_NUMBER_WORD]))
            or (_says(title, [_CODE]) and _mostly(cells, _CODE_CELL.fullmatch))
        ):
            rest.append(title)
        previous = title
    return streets + rest


def phone_numbers(title: str, text: str) -> list[tuple[str, str]]:
    """Each as it is written and as it is dialled. Under another title, only what can be nothing else."""
    found = []
    for written in _DIGITS.findall(text):
        first, _, second = written.partition("/")
        # A slash follows an area code, or stands between two whole numbers.
        for number in (first.strip(), second.strip()) if len(re.sub(r"\D", "", first)) > 6 else (written,):
            dialled = re.sub(r"[^\d+]", "", number.replace("(0)", "") if number[:1] == "+" else number)
            has_country = dialled[:1] == "+" and len(dialled) > 10
            has_area = dialled[:1] == "0" and 9 <= len(dialled) < len(number) == len(text)
            if (_PHONE.occur_in(title) or has_country or has_area) and 6 <= len(dialled.lstrip("+")) <= 15:
                found.append((number, dialled))
    return found


def _is_needed(title: str, cells: Sequence[str]) -> bool:
    if _says(title, [_PHONE], [_NUMBER_WORD, _CUSTOMER]) and _mostly(cells, _DIGITS.search):
        return True
    if _says(title, [_AMOUNT], [_UNIT]):
        return _mostly(cells, _FIGURE.match) and _mostly(cells, _is_plain)
    # A bare "Comment" is as likely the office's as the driver's.
    is_addressed = any(_DELIVERY.occur_in(word) or _FOR_DRIVER.occur_in(word) for word in words_of(title))
    notes = [_NOTE, _COMMENT] if is_addressed else [_NOTE]
    is_text = _says(title, [_NAME], [_CUSTOMER]) or _says(title, notes, [_FOR_DRIVER])
    return is_text and _mostly(cells, lambda cell: _is_plain(cell) and not _FIGURE.fullmatch(cell))


def _says(title: str, meanings: Sequence[Terms], beside: Sequence[Terms] = ()) -> bool:
    """Whether the title has a phrase of `meanings`, and no word that is not in those or `beside` them."""
    words = [word for word in words_of(title) if not word.isdigit()]
    is_meant = False
    while words:
        for length in range(min(3, len(words)), 0, -1):
            phrase = "".join(words[:length])
            if any(terms.match(phrase) for terms in (*meanings, *beside, _DELIVERY, _LINKING)):
                is_meant |= any(terms.match(phrase) for terms in meanings)
                del words[:length]
                break
        else:
            return False
    return is_meant and _is_plain(title) and "%" not in title


def _is_plain(text: str) -> bool:
    """Neither money nor an address on the internet."""
    return not ("@" in text or "://" in text or any(unicodedata.category(mark) == "Sc" for mark in text))


def _mostly(cells: Sequence[str], test: Callable[[str], object]) -> bool:
    """An empty column passes, and so is shown once an order fills it."""
    filled = [cell for cell in cells if cell][:_CELLS_JUDGED]
    return not filled or 2 * sum(bool(test(cell)) for cell in filled) > len(filled)
