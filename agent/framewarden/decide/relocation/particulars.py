"""The particulars of a move, for the change notification (変更届), in Japanese and English."""

from collections.abc import Callable
from html import escape
from typing import Literal, NamedTuple

from framewarden.decide.interference.paths import floor_dbm
from framewarden.decide.relocation.move import Move, Step
from framewarden.decide.relocation.site_terms import Stand, frame_text
from framewarden.model.base import Model
from framewarden.model.relocation import AgreedSite
from framewarden.model.station import Position, Station

TITLE = "変更届のための記載事項", "Particulars for the change notification"
DISCLAIMER = (
    "これは正式な届出様式ではありません。内容を所定の様式に転記してください。"
    "届出で足りるか、事前の変更許可が必要かは、免許の条件と管轄の総合通信局でご確認ください。",
    "This is not the official form. Copy these particulars onto it. Whether a notification is "
    "enough, or permission is needed first, depends on your licence: ask your regulator.",
)

_STEPS_JA: dict[Step, str] = {
    "rf-off": "電波の発射停止",
    "position": "移設と位置の確認",
    "timing": "同期の確認",
    "neighbours": "干渉の再評価",
    "declaration": "公開する諸元の更新",
    "rf-on": "運用開始",
}
_STEPS_EN: dict[Step, str] = {
    "rf-off": "RF off",
    "position": "Position confirmed",
    "timing": "Timing locked",
    "neighbours": "Neighbours reassessed",
    "declaration": "Declaration updated",
    "rf-on": "On the air",
}
_NONE, _TO_FILL_IN = "なし / none", "（記入してください / to fill in）"
_STYLE = """
@page { size: A4; margin: 14mm; }
body { font: 10pt/1.35 sans-serif; max-width: 50em; margin: 1em auto; padding: 0 1em; }
h1 { font-size: 15pt; margin: 0; } h2 { font-size: 11pt; margin: 0.9em 0 0.3em; }
[lang=en] { font-weight: normal; color: #444; font-size: 90%; }
p { border: 1px solid; padding: 0.4em 0.7em; }
table { width: 100%; border-collapse: collapse; table-layout: fixed; break-inside: avoid; }
th, td { border: 1px solid #999; padding: 0.12em 0.5em; text-align: left; overflow-wrap: anywhere; }
th { background: #f2f2f2; font-weight: normal; } tr > :first-child { width: 42%; }
@media print { body { margin: 0; padding: 0; font-size: 9pt; } }
"""


class Particulars(Model):
    version: Literal[1] = 1
    move: Move
    station: Station  # as it now stands
    fix: Position | None  # None: the position is the operator's word
    power_dbm: float
    power_cap_dbm: float


class Row(NamedTuple):
    ja: str
    en: str
    values: tuple[str, ...]


class Section(NamedTuple):
    ja: str
    en: str
    rows: list[Row]


def sections(particulars: Particulars) -> list[Section]:
    return [
        Section("無線局", "Station", _station_rows(particulars.station)),
        Section("変更の内容", "What changed", _change_rows(particulars)),
        Section("変更後の諸元", "As it now transmits", _radio_rows(particulars)),
        Section("事前の合意", "Prior agreement", _agreement_rows(particulars.move.site)),
        Section("経過（協定世界時）", "Record (UTC)", _record_rows(particulars.move)),
    ]


def as_text(particulars: Particulars) -> str:
    lines = [" / ".join(TITLE), *DISCLAIMER]
    for section in sections(particulars):
        lines += ["", f"{section.ja} / {section.en}"]
        lines += [f"  {r.ja} / {r.en}: {' -> '.join(r.values)}" for r in section.rows if r.ja]
    return "\n".join(lines)


def as_html(particulars: Particulars) -> str:
    def both(ja: str, en: str, between: str = " ") -> str:
        return f'{escape(ja)}{between}<span lang="en">{escape(en)}</span>'

    parts = [
        '<!doctype html><html lang="ja"><meta charset="utf-8">',
        '<meta name="viewport" content="width=device-width, initial-scale=1">',
        f"<title>{escape(f'{TITLE[0]}: {particulars.station.id}')}</title><style>{_STYLE}</style>",
        f"<h1>{both(*TITLE)}</h1><p>{both(*DISCLAIMER, '<br>')}</p>",
    ]
    for section in sections(particulars):
        parts.append(f"<h2>{both(section.ja, section.en)}</h2><table>")
        for row in section.rows:
            tag = "td" if row.ja else "th"
            cells = "".join(f"<{tag}>{escape(value)}</{tag}>" for value in row.values)
            parts.append(f"<tr><th>{both(row.ja, row.en)}</th>{cells}</tr>")
        parts.append("</table>")
    return "\n".join([*parts, "</html>\n"])


def degrees_minutes_seconds(degrees: float, hemispheres: str) -> str:
    """`hemispheres` is "NS" or "EW"."""
    minutes, tenths = divmod(round(abs(degrees) * 36_000), 600)
    return f"{minutes // 60}°{minutes % 60:02}′{tenths / 10:04.1f}″{hemispheres[degrees < 0]}"


def _row(ja: str, en: str, *values: str) -> Row:
    return Row(ja, en, values)


def _station_rows(station: Station) -> list[Row]:
    return [
        _row("免許人（事業者名）", "Operator", station.operator),
        _row("無線局の名称", "Station", station.id),
        _row("業務の区分", "Service", station.service),
        _row("免許の番号", "Licence number", _TO_FILL_IN),
        _row("変更後の設置場所の住所", "New address", _TO_FILL_IN),
    ]


def _change_rows(particulars: Particulars) -> list[Row]:
    def row(ja: str, en: str, value: Callable[[Stand], str]) -> Row:
        return _row(ja, en, value(particulars.move.origin), value(particulars.move.target))

    def angle(degrees: float, hemispheres: str) -> str:
        return f"{degrees_minutes_seconds(degrees, hemispheres)} ({degrees:.6f})"

    def airborne(stand: Stand) -> str:
        return (
            f"{stand.airborne_handset_height_m:g} m" if stand.airborne_handset_height_m else _NONE
        )

    return [
        _row("", "", "変更前 / before", "変更後 / after"),
        row("設置場所", "Site", lambda stand: stand.site or "—"),
        row("緯度（世界測地系）", "Latitude (WGS 84)", lambda s: angle(s.position.lat, "NS")),
        row("経度（世界測地系）", "Longitude (WGS 84)", lambda s: angle(s.position.lon, "EW")),
        row("空中線の地上高", "Antenna height", lambda stand: f"{stand.height_m:g} m"),
        row(
            "指向方向（真北から）", "Azimuth (true)", lambda stand: f"{stand.azimuth_deg % 360:g}°"
        ),
        row("上空の端末", "Airborne handsets", airborne),
    ]


def _radio_rows(particulars: Particulars) -> list[Row]:
    station, fix = particulars.station, particulars.fix
    antenna, carrier = station.antenna, station.carrier
    checked = f"GNSS: {fix.lat:.6f}, {fix.lon:.6f}" if fix else "申告のみ / declared, not measured"
    return [
        _row("中心周波数", "Centre frequency", f"{carrier.centre_mhz:.10g} MHz"),
        _row("チャネル帯域幅", "Channel bandwidth", f"{carrier.bandwidth_mhz:g} MHz"),
        _row("空中線電力（免許）", "Licensed power", _power(carrier.power_dbm)),
        _row("空中線電力（運用）", "Operating power", _power(particulars.power_dbm)),
        _row("この場所での上限", "Power cap here", _power(floor_dbm(particulars.power_cap_dbm))),
        _row("空中線利得", "Antenna gain", f"{antenna.gain_dbi:g} dBi"),
        _row("給電線損失", "Feeder loss", f"{antenna.feeder_loss_db:g} dB"),
        _row("俯角", "Downtilt", f"{antenna.tilt_deg:g}°"),
        _row("フレーム構成", "Frame", frame_text(station.frame)),
        _row("位置の確認", "Position check", checked),
    ]


def _agreement_rows(site: AgreedSite) -> list[Row]:
    arc, unrecorded = site.azimuth_range_deg, "記録なし / not recorded"
    limits = (
        f"±{site.tolerance_m:g} m",
        site.height_m and f"≤ {site.height_m:g} m",
        arc and f"{arc[0]:g}°～{arc[1]:g}°",
        site.power_dbm is not None and f"≤ {site.power_dbm:g} dBm",
    )
    dates = f"{site.valid_from or ''} ～ {site.valid_until or ''}".strip()
    return [
        _row("合意した事業者", "Agreed by", ", ".join(site.agreed_by) or unrecorded),
        _row("合意の記録", "Reference", site.reference or unrecorded),
        _row("位置・高さ・方向・電力", "Limits", ", ".join(each for each in limits if each)),
        _row("有効期間", "Valid", "定めなし / no limit" if dates == "～" else dates),
    ]


def _record_rows(move: Move) -> list[Row]:
    rows = [
        _row(ja, _STEPS_EN[step], move.passed[step].at.replace("T", " ").removesuffix("Z"))
        for step, ja in _STEPS_JA.items()
        if step in move.passed
    ]
    if not move.announced:
        how = (
            "予告なしの移設を検出。高さと方向は要確認 / found unannounced; check height and azimuth"
        )
        rows.append(_row("備考", "Note", how))
    return rows


def _power(power_dbm: float) -> str:
    return f"{10 ** (power_dbm / 10 - 3):.3g} W ({power_dbm:.1f} dBm)"
