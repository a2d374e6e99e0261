"""Writes a notice on an invented issuer from its figures, for the property tests and the benchmark."""

import random
from dataclasses import dataclass
from datetime import date, timedelta
from decimal import ROUND_HALF_UP, Decimal

from extractor.model.trading_days import is_trading_day, next_trading_day, previous_trading_day

MONTHS = "gennaio febbraio marzo aprile maggio giugno luglio agosto settembre ottobre novembre dicembre".split()  # noqa: SIM905
TRADES = ("Cartiere", "Vetrerie", "Officine", "Banca di", "Credito del", "Assicurazioni", "Reti", "Cantieri")
SYLLABLES = ("bra", "ven", "tor", "mal", "sel", "pon", "gal", "ris", "dov", "lum", "cor", "zan")

AVVISO = """\
Borsa Italiana

AVVISO n.{number}\t{issued_it}\tIdem

Mittente del comunicato : Borsa Italiana

Societa' oggetto dell'Avviso : {NAME}

Oggetto : IDEM - {ACTION_EN} OF {NAME} ORDINARY SHARES

Testo del comunicato

Si veda allegato.

Disposizioni della Borsa

{ACTION_IT} DELLE AZIONI ORDINARIE {NAME}: EFFETTI SUI CONTRATTI DI OPZIONE

CONTRATTI OGGETTO DI RETTIFICA\tOpzioni su azioni ordinarie {name}.
TERMINI DELL'OPERAZIONE\t{action_it} nel rapporto di {new} nuove azioni ogni {old} esistenti, reso noto con \
l'Avviso n. {cited} del {issued_it}.
DATA DI EFFICACIA DELL'INTERVENTO DI RETTIFICA\tAl termine delle negoziazioni del {effective_it}.
INTERVENTI DI RETTIFICA\tIn applicazione dell'art. IA.8.1.10 delle Istruzioni, Borsa Italiana modifica i prezzi di \
esercizio e il lotto di tutti i contratti interessati, in modo che il loro valore complessivo non ne risenta.
DESCRIZIONE DELL'INTERVENTO DI RETTIFICA\t<p>Si applica il coefficiente K, arrotondato alla sesta cifra decimale:</p> \
$K = \\frac{{V}}{{N}} = \\frac{{{old}}}{{{new}}} = {k_it}$ <p>dove:</p> <p>V = quantità di azioni vecchie</p> \
<p>N = quantità di azioni nuove</p>
RETTIFICA DEI PREZZI DI ESERCIZIO\t$E_{{ex}} = E_{{cum}} \\times K$ <p>E_{{cum}} = prezzo di esercizio originario</p> \
<p>E_{{ex}} = prezzo di esercizio rettificato</p> <p>I nuovi prezzi sono arrotondati alla quarta cifra decimale.</p>
RETTIFICA DEL LOTTO\t$A_{{ex}} = {lot} \\times \\frac{{1}}{{K}} = {lot_after}$ <p>A_{{ex}} = lotto rettificato.</p>
SERIE RETTIFICATE\t<p>Ogni serie su azioni ordinarie {name} ancora quotata alla chiusura del {effective_it}.</p> \
<p>Dal {ex_it} le serie di nuova generazione avranno un lotto di {lot_new} azioni.</p>
CODICE ISIN\tOgni serie rettificata riceve un nuovo codice ISIN e la lettera "X" in coda alla propria sigla.
SOSPENSIONE ESERCIZIO ANTICIPATO\t{effective_it}.

L'elenco completo delle serie, con i vecchi e i nuovi codici, si potrà consultare sul sito del mercato dalla sera del \
{effective_it}.

I long order ancora sul book alla chiusura del {effective_it} saranno cancellati, e andranno immessi di nuovo.

Gli uffici del mercato restano a disposizione degli operatori per qualsiasi chiarimento su quanto precede.

{ACTION_EN} OF {NAME} ORDINARY SHARES: EFFECTS ON OPTION CONTRACTS

CONTRACTS TO BE ADJUSTED\tStock options on {name} ordinary shares.
DETAILS OF THE CORPORATE ACTION\t{action_en} at a ratio of {new} new shares for every {old} held, published in \
Announcement no. {cited} of {issued_en}.
DATE OF THE ADJUSTMENT\tAt the end of trading on {effective_en}.
ADJUSTMENT INTERVENTION\tUnder Article IA.8.1.10 of the Instructions, Borsa Italiana amends the strike prices and the \
lot of all the contracts concerned, so that their overall value is preserved.
DESCRIPTION OF THE ADJUSTMENT\t<p>The coefficient K applies, rounded to six decimal places:</p> \
$K = \\frac{{O}}{{N}} = \\frac{{{old}}}{{{new}}} = {k_en}$ <p>where:</p> <p>O = number of old shares</p> \
<p>N = number of new shares</p>
ADJUSTMENT OF THE STRIKE PRICES\t$E_{{ex}} = E_{{cum}} \\times K$ <p>E_{{cum}} = original strike price</p> \
<p>E_{{ex}} = adjusted strike price</p> <p>The new prices are rounded to four decimal places.</p>
ADJUSTMENT OF THE LOT\t$A_{{ex}} = {lot} \\times \\frac{{1}}{{K}} = {lot_after}$ <p>A_{{ex}} = adjusted lot.</p>
ADJUSTED SERIES\t<p>Every series on {name} ordinary shares still listed at the close of {effective_en}.</p> \
<p>From {ex_en} newly generated series will have a lot of {lot_new} shares.</p>
ISIN CODE\tEach adjusted series receives a new ISIN code and the letter "X" at the end of its identifier.
SUSPENSION OF EARLY EXERCISE\t{effective_en}.

The full list of series, with their old and new codes, can be found on the market's website from the evening of \
{effective_en}.

Long orders still in the book at the close of {effective_en} will be deleted, and have to be entered again.

The market's offices remain available to members for any clarification of the above.
"""

UNRELATED = """\
Borsa Italiana
AVVISO n.{number}   {issued_it}   MOT
Mittente del comunicato : Borsa Italiana
Societa' oggetto dell'Avviso : {NAME}
Oggetto : Tasso della prossima cedola del prestito {name}
Testo del comunicato
Si veda allegato.
Disposizioni della Borsa
"""


@dataclass(frozen=True)
class Figures:
    """A split or a reverse split."""

    name: str = "Alfa Mare"
    number: int = 4410
    effective: date = date(2020, 3, 6)
    old: int = 8
    new: int = 1
    lot: int = 2000
    lot_new: int = 400

    @property
    def k(self) -> Decimal:
        return (Decimal(self.old) / self.new).quantize(Decimal("0.000001"), ROUND_HALF_UP).normalize() + 0

    @property
    def lot_after(self) -> int:
        return int((self.lot / self.k).quantize(Decimal(1), ROUND_HALF_UP))

    @property
    def issued(self) -> date:
        return previous_trading_day(previous_trading_day(self.effective))

    def fill(self, template: str = AVVISO) -> str:
        actions = ("Raggruppamento", "Reverse split") if self.old > self.new else ("Frazionamento", "Stock split")
        days = {"issued": self.issued, "effective": self.effective, "ex": next_trading_day(self.effective)}
        return template.format(
            **vars(self),
            **{f"{role}_it": f"{day.day} {MONTHS[day.month - 1]} {day.year}" for role, day in days.items()},
            **{f"{role}_en": f"{day:%B} {day.day}, {day.year}" for role, day in days.items()},
            NAME=self.name.upper(),
            cited=self.number - 7,
            lot_after=self.lot_after,
            k_it=f"{self.k:f}".replace(".", ","),
            k_en=f"{self.k:f}",
            action_it=actions[0],
            action_en=actions[1],
            ACTION_IT=actions[0].upper(),
            ACTION_EN=actions[1].upper(),
        )


def random_figures(seed: int) -> Figures:
    chance = random.Random(seed)
    day = date(2005, 1, 10) + timedelta(chance.randrange(7000))
    old, new = chance.sample((1, 2, 3, 4, 5, 7, 10, 20, 25), 2)
    return Figures(
        name=f"{chance.choice(TRADES)} {''.join(chance.sample(SYLLABLES, 4)).capitalize()}o",
        number=100 + seed % 900_000,
        effective=day if is_trading_day(day) else next_trading_day(day),
        old=old,
        new=new,
        lot=chance.choice((100, 250, 500, 1000, 5000)),
        lot_new=chance.choice((100, 250, 500, 1000)),
    )
