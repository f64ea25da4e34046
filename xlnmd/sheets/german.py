"""German names of sheets, columns, settings and values.

A word with two meanings is left out, so that it gets an error rather than a guess: `variabel` may be a floater or a
non-maturity product, and a position's `Laufzeit` its original or its remaining term.
"""

from collections.abc import Collection, Iterable

from xlnmd.sheets.cells import key

NAMES = {
    "Settings": "Einstellungen",
    "Curves": "Zinskurven, Kurven",
    "Positions": "Positionen",
    "Products": "Produkte",
    "History": "Historie",
    "Parameters": "Modellparameter",
    "Shock scenarios": "Schockszenarien",
    "Setting": "Einstellung",
    "Value": "Wert",
    "Date": "Datum",
    "Name": "Bezeichnung",
    "Side": "Seite, Bilanzseite",
    "Type": "Typ, Art",
    "Notional": "Nominal, Nominalbetrag, Nennwert",
    "Rate": "Zinssatz, Zins, Kupon",
    "Maturity": "Fälligkeit, Endfälligkeit, Restlaufzeit",
    "Frequency": "Frequenz, Zahlungsfrequenz, Zinsrhythmus",
    "Spread": "Aufschlag",
    "Product": "Produkt",
    "Floating frequency": "Variable Frequenz",
    "Discount spread": "Diskontaufschlag",
    "Prepayment": "Sondertilgungsquote",
    "Early redemption": "Verfügungsquote",
    "New margin": "Neugeschäftsmarge",
    "Model": "Modell",
    "Reference": "Referenz, Referenzzins",
    "Floor": "Untergrenze, Zinsuntergrenze",
    "Cap": "Obergrenze, Zinsobergrenze",
    "Cost": "Kosten",
    "Category": "Kategorie",
    "Stable share": "Stabiler Anteil",
    "Pass-through": "Zinsweitergabe",
    "Core years": "Kernlaufzeit",
    "Residuals": "Residuen",
    "Payment": "Zinszahlung",
    "Volume model": "Volumenmodell",
    "Volume": "Volumen, Bestand",
    "Bank": "Institut",
    "Group": "Gruppe",
    "Expiry": "Optionslaufzeit",
    "Scenario": "Szenario",
    "Tenor": "Laufzeit",
    "Shock": "Schock",
    "Core": "Bodensatz",
    "Title": "Titel",
    "Valuation date": "Stichtag, Bewertungsstichtag",
    "Rate unit": "Zinseinheit",
    "Curve type": "Kurventyp",
    "Compounding": "Verzinsung",
    "Par frequency": "Kuponfrequenz",
    "Svensson tenors": "Svensson-Laufzeiten",
    "Day count": "Zinsmethode, Tageszählung",
    "Rate model": "Zinsmodell",
    "Curve shift": "Kurvenanpassung",
    "Square-root scheme": "Wurzelschema",
    "Compared models": "Vergleichsmodelle",
    "Volatility type": "Volatilitätstyp",
    "Paths": "Pfade",
    "Seed": "Startwert",
    "Sampling": "Ziehung",
    "Shocks": "Schocks, Zinsschocks",
    "Projection years": "Projektionsjahre",
    "Risk horizon": "Haltedauer, Risikohorizont",
    "Confidence": "Konfidenz, Konfidenzniveau",
    "Scenarios": "Szenarien",
    "Inner paths": "Innere Pfade",
    "Scenario drift": "Szenariodrift",
    "Scenario source": "Szenarioquelle",
    "VaR reference": "VaR-Referenz",
    "History from": "Historie von, Historie ab",
    "History to": "Historie bis",
    "Historical changes": "Historische Änderungen",
    "Floater projection": "Floater-Projektion",
    "Joint estimation": "Gemeinsame Schätzung",
    "Fill gaps": "Lücken füllen",
    "Holdout from": "Testzeitraum ab",
    "Replication tenors": "Replikationslaufzeiten",
    "Replication cap": "Replikationsobergrenze",
    "Tier 1": "Kernkapital",
    "Currency": "Währung",
    "Shock set": "Schocksatz",
    "Shock sizes": "Schockhöhen",
    "Deposit approach": "Einlagenansatz",
    "Income years": "Ergebnisjahre",
    "Format version": "Formatversion",
}
VALUES = {
    "asset": "Aktiv, Aktiva",
    "liability": "Passiv, Passiva",
    "fixed": "Festzins, fest",
    "annuity": "Annuität, Annuitätendarlehen",
    "linear": "Ratentilgung, Tilgungsdarlehen",
    "floating": "Floater",
    "cash flow": "Zahlungsstrom, Cashflow",
    "revolving": "revolvierend, gleitend",
    "non-maturity": "unbefristet",
    "percent": "Prozent",
    "decimal": "dezimal",
    "zero": "Nullkupon",
    "annual": "jährlich",
    "continuous": "stetig",
    "yes": "ja",
    "no": "nein",
    "on": "an, ein",
    "off": "aus",
    "all": "alle",
    "none": "keine",
    "exact": "exakt",
    "antithetic": "antithetisch",
    "unchanged": "unverändert",
    "estimated": "geschätzt",
    "tree": "Baum",
    "riskless": "risikolos",
    "mean": "Mittelwert",
    "absolute": "absolut",
    "relative": "relativ",
    "discount factor": "Diskontfaktor",
    "current": "aktuell",
    "own": "eigen",
    "standardised": "Standardansatz",
    "simplified": "vereinfacht",
    "constant": "konstant",
    "run-off": "Ablauf",
}
_UMLAUTS = str.maketrans({"ä": "ae", "ö": "oe", "ü": "ue"})
_ENGLISH = {
    key(word).translate(_UMLAUTS): key(name) for name, words in (NAMES | VALUES).items() for word in words.split(",")
}


def english(name: object) -> str:
    """The key of its English name. Umlauts may be spelt ae, oe and ue."""
    return _ENGLISH.get((typed := key(name)).translate(_UMLAUTS), typed)


def keys_among(names: Collection[object]) -> list[str]:
    """Each one's English key. But beside its English twin, a German sheet or column is the user's own."""
    typed = set(map(key, names))
    return [key(name) if english(name) in typed else english(name) for name in names]


def spellings(names: Iterable[str]) -> list[str]:
    """These names, and the German ones."""
    return [word for name in names for word in (name, *(NAMES | VALUES).get(name, "").split(", ")) if word]
